"""What every search reports between two slices of work."""

import math
from typing import NamedTuple

import numpy as np

from routetune_solver.kernels.compiling import inlined
from routetune_solver.kernels.records import Record, Records, new_record, record_type

UNLIMITED = 1 << 62
_STATUS = record_type(evaluations=int, limit=int, best=float, improvement_count=int, finished=bool)
_IMPROVEMENT = record_type(evaluations=int, objective=float)


class Progress(NamedTuple):
    status: Record
    improvements: Records
    """New best feasible objectives since Python last emptied the list."""


def new_progress(evaluations: int | None) -> Progress:
    limit = UNLIMITED if evaluations is None else min(evaluations, UNLIMITED)
    return Progress(new_record(_STATUS, limit=limit, best=math.inf), np.zeros(256, _IMPROVEMENT))


@inlined
def may_continue(progress: Progress) -> bool:
    status = progress.status
    has_room = status.improvement_count < len(progress.improvements)
    return has_room and status.evaluations < status.limit and not status.finished


@inlined
def is_lower(value: float, other: float) -> bool:
    """Lower by more than rounding noise."""
    return value + 1e-11 * abs(value) < other


@inlined
def note_best(progress: Progress, objective: float) -> None:
    """Call at most once after each `may_continue`."""
    status = progress.status
    entry = progress.improvements[status.improvement_count]
    entry.evaluations, entry.objective = status.evaluations, objective
    status.best = objective
    status.improvement_count += 1
