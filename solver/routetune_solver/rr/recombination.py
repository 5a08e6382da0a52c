"""Set partitioning: a cheaper plan, put together from the routes that `rr` has accepted so far.

The best plan is taken a district at a time. The linear relaxation prices the district's routes, and a search that
those prices prune covers it anew, or as large a part of it as that search can manage. A general integer solver needs
seconds for the same.
"""

import math
from dataclasses import dataclass, replace
from time import perf_counter

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csc_array

from routetune_solver.kernels.problem import Problem
from routetune_solver.kernels.records import Floats, Ints
from routetune_solver.rr.exact_cover import MOST_CUSTOMERS, new_cover, search_cover
from routetune_solver.rr.search import RuinRecreate

_MOST_ROUTES = 100_000
_MOST_PRICED_ROUTES, _MOST_PRICED_STOPS = 10_000, 50_000
"""Long routes make the relaxation slow, and seldom fit together."""
_WORK_PER_SEARCH = 3_000_000
_SET_UP_WORK = 200_000
_SCALE = 1e4
"""The best plan's cost, in the units that the relaxation is solved in."""


@dataclass(frozen=True)
class _Pool:
    """Routes: their entries in the load memory, and a matrix with a column for each and a row per customer."""

    entries: Ints
    matrix: csc_array
    costs: Floats
    reduced: Floats
    vehicle_price: float = 0.0

    def part(self, columns: Ints) -> "_Pool":
        return _Pool(self.entries[columns], self.matrix[:, columns], self.costs[columns], self.reduced[columns])

    def columns_of(self, entries: Ints) -> Ints:
        return np.flatnonzero(np.isin(self.entries, entries))

    def served_by(self, columns: Ints) -> Ints:
        return np.sort(self.matrix[:, columns].indices)

    def within(self, customers: Ints) -> Ints:
        """The columns that serve none but these customers."""
        outside = np.ones(self.matrix.shape[0])
        outside[customers] = 0.0
        return np.flatnonzero(outside @ self.matrix == 0)


