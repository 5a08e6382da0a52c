"""`routetune solve` and `routetune check`."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from routetune_solver.errors import InputError

if TYPE_CHECKING:
    from routetune_solver.model import Instance, Plan

commands = typer.Typer()

InstanceArgument = Annotated[str, typer.Argument(metavar="INSTANCE", help="An instance file or a bundled name.")]
_MOST_LISTED = 30


@commands.command()
def solve(
    source: InstanceArgument,
    algorithm: Annotated[
        str | None, typer.Option(help="ga, ga-ls, sa, rr, exact, milp, pyvrp or ortools.  [default: rr]")
    ] = None,
    seed: Annotated[int, typer.Option(help="The same seed gives the same plan, unless time is limited.")] = 1,
    time_limit: Annotated[float | None, typer.Option(metavar="SECONDS", help="Stop after this long.")] = None,
    max_evaluations: Annotated[int | None, typer.Option(metavar="N", help="Stop after so many evaluations.")] = None,
    workers: Annotated[int, typer.Option(metavar="N", help="Search on N cores, and keep the best plan.")] = 1,
    settings: Annotated[list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Set a parameter.")] = None,
    params: Annotated[Path | None, typer.Option(metavar="FILE", help="Use a study's result.json.")] = None,
    rotation: Annotated[bool | None, typer.Option(help="Items may be turned by 90 degrees.")] = None,
    lifo: Annotated[bool | None, typer.Option(help="No later customer's item may block the door.")] = None,
    fifo: Annotated[bool | None, typer.Option(help="Vehicles change pace at the end of a period.")] = None,
    at_most: Annotated[bool | None, typer.Option(help="Vehicles may stay unused.")] = None,
    free_start: Annotated[bool | None, typer.Option(help="Each route chooses its departure.")] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="PLAN.json", help="Write the plan, as JSON or a CVRPLIB .sol.")
    ] = None,
    html: Annotated[Path | None, typer.Option(metavar="FILE", help="Draw the routes and floors on a page.")] = None,
    sheet: Annotated[Path | None, typer.Option(metavar="FILE.csv", help="Write a row per item.")] = None,
) -> None:
    """Solve one instance. Exits with 1 if no feasible plan is found."""
    from routetune_solver.formats.solution_plan import require_room_for_plan
    from routetune_solver.instances.bundled import load_instance
    from routetune_solver.model import Variant
    from routetune_solver.registry import DEFAULT_ALGORITHM
    from routetune_solver.solve import solve as solve_instance

    instance = load_instance(source)
    check_outputs([out, html, sheet], inputs=[Path(source), params])
    if out:
        require_room_for_plan(instance.with_variant(Variant(rotation=rotation)), out)
    tuned_algorithm, tuned = _read_result(params) if params else (None, {})
    plan = solve_instance(
        instance,
        algorithm or tuned_algorithm or DEFAULT_ALGORITHM,
        params=tuned | dict(map(_parse_setting, settings or [])),
        seed=seed,
        time_limit=time_limit,
        max_evaluations=max_evaluations,
        variant=Variant(rotation=rotation, lifo=lifo, fifo=fifo, at_most=at_most, free_start=free_start),
        workers=workers,
    )
    _write_outputs(instance, plan, out, html, sheet)
    if not plan.feasible:
        print(f"No feasible plan for {instance.name}: {plan.reason}", *_partial_summary(instance, plan), sep="\n")
        raise typer.Exit(1)
    print("\n".join(_summary(instance, plan)))


@commands.command()
def check(source: InstanceArgument, plan_file: Annotated[Path, typer.Argument(metavar="PLAN")]) -> None:
    """Check a plan, under its variant, or a CVRPLIB solution. Exits with 1 for a broken rule or a wrong cost."""
    from routetune_solver.formats.solution_plan import check_file
    from routetune_solver.instances.bundled import load_instance

    instance = load_instance(source)
    plan, violations = check_file(instance, plan_file)
    if violations:
        print(f"The plan is not valid for {instance.name}{_variant_text(plan)}:", *violations, sep="\n  ")
        raise typer.Exit(1)
    print(f"The plan is feasible for {instance.name}{_variant_text(plan)}. Objective: {plan.objective:.6f}")


def check_outputs(outputs: list[Path | None], *, inputs: list[Path | None]) -> None:
    """Refuse, before the work is done, a path that cannot be written or would overwrite another of these files."""
    taken = {path.resolve() for path in inputs if path and path.exists()}
    for path in filter(None, outputs):
        target = path.resolve()
        existing = next(place for place in (target, *target.parents) if os.path.lexists(place))
        if target in taken:
            raise InputError(f"{path}: this command already reads or writes that file. Choose another name.")
        if existing.is_dir() == (existing == target) or not os.access(existing, os.W_OK):
            raise InputError(f"{path}: cannot write a file there. Name a file in a folder that you may write to.")
        target.parent.mkdir(parents=True, exist_ok=True)
        taken.add(target)


def _read_result(path: Path) -> tuple[str | None, dict[str, Any]]:
    from routetune_solver.formats.json_text import read_json
    from routetune_solver.registry import ALGORITHMS

    result = read_json(path)
    if not isinstance(result, dict) or not isinstance(result.get("best_params"), dict):
        raise InputError(f"{path}: there is no `best_params` object. Give the result.json of a finished study.")
    algorithm = result.get("algorithm")
    return algorithm if isinstance(algorithm, str) and algorithm in ALGORITHMS else None, result["best_params"]


def _parse_setting(setting: str) -> tuple[str, object]:
    key, equals, text = (part.strip() for part in setting.partition("="))
    if not equals:
        raise InputError(f"--set takes KEY=VALUE, not {setting!r}.")
    for number in (int, float):
        try:
            return key, number(text)
        except ValueError:
            continue
    return key, {"true": True, "false": False}.get(text.lower(), text)


def _write_outputs(instance: "Instance", plan: "Plan", out: Path | None, html: Path | None, sheet: Path | None) -> None:
    if out:
        from routetune_solver.formats.solution_plan import write_plan_or_solution

        write_plan_or_solution(instance, plan, out)
    if html:
        from routetune_dashboards.plan_page import write_plan_page

        write_plan_page(instance, plan, html)
    if sheet and (plan.feasible or plan.unserved):
        from routetune_solver.formats.route_sheet import write_route_sheet

        write_route_sheet(instance, plan, sheet)


def _variant_text(plan: "Plan") -> str:
    rules = [rule if value else f"no {rule}" for rule, value in plan.variant.overrides().items()]
    return f" (variant: {', '.join(rules)})" if rules else ""


def _summary(instance: "Instance", plan: "Plan") -> list[str]:
    from routetune_solver.instances.references import reference_for

    lines = [
        f"{instance.name}{_variant_text(plan)}: objective {plan.objective:.2f}{', proven optimal' * bool(plan.optimal)}"
        f" with {len(plan.routes)} of {instance.fleet.vehicles} vehicles",
        f"{plan.algorithm}, seed {plan.seed}: {plan.evaluations:,} evaluations in {plan.runtime:.2f} s",
    ]
    if plan.lower_bound is not None and not plan.optimal:
        lines.append(f"Not proven optimal. Lower bound: {plan.lower_bound:.2f}")
    reference = reference_for(instance.with_variant(plan.variant))
    if reference and reference.cost and plan.objective is not None:
        gap = 100 * (plan.objective / reference.cost - 1)
        lines.append(f"Gap: {gap:z.2f}% to {reference.cost:.2f} ({reference.kind})")
    return lines + _route_lines(plan)


def _partial_summary(instance: "Instance", plan: "Plan") -> list[str]:
    from routetune_solver.model.obstacles import obstacle

    if not plan.unserved:
        return []
    instance, count = instance.with_variant(plan.variant), len(plan.unserved)
    lines = [f"The best plan found is INCOMPLETE. It leaves out {count} of {instance.customer_count} customers:"]
    lines += [f"  {instance.stop_name(stop)}: {obstacle(instance, stop)}" for stop in plan.unserved[:_MOST_LISTED]]
    if count > _MOST_LISTED:
        lines.append(f"  and {count - _MOST_LISTED} more; --out writes them all")
    return [*lines, "It serves the others so:", *_route_lines(plan)]


def _route_lines(plan: "Plan") -> list[str]:
    lines = []
    for number, route in enumerate(plan.routes[:_MOST_LISTED], 1):
        leaves = "" if route.start_time is None else f", leaves at {route.start_time:.2f}"
        lines.append(
            f"  Route {number}: 0-{'-'.join(map(str, route.customers))}-0{leaves}, back at {route.return_time:.2f}"
        )
    if len(plan.routes) > _MOST_LISTED:
        lines.append(f"  and {len(plan.routes) - _MOST_LISTED} more routes; --out writes them all")
    return lines
