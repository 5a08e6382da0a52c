"""Signal-to-noise ratios, in decibels. A higher ratio is better for every goal."""

import math
from collections.abc import Sequence

import numpy as np

from routetune_solver.errors import InputError, suggest

GOALS = {
    "smaller": "−10 log10(mean(y²))",
    "larger": "−10 log10(mean(1 / y²))",
    "nominal": "10 log10(mean(y)² / s²)",
    "nominal-variance": "−10 log10(s²)",
}


def check_goal(goal: str) -> None:
    if goal not in GOALS:
        raise InputError(f"There is no goal {goal!r}. {suggest(goal, GOALS)}")


def signal_to_noise(responses: Sequence[float], goal: str) -> float:
    """The ratio of one row's replicates, by the goal's formula in GOALS. s² is the sample variance."""
    check_goal(goal)
    values = np.asarray(responses, dtype=float)
    if problem := _problem(values, goal):
        raise InputError(problem)
    if goal == "smaller":
        return -10 * math.log10(np.mean(values**2))
    if goal == "larger":
        return -10 * math.log10(np.mean(values**-2))
    signal = values.mean() ** 2 if goal == "nominal" else 1.0
    return 10 * math.log10(signal / values.var(ddof=1))


def _problem(values: np.ndarray, goal: str) -> str | None:
    sizes = np.abs(values[values != 0])
    if not len(values):
        return "there is no response."
    if not np.all((sizes > 1e-100) & (sizes < 1e100)):
        return "every response must be a finite number, 0 or between 1e-100 and 1e100 in size."
    if goal == "smaller" and (values.min() < 0 or values.max() == 0):
        return "smaller-is-better S/N needs responses of at least 0, not all 0. Add a constant to every response."
    if goal == "larger" and values.min() <= 0:
        return f"larger-is-better S/N needs positive responses, not {values.min():g}."
    if goal.startswith("nominal") and values.min() == values.max():
        return "nominal-is-best S/N needs at least two responses that differ."
    if goal == "nominal" and (values.mean() == 0 or values.min() < 0 < values.max()):
        return "this S/N needs responses of one sign. The goal nominal-variance takes any."
    return None
