"""The paper's six claims as tests on the runs. The thresholds were fixed before any result was seen.

A part holds or fails when its 95% interval lies on one side of its threshold, and is otherwise open. A claim is
confirmed if all its parts hold, not confirmed if one fails, and otherwise undecided.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import stats

from routetune.analysis.comparison import ALPHA
from routetune.paper.measures import RUNS_PER_BEST, by_instance, mean_interval, scored, side
from routetune.paper.protocol import Json

HIT_RATE = 1 - 0.5 ** (1 / RUNS_PER_BEST)
"""The share of runs that must reach the optimum for the best of three to do so more often than not."""
NEAR_GAP = 5.0
FAR = 10.0
HEURISTIC_SECONDS = 3.0
_OUTCOMES = {-1: "holds", 0: "open", 1: "fails"}


def judge_claims(small_runs: pd.DataFrame, large_runs: pd.DataFrame, table_2: Sequence[Json]) -> list[Json]:
    small, large = scored(small_runs), scored(large_runs)
    claims = {
        "Small problems: ga-ls and sa reach the optimum, and ga comes near it.": [
            _reaches_optimum(small, "ga-ls"),
            _reaches_optimum(small, "sa"),
            _comes_near(small, "ga"),
        ],
        "Small problems: ga-ls has a slight edge over sa (in the paper's table, in time only).": [
            _faster(small, "ga-ls", "sa"),
            _cheaper(small, "ga-ls", "sa") | {"counts": False},
        ],
        "The model's time explodes with n, while the heuristics stay under 3 s, far ahead from problem 3 on.": [
            _explodes(table_2),
            _stay_quick(small),
            _far_ahead(small, table_2),
        ],
        "Large problems: ga-ls and sa beat ga on cost.": [_cheaper(large, "ga-ls", "ga"), _cheaper(large, "sa", "ga")],
        "Large problems: sa is slightly better than ga-ls on cost, and clearly the fastest.": [
            _cheaper(large, "sa", "ga-ls"),
            _faster(large, "sa", "ga-ls"),
            _faster(large, "sa", "ga"),
        ],
        "Large problems: ga-ls does better than ga on time.": [_faster(large, "ga-ls", "ga")],
    }
    return [
        {"number": number, "claim": claim, "verdict": _verdict(parts), "parts": parts}
        for number, (claim, parts) in enumerate(claims.items(), 1)
    ]


def _verdict(parts: list[Json]) -> str:
    outcomes = {part["outcome"] for part in parts if part["counts"]}
    return "not confirmed" if "fails" in outcomes else "undecided" if "open" in outcomes else "confirmed"


def _part(test: str, outcome: str, evidence: str) -> Json:
    return {"test": test, "outcome": outcome, "evidence": evidence, "counts": True}


def _span(interval: Sequence[float] | None, digits: str) -> str:
    return f"95% interval {interval[0]:{digits}} to {interval[1]:{digits}}" if interval else "too few runs for a test"


def _cheaper(runs: pd.DataFrame, first: str, second: str) -> Json:
    gaps = by_instance(runs, "score")
    change, interval = mean_interval(gaps[first] - gaps[second])
    evidence = f"{change:+.2f} points of mean gap ({_span(interval, '+.2f')}; {len(gaps)} problems)"
    return _part(f"{first} costs less than {second}", _OUTCOMES[side(interval)], evidence)


def _faster(runs: pd.DataFrame, first: str, second: str) -> Json:
    times = by_instance(runs, "runtime")
    change, interval = mean_interval(np.log(times[first] / times[second]))
    ratios = interval and np.exp(interval).tolist()
    evidence = f"{np.exp(change):.3g} times the time ({_span(ratios, '.3g')}; {len(times)} problems)"
    return _part(f"{first} is faster than {second}", _OUTCOMES[side(interval)], evidence)


def _reaches_optimum(runs: pd.DataFrame, algorithm: str) -> Json:
    """It takes every problem to hold, and one to fail, so for failing the problems share the risk of an error."""
    test = f"on every problem, the best of three runs of {algorithm} is optimal more often than not"
    own = runs[runs["config"] == algorithm]
    if (own["reference_kind"] != "optimum").any():
        return _part(test, "open", "not every optimum is proven")
    hits = (own["gap"] < 1e-6).groupby(own["instance"]).agg(["sum", "count"])
    fewest, seeds = int(hits["sum"].min()), int(hits["count"].min())
    holds = stats.binomtest(fewest, seeds, HIT_RATE, alternative="greater").pvalue < ALPHA / 2
    fails = stats.binomtest(fewest, seeds, HIT_RATE, alternative="less").pvalue < ALPHA / len(hits)
    evidence = f"optimal runs of {seeds}, by problem: {', '.join(map(str, hits['sum']))}; {HIT_RATE:.0%} are needed"
    return _part(test, "holds" if holds else "fails" if fails else "open", evidence)


def _comes_near(runs: pd.DataFrame, algorithm: str) -> Json:
    own = runs[runs["config"] == algorithm]
    triples = own.assign(triple=own.groupby("instance").cumcount() // RUNS_PER_BEST)
    tables = triples.pivot_table(index="triple", columns="instance", values="score", aggfunc="min").mean(axis=1)
    gap, interval = mean_interval(tables)
    test = f"the best of three runs of {algorithm} is within {NEAR_GAP:g}% on average"
    evidence = f"{gap:.2f}% ({_span(interval, '.2f')}; {len(tables)} sets of three seeds)"
    return _part(test, _OUTCOMES[side(interval, NEAR_GAP)], evidence)


def _far_above(test: str, ratios: Sequence[tuple[float, bool]]) -> Json:
    """Each ratio comes with whether milp finished. If not, the true ratio is higher by an unknown amount."""
    short = [finished for ratio, finished in ratios if ratio < FAR]
    outcome = "fails" if any(short) else "open" if short or not ratios else "holds"
    shown = ", ".join(f"{'' if finished else 'over '}{ratio:.1f}" for ratio, finished in ratios)
    return _part(test, outcome, f"time ratio: {shown}" if ratios else "no such problem was run")


def _explodes(table_2: Sequence[Json]) -> Json:
    first, last = (row["ours"]["milp"] for row in (table_2[0], table_2[-1]))
    test = f"milp takes {FAR:g} times as long on the last problem as on the first"
    if not first["proven"]:
        return _part(test, "open", "milp did not finish the first problem")
    return _far_above(test, [(last["seconds"] / first["seconds"], last["proven"])])


def _stay_quick(runs: pd.DataFrame) -> Json:
    slowest = by_instance(runs, "runtime").to_numpy().max()
    outcome = "holds" if slowest < HEURISTIC_SECONDS else "fails"
    return _part(f"every heuristic's mean time is under {HEURISTIC_SECONDS:g} s", outcome, f"at most {slowest:.2f} s")


def _far_ahead(runs: pd.DataFrame, table_2: Sequence[Json]) -> Json:
    slowest = by_instance(runs, "runtime").max(axis=1)
    models = {row["instance"]: row["ours"]["milp"] for row in table_2 if row["problem"] >= 3}
    ratios = [(milp["seconds"] / slowest[name], milp["proven"]) for name, milp in models.items()]
    return _far_above(f"from problem 3 on, milp takes {FAR:g} times as long as the slowest heuristic", ratios)
