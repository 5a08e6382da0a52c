"""A 2L-TDVRP instance. Node 0 is the depot; x runs along the floor's width and y along its length."""

import hashlib
from dataclasses import asdict, astuple, dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

EPS = 1e-9
"""The tolerance of every comparison of times, weights and positions."""


@dataclass(frozen=True)
class Item:
    width: float
    length: float
    name: str | None = None


@dataclass(frozen=True)
class Node:
    x: float | None = None
    y: float | None = None
    demand: float = 0.0
    service: float = 0.0
    items: tuple[Item, ...] = ()
    name: str | None = None


@dataclass(frozen=True)
class Fleet:
    vehicles: int
    capacity: float
    width: float
    length: float
    use_all: bool = False


@dataclass(frozen=True)
class Loading:
    rotation: bool = False
    lifo: bool = False


@dataclass(frozen=True, eq=False)
class Travel:
    """Travel times per period.

    `matrices` has shape (1, n + 1, n + 1) for one base matrix scaled by `factors`, or
    (periods, n + 1, n + 1) for one matrix per period, where every factor is 1. Rows are origins.
    """

    matrices: NDArray[np.float64]
    factors: tuple[float, ...] = (1.0,)
    period_ends: tuple[float, ...] = ()
    model: Literal["step", "fifo"] = "step"

    def time(self, period: int, origin: int, target: int) -> float:
        """How long the whole arc takes at the pace of `period`."""
        layer = period if len(self.matrices) > 1 else 0
        return self.factors[period] * float(self.matrices[layer, origin, target])


@dataclass(frozen=True, kw_only=True)
class Variant:
    """Overrides of an instance's rules. None leaves a rule as the instance has it."""

    rotation: bool | None = None
    lifo: bool | None = None
    fifo: bool | None = None
    at_most: bool | None = None

    def overrides(self) -> dict[str, bool]:
        return {rule: value for rule, value in asdict(self).items() if value is not None}


@dataclass(frozen=True, eq=False, kw_only=True)
class Instance:
    name: str
    fleet: Fleet
    nodes: tuple[Node, ...]
    travel: Travel
    loading: Loading = Loading()
    start_time: float = 0.0
    source: dict[str, str | float] = field(default_factory=dict)
    """Where the instance came from and how it was read. It never changes a result."""
    origin: str | None = None
    """The file that it was read from, for messages. It is not stored."""

    @property
    def customer_count(self) -> int:
        return len(self.nodes) - 1

    def stop_name(self, node: int) -> str:
        """The node's name, or else its number."""
        return self.nodes[node].name or str(node)

    def with_variant(self, variant: Variant) -> "Instance":
        rules = variant.overrides()
        if not rules:
            return self
        fifo = rules.get("fifo", self.travel.model == "fifo")
        return replace(
            self,
            fleet=replace(self.fleet, use_all=not rules.get("at_most", not self.fleet.use_all)),
            loading=Loading(rules.get("rotation", self.loading.rotation), rules.get("lifo", self.loading.lifo)),
            travel=replace(self.travel, model="fifo" if fifo else "step"),
        )

    @cached_property
    def content_hash(self) -> str:
        """Equal for instances that pose the same problem, whatever their names, coordinates or file layout."""
        travel = self.travel
        numbers = [*astuple(self.fleet), *astuple(self.loading), self.start_time, travel.model == "fifo"]
        numbers += [len(travel.factors), *travel.factors, *travel.period_ends, len(self.nodes)]
        for node in self.nodes:
            numbers += [node.demand, node.service, len(node.items)]
            numbers += [size for item in node.items for size in (item.width, item.length)]
        digest = hashlib.sha256(np.array(numbers, dtype="<f8").data)
        digest.update(np.ascontiguousarray(travel.matrices, dtype="<f8").data)
        return digest.hexdigest()[:16]