def recombine(search: RuinRecreate, work: int, seconds: float) -> Ints | None:
    """The entries of a plan that is cheaper than the best one, if one is found with this much work and time."""
    deadline, problem = perf_counter() + seconds, search.problem
    best = plan = _best_entries(search)
    if best is None or plan is None:
        return None
    pool, rng = _pool(search, best), np.random.default_rng(int(search.inserter.rng.state))
    districts = 1 if problem.rules.customers <= MOST_CUSTOMERS else 2 * int(problem.rules.customers) // MOST_CUSTOMERS
    for _ in range(districts):
        old = pool.entries[_neighbouring(problem, pool, pool.columns_of(plan), rng, MOST_CUSTOMERS)]
        vehicles = int(problem.rules.vehicles) - len(plan) + len(old)
        if len(old) > 1 and (district := _priced(problem, pool, old, vehicles, deadline - perf_counter())):
            new = _improve(problem, district, old, vehicles, rng, work // districts, deadline)
            plan = np.union1d(np.setdiff1d(plan, old), new)
    return None if np.array_equal(plan, best) else plan


def _best_entries(search: RuinRecreate) -> Ints | None:
    """None if the memory has been emptied of some since."""
    keys = search.best_keys[search.best_counts > 0]
    numbers = np.flatnonzero(np.isin(search.memory.entries["key"][: search.memory.usage.entries], keys))
    known = np.isfinite(search.memory.entries["plan_cost"][numbers])
    return numbers if np.count_nonzero(known) == len(keys) else None


def _pool(search: RuinRecreate, best: Ints) -> _Pool:
    """The best plan's routes, then those of ever dearer solutions."""
    memory = search.memory
    plan_costs = memory.entries["plan_cost"][: memory.usage.entries].copy()
    plan_costs[0], plan_costs[best] = math.inf, -1.0
    numbers = np.argsort(plan_costs, kind="stable")[: min(_MOST_ROUTES, np.count_nonzero(np.isfinite(plan_costs)))]
    counts, starts = memory.entries["count"][numbers], memory.entries["start"][numbers]
    bounds = np.concatenate([[0], np.cumsum(counts)])
    rows = memory.stops[np.arange(bounds[-1]) + np.repeat(starts - bounds[:-1], counts)] - 1
    matrix = csc_array((np.ones(len(rows)), rows, bounds), shape=(int(search.problem.rules.customers), len(numbers)))
    costs = memory.entries["cost"][numbers] * (_SCALE / search.progress.status.best)
    return _Pool(numbers, matrix, costs, np.zeros(len(numbers)))


def _neighbouring(problem: Problem, pool: _Pool, columns: Ints, rng: np.random.Generator, size: float) -> Ints:
    """Those of these routes that pass nearest to one of their customers, with at most `size` customers together."""
    routes = pool.matrix[:, columns]
    times = problem.times[0, rng.choice(routes.indices) + 1, routes.indices + 1]
    order = np.argsort(np.minimum.reduceat(times, routes.indptr[:-1]), kind="stable")
    return columns[order[np.cumsum(np.diff(routes.indptr)[order]) <= size]]


def _priced(problem: Problem, pool: _Pool, entries: Ints, vehicles: int, seconds: float) -> _Pool | None:
    """The routes that could replace these, in order of reduced cost. None if time runs out."""
    if seconds <= 0:
        return None
    own = pool.columns_of(entries)
    customers = pool.served_by(own)
    most = min(_MOST_PRICED_ROUTES, _MOST_PRICED_STOPS * len(own) // len(customers))
    district = pool.part(np.union1d(pool.within(customers)[:most], own))
    # A row counts the vehicles, and so does a second, negated, where all must be used.
    signs = np.array([1.0, -1.0] if problem.rules.use_all else [1.0])
    fleet = np.outer(signs, np.ones(len(district.costs))), signs * vehicles
    options = {"presolve": False} | ({"time_limit": seconds} if math.isfinite(seconds) else {})
    result = linprog(district.costs, *fleet, district.matrix[customers], np.ones(len(customers)), options=options)
    if not result.success:
        return None
    district = replace(district, reduced=np.maximum(result.lower.marginals, 0.0))
    vehicle_price = 0.0 if problem.rules.use_all else -float(result.ineqlin.marginals[0])
    return replace(district.part(np.argsort(district.reduced, kind="stable")), vehicle_price=vehicle_price)


def _improve(
    problem: Problem,
    district: _Pool,
    entries: Ints,
    vehicles: int,
    rng: np.random.Generator,
    work: int,
    deadline: float,
) -> Ints:
    """Cover parts of the district anew. They shrink while the search cannot finish them, and grow while it can."""
    plan = district.columns_of(entries)
    size = float(len(district.served_by(plan)))
    while work > 0 and perf_counter() < deadline:
        freed = _neighbouring(problem, district, plan, rng, size)
        cover, spent, exhaustive = _cover_anew(problem, district, freed, vehicles - len(plan))
        kept = np.setdiff1d(plan, freed)
        plan = np.concatenate([kept, cover])
        if exhaustive and not len(kept):
            break
        work -= spent
        size *= 1.1 if exhaustive else 0.85
    return district.entries[plan]


def _cover_anew(problem: Problem, district: _Pool, freed: Ints, idle: int) -> tuple[Ints, int, bool]:
    """The freed routes or cheaper ones for their customers, the work spent, and whether the search was exhaustive."""
    customers = district.served_by(freed)
    gap = district.reduced[freed].sum() + district.vehicle_price * idle
    columns = district.within(customers)
    columns = columns[district.reduced[columns] < gap]
    if not len(columns):
        return freed, _SET_UP_WORK, True
    part = district.part(columns)
    cover = new_cover(
        len(customers),
        part.matrix.indptr,
        np.searchsorted(customers, part.matrix.indices),
        part.costs,
        part.reduced,
        cost=district.costs[freed].sum() - 1e-9 * _SCALE,
        gap=gap,
        least_routes=len(freed) if problem.rules.use_all else 0,
        most_routes=len(freed) + idle,
        work_left=_WORK_PER_SEARCH,
    )
    exhaustive = search_cover(cover)
    chosen = columns[cover.chosen[: cover.goal.routes]] if cover.goal.routes else freed
    return chosen, _SET_UP_WORK + _WORK_PER_SEARCH - int(cover.goal.work_left), exhaustive
