"""What is known of each set of customers. A set's cost starts as a lower bound, and rises as more is proven."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from routetune_solver.exact.limits import Clock
from routetune_solver.exact.loads import Order, Tours, list_loads
from routetune_solver.exact.packing import NoLayout, Packer
from routetune_solver.model import Instance, Placement


@dataclass
class Candidate:
    """The cheapest order of a set that is not known to be impossible to load."""

    later_orders: Iterator[tuple[float, Order]]
    order: Order = ()
    layout: list[Placement] | None = None
    fits_in_some_order: bool = False
    undecided_at: float = 0.0
    """The largest effort that has failed to decide the packing."""


class Columns:
    def __init__(self, instance: Instance, clock: Clock) -> None:
        self.lifo = instance.loading.lifo
        self.loads = list_loads(instance)
        self.tours = Tours(instance, self.loads.masks, clock)
        self.packer = Packer(instance, clock)
        self.costs = self.tours.lower_bounds()
        self.costs[0] = np.inf
        self.candidates: dict[int, Candidate] = {}

    def time(self, index: int) -> None:
        """Make the set's cost that of a real order."""
        if index not in self.candidates:
            self.candidates[index] = Candidate(self.tours.orders(int(self.loads.masks[index])))
            self._advance(index)

    def _advance(self, index: int) -> None:
        candidate = self.candidates[index]
        self.costs[index], candidate.order = next(candidate.later_orders, (np.inf, ()))
        candidate.undecided_at = 0.0

    def is_open(self, index: int, effort: float) -> bool:
        """Whether `pack` with this effort could tell more."""
        candidate = self.candidates[index]
        return candidate.layout is None and candidate.undecided_at < effort

    def pack(self, index: int, effort: float) -> None:
        """Take one step towards a layout. Under LIFO the first asks only whether the items fit at all."""
        candidate = self.candidates[index]
        in_order = candidate.fits_in_some_order
        found = self.packer.pack(candidate.order, lifo=in_order, effort=effort)
        if found is NoLayout.UNDECIDED:
            candidate.undecided_at = effort
        elif isinstance(found, list):
            candidate.fits_in_some_order = True
            candidate.layout = found if in_order or not self.lifo else None
        elif in_order:
            self._advance(index)
        else:
            masks = self.loads.masks
            self.costs[masks & masks[index] == masks[index]] = np.inf
