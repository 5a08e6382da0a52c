"""An instance as the kernels see it, and route timing."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from routetune_solver.kernels.compiling import inlined
from routetune_solver.kernels.records import Floats, Ints, Record, Records, new_record, record_type
from routetune_solver.model.instance import EPS, Instance

_RULES = record_type(
    customers=int,
    vehicles=int,
    capacity=float,
    width=float,
    length=float,
    start_time=float,
    round_trip=float,  # the mean time to a customer and back: the scale of penalties
    sure_count=int,  # so many items always fit; above 0 only where all have one size
    use_all=bool,
    rotation=bool,
    lifo=bool,
    fifo=bool,
)
# `weight` is in the instance's unit, `cover` a share of the floor, and `key` random bits for hashing.
_NODE = record_type(weight=float, cover=float, service=float, first_item=int, item_count=int, key=int)
# `rank` is the place in the order of falling area, the longer first.
_ITEM = record_type(width=float, length=float, customer=int, rank=int)
_PERIOD = record_type(end=float, factor=float, layer=int)
_KEY_MASK = (1 << 61) - 1

FULL = 1.0 + 1e-7
"""No load covers more of the floor than this."""


class Problem(NamedTuple):
    rules: Record
    nodes: Records
    items: Records
    periods: Records
    times: Floats


@lru_cache(maxsize=4)
def problem_of(instance: Instance) -> Problem:
    """Kernels only read a problem, so runs on one instance share it."""
    travel, fleet = instance.travel, instance.fleet
    times = np.require(travel.matrices, np.float64, ["C", "W", "A"])
    periods = np.zeros(len(travel.factors), _PERIOD)
    periods["end"] = [*travel.period_ends, math.inf]
    periods["factor"] = travel.factors
    periods["layer"] = np.arange(len(periods)) if len(times) > 1 else 0
    items = _items(instance)
    rules = new_record(
        _RULES,
        customers=instance.customer_count,
        vehicles=min(fleet.vehicles, instance.customer_count),
        capacity=fleet.capacity,
        width=fleet.width,
        length=fleet.length,
        start_time=instance.start_time,
        round_trip=float(np.mean(times[0, 0, 1:] + times[0, 1:, 0])) * travel.factors[0] or 1.0,
        sure_count=_sure_count(instance, items),
        use_all=fleet.use_all,
        rotation=instance.loading.rotation,
        lifo=instance.loading.lifo,
        fifo=travel.model == "fifo",
    )
    return Problem(rules, _nodes(instance, items), items, periods, times)


def _items(instance: Instance) -> Records:
    rows = [(item.width, item.length, number, 0) for number, node in enumerate(instance.nodes) for item in node.items]
    items = np.array(rows, _ITEM)
    items["rank"][np.lexsort((-items["length"], -items["width"] * items["length"]))] = np.arange(len(items))
    return items


def _nodes(instance: Instance, items: Records) -> Records:
    nodes = np.zeros(len(instance.nodes), _NODE)
    nodes["weight"] = [node.demand for node in instance.nodes]
    nodes["service"][1:] = [node.service for node in instance.nodes[1:]]
    nodes["item_count"] = [len(node.items) for node in instance.nodes]
    nodes["first_item"] = np.cumsum(nodes["item_count"]) - nodes["item_count"]
    shares = items["width"] / instance.fleet.width * items["length"] / instance.fleet.length
    nodes["cover"] = np.bincount(items["customer"], shares, len(nodes))
    nodes["key"] = np.random.PCG64(0).random_raw(len(nodes)) >> 3
    return nodes


def _sure_count(instance: Instance, items: Records) -> int:
    if not len(items) or np.ptp(items["width"]) or np.ptp(items["length"]):
        return 0
    across, along = instance.fleet.width // items["width"][0], instance.fleet.length // items["length"][0]
    return int(min(across * along, len(items)))


@inlined
def arrival(problem: Problem, origin: int, target: int, now: float) -> float:
    periods = problem.periods
    period = 0
    while now > periods[period].end + EPS:
        period += 1
    share_left = 1.0
    while True:
        pace = periods[period]
        whole_arc = pace.factor * problem.times[pace.layer, origin, target]
        if not problem.rules.fifo or now + share_left * whole_arc <= pace.end + EPS:
            return now + share_left * whole_arc
        share_left -= (pace.end - now) / whole_arc
        now = pace.end
        period += 1


@inlined
def departure(problem: Problem, origin: int, target: int, now: float) -> float:
    """When a vehicle that leaves `origin` at `now` has served `target`."""
    return arrival(problem, origin, target, now) + problem.nodes[target].service


@inlined
def finish_time(problem: Problem, origin: int, now: float, stops: Ints) -> float:
    """When a vehicle that leaves `origin` at `now` is back at the depot after serving `stops`."""
    for stop in stops:
        now = departure(problem, origin, stop, now)
        origin = stop
    return arrival(problem, origin, 0, now) if origin else now


@inlined
def duration(problem: Problem, stops: Ints) -> float:
    return finish_time(problem, 0, problem.rules.start_time, stops) - problem.rules.start_time


@inlined
def totals(problem: Problem, stops: Ints) -> tuple[float, float, int]:
    """The weight, the share of the floor covered and the number of items."""
    weight, cover, count = 0.0, 0.0, 0
    for stop in stops:
        node = problem.nodes[stop]
        weight += node.weight
        cover += node.cover
        count += node.item_count
    return weight, cover, count


@inlined
def overweight(problem: Problem, weight: float) -> float:
    """The excess as a share of the capacity."""
    capacity = problem.rules.capacity
    return (weight - capacity) / max(capacity, EPS) if weight > capacity + EPS else 0.0


@inlined
def set_key(problem: Problem, stops: Ints) -> int:
    """A 61-bit hash that ignores the order."""
    key = 0
    for stop in stops:
        key ^= problem.nodes[stop].key
    return key


@inlined
def extend_key(problem: Problem, key: int, stop: int) -> int:
    key = (key + problem.nodes[stop].key) & _KEY_MASK
    key ^= (key & (_KEY_MASK >> 23)) << 23
    return key ^ (key >> 31)


@inlined
def sequence_key(problem: Problem, stops: Ints) -> int:
    """A 61-bit hash that depends on the order."""
    key = 0
    for stop in stops:
        key = extend_key(problem, key, stop)
    return key
