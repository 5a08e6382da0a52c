"""Every set of customers that one vehicle may take by weight and area, and each set's visiting orders by cost.

In the step model an earlier departure can arrive later, so Held and Karp's recursion does not find the best order.
It does if vehicles may wait, which gives lower bounds. These guide a search over orders that are timed as they are.
"""

import heapq
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from routetune_solver.errors import InputError
from routetune_solver.exact.limits import Clock
from routetune_solver.model import EPS, Instance
from routetune_solver.model.schedule import return_time

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Order = tuple[int, ...]

MAX_LOADS = 2**20


class Loads(NamedTuple):
    """Bit c − 1 of a mask stands for customer c. Masks rise from the empty set. Sizes are (weight, area)."""

    masks: Ints
    sizes: Floats
    total: Floats
    room: Floats


def list_loads(instance: Instance) -> Loads:
    fleet = instance.fleet
    goods = np.array([(node.demand, sum(i.width * i.length for i in node.items)) for node in instance.nodes[1:]], float)
    room = np.array([fleet.capacity + EPS, (fleet.width + EPS) * (fleet.length + EPS) * (1 + EPS)])
    masks, sizes = np.zeros(1, np.int64), np.zeros((1, 2))
    for bit, size in enumerate(goods):
        fits = (sizes + size <= room).all(axis=1)
        masks, sizes = np.append(masks, masks[fits] | 1 << bit), np.vstack([sizes, sizes[fits] + size])
        if len(masks) > MAX_LOADS:
            raise InputError(
                f"{instance.name} is too large for exact: more than {MAX_LOADS:,} sets of customers fit a vehicle by "
                "weight and area. Use rr."
            )
    return Loads(masks, sizes, goods.sum(axis=0), room)


def customers_in(mask: int) -> list[int]:
    return [bit + 1 for bit in range(mask.bit_length()) if mask >> bit & 1]


def arc_times(instance: Instance) -> Floats:
    """Indexed by period, origin and target."""
    return np.array(instance.travel.factors)[:, None, None] * instance.travel.matrices


def cost_floor(instance: Instance) -> float:
    """No plan costs less: each customer is reached by some arc and served, and some vehicle returns."""
    fastest = arc_times(instance).min(axis=0)
    np.fill_diagonal(fastest, np.inf)
    return float(fastest.min(axis=0).sum() + sum(node.service for node in instance.nodes[1:]))


def cost_ceiling(instance: Instance) -> float:
    """More than any plan costs."""
    slowest = arc_times(instance).max(axis=(0, 2))
    first_arcs = min(instance.fleet.vehicles, instance.customer_count) * slowest[0]
    return float(first_arcs + slowest[1:].sum() + sum(node.service for node in instance.nodes[1:]) + 1)


class Tours:
    def __init__(self, instance: Instance, masks: Ints, clock: Clock) -> None:
        self.instance, self.masks, self.clock = instance, masks, clock
        self.times = arc_times(instance)
        self.ends = np.array(instance.travel.period_ends, float)
        self.earliest = np.full((len(instance.nodes), len(masks)), np.inf)
        """No order of a set that ends at a node leaves it sooner."""
        self.earliest[0, 0] = instance.start_time
        counts = np.bitwise_count(masks)
        for count in range(1, int(counts.max()) + 1):
            layer = np.flatnonzero(counts == count)
            for last in range(1, len(instance.nodes)):
                sets = layer[masks[layer] >> (last - 1) & 1 == 1]
                before = np.searchsorted(masks, masks[sets] ^ 1 << (last - 1))
                self.earliest[last, sets] = self._extended(before, last)

    def lower_bounds(self) -> Floats:
        """Each set's least possible cost."""
        return self._extended(np.arange(len(self.masks)), 0) - self.instance.start_time

    def _extended(self, sets: Ints, target: int) -> Floats:
        best = np.full(len(sets), np.inf)
        for origin, departures in enumerate(self.earliest):
            self.clock.seconds_left()
            now = departures[sets]
            reached = np.flatnonzero(now < np.inf)
            if len(reached):
                best[reached] = np.minimum(best[reached], self._soonest(origin, target, now[reached]))
        return best

    def _soonest(self, origin: ArrayLike, target: int, now: Floats) -> Floats:
        """When `target` is left at the earliest, by a vehicle that is ready at `origin` at `now` and may wait."""
        times = self.times[:, np.asarray(origin), target]
        arrive = self._flowing if self.instance.travel.model == "fifo" else self._waiting
        return arrive(times, now) + (self.instance.nodes[target].service if target else 0.0)

    def _waiting(self, times: Floats, now: Floats) -> Floats:
        arrival = np.full(len(now), np.inf)
        for time, start, end in zip(times, [-np.inf, *self.ends], [*self.ends, np.inf], strict=True):
            arrival = np.where(now <= end + EPS, np.minimum(arrival, np.maximum(now, start) + time), arrival)
        return arrival

    def _flowing(self, times: Floats, now: Floats) -> Floats:
        arrival, share_left = np.full(len(now), np.inf), np.ones(len(now))
        for time, end in zip(times, [*self.ends, np.inf], strict=True):
            moving = (arrival == np.inf) & (now <= end + EPS)
            reached = now + share_left * time
            arrival = np.where(moving & (reached <= end + EPS), reached, arrival)
            crossing = moving & (reached > end + EPS)
            share_left = share_left - np.divide(end - now, time, out=np.zeros(len(now)), where=crossing)
            now = np.where(crossing, end, now)
        return arrival

    def orders(self, mask: int) -> Iterator[tuple[float, Order]]:
        """A set's orders with their true costs, the cheapest first. They are built from the last customer backwards."""
        waiting: list[tuple[float, int, int, Order]] = [(-np.inf, mask.bit_count(), mask, ())]
        while waiting:
            self.clock.count()
            returned, count, rest, tail = heapq.heappop(waiting)
            if not rest:
                yield returned - self.instance.start_time, tail
            elif count == 1:
                order = (rest.bit_length(), *tail)
                heapq.heappush(waiting, (return_time(self.instance, order), 0, 0, order))
            else:
                for customer, bound in self._returns_by_last(rest, tail):
                    heapq.heappush(waiting, (bound, count - 1, rest ^ 1 << (customer - 1), (customer, *tail)))

    def _returns_by_last(self, rest: int, tail: Order) -> Iterator[tuple[int, float]]:
        """For each customer of `rest` that might come just before `tail`, the soonest return."""
        candidates = customers_in(rest)
        now = self.earliest[candidates, np.searchsorted(self.masks, rest)]
        origins: list[ArrayLike] = [candidates, *tail]
        for origin, target in zip(origins, [*tail, 0], strict=True):
            now = self._soonest(origin, target, now)
        return zip(candidates, now.tolist(), strict=True)
