"""Paired comparisons of two configurations, and rankings of several."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np
from scipy import stats

ALPHA = 0.05


def compare(a: Sequence[float], b: Sequence[float]) -> dict[str, Any]:
    """Is `a` lower than `b`? Each holds one mean gap per instance, in the same order.

    The verdict and the 95% interval come from the two-sided paired t-test, so they always agree.
    The effect size is Cohen's d_z: the mean difference over the differences' standard deviation.
    """
    gains = np.round(np.asarray(b, dtype=float) - np.asarray(a, dtype=float), 10)
    mean = float(gains.mean())
    found: dict[str, Any] = {
        "instances": len(gains),
        "mean_a": float(np.mean(a)),
        "mean_b": float(np.mean(b)),
        "improvement": mean,
        "interval": None,
        "p_value": None,
        "wilcoxon_p": None,
        "effect_size": None,
    }
    if len(gains) > 1:
        found |= _paired_tests(gains)
    return found | {"verdict": verdict(mean, found["p_value"])}


def _paired_tests(gains: np.ndarray) -> dict[str, Any]:
    mean, deviation = float(gains.mean()), float(gains.std(ddof=1))
    wilcoxon = float(stats.wilcoxon(gains[gains != 0], method=_wilcoxon_method(gains)).pvalue) if gains.any() else 1.0
    if np.ptp(gains) == 0:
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


def verdict(improvement: float, p_value: float | None) -> str:
    if p_value is None:
        return "undecided"
    if p_value >= ALPHA:
        return "no real difference"
    return "better" if improvement > 0 else "worse"


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's step-down correction for testing them all at once."""
    adjusted = [0.0] * len(p_values)
    highest = 0.0
    for rank, at in enumerate(np.argsort(p_values, kind="stable")):
        highest = max(highest, min(1.0, (len(p_values) - rank) * p_values[at]))
        adjusted[at] = highest
    return adjusted


def _ranks(gaps: Mapping[str, Sequence[float]]) -> np.ndarray:
    return stats.rankdata(np.round(list(gaps.values()), 9), axis=0)


def mean_ranks(gaps: Mapping[str, Sequence[float]]) -> dict[str, float]:
    """Each contender's rank, averaged over instances. 1 is best, and ties share their ranks."""
    return dict(zip(gaps, _ranks(gaps).mean(axis=1).tolist(), strict=True))


def friedman(gaps: Mapping[str, Sequence[float]]) -> dict[str, float] | None:
    """Do the contenders differ at all? None with fewer than three contenders or two instances."""
    ranks = _ranks(gaps)
    if ranks.shape[0] < 3 or ranks.shape[1] < 2:
        return None
    if np.ptp(ranks) == 0:
        return {"statistic": 0.0, "p_value": 1.0}
    test = stats.friedmanchisquare(*ranks)
    return {"statistic": float(test.statistic), "p_value": float(test.pvalue)}


def pairwise(gaps: Mapping[str, Sequence[float]]) -> list[dict[str, Any]]:
    """Every pair's comparison, with its verdict after Holm's correction."""
    pairs: list[dict[str, Any]] = [
        {"a": a, "b": b, "p_holm": None} | compare(gaps[a], gaps[b]) for a, b in combinations(gaps, 2)
    ]
    tested = [pair for pair in pairs if pair["p_value"] is not None]
    for pair, corrected in zip(tested, holm([pair["p_value"] for pair in tested]), strict=True):
        pair.update(p_holm=corrected, verdict=verdict(pair["improvement"], corrected))
    return pairs
