"""Is each of the paper's parameter values right, and what does its setting cost against the time it takes?"""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from routetune.analysis.comparison import ALPHA, verdict_of
from routetune.analysis.pareto import pareto_front
from routetune.paper.estimates import Interval, by_instance, estimate, side
from routetune.paper.factorial import Factorial, lowest_cell
from routetune.paper.protocol import MARGIN, PAPERS_LEVEL, SAME_EFFORT, Json


def parameter_findings(factorial: Factorial) -> list[Json]:
    """Each parameter's main effect: the change in gap from the paper's level to each other one."""
    findings = []
    for name, levels in factorial.levels.items():
        gaps, seconds = factorial.means(factorial.gaps, name), factorial.means(factorial.seconds, name).mean(axis=0)
        rivals: list[Json] = []
        for level in set(range(len(levels))) - {PAPERS_LEVEL}:
            changes = pd.Series(gaps[:, level] - gaps[:, PAPERS_LEVEL], factorial.instances)
            # The other levels share the risk of a false finding.
            change, interval = estimate(changes, ALPHA / (len(levels) - 1))
            ratio = float(seconds[level] / seconds[PAPERS_LEVEL])
            rivals.append({"rival": levels[level], "change": change, "interval": interval, "time_ratio": ratio})
        rivals.sort(key=lambda rival: (not _beats(rival["interval"]), rival["change"]))
        finding = {"parameter": name, "paper": levels[PAPERS_LEVEL], "ours": levels[gaps.mean(axis=0).argmin()]}
        verdict = _level_verdict([rival["interval"] for rival in rivals])
        findings.append(finding | rivals[0] | {"verdict": verdict, "rivals": rivals})
    return findings


def is_precise(factorial: Factorial) -> bool:
    """Whether every interval is narrow enough to decide."""
    intervals = [rival["interval"] for finding in parameter_findings(factorial) for rival in finding["rivals"]]
    return all(interval and interval[1] - interval[0] <= MARGIN for interval in intervals)


def _beats(interval: Interval) -> bool:
    """The rival is surely better, and may be so by the margin or more."""
    return side(interval) < 0 and side(interval, -MARGIN) <= 0


def _level_verdict(intervals: Sequence[Interval]) -> str:
    if all(side(interval) > 0 for interval in intervals):
        return "best"
    if all(side(interval, -MARGIN) > 0 for interval in intervals):
        return "as good within the margin"
    return "beaten" if any(map(_beats, intervals)) else "undecided"


def front_findings(factorial: Factorial) -> Json:
    """Every setting's fitted gap and time, and the best one that takes about as long as the paper's or less."""
    gaps, seconds = factorial.fitted_gaps, factorial.fitted_seconds
    cells, papers = list(np.ndindex(gaps.shape)), (PAPERS_LEVEL,) * gaps.ndim
    front = pareto_front(np.c_[seconds.ravel(), gaps.ravel()].tolist())
    best = lowest_cell(np.where(seconds <= SAME_EFFORT * seconds[papers], gaps, np.inf))
    quickest = lowest_cell(np.where(gaps <= gaps[papers], seconds, np.inf))
    points = [
        {"params": factorial.setting(cell), "gap": float(gaps[cell]), "seconds": float(seconds[cell])}
        | {"on_front": at in front}
        for at, cell in enumerate(cells)
    ]
    marked = {"paper": papers, "equal_effort": best, "equal_cost": quickest}
    return {"points": points} | {name: points[cells.index(cell)] for name, cell in marked.items()}


def setting_findings(algorithm: str, settings: Mapping[str, Json], runs: pd.DataFrame) -> list[Json]:
    """Each origin's setting on the held-out instances, against the paper's."""
    gaps, times = by_instance(runs, "gap"), by_instance(runs, "runtime").mean()
    findings = []
    for origin, params in settings.items():
        config = f"{algorithm} {origin}"
        finding = {"origin": origin, "params": params, "gap": float(gaps[config].mean())}
        finding |= {"seconds": float(times[config]), "change": None, "interval": None, "verdict": None}
        if origin != "paper":
            change, interval = estimate(gaps[config] - gaps[f"{algorithm} paper"])
            gain = [-interval[1], -interval[0]] if interval else None
            verdict = verdict_of(gain, MARGIN, is_significant=side(gain) != 0) if gain else "undecided"
            finding |= {"change": change, "interval": interval, "verdict": verdict}
        findings.append(finding)
    return findings
