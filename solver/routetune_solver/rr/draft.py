"""The solution that `rr` works on. It is changed in place, and the routes that were touched can be put back."""

import math
from typing import NamedTuple

import numpy as np

from routetune_solver.kernels.arrays import copy_into, insert_at
from routetune_solver.kernels.compiling import inlined, kernel, view
from routetune_solver.kernels.problem import Problem, overweight
from routetune_solver.kernels.records import Ints, Record, Records, ints, new_record, record_type
from routetune_solver.kernels.timing import best_start, missing_roads, new_pieces, overtime
from routetune_solver.rr.loading.keys import key_with, load_key
from routetune_solver.rr.tables import Tables
from routetune_solver.rr.timetable import GAP, WHOLE, retime, stop_before

ABSENT = -1
_ROUTE = record_type(
    count=int,
    weight=float,
    cover=float,
    item_count=int,
    service=float,
    start=float,
    duration=float,
    driving=float,
    cost=float,  # its share of the objective
    excess=float,  # of weight, duration and missing roads: the rules that the search may break at a price
    key=int,
    first_gap=int,
    cut=int,  # where the last ruin removed a string
    late=bool,
    chosen=bool,  # the start is the best one for these stops
    witnessed=bool,  # the load is part of the one that the route's witness packs
    touched=bool,
)
_BOOKS = record_type(
    touched=int,  # these three count the draft's lists
    removed=int,
    absent=int,
    empty=int,  # vehicles
    spare=int,  # the vehicle that was last found empty
    rows=int,  # the vehicles from this one on have never been used
    excess_price=float,  # of an overload by a whole capacity, or of a shift that is twice too long
    absence_price=float,  # of leaving out a full load
    least_bulk=float,  # added to the bulk of a customer that is left out
)
_MISSING_ROAD_EXCESS = 0.05


class Draft(NamedTuple):
    stops: Ints
    """A row per vehicle, then the same as they were before being touched. Each ends with the depot."""
    routes: Records
    """Laid out like `stops`."""
    witnesses: Ints
    """Each vehicle's entry in the load memory, then those of the best solution."""
    gaps: Records
    pieces: Records
    home: Ints
    """Each customer's vehicle in the last accepted solution, or ABSENT."""
    places: Ints
    """And its position there."""
    books: Record
    touched: Ints
    removed: Ints
    """The customers to insert. Those that found no place stay, and the others become 0."""
    absent: Ints


def new_draft(problem: Problem) -> Draft:
    rules = problem.rules
    vehicles, customers = rules.vehicles, rules.customers
    routes = np.zeros(2 * vehicles, _ROUTE)
    routes["witnessed"], routes["start"] = True, rules.start_time
    routes["first_gap"][:vehicles] = customers + 1 + np.arange(vehicles)
    gaps = np.zeros(customers + 1 + vehicles, GAP)
    gaps["earliest"] = gaps["leaves"] = rules.start_time
    gaps["latest"] = math.inf if rules.free_start else rules.start_time
    gaps["ready"], gaps["deadline"] = -math.inf, problem.nodes["closes"][0]
    prices = dict.fromkeys(("excess_price", "absence_price"), 20 * rules.round_trip)
    return Draft(
        stops=ints(2 * vehicles, customers + 1),
        routes=routes,
        witnesses=ints(2 * vehicles),
        gaps=gaps,
        pieces=new_pieces(problem),
        home=ints(customers + 1) + ABSENT,
        places=ints(customers + 1),
        books=new_record(_BOOKS, absent=customers, empty=vehicles, least_bulk=0.05, **prices),
        touched=ints(vehicles),
        removed=ints(customers),
        # The first solution takes them from the end: the farthest first.
        absent=1 + np.argsort(problem.times[0, 0, 1:], kind="stable"),
    )


@view
def stops_in(draft: Draft, row: int) -> Ints:
    return draft.stops[row, : draft.routes[row].count]


@inlined
def touch(draft: Draft, row: int) -> None:
    """Call before changing a route."""
    if not draft.routes[row].touched:
        backup = row + len(draft.touched)
        draft.routes[backup] = draft.routes[row]
        copy_into(draft.stops[backup], stops_in(draft, row))
        draft.routes[row].touched = True
        draft.touched[draft.books.touched] = row
        draft.books.touched += 1
        draft.books.rows = max(draft.books.rows, row + 1)


@inlined
def empty_row(draft: Draft) -> int:
    """A vehicle without stops. There must be one."""
    books = draft.books
    if draft.routes[books.spare].count:
        books.spare = 0
        while draft.routes[books.spare].count:
            books.spare += 1
    return books.spare


