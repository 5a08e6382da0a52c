"""What `rr` keeps about each gap between two stops, so that an insertion's windows and delay take constant time.

The test of windows is exact under FIFO. The delay is that of Vidal et al. (2013), with the other legs as long as they
are now, so it is exact with one period.
"""

import math

import numpy as np
from numpy.typing import NDArray

from routetune_solver.kernels.compiling import inlined, kernel
from routetune_solver.kernels.problem import Problem, arrival
from routetune_solver.kernels.records import Floats, Ints, Record, Records, record_type
from routetune_solver.kernels.timing import GRACE, latest_departure

# A gap is filed under the stop before it, and a route's first gap under `route.first_gap`.
GAP = record_type(
    room=float,  # the part of the route's cost that an insertion here replaces
    earliest=float,  # when the stop before is left, if the route starts as early as it may
    deadline=float,  # the latest arrival at the stop after that keeps all later windows
    leaves=float,  # when the stop before is left at present
    latest=float,  # and when at the latest, by a later start
    ready=float,  # the earliest arrival at the stop after that spares all avoidable waiting
    leg=float,  # the driving at present
    wait=float,  # the waiting that no start avoids, and that a longer leg would fill
)

WHOLE = -1
"""Stands for the position of an inserted stop where a route has changed in some other way."""


@inlined
def stop_before(stops: Ints, position: int) -> int:
    return stops[position - 1] if position else 0


@inlined
def _time_steadily(problem: Problem, gaps: Records, route: Record, stops: Ints, inserted: int) -> None:
    """With one period and no windows, a gap is just its leg."""
    first, last = (0, route.count) if inserted == WHOLE else (inserted, inserted + 1)
    before, driving = stop_before(stops, first), 0.0 if inserted == WHOLE else route.driving
    gap = gaps[before or route.first_gap]
    for position in range(first, last + 1):
        after = stops[position]
        driving -= gap.leg if position == inserted else 0.0
        gap.leg = gap.room = problem.periods[0].factor * problem.times[0, before, after]
        driving += gap.leg
        before, gap = after, gaps[after]
    route.driving, route.duration = driving, driving + route.service


@inlined
def _look_back(problem: Problem, gaps: Records, route: Record, stops: Ints, inserted: int) -> int:
    """Fill in the gaps' `ready` and `deadline`, and move the start. Returns the first position that has changed.

    A start that is not `chosen` moves as little as it must to keep the windows and avoid waiting.
    """
    last, ready, deadline = route.count, -math.inf, problem.nodes[0].closes
    if inserted != WHOLE:
        split = gaps[stop_before(stops, inserted) or route.first_gap]
        last, ready, deadline = inserted + 1, split.ready, split.deadline
    for position in range(last, -1, -1):
        before, after = stop_before(stops, position), stops[position]
        gap, node = gaps[before or route.first_gap], problem.nodes[before]
        if position < inserted and gap.ready == ready and gap.deadline == deadline:
            return position + 1
        gap.ready, gap.deadline = ready, deadline
        deadline = min(latest_departure(problem, before, after, deadline) - node.service, node.closes)
        if ready > problem.rules.start_time:
            ready = latest_departure(problem, before, after, ready) - node.service
        ready = min(max(ready, node.opens), deadline)
    if problem.rules.free_start and not route.chosen:
        start = max(route.start, ready) if len(problem.periods) > 1 else ready
        route.start = max(problem.rules.start_time, min(start, deadline))
    return 0


@inlined
def _drive(problem: Problem, gaps: Records, route: Record, stops: Ints, inserted: int) -> None:
    """After an insertion, only as far in both directions as the times change."""
    rules, returns = problem.rules, route.start + route.duration
    first = _look_back(problem, gaps, route, stops, inserted) if rules.windows else max(inserted, 0)
    before, driving = stop_before(stops, first), 0.0 if inserted == WHOLE else route.driving
    gap = gaps[before or route.first_gap]
    now, earliest, latest = route.start, rules.start_time, math.inf if rules.free_start else route.start
    if first:
        now, earliest, latest = gap.leaves, gap.earliest, gap.latest
    for position in range(first, route.count + 1):
        if inserted != WHOLE and position != inserted + 1:
            if position > inserted and now == gap.leaves and earliest == gap.earliest and latest == gap.latest:
                now = returns
                break
            driving -= gap.leg
        after = stops[position]
        node, reached = problem.nodes[after], arrival(problem, before, after, now)
        leg = reached - now
        gap.leaves, gap.earliest, gap.latest, gap.leg = now, earliest, latest, leg
        gap.wait = max(0.0, gap.ready - latest - leg)
        gap.room = leg if rules.driving_only else leg + gap.wait
        driving += leg
        route.late |= reached > node.closes + GRACE
        soonest = min(reached, arrival(problem, before, after, earliest)) if earliest < now else reached
        now, earliest = max(reached, node.opens) + node.service, max(soonest, node.opens) + node.service
        latest = min(max(latest + leg, node.opens), node.closes) + node.service if rules.free_start else now
        before, gap = after, gaps[after]
    route.driving, route.duration = driving, now - route.start


