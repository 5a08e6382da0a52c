"""`rr` against the published 2L-CVRP costs, PyVRP and the paper's algorithms. Every plan is checked.

python studies/benchmarks/rr_quality.py DATA SUITE... [--scale 0.1] [--workers 2] [--plans DIR]

DATA is the folder of the 2l_cvrpBBCC.txt files. Each run has one core.
"""

import argparse
import resource
import sys
from collections.abc import Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import numpy as np
from watched_run import print_hardware

from routetune_solver.formats.plan_file import write_plan
from routetune_solver.instances.bundled import bundled_names, load_instance
from routetune_solver.instances.generate import generate_instance
from routetune_solver.instances.references import reference_for
from routetune_solver.model import Instance, Plan, Variant
from routetune_solver.model.check import check_plan
from routetune_solver.model.schedule import return_time
from routetune_solver.solve import solve

SUITES = ["plain", "variants", "cvrp", "large", "thousand", "bundled"]
LOADING = {"LIFO": Variant(lifo=True), "rotation": Variant(rotation=True), "both": Variant(lifo=True, rotation=True)}
THOUSAND = "generated-n1000"
PYVRP_UNITS = 10_000


class Run(NamedTuple):
    row: str
    source: str
    seconds: float
    algorithm: str = "rr"
    variant: Variant = Variant()


class Result(NamedTuple):
    plan: Plan
    reference: float | None
    megabytes: float


def files(data: Path, bases: Iterable[int], classes: Iterable[int]) -> list[str]:
    paths = [data / f"2l_cvrp{base:02}{item_class:02}.txt" for item_class in classes for base in bases]
    return [str(path) for path in sorted(paths) if path.exists()]


