"""Greedy insertion with blinks. Loads are not packed here: a doubtful one is gambled on, by its promise."""

import math
from typing import NamedTuple

from routetune_solver.kernels.arrays import sort_by
from routetune_solver.kernels.chance import below, shuffle, uniform
from routetune_solver.kernels.compiling import inlined, kernel
from routetune_solver.kernels.problem import FULL, Problem, overweight
from routetune_solver.kernels.records import Floats, Ints, Record, record_type
from routetune_solver.kernels.timing import overtime
from routetune_solver.rr.draft import ABSENT, Draft, absence_cost, add_stop, bulk, empty_row, touch
from routetune_solver.rr.loading.keys import key_with
from routetune_solver.rr.loading.memory import LoadMemory, look_up, promise
from routetune_solver.rr.tables import Tables
from routetune_solver.rr.timetable import detour, knock_on, screen, stop_before

GREED = record_type(
    optimism=float,  # a load is gambled on with this probability times its promise
    blink_rate=float,
    blink_in=int,  # counts down to the next blink
    near_customers=int,  # a customer is tried in the routes of so many neighbours
    near_routes=int,  # but in no more than so many routes beside the ruined ones
    opening_share=float,  # of the steps in which the first customer gets a new route
    close_call=float,  # in the step model, a place that seems at most this much dearer is timed to the route's end
    insertions=int,
    work=int,
    cost=float,  # of the best place so far for the customer at hand
    row=int,
    position=int,
)


class Inserter(NamedTuple):
    greed: Record
    sort_keys: Floats
    rows: Ints
    """The routes to try for the customer at hand."""
    listed: Ints
    """For each route, the last insertion that had it in `rows`. The last entry stands for ABSENT."""
    hopes: Floats
    """For each place in the route at hand, the least that an insertion might add."""
    rng: Record


@inlined
def _blinks(inserter: Inserter) -> bool:
    greed = inserter.greed
    greed.blink_in -= 1
    if greed.blink_in > 0:
        return False
    greed.blink_in = 1 + int(min(1e15, math.log(uniform(inserter.rng)) / math.log1p(-max(greed.blink_rate, 1e-15))))
    return greed.blink_rate > 0


@inlined
def _added_cost(
    problem: Problem, tables: Tables, draft: Draft, greed: Record, row: int, position: int, customer: int
) -> float:
    """What an insertion adds, overtime included. Infinite if a window is missed."""
    rules, route = problem.rules, draft.routes[row]
    before, after = stop_before(draft.stops[row], position), draft.stops[row, position]
    gap, stops = draft.gaps[before or route.first_gap], (before, customer, after)
    if rules.steady:
        driving = (
            problem.periods[0].factor * (problem.times[0, before, customer] + problem.times[0, customer, after])
            - gap.leg
        )
        delay = driving + problem.nodes[customer].service
    else:
        driving, delay, arrives = detour(
            problem, gap, stops, tables.least[customer, before], tables.least[customer, after]
        )
        if arrives == math.inf:
            return math.inf
        is_close = (driving if rules.driving_only else delay) < greed.cost + greed.close_call
        if len(problem.periods) > 1 and after and is_close and not rules.fifo:
            greed.work += route.count - position
            added = knock_on(problem, draft.gaps, draft.stops[row, position : route.count + 1], arrives)
            driving, delay = driving + added, delay + added
    cost = driving if rules.driving_only else delay
    if route.duration + delay > rules.max_duration:
        longer = overtime(problem, route.duration + delay) - overtime(problem, route.duration)
        cost += draft.books.excess_price * longer
    return cost


@inlined
def _stays_witnessed(problem: Problem, draft: Draft, row: int, position: int, customer: int) -> bool:
    """Part of a load that fits also fits; under LIFO, only in the same order."""
    if not draft.routes[row].witnessed or draft.home[customer] != row:
        return draft.routes[row].witnessed and not problem.rules.lifo and not problem.nodes[customer].item_count
    before, after = stop_before(draft.stops[row], position), draft.stops[row, position]
    place = draft.places[customer]
    in_order = (not before or draft.places[before] < place) and (not after or place < draft.places[after])
    return in_order or not problem.rules.lifo


