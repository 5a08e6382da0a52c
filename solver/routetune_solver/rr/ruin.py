"""String removal, after Christiaens and Vanden Berghe (2020), and an exchange of two ruined routes' tails."""

from routetune_solver.kernels.arrays import reverse
from routetune_solver.kernels.chance import below, uniform
from routetune_solver.kernels.compiling import inlined, kernel
from routetune_solver.kernels.problem import FULL, Problem, overweight, totals
from routetune_solver.kernels.records import Record
from routetune_solver.rr.draft import ABSENT, Draft, empty_row, refresh, stops_in, touch
from routetune_solver.rr.tables import Tables

_MOST_ABSENT_RETRIED = 5


@inlined
def _list_removed(draft: Draft, customer: int) -> None:
    draft.removed[draft.books.removed] = customer
    draft.books.removed += 1


@inlined
def _remove_string(problem: Problem, draft: Draft, rng: Record, customer: int, length: int, split_share: float) -> None:
    """Remove `length` stops round the customer. A split string spares some stops in its middle."""
    row = draft.home[customer]
    stops, count = draft.stops[row], draft.routes[row].count
    touch(draft, row)
    position = 0
    while stops[position] != customer:
        position += 1
    spared = 1 + below(rng, count - length) if 1 < length < count and uniform(rng) < split_share else 0
    span = length + spared
    earliest = max(0, position - span + 1)
    start = earliest + below(rng, min(position, count - span) - earliest + 1)
    spared_start = start + 1 + below(rng, length - 1)
    kept = start
    for index in range(start, count):
        if index < start + span and not spared_start <= index < spared_start + spared:
            _list_removed(draft, stops[index])
        else:
            stops[kept] = stops[index]
            kept += 1
    draft.routes[row].cut = start
    refresh(problem, draft, row, kept)


@kernel
def ruin(problem: Problem, tables: Tables, draft: Draft, rng: Record, settings: Record, step: int) -> None:
    """List some absent customers as removed, and remove a string from each of a few routes that pass near one place."""
    books, rules = draft.books, problem.rules
    books.removed = 0
    offset = below(rng, books.absent)
    for index in range(min(books.absent, _MOST_ABSENT_RETRIED)):
        _list_removed(draft, draft.absent[(offset + index) % books.absent])
    centre = draft.removed[0] if books.absent and below(rng, 2) else tables.sweep[step % rules.customers]
    longest = min(float(settings.longest_string), rules.customers / max(1, rules.vehicles - books.empty))
    # A single string seldom moves a customer to another route, so it is drawn less often.
    strings = int(1.7 + uniform(rng) * (settings.most_strings - 0.7))
    for customer in tables.neighbours[centre]:
        row = draft.home[customer]
        if row != ABSENT and not draft.routes[row].touched:
            count = draft.routes[row].count
            length = min(count, int(1 + uniform(rng) * min(float(count), longest + 1)))
            _remove_string(problem, draft, rng, customer, length, settings.split_share)
            if books.touched == strings:
                break


@inlined
def _may_join(problem: Problem, tables: Tables, draft: Draft, head_row: int, tail_row: int) -> bool:
    """Whether one route up to its cut and another from its cut might make a feasible route."""
    head, tail = draft.routes[head_row], draft.routes[tail_row]
    head_weight, head_cover, _ = totals(problem, draft.stops[head_row, : head.cut])
    tail_weight, tail_cover, _ = totals(problem, draft.stops[tail_row, tail.cut : tail.count])
    last = draft.stops[head_row, head.cut - 1] if head.cut else 0
    before_tail = draft.stops[tail_row, tail.cut - 1] if tail.cut else 0
    arrives = draft.gaps[last or head.first_gap].earliest + tables.least[last, draft.stops[tail_row, tail.cut]]
    on_time = arrives <= draft.gaps[before_tail or tail.first_gap].deadline
    return on_time and head_cover + tail_cover <= FULL and not overweight(problem, head_weight + tail_weight)


@inlined
def _turn_round(problem: Problem, draft: Draft, row: int) -> None:
    route = draft.routes[row]
    reverse(stops_in(draft, row))
    route.cut, route.witnessed = route.count - route.cut, route.witnessed and not problem.rules.lifo
    refresh(problem, draft, row, route.count)


@kernel
def cross(problem: Problem, tables: Tables, draft: Draft, rng: Record) -> None:
    """Exchange the tails of two ruined routes where they were cut, or give one's tail to an empty vehicle.

    Insertion alone would have to move a long tail stop by stop. Half the time, one route is turned round first.
    """
    books = draft.books
    if not books.touched:
        return
    row = draft.touched[0]
    if below(rng, 2):
        _turn_round(problem, draft, row)
        if draft.routes[row].late:
            _turn_round(problem, draft, row)
    if books.touched > 1 and below(rng, 8):
        other_row = draft.touched[1 + below(rng, books.touched - 1)]
    elif books.empty and draft.routes[row].count:
        other_row = empty_row(draft)
        touch(draft, other_row)
        draft.routes[other_row].cut = 0
    else:
        return
    if _may_join(problem, tables, draft, row, other_row) and _may_join(problem, tables, draft, other_row, row):
        one, other = draft.routes[row], draft.routes[other_row]
        tail, other_tail = draft.stops[row, one.cut :], draft.stops[other_row, other.cut :]
        length, other_length = one.count - one.cut, other.count - other.cut
        for index in range(max(length, other_length)):
            tail[index], other_tail[index] = other_tail[index], tail[index]
        one.witnessed = other.witnessed = False
        refresh(problem, draft, row, one.cut + other_length)
        refresh(problem, draft, other_row, other.cut + length)
