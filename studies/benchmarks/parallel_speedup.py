"""200 runs of half a second as a study on two workers, against a plain serial loop; and a worker's memory."""

import tempfile
import time
from pathlib import Path

from watched_run import print_hardware, watched_run

import routetune
from routetune.workspace.ledger import LedgerReader

INSTANCE = "standin-14"
PARAMS = {"max_rejections": 10**9, "cooling_rate": 0.999}
STUDY = """
name = "{name}"
kind = "benchmark"
repeats = {repeats}
instances.test = ["{instance}"]
budget.evaluations = {evaluations}
contenders = [{{ algorithm = "sa", params = {{ max_rejections = 1_000_000_000, cooling_rate = 0.999 }} }}]
"""


def evaluations_in_half_a_second(instance: routetune.Instance) -> int:
    plans = [routetune.solve(instance, "sa", params=PARAMS, seed=seed, time_limit=0.5) for seed in range(7)]
    return sorted(plan.evaluations or 0 for plan in plans)[3]


def main() -> None:
    instance = routetune.load_instance(INSTANCE)
    evaluations = evaluations_in_half_a_second(instance)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        study = folder / "speedup.toml"
        study.write_text(STUDY.format(name="speedup", repeats=200, instance=INSTANCE, evaluations=evaluations))
        parallel = watched_run(study, folder / "workspace")

        seeds = [run.request.seed for run in LedgerReader(folder / "workspace" / "speedup").runs.values()]
        began = time.perf_counter()
        for seed in seeds:
            routetune.solve(instance, "sa", params=PARAMS, seed=seed, max_evaluations=evaluations)
        serial = time.perf_counter() - began

        routetune.write_instance(routetune.generate_instance(1000, seed=1), folder / "large.json")
        study = folder / "memory.toml"
        study.write_text(STUDY.format(name="memory", repeats=6, instance="large.json", evaluations=2_000_000))
        memory = watched_run(study, folder / "workspace", watch_workers=True).worker_memory

    after_start = parallel.total - parallel.first_run
    print("| Figure | Value |\n|---|---|")
    print(f"| Serial loop | {serial:.1f} s |")
    print(f"| Study, from its first run to its exit, tracking and report included | {after_start:.1f} s |")
    print(f"| Speed-up | {serial / after_start:.2f} |")
    print(f"| Start-up, until the first run | {parallel.first_run:.1f} s |")
    print(f"| After the last run | {parallel.total - parallel.last_run:.1f} s |")
    print(f"| A worker with its solver process, at 1,000 customers | {memory:.0f} MB |")
    print_hardware()


if __name__ == "__main__":
    main()
