"""An instance as the kernels see it, and route timing."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from routetune_solver.kernels.compiling import inlined
from routetune_solver.kernels.records import Floats, Ints, Record, Records, new_record, record_type
from routetune_solver.model.instance import EPS, NO_ROAD, Instance, Travel

_RULES = record_type(
    customers=int,
    vehicles=int,
    capacity=float,
    width=float,
    length=float,
    start_time=float,
    last_start=float,  # leaving later than this changes nothing for the better
    max_duration=float,
    no_road=float,  # the time that stands in for a missing road, or infinity if none is missing
    round_trip=float,  # the mean time to a customer and back: the scale of penalties
    sure_count=int,  # so many items always fit; above 0 only where all have one size
    grid_count=int,  # the same for `rr`, which lays such items in rows itself, all turned if `grid_turned`
    grid_turned=bool,
    use_all=bool,
    rotation=bool,
    lifo=bool,
    fifo=bool,
    windows=bool,
    free_start=bool,
    driving_only=bool,  # the travel objective
    steady=bool,  # one period and no windows: it never matters what time it is
    extra_rules=bool,
)
# `weight` is in the instance's unit, `cover` a share of the floor, and `key` random bits for hashing.
_NODE = record_type(
    weight=float, cover=float, service=float, opens=float, closes=float, first_item=int, item_count=int, key=int
)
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
    times, no_road = _times(travel)
    periods = np.zeros(len(travel.factors), _PERIOD)
    periods["end"] = [*travel.period_ends, math.inf]
    periods["factor"] = travel.factors
    periods["layer"] = np.arange(len(periods)) if len(times) > 1 else 0
    items, windows = _items(instance), "windows" in instance.extra_rules
    grids = [_grid_count(instance, items, turned) for turned in (False, instance.loading.rotation)]
    rules = new_record(
        _RULES,
        customers=instance.customer_count,
        vehicles=min(fleet.vehicles, instance.customer_count),
        capacity=fleet.capacity,
        width=fleet.width,
        length=fleet.length,
        start_time=instance.earliest_start,
        last_start=max(instance.earliest_start, *travel.period_ends, *(node.opens for node in instance.nodes)) + 1,
        max_duration=fleet.max_duration or math.inf,
        no_road=no_road,
        round_trip=_round_trip(times[0], no_road) * travel.factors[0] or 1.0,
        sure_count=_sure_count(instance, items),
        grid_count=max(grids),
        grid_turned=grids[-1] > grids[0],
        use_all=fleet.use_all,
        rotation=instance.loading.rotation,
        lifo=instance.loading.lifo,
        fifo=travel.model == "fifo",
        windows=windows,
        free_start=fleet.free_start,
        driving_only=instance.objective == "travel",
        steady=len(periods) == 1 and not windows,
        extra_rules=bool(instance.extra_rules),
    )
    return Problem(rules, _nodes(instance, items), items, periods, times)


def _times(travel: Travel) -> tuple[Floats, float]:
    """A missing road gets a time longer than any other, so that a search can pass through plans that use one."""
    times, no_road = travel.matrices, math.inf
    if travel.lacks_roads:
        no_road = 3 * float(times.max(where=times < NO_ROAD, initial=0.0)) or 1.0
        times = np.minimum(times, no_road)
    return np.require(times, np.float64, ["C", "W", "A"]), no_road


def _round_trip(times: Floats, no_road: float) -> float:
    trips = (times[0, 1:] + times[1:, 0])[np.maximum(times[0, 1:], times[1:, 0]) < no_road]
    return float(np.mean(trips)) if len(trips) else no_road / 3


def _items(instance: Instance) -> Records:
    rows = [(item.width, item.length, number, 0) for number, node in enumerate(instance.nodes) for item in node.items]
    items = np.array(rows, _ITEM)
    items["rank"][np.lexsort((-items["length"], -items["width"] * items["length"]))] = np.arange(len(items))
    return items


def _nodes(instance: Instance, items: Records) -> Records:
    nodes = np.zeros(len(instance.nodes), _NODE)
    nodes["weight"] = [node.demand for node in instance.nodes]
    nodes["service"][1:] = [node.service for node in instance.nodes[1:]]
    nodes["opens"] = [-math.inf, *(node.opens for node in instance.nodes[1:])]
    nodes["closes"] = [node.closes for node in instance.nodes]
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


def _grid_count(instance: Instance, items: Records, turned: bool) -> int:
    if not len(items) or np.ptp(items["width"]) or np.ptp(items["length"]):
        return 0
    widths, lengths = (items["length"], items["width"]) if turned else (items["width"], items["length"])
    across = np.count_nonzero(np.cumsum(widths) <= instance.fleet.width + EPS)
    return int(across * np.count_nonzero(np.cumsum(lengths) <= instance.fleet.length + EPS))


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
def duration(problem: Problem, stops: Ints) -> float:
    """Of a route that leaves at the start time and never waits."""
    origin, now = 0, problem.rules.start_time
    for stop in stops:
        origin, now = stop, arrival(problem, origin, stop, now) + problem.nodes[stop].service
    return (arrival(problem, origin, 0, now) if origin else now) - problem.rules.start_time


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
def sequence_key(problem: Problem, stops: Ints) -> int:
    """A 61-bit hash that depends on the order."""
    key = 0
    for stop in stops:
        key = (key + problem.nodes[stop].key) & _KEY_MASK
        key ^= (key & (_KEY_MASK >> 23)) << 23
        key ^= key >> 31
    return key