def runs_of(suite: str, data: Path) -> Iterator[Run]:
    small = files(data, range(1, 26), range(2, 6))
    if suite == "plain":
        yield from (Run("Classes 2–5, base up to 25", source, 60) for source in small)
    elif suite == "variants":
        # The last 16 bases, with the four classes in turn.
        sample = [small[-64:][4 * number + number % 4] for number in range(min(16, len(small) // 4))]
        for name, variant in LOADING.items():
            yield from (Run(f"Sample, {name}", source, 60, variant=variant) for source in sample)
    elif suite == "cvrp":
        for source in files(data, range(1, 37), [1]):
            yield from (Run(f"Class 1, {algorithm}", source, 10, algorithm) for algorithm in ("rr", "pyvrp"))
    elif suite == "large":
        yield from (Run("Class 3, base 27–36", source, 120) for source in files(data, range(27, 37), [3]))
    elif suite == "thousand":
        yield Run("1,000 generated customers", THOUSAND, 60)
    else:
        for source in (name for name in bundled_names() if name.startswith(("paper", "standin"))):
            yield from (Run(f"Bundled, {name}", source, 2, name) for name in ("rr", "sa", "ga-ls", "ga"))


def pyvrp_plan(instance: Instance, seconds: float) -> Plan:
    """PyVRP's best on whole-number distances, costed again without rounding."""
    import pyvrp
    import pyvrp.stop

    model, fleet = pyvrp.Model(), instance.fleet
    places = [model.add_location(x=node.x or 0, y=node.y or 0) for node in instance.nodes]
    model.add_depot(places[0])
    for place, node in zip(places[1:], instance.nodes[1:], strict=True):
        model.add_client(place, delivery=round(node.demand * PYVRP_UNITS))
    model.add_vehicle_type(fleet.vehicles, capacity=round(fleet.capacity * PYVRP_UNITS))
    distances = np.rint(instance.travel.matrices[0] * PYVRP_UNITS).astype(np.int64)
    data = model.data().replace(distance_matrices=[distances], duration_matrices=[np.zeros_like(distances)])
    result = pyvrp.solve(data, pyvrp.stop.MaxRuntime(seconds), seed=1, collect_stats=False)
    routes = [[stop.idx + 1 for stop in route if stop.is_client()] for route in result.best.routes()]
    cost = sum(return_time(instance, route) for route in routes) if result.is_feasible() else None
    return Plan(instance=instance.name, feasible=cost is not None, objective=cost, runtime=result.runtime)


def restarted_plan(instance: Instance, algorithm: str, seconds: float) -> Plan:
    """The paper's algorithms stop by themselves, so at equal time they restart with new seeds until it is used up."""
    plans: list[Plan] = []
    while (left := seconds - sum(plan.runtime or 0 for plan in plans)) > 0:
        plans.append(solve(instance, algorithm, seed=len(plans) + 1, time_limit=left))
    return min(plans, key=lambda plan: plan.objective or np.inf)


def perform(run: Run) -> Result:
    instance = generate_instance(1000) if run.source == THOUSAND else load_instance(run.source)
    if run.algorithm == "pyvrp":
        plan = pyvrp_plan(instance, run.seconds)
    elif run.algorithm == "rr":
        plan = solve(instance, "rr", time_limit=run.seconds, variant=run.variant)
    else:
        plan = restarted_plan(instance, run.algorithm, run.seconds)
    if plan.routes and (violations := check_plan(instance, plan)):
        raise RuntimeError(f"{run}: {violations}")
    reference = reference_for(instance.with_variant(run.variant))
    return Result(
        plan, reference.cost if reference else None, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    )


def table_row(run: Run, results: list[Result]) -> str:
    plans = [result.plan for result in results]
    gaps = [100 * (plan.objective / reference - 1) for plan, reference, _ in results if plan.objective and reference]
    cells = [run.row, f"{run.seconds:g}", f"{sum(plan.feasible for plan in plans)} of {len(plans)}"]
    cells += [f"{mean(gaps):.2f}", f"{max(gaps):.2f}", str(sum(gap < 0.005 for gap in gaps))] if gaps else [""] * 3
    if run.algorithm == "rr":
        cells.append(f"{max((plan.trace[0].seconds for plan in plans if plan.trace), default=np.nan):.2f}")
        cells.append(f"{max(plan.runtime or 0 for plan in plans) - run.seconds:.3f}")
        cells.append(f"{max(result.megabytes for result in results):.0f}")
    return f"| {' | '.join(cells + [''] * (9 - len(cells)))} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("suites", nargs="+", choices=SUITES)
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies every time limit")
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--plans", type=Path, help="keep rr's plans in this folder")
    options = parser.parse_args()
    runs = [
        run._replace(seconds=run.seconds * options.scale) for s in options.suites for run in runs_of(s, options.data)
    ]
    rows: dict[str, list[tuple[Run, Result]]] = {}
    records = []
    with ProcessPoolExecutor(options.workers) as pool:
        for run, result in zip(runs, pool.map(perform, runs), strict=True):
            rows.setdefault(run.row, []).append((run, result))
            name, cost = "-".join([Path(run.source).stem, *run.variant.overrides()]), result.plan.objective
            print(f"{name} {run.algorithm}: {cost} against {result.reference}", file=sys.stderr, flush=True)
            if cost and result.reference and cost < result.reference - 0.011:
                records.append(f"{name}: {cost:.2f} against {result.reference:.2f}")
            if options.plans and run.algorithm == "rr":
                options.plans.mkdir(parents=True, exist_ok=True)
                write_plan(result.plan, options.plans / f"{name}.plan.json")
    print("| Instances | Limit (s) | Feasible | Mean gap % | Worst gap % | Reached | First plan s | Overrun s | MB |")
    print("|---" * 9 + "|")
    for pairs in rows.values():
        print(table_row(pairs[0][0], [result for _, result in pairs]))
    print(f"\nBelow the reference: {'; '.join(records) or 'none'}.")
    print_hardware()


if __name__ == "__main__":
    main()
