"""Ruin and recreate under annealing. Loads are packed last, and only for a solution that would be accepted."""

import math
from typing import NamedTuple

from routetune_solver.kernels.arrays import copy_into
from routetune_solver.kernels.chance import uniform
from routetune_solver.kernels.compiling import entry_point, inlined, kernel
from routetune_solver.kernels.problem import Problem
from routetune_solver.kernels.progress import Progress, is_lower, may_continue, note_best
from routetune_solver.kernels.records import Floats, Ints, Record, record_type
from routetune_solver.rr.draft import (
    ABSENT,
    Draft,
    absence_cost,
    choose_starts,
    keep,
    penalised_cost,
    refresh,
    sound_cost,
    stops_in,
    touch,
    undo,
)
from routetune_solver.rr.loading.memory import (
    UNKNOWN,
    LoadMemory,
    forget_all_but,
    is_nearly_full,
    look_up,
    promise,
    remember,
    stored_stops,
    try_packing,
)
from routetune_solver.rr.recreate import Inserter, insert, recreate
from routetune_solver.rr.ruin import cross, ruin
from routetune_solver.rr.tables import Tables

SETTINGS = record_type(
    start_temperature=float,
    end_temperature=float,
    round_length=int,
    most_strings=float,
    longest_string=int,
    split_share=float,
    packing_share=float,
    feasible_share=float,
    crossing_share=float,  # of the steps that exchange tails
    start_gain=float,  # in mean arcs: what a route is hoped to gain at most from its best departure
)
STATE = record_type(
    unbuilt=int,  # customers that the first solution has yet to try
    arc=float,  # the first solution's mean arc: the unit of temperatures
    temperature=float,
    time_share=float,  # how much of the time limit is gone, as Python last saw it
    round_start=int,
    round_start_share=float,
    cost=float,
    unsound=int,  # routes with an excess
    best_absent=int,  # customers that the best solution leaves out
    best_cost=float,
    giving_up=bool,  # the budget is nearly spent, and no solution has served everyone
    unsound_steps=int,
    incomplete_steps=int,
    packing_work=int,
    routing_work=int,
    pauses=int,  # how many of this round's pauses for recombination have passed
    paused=bool,
    proposed=int,  # routes in `proposal`
)
_ADAPT_EVERY = 128
_AMPLE_ROUND = 40
_GIVE_UP_SHARE = 0.8
_QUENCH_SHARE = 0.1
"""The last part of a round cools to zero. While any heat is left, a large plan is never at its best everywhere."""
_CLOSE_CALL = 0.1
"""In mean arcs."""
_PAUSE_PHASES = (0.45, 0.65, 0.8, 0.93, math.inf)
_ROUTING_STEP_WORK = 1.5
"""A step of insertion takes about as long as this many steps of packing."""


class RuinRecreate(NamedTuple):
    problem: Problem
    tables: Tables
    draft: Draft
    memory: LoadMemory
    inserter: Inserter
    settings: Record
    state: Record
    best_stops: Ints
    best_counts: Ints
    best_keys: Ints
    best_starts: Floats
    proposal: Ints
    """The entries of a solution that recombination has found."""
    progress: Progress


@inlined
def _needs_packing(problem: Problem, route: Record) -> bool:
    return not route.witnessed and route.item_count > problem.rules.grid_count


@kernel
def _all_loads_fit(problem: Problem, draft: Draft, memory: LoadMemory, rng: Record, plan_cost: float) -> bool:
    """Pack the touched routes, the least promising first. One that fits is worth recombining even if another fails."""
    while True:
        hardest, lowest = -1, math.inf
        for row in draft.touched[: draft.books.touched]:
            if _needs_packing(problem, draft.routes[row]):
                odds = promise(memory, look_up(memory, draft.routes[row].key), draft.routes[row].cover)
                if odds < lowest:
                    hardest, lowest = row, odds
        if hardest < 0:
            return True
        route = draft.routes[hardest]
        number = remember(memory, route.key, stops_in(draft, hardest), sound_cost(route))
        if not try_packing(problem, memory, rng, number, route.cover):
            return False
        if not route.excess:
            memory.entries[number].plan_cost = min(memory.entries[number].plan_cost, plan_cost)


@kernel
def _changed_totals(problem: Problem, tables: Tables, draft: Draft, state: Record) -> tuple[float, float, int, int]:
    """The rise in penalised cost, and the draft's cost, unsound routes and absent customers."""
    rise, cost, unsound, absent = 0.0, state.cost, state.unsound, draft.books.absent
    for row in draft.touched[: draft.books.touched]:
        new, old = draft.routes[row], draft.routes[row + problem.rules.vehicles]
        rise += penalised_cost(problem, draft, new) - penalised_cost(problem, draft, old)
        cost += new.cost - old.cost
        unsound += int(new.excess > 0) - int(old.excess > 0)
        absent -= new.count - old.count
        for stop in draft.stops[row, : new.count if draft.books.absent else 0]:
            if draft.home[stop] == ABSENT:
                rise -= absence_cost(problem, tables, draft, stop)
    for customer in draft.removed[: draft.books.removed]:
        if customer and draft.home[customer] != ABSENT:
            rise += absence_cost(problem, tables, draft, customer)
    return rise, cost, unsound, absent