@inlined
def _clear(problem: Problem, gap: Record, route: Record) -> None:
    gap.room = gap.leg = gap.wait = route.driving = route.duration = 0.0
    gap.leaves, gap.earliest = route.start, problem.rules.start_time
    gap.latest = math.inf if problem.rules.free_start else route.start
    gap.ready, gap.deadline = -math.inf, problem.nodes[0].closes


@kernel
def retime(problem: Problem, gaps: Records, route: Record, stops: Ints, inserted: int) -> None:
    """Fill in the route's gaps, duration and cost, after an insertion at this position. `stops` ends with the depot."""
    inserted, route.late = WHOLE if route.late else inserted, False
    if not route.count:
        _clear(problem, gaps[route.first_gap], route)
    elif problem.rules.steady:
        _time_steadily(problem, gaps, route, stops, inserted)
    else:
        _drive(problem, gaps, route, stops, inserted)
    route.cost = route.driving if problem.rules.driving_only else route.duration


@inlined
def _first_in_time(gaps: Records, route: Record, stops: Ints, node: Record) -> int:
    """The first position whose deadline leaves time to serve the node. Deadlines rise along a route."""
    low, high = 0, route.count
    while low < high:
        middle = (low + high) // 2
        too_soon = gaps[stop_before(stops, middle) or route.first_gap].deadline + GRACE < node.opens + node.service
        low, high = (middle + 1, high) if too_soon else (low, middle)
    return low


@kernel
def screen(
    hopes: Floats, gaps: Records, route: Record, stops: Ints, least: NDArray[np.float32], node: Record, windows: bool
) -> tuple[int, int, int]:
    """Bound from below what the node adds in the gaps of a route, its service aside.

    Returns the range of positions that its window allows, and the most hopeful of them. `least` has the least times
    between this node and the others.
    """
    first = _first_in_time(gaps, route, stops, node) if windows else 0
    before = stop_before(stops, first)
    slot, onward, best, lowest = before or route.first_gap, least[before], first, math.inf
    for position in range(first, route.count + 1):
        gap, inward = gaps[slot], onward
        slot = stops[position]
        onward = least[slot]
        hope = inward - gap.room + onward
        if windows:
            if gap.earliest > node.closes + GRACE:
                return first, position, best
            last_call = min(node.closes, gap.deadline - onward - node.service)
            hope = hope if max(gap.earliest + inward, node.opens) <= last_call + GRACE else math.inf
        hopes[position] = hope
        best, lowest = position if hope < lowest else best, min(hope, lowest)
    return first, route.count + 1, best


@inlined
def _visit(problem: Problem, gap: Record, stops: tuple[int, int, int], now: float) -> tuple[float, float, bool]:
    """Leave the first stop `now`, and serve the second on the way to the third: both legs, and if the windows hold."""
    before, customer, after = stops
    node = problem.nodes[customer]
    reached = arrival(problem, before, customer, now)
    leaves = max(reached, node.opens) + node.service
    arrives = arrival(problem, customer, after, leaves)
    return reached - now, arrives - leaves, reached <= node.closes + GRACE / 2 and arrives <= gap.deadline + GRACE / 2


@inlined
def detour(
    problem: Problem, gap: Record, stops: tuple[int, int, int], least_in: float, least_out: float
) -> tuple[float, float, float]:
    """The driving and the duration that the middle stop adds, and the arrival at the last: infinite if it is late."""
    node = problem.nodes[stops[1]]
    # Under `free_start`, as near to the present schedule as the windows allow.
    last_call = min(node.closes, gap.deadline - least_out - node.service)
    now = max(gap.earliest, min(max(gap.leaves, min(gap.latest, node.opens - least_in)), last_call - least_in))
    inward, onward, on_time = _visit(problem, gap, stops, now)
    if not on_time and (now <= gap.earliest or not _visit(problem, gap, stops, gap.earliest)[2]):
        return 0.0, 0.0, math.inf
    latest = gap.latest + inward
    wait = max(0.0, node.opens - latest)
    wait += max(0.0, gap.ready - (min(latest + wait, node.closes) + node.service + onward))
    driving = inward + onward - gap.leg
    arrives = min(max(now + inward, node.opens) + node.service + onward, gap.deadline)
    return driving, driving + node.service + wait - gap.wait, arrives


@kernel
def knock_on(problem: Problem, gaps: Records, rest: Ints, now: float) -> float:
    """What traffic adds to the later legs if `rest`, which ends with the depot, is reached `now`. Infinite if late."""
    added = 0.0
    for position in range(len(rest)):
        stop = rest[position]
        node, gap = problem.nodes[stop], gaps[stop]
        if now > node.closes + GRACE:
            return math.inf
        if now <= node.opens and not problem.rules.driving_only:
            added = 0.0
        leaves = max(now, node.opens) + node.service
        if not stop or leaves == gap.leaves:
            break
        now = arrival(problem, stop, rest[position + 1], leaves)
        added += now - leaves - gap.leg
    return added
