"""Paired comparisons of two configurations, and rankings of several."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy import stats

ALPHA = 0.05
POWER = 0.8
ROUNDING = 1e-12


def compare(a: Sequence[float], b: Sequence[float], margin: float) -> dict[str, Any]:
    """Is `a` lower than `b`? Each holds one score per instance, in the same order.

    The verdict and the 95% interval come from the two-sided paired t-test, so they always agree.
    The effect size is Cohen's d_z: the mean difference over the differences' standard deviation.
    """
    gains = np.asarray(b, dtype=float) - np.asarray(a, dtype=float)
    gains[np.abs(gains) <= ROUNDING * np.maximum(np.abs(a), np.abs(b))] = 0
    found: dict[str, Any] = {
        "instances": len(gains),
        "improvement": float(gains.mean()) if len(gains) else None,
        "margin": margin,
        "interval": None,
        "p_value": None,
        "wilcoxon_p": None,
        "effect_size": None,
    }
    if len(gains) > 1:
        found |= _paired_tests(gains)
    return found | judgement(found, found["p_value"])


def _paired_tests(gains: np.ndarray) -> dict[str, Any]:
    mean, deviation = float(gains.mean()), float(gains.std(ddof=1))
    wilcoxon = float(stats.wilcoxon(gains[gains != 0], method=_wilcoxon_method(gains)).pvalue) if gains.any() else 1.0
    if np.ptp(gains) <= ROUNDING * abs(mean):
        return {"interval": [mean, mean], "p_value": 0.0 if mean else 1.0, "wilcoxon_p": wilcoxon}
    error = deviation / len(gains) ** 0.5
    margin = float(stats.t.ppf(1 - ALPHA / 2, len(gains) - 1)) * error
    return {
        "interval": [mean - margin, mean + margin],
        "p_value": float(2 * stats.t.sf(abs(mean) / error, len(gains) - 1)),
        "wilcoxon_p": wilcoxon,
        "effect_size": mean / deviation,
    }


def _wilcoxon_method(gains: np.ndarray) -> str:
    # With ties, SciPy's own choice is a permutation test that takes seconds.
    return "exact" if len(gains) <= 50 else "asymptotic"


def verdict_of(interval: Sequence[float], margin: float, *, is_significant: bool) -> str:
    """`interval` is that of the gain."""
    low, high = interval
    if is_significant:
        return "better" if low + high > 0 else "worse"
    return "no real difference" if -margin <= low and high <= margin else "undecided"


def judgement(comparison: Mapping[str, Any], p_value: float | None) -> dict[str, Any]:
    """The `verdict`, and for an undecided one about how many instances would decide it four times in five."""
    if p_value is None:
        return {"verdict": "undecided", "instances_needed": None}
    gain, margin, count = comparison["improvement"], comparison["margin"], comparison["instances"]
    interval = comparison["interval"]
    if (verdict := verdict_of(interval, margin, is_significant=p_value < ALPHA)) != "undecided":
        return {"verdict": verdict, "instances_needed": None}
    deviation = (interval[1] - gain) * count**0.5 / stats.t.ppf(1 - ALPHA / 2, count - 1)
    room = max(abs(gain), margin - abs(gain))
    needed = ((stats.norm.ppf(1 - ALPHA / 2) + stats.norm.ppf(POWER)) * deviation / room) ** 2 + 2
    return {"verdict": "undecided", "instances_needed": max(int(float(f"{needed:.2g}")), count + 1)}


def sign_test(wins: int, losses: int) -> float:
    return float(stats.binomtest(wins, wins + losses).pvalue) if wins + losses else 1.0


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's step-down correction for testing them all at once."""
    adjusted = [0.0] * len(p_values)
    highest = 0.0
    for rank, at in enumerate(np.argsort(p_values, kind="stable")):
        highest = max(highest, min(1.0, (len(p_values) - rank) * p_values[at]))
        adjusted[at] = highest
    return adjusted


def _ranks(scores: Mapping[str, Sequence[float]]) -> np.ndarray:
    """Scores that agree in twelve digits tie, whatever their size."""
    return stats.rankdata([[float(f"{score:.12g}") for score in row] for row in scores.values()], axis=0)


def mean_ranks(scores: Mapping[str, Sequence[float]]) -> dict[str, float]:
    """Each contender's rank, averaged over instances. 1 is best, and ties share their ranks."""
    return dict(zip(scores, _ranks(scores).mean(axis=1).tolist(), strict=True))


def friedman(scores: Mapping[str, Sequence[float]]) -> dict[str, float] | None:
    """Do the contenders differ at all? None with fewer than three contenders or two instances."""
    ranks = _ranks(scores)
    if ranks.shape[0] < 3 or ranks.shape[1] < 2:
        return None
    if np.ptp(ranks) == 0:
        return {"statistic": 0.0, "p_value": 1.0}
    test = stats.friedmanchisquare(*ranks)
    return {"statistic": float(test.statistic), "p_value": float(test.pvalue)}
