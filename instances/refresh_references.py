"""Search for better plans of the bundled instances, prove the small ones, and write the table of references."""

import argparse
from dataclasses import replace

from routetune_solver.formats.plan_file import read_plan, write_plan
from routetune_solver.instances.bundled import bundled_paths, load_instance
from routetune_solver.instances.references import BEST_KNOWN, OPTIMUM, REFERENCES
from routetune_solver.model import Instance, Plan
from routetune_solver.model.check import check_plan
from routetune_solver.solve import solve

MOST_CUSTOMERS_PROVEN = 20


def best_plan(instance: Instance, stored: Plan | None, seconds: float, seed: int) -> Plan:
    plans = [stored] if stored and not check_plan(instance, stored) else []
    if not any(plan.optimal for plan in plans):
        plans.append(solve(instance, "rr", seed=seed, time_limit=seconds * instance.customer_count))
        if instance.customer_count <= MOST_CUSTOMERS_PROVEN:
            plans.append(solve(instance, "exact", time_limit=60))
    valid = [plan for plan in plans if not check_plan(instance, plan)]
    return min(valid, key=lambda plan: (round(plan.objective or 0, 6), not plan.optimal))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=0.2, help="of search per customer")
    parser.add_argument("--seed", type=int, default=1000)
    options = parser.parse_args()
    lines = ["instance,content_hash,cost,kind"]
    for name, source in bundled_paths().items():
        instance, path = load_instance(source), REFERENCES / f"{name}.plan.json"
        stored = read_plan(path) if path.exists() else None
        plan = best_plan(instance, stored, options.seconds, options.seed)
        if plan is not stored:
            write_plan(replace(plan, trace=()), path)
        lines.append(f"{name},{instance.content_hash},{plan.objective:.2f},{OPTIMUM if plan.optimal else BEST_KNOWN}")
        print(lines[-1], "(new)" * (plan is not stored), flush=True)
    (REFERENCES / "bundled.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
