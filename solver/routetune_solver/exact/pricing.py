"""Dual prices of the set-partitioning relaxation: a lower bound, and what each set adds to it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linprog

from routetune_solver.exact.limits import Clock
from routetune_solver.exact.loads import Floats, Ints, cost_ceiling
from routetune_solver.model import Instance

_COLUMNS_PER_ROUND = 200


class Prices(NamedTuple):
    """A plan costs at least `bound` plus the sum of its sets' cost − price, none of which is negative."""

    bound: float
    of_sets: Floats


def membership(masks: Ints, customers: int) -> NDArray[np.uint8]:
    """A row per set and a column per customer."""
    return np.unpackbits(masks.astype("<u4").view(np.uint8).reshape(-1, 4), axis=1, count=customers, bitorder="little")


def price(instance: Instance, masks: Ints, costs: Floats, clock: Clock) -> Prices:
    """By column generation. The bound is recomputed from the prices, so it holds whatever the LP solver's accuracy."""
    members = membership(masks, instance.customer_count)
    columns = np.zeros(0, np.int64)
    while True:
        clock.seconds_left()
        duals = _duals(instance, members[columns], costs[columns])
        prices = np.einsum("sc,c->s", members, duals[:-1]) + duals[-1]
        reduced = costs - prices
        wanted = np.setdiff1d(np.flatnonzero(reduced < -1e-6), columns, assume_unique=True)
        if not len(wanted):
            break
        columns = np.append(columns, wanted[np.argsort(reduced[wanted], kind="stable")[:_COLUMNS_PER_ROUND]])
    shortfall = min(0.0, float(reduced.min()))
    return Prices(float(duals[:-1].sum() + _vehicles(instance) * (duals[-1] + shortfall)), prices + shortfall)


def _vehicles(instance: Instance) -> int:
    return min(instance.fleet.vehicles, instance.customer_count)


def _duals(instance: Instance, members: NDArray[np.uint8], costs: Floats) -> Floats:
    """A price per customer, then one per vehicle. Limits on them keep the problem bounded while columns are few."""
    limit = 2 * cost_ceiling(instance)
    count = instance.customer_count
    result = linprog(
        -np.append(np.ones(count), _vehicles(instance)),
        A_ub=np.column_stack([members, np.ones(len(members))]),
        b_ub=costs,
        bounds=[(-limit, limit)] * count + [(-limit, limit if instance.fleet.use_all else 0)],
        method="highs-ds",
    )
    if not result.success:
        return np.zeros(count + 1)
    return np.append(result.x[:-1], result.x[-1] if instance.fleet.use_all else min(result.x[-1], 0.0))
