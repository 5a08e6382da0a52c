"""How busy a search keeps many workers, on a solver that sleeps for uneven times: on real Ray, in irace, and simulated.

A figure is the time slept, as a share of the workers' time from the search's first run to its last.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import routetune
from benchmarks.in_process import SimulatedExecutor, simulate
from benchmarks.scaling import sleeping_solver
from benchmarks.watched_run import print_hardware
from routetune.study.definition import Study
from routetune.study.loading import load_study
from routetune.study.runs import RunRequest, RunResult

OVERHEAD = 0.05
"""Seconds between one run's end and the next one's start on the same worker."""


def write_scenario(folder: Path, runs: int, workers: int, seed: int = 1) -> Path:
    (folder / "Instances").mkdir()
    for number in range(sleeping_solver.INSTANCES):
        (folder / "Instances" / str(number)).write_text(str(number))
    (folder / "parameters.txt").write_text(sleeping_solver.PARAMETERS)
    (folder / "default.txt").write_text(sleeping_solver.DEFAULT)
    (folder / "target-runner").write_text(f"#!{sys.executable} -SI\n{Path(sleeping_solver.__file__).read_text()}")
    (folder / "target-runner").chmod(0o755)
    keys = {"maxExperiments": runs, "parallel": workers, "seed": seed}
    keys |= {"configurationsFile": '"default.txt"', "trainInstancesDir": '"./Instances"'}
    (folder / "scenario.txt").write_text("".join(f"{name} = {value}\n" for name, value in keys.items()))
    return folder / "scenario.txt"


def scheduled(scenario: Path, schedule: str) -> Study:
    """Without the ablation, and with a short test, as neither is measured."""
    study = load_study(scenario)
    return replace(study, keys=study.keys.model_copy(update={"schedule": schedule, "ablation": False, "repeats": 1}))


def made_up(request: RunRequest) -> RunResult:
    cost, seconds = sleeping_solver.outcome(int(request.instance), request.seed, request.config.params)
    return RunResult(status="ok", objective=cost, runtime=seconds)


def busy_share(spans: Iterable[tuple[float, float]], workers: int) -> float:
    starts, ends = zip(*spans, strict=True)
    return (sum(ends) - sum(starts)) / (workers * (max(ends) - min(starts)))


def _sleeps(folder: Path) -> list[tuple[int, float, float]]:
    lines = map(str.split, (folder / "sleeps.log").read_text().splitlines())
    return [(int(seed), float(began), float(ended)) for seed, began, ended in lines]


def on_ray(scenario: Path, workers: int, schedule: str) -> float:
    runs = routetune.run_study(
        scenario, workspace=scenario.parent / "workspace", schedule=schedule, progress=False
    ).runs
    seeds = set(runs.seed[runs.phase == "search"])
    sleeps = _sleeps(scenario.parent)
    first, last = min(s[1] for s in sleeps if s[0] in seeds), max(s[2] for s in sleeps if s[0] in seeds)
    return _within([sleep[1:] for sleep in sleeps], first, last, workers)


def _within(spans: list[tuple[float, float]], first: float, last: float, workers: int) -> float:
    """Reference and test runs that overlap the search keep workers busy too."""
    return busy_share(((max(a, first), min(b, last)) for a, b in spans if a < last and b > first), workers)


def has_irace_4() -> bool:
    check = ["Rscript", "-e", 'stopifnot(packageVersion("irace") >= "4.0")']
    return bool(shutil.which("Rscript")) and subprocess.run(check, capture_output=True, check=False).returncode == 0


def in_irace(scenario: Path, workers: int, schedule: str) -> float:
    command = ["Rscript", "-e", "irace::irace_cmdline()"]
    subprocess.run(command, cwd=scenario.parent, stdout=subprocess.DEVNULL, check=True)
    return busy_share((sleep[1:] for sleep in _sleeps(scenario.parent)), workers)


def simulated(scenario: Path, workers: int, schedule: str) -> float:
    executor = SimulatedExecutor(made_up, workers, overhead=OVERHEAD, thinks=True)
    runs = simulate(scheduled(scenario, schedule), executor, scenario.parent)[1].runs.values()
    spans = [(run.result.started, run.result.started + run.result.runtime) for run in runs]
    search = [span for span, run in zip(spans, runs, strict=True) if run.request.phase == "search"]
    return _within(spans, min(search)[0], max(end for _, end in search), workers)


CASES = {
    "ray": [(on_ray, 32, 1000, "eager")],
    "irace": [(in_irace, 32, 1000, "its own")],
    "simulation": [(simulated, *size, how) for size in ((32, 1000), (128, 5000)) for how in ("eager", "repeatable")],
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", default=list(CASES), choices=list(CASES))
    chosen = parser.parse_args().only
    if "irace" in chosen and not has_irace_4():
        raise SystemExit("The comparison needs R with irace 4. Without it, use --only ray simulation.")
    print("| Measured | Workers | Search runs | Schedule | Busy |\n" + "|---" * 5 + "|")
    for name in chosen:
        for measure, workers, runs, schedule in CASES[name]:
            with tempfile.TemporaryDirectory() as folder:
                share = measure(write_scenario(Path(folder), runs, workers), workers, schedule)
            print(f"| {name} | {workers} | {runs:,} | {schedule} | {share:.0%} |", flush=True)
    print_hardware()


if __name__ == "__main__":
    main()