@inlined
def _consider_route(
    problem: Problem, tables: Tables, draft: Draft, memory: LoadMemory, inserter: Inserter, row: int, customer: int
) -> None:
    route, node, greed = draft.routes[row], problem.nodes[customer], inserter.greed
    cover = route.cover + node.cover
    excess = overweight(problem, route.weight + node.weight) - overweight(problem, route.weight)
    penalty = draft.books.excess_price * excess
    if cover > FULL or (excess and penalty >= greed.cost):
        return
    may_fit = route.item_count + node.item_count <= problem.rules.grid_count
    hopes, least = inserter.hopes, tables.least[customer]
    first, end, best = screen(hopes, draft.gaps, route, draft.stops[row], least, node, problem.rules.windows)
    greed.work += 1 + end - first
    certain = penalty - greed.close_call + (0.0 if problem.rules.driving_only else node.service)
    # The most hopeful place goes first, and mostly rules out the others.
    for turn in range(best, best + end - first if certain + hopes[best] < greed.cost else 0):
        position = turn if turn < end else turn - end + first
        if certain + hopes[position] >= greed.cost:
            continue
        cost = penalty + _added_cost(problem, tables, draft, greed, row, position, customer)
        if cost >= greed.cost or _blinks(inserter):
            continue
        if not may_fit and not _stays_witnessed(problem, draft, row, position, customer):
            greed.work += 6
            before, after = stop_before(draft.stops[row], position), draft.stops[row, position]
            number = look_up(memory, key_with(problem, route.key, before, customer, after))
            if uniform(inserter.rng) >= greed.optimism * promise(memory, number, cover):
                if problem.rules.lifo:
                    continue
                return
            may_fit = not problem.rules.lifo
        greed.cost, greed.row, greed.position = cost, row, position


@inlined
def _list_row(inserter: Inserter, row: int, count: int) -> int:
    is_new = inserter.listed[row] != inserter.greed.insertions
    inserter.listed[row], inserter.rows[count] = inserter.greed.insertions, row
    return count + is_new


@inlined
def _list_near_rows(tables: Tables, draft: Draft, inserter: Inserter, customer: int) -> int:
    """The routes that this step has changed, and those of the customer's nearest neighbours.

    The former come first. They have room, and a cheap place there rules out a full route at a glance.
    """
    count, inserter.listed[ABSENT] = 0, inserter.greed.insertions
    for row in draft.touched[: draft.books.touched]:
        count = _list_row(inserter, row, count)
    most = count + inserter.greed.near_routes
    for neighbour in tables.neighbours[customer, : inserter.greed.near_customers]:
        count = _list_row(inserter, draft.home[neighbour], count)
        if count == most:
            break
    return count


@kernel
def insert(
    problem: Problem, tables: Tables, draft: Draft, memory: LoadMemory, inserter: Inserter, customer: int, alone: bool
) -> bool:
    """Put the customer in the cheapest place, if one is cheaper than leaving it out; in an empty vehicle if `alone`.

    Far routes are tried only for a customer that had no route, or finds no place nearby.
    """
    greed = inserter.greed
    greed.cost, greed.row = math.inf if alone else absence_cost(problem, tables, draft, customer), -1
    greed.insertions += 1
    greed.work += 30
    count = 0 if alone else _list_near_rows(tables, draft, inserter, customer)
    if draft.books.empty:
        count = _list_row(inserter, empty_row(draft), count)
    tried, may_widen = 0, not alone
    while tried < count or may_widen:
        if tried < count:
            _consider_route(problem, tables, draft, memory, inserter, inserter.rows[tried], customer)
            tried += 1
        else:
            may_widen = False
            for row in range(draft.books.rows if greed.row < 0 or draft.home[customer] == ABSENT else 0):
                count = _list_row(inserter, row, count) if draft.routes[row].count else count
    row = greed.row
    if row < 0:
        return False
    touch(draft, row)
    draft.routes[row].witnessed = _stays_witnessed(problem, draft, row, greed.position, customer)
    add_stop(problem, draft, row, greed.position, customer)
    return True


@kernel
def recreate(problem: Problem, tables: Tables, draft: Draft, memory: LoadMemory, inserter: Inserter) -> None:
    """Insert the removed customers at random, or the bulkiest, farthest or nearest first, in the ratio 4:4:2:1."""
    removed, ordering = draft.removed[: draft.books.removed], below(inserter.rng, 11)
    shuffle(inserter.rng, removed)
    if ordering >= 4:
        for customer in removed:
            distance = tables.least[0, customer]
            inserter.sort_keys[customer] = (
                -bulk(problem, customer) if ordering < 8 else -distance if ordering < 10 else distance
            )
        sort_by(removed, inserter.sort_keys)
    # Where every vehicle must be used, the empty ones go to the first customers or to the last.
    fill_at_once = problem.rules.use_all and below(inserter.rng, 2) == 1
    # A new route seldom pays for its first customer, so greed alone would hardly ever open one.
    opens_route = uniform(inserter.rng) < inserter.greed.opening_share
    for index, customer in enumerate(removed):
        is_due = problem.rules.use_all and (fill_at_once or draft.books.empty >= len(removed) - index)
        alone = draft.books.empty > 0 and (is_due or (opens_route and index == 0))
        if insert(problem, tables, draft, memory, inserter, customer, alone):
            removed[index] = 0