@inlined
def _record_routes(draft: Draft, memory: LoadMemory, plan_cost: float) -> None:
    """Give each touched route its witness, and store it for recombination."""
    for row in draft.touched[: draft.books.touched]:
        route = draft.routes[row]
        if route.count:
            entry = memory.entries[remember(memory, route.key, stops_in(draft, row), sound_cost(route))]
            if entry.witness == UNKNOWN and route.witnessed:
                entry.witness = draft.witnesses[row]
            if not route.excess:
                entry.plan_cost = min(entry.plan_cost, plan_cost)
            draft.witnesses[row], route.witnessed = entry.witness, entry.witness != UNKNOWN


@inlined
def _save_best(search: RuinRecreate) -> None:
    draft, state, vehicles = search.draft, search.state, search.problem.rules.vehicles
    total = 0.0
    for row in range(draft.books.rows):
        route = draft.routes[row]
        copy_into(search.best_stops[row], stops_in(draft, row))
        search.best_counts[row], search.best_keys[row], search.best_starts[row] = route.count, route.key, route.start
        draft.witnesses[vehicles + row] = draft.witnesses[row]
        total += route.cost
    state.cost = state.best_cost = total
    state.best_absent = draft.books.absent
    if not draft.books.absent and is_lower(total, search.progress.status.best):
        note_best(search.progress, total)


@inlined
def _is_any_late(draft: Draft) -> bool:
    late = False
    for row in draft.touched[: draft.books.touched]:
        late |= draft.routes[row].late
    return late


@kernel
def _settle(search: RuinRecreate, allowance: float) -> bool:
    """Keep the draft if it is on time, its loads fit, and it is a new best or costs at most `allowance` more.

    Otherwise undo it. The best solution is the one that leaves out the fewest customers, and then the cheapest.
    """
    problem, draft, state = search.problem, search.draft, search.state
    rise, cost, unsound, absent = _changed_totals(problem, search.tables, draft, state)
    if problem.rules.free_start and len(problem.periods) > 1:
        hope = search.settings.start_gain * state.arc * draft.books.touched
        if rise <= allowance + hope or (absent <= state.best_absent and not unsound and cost < state.best_cost):
            search.inserter.greed.work += choose_starts(problem, draft)
            rise, cost, unsound, absent = _changed_totals(problem, search.tables, draft, state)
    is_better = absent < state.best_absent or (absent == state.best_absent and is_lower(cost, state.best_cost))
    is_best = is_better and not unsound and not (problem.rules.use_all and draft.books.empty and not absent)
    plan_cost = cost + (absent + 0.1 * unsound) * problem.rules.round_trip
    if (
        (rise > allowance and not is_best)
        or _is_any_late(draft)
        or not _all_loads_fit(problem, draft, search.memory, search.inserter.rng, plan_cost)
    ):
        undo(problem, draft)
        return False
    _record_routes(draft, search.memory, plan_cost)
    keep(draft)
    state.cost, state.unsound = cost, unsound
    if is_best:
        _save_best(search)
    return True


@inlined
def _mean_arc(problem: Problem, draft: Draft) -> float:
    driving, arcs = 0.0, 0
    for route in draft.routes[: draft.books.rows]:
        driving += draft.gaps[route.first_gap].leg
        arcs += route.count + (route.count > 0)
    for customer in range(1, len(problem.nodes)):
        driving += draft.gaps[customer].leg if draft.home[customer] != ABSENT else 0.0
    return driving / arcs if arcs else problem.rules.round_trip / 2


@inlined
def _build_step(search: RuinRecreate, allowance: float) -> None:
    """Insert the next customer of the first solution, trying a few places until its load fits."""
    problem, draft, state, greed = search.problem, search.draft, search.state, search.inserter.greed
    customer = draft.absent[state.unbuilt - 1]
    alone = problem.rules.use_all and draft.books.empty >= state.unbuilt
    draft.books.removed = 0
    for _ in range(10):
        found = insert(problem, search.tables, draft, search.memory, search.inserter, customer, alone)
        if not found or _settle(search, allowance):
            break
    state.unbuilt -= 1
    if state.unbuilt == 0:
        state.arc = _mean_arc(problem, draft)
        greed.close_call = _CLOSE_CALL * state.arc if len(problem.periods) > 1 and not problem.rules.fifo else 0.0


