"""A plan: routes with every item's position, and how it was found."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from routetune_solver.model.instance import Variant


@dataclass(frozen=True)
class Placement:
    """An item's lower-left corner. `item` is its position in the customer's list."""

    customer: int
    item: int
    x: float
    y: float
    rotated: bool = False


@dataclass(frozen=True)
class Route:
    customers: tuple[int, ...]
    return_time: float
    items: tuple[Placement, ...] = ()


class TracePoint(NamedTuple):
    """A new best feasible objective, and when it was found."""

    evaluations: int
    seconds: float
    objective: float


@dataclass(frozen=True, kw_only=True)
class Plan:
    """Without a feasible plan, `objective` is None and `reason` says why."""

    instance: str
    feasible: bool
    objective: float | None
    routes: tuple[Route, ...] = ()
    variant: Variant = field(default_factory=Variant)
    reason: str | None = None
    algorithm: str | None = None
    params: dict[str, Any] = field(default_factory=dict)
    seed: int | None = None
    runtime: float | None = None
    evaluations: int | None = None
    optimal: bool | None = None
    lower_bound: float | None = None
    trace: tuple[TracePoint, ...] = ()