@kernel
def _assess(problem: Problem, draft: Draft, row: int, inserted: int) -> None:
    route = draft.routes[row]
    draft.stops[row, route.count] = 0
    retime(problem, draft.gaps, route, draft.stops[row], inserted)
    route.excess = overweight(problem, route.weight) + overtime(problem, route.duration)
    route.excess += _MISSING_ROAD_EXCESS * missing_roads(problem, stops_in(draft, row))


@kernel
def refresh(problem: Problem, draft: Draft, row: int, count: int) -> None:
    """Call after changing a route, which now has `count` stops."""
    route = draft.routes[row]
    draft.books.empty += int(count == 0) - int(route.count == 0)
    route.count, route.chosen = count, False
    stops = stops_in(draft, row)
    weight, cover, item_count, service = 0.0, 0.0, 0, 0.0
    for stop in stops:
        node = problem.nodes[stop]
        weight, cover = weight + node.weight, cover + node.cover
        item_count, service = item_count + node.item_count, service + node.service
    route.weight, route.cover, route.item_count, route.service = weight, cover, item_count, service
    route.key = load_key(problem, stops)
    _assess(problem, draft, row, WHOLE)


@inlined
def add_stop(problem: Problem, draft: Draft, row: int, position: int, customer: int) -> None:
    """Like an insertion and `refresh`, but with work only where the route changes."""
    route, node, stops = draft.routes[row], problem.nodes[customer], draft.stops[row]
    route.key = key_with(problem, route.key, stop_before(stops, position), customer, stops[position])
    insert_at(stops, route.count, position, customer)
    draft.books.empty -= route.count == 0
    route.count, route.chosen = route.count + 1, False
    route.weight, route.cover = 0.0, route.cover + node.cover
    for stop in stops_in(draft, row):  # In the checker's order, or rounding could overload a full vehicle.
        route.weight += problem.nodes[stop].weight
    route.item_count, route.service = route.item_count + node.item_count, route.service + node.service
    _assess(problem, draft, row, position)


@inlined
def is_as_before(draft: Draft, row: int) -> bool:
    """Whether a touched route has the stops that it had."""
    backup = row + len(draft.touched)
    same = draft.routes[row].count == draft.routes[backup].count
    for position in range(draft.routes[row].count if same else 0):
        same &= draft.stops[row, position] == draft.stops[backup, position]
    return same


@kernel
def choose_starts(problem: Problem, draft: Draft) -> int:
    """Give each touched route its best departure, and return the work that this took."""
    work = 0
    for row in draft.touched[: draft.books.touched]:
        route, old = draft.routes[row], draft.routes[row + len(draft.touched)]
        if route.count:
            start = old.start
            if not (old.chosen and is_as_before(draft, row)):
                start = best_start(problem, draft.pieces, stops_in(draft, row))
                work += route.count**2
            route.chosen = start < math.inf
            if route.chosen and start != route.start:
                route.start = start
                _assess(problem, draft, row, WHOLE)
    return work


@kernel
def undo(problem: Problem, draft: Draft) -> None:
    for row in draft.touched[: draft.books.touched]:
        backup = row + len(draft.touched)
        draft.books.empty += int(draft.routes[backup].count == 0) - int(draft.routes[row].count == 0)
        draft.routes[row] = draft.routes[backup]
        copy_into(draft.stops[row], stops_in(draft, backup))
        _assess(problem, draft, row, WHOLE)
    draft.books.touched = 0


@kernel
def keep(draft: Draft) -> None:
    books = draft.books
    for row in draft.touched[: books.touched]:
        draft.routes[row].touched = False
        for position in range(draft.routes[row].count):
            stop = draft.stops[row, position]
            draft.home[stop], draft.places[stop] = row, position
    books.touched = 0
    old_count, books.absent = books.absent, 0
    for customer in draft.absent[:old_count]:
        if draft.home[customer] == ABSENT:
            draft.absent[books.absent] = customer
            books.absent += 1
    for customer in draft.removed[: books.removed]:
        if customer and draft.home[customer] != ABSENT:
            draft.home[customer] = ABSENT
            draft.absent[books.absent] = customer
            books.absent += 1


@inlined
def bulk(problem: Problem, customer: int) -> float:
    """How much of a vehicle the customer takes, by weight or by area."""
    node = problem.nodes[customer]
    return max(node.cover, node.weight / problem.rules.capacity if node.weight else 0.0)


@inlined
def absence_cost(problem: Problem, tables: Tables, draft: Draft, customer: int) -> float:
    return tables.trips[customer] + draft.books.absence_price * (draft.books.least_bulk + bulk(problem, customer))


@inlined
def penalised_cost(problem: Problem, draft: Draft, route: Record) -> float:
    if problem.rules.use_all and not route.count:
        return draft.books.absence_price + 2 * problem.rules.round_trip
    return route.cost + draft.books.excess_price * route.excess


@inlined
def sound_cost(route: Record) -> float:
    """Infinite for a route that no plan may hold."""
    return math.inf if route.excess else route.cost