@kernel
def _draft_proposal(search: RuinRecreate) -> None:
    draft = search.draft
    draft.books.removed = 0
    for row in range(max(draft.books.rows, search.state.proposed)):
        number = search.proposal[row] if row < search.state.proposed else UNKNOWN
        touch(draft, row)
        copy_into(draft.stops[row], stored_stops(search.memory, number))
        refresh(search.problem, draft, row, search.memory.entries[number].count)
        draft.witnesses[row] = search.memory.entries[number].witness
        draft.routes[row].witnessed = draft.witnesses[row] != UNKNOWN
    search.state.proposed = 0


@inlined
def _cool(search: RuinRecreate) -> None:
    """Cool over a round's length, or faster if the budget ends sooner. A finished round starts another."""
    settings, state, status = search.settings, search.state, search.progress.status
    spent = min(max(status.evaluations / status.limit, state.time_share), 1 - 1e-9)
    state.giving_up = spent >= _GIVE_UP_SHARE and status.best == math.inf
    by_budget = (spent - state.round_start_share) / (1 - state.round_start_share)
    phase = max(by_budget, (status.evaluations - state.round_start) / settings.round_length)
    if phase >= 1:
        state.round_start, state.round_start_share, phase = status.evaluations, spent, 0.0
        state.pauses = 0
    if phase >= _PAUSE_PHASES[state.pauses]:
        state.pauses, state.paused = state.pauses + 1, True
    affordable = min(settings.round_length, status.limit, (status.evaluations + _ADAPT_EVERY) / max(spent, 1e-9))
    # A search that is short for its problem's size could not settle from the full heat.
    shortness = min(1.0, affordable / (_AMPLE_ROUND * search.problem.rules.customers**2)) ** 0.35
    heat = settings.start_temperature ** (1 - phase) * settings.end_temperature**phase
    state.temperature = shortness * state.arc * heat * min(1.0, (1 - phase) / _QUENCH_SHARE)


@inlined
def _adjusted(value: float, upwards: bool, low: float, high: float) -> float:
    return min(high, max(low, value * 1.05 if upwards else value / 1.05))


@inlined
def _adapt(search: RuinRecreate) -> None:
    """Steer the prices to the wanted share of feasible solutions, and optimism to the wanted share of packing."""
    settings, state, books, greed = search.settings, search.state, search.draft.books, search.inserter.greed
    allowed, trip = (1 - settings.feasible_share) * _ADAPT_EVERY, search.problem.rules.round_trip
    books.excess_price = _adjusted(books.excess_price, state.unsound_steps > allowed, 0.1 * trip, 1e6 * trip)
    books.absence_price = _adjusted(books.absence_price, state.incomplete_steps > allowed / 2, 0.1 * trip, 1e4 * trip)
    if state.giving_up:  # Break no rule, and leave out as few as possible, whatever their bulk.
        books.excess_price, books.absence_price, books.least_bulk = 1e12 * trip, 10 * trip, 100.0
    state.unsound_steps, state.incomplete_steps = 0, 0
    packing = search.memory.packer.floor.work - state.packing_work
    routing = _ROUTING_STEP_WORK * (greed.work - state.routing_work)
    wanted = (1 + routing) * settings.packing_share / (1 - settings.packing_share)
    greed.optimism = min(1e6, max(0.1, greed.optimism * math.exp(0.1 * max(-20.0, 1 - packing / wanted))))
    state.packing_work, state.routing_work = search.memory.packer.floor.work, greed.work


@entry_point
def improve(search: RuinRecreate, steps: int) -> None:
    """Run a slice of about 1000 × `steps` units of work."""
    problem, tables, draft, state = search.problem, search.tables, search.draft, search.state
    status, floor = search.progress.status, search.memory.packer.floor
    greed, rng = search.inserter.greed, search.inserter.rng
    deadline = greed.work + floor.work + 1000 * steps
    while greed.work + floor.work < deadline and may_continue(search.progress) and not state.paused:
        if state.proposed:
            _draft_proposal(search)
            _settle(search, math.inf)
            continue
        if is_nearly_full(search.memory):
            forget_all_but(search.memory, search.draft.witnesses)
        if state.unbuilt:
            _build_step(search, math.inf)
            continue
        if status.evaluations % _ADAPT_EVERY == 0:
            _cool(search)
            _adapt(search)
        status.evaluations += 1
        ruin(problem, tables, draft, rng, search.settings, status.evaluations)
        if uniform(rng) < search.settings.crossing_share:
            cross(problem, tables, draft, rng)
        recreate(problem, tables, draft, search.memory, search.inserter)
        _settle(search, -state.temperature * math.log(uniform(rng)))
        state.unsound_steps += state.unsound > 0
        state.incomplete_steps += search.draft.books.absent > 0
