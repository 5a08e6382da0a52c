"""What `rr` works out about an instance before it searches."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from routetune_solver.kernels.problem import Problem, problem_of
from routetune_solver.kernels.records import Floats, Ints, Records, ints
from routetune_solver.model import Instance

_NEIGHBOURS = 100
_WAIT_WEIGHT = 0.2
"""Where waiting costs, customers whose windows lie far apart are not quite neighbours."""


class Tables(NamedTuple):
    least: NDArray[np.float32]
    """No trip between two nodes is quicker, either way and at any time. So one row bounds all detours to a customer."""
    neighbours: Ints
    """Each customer's nearest customers, itself first."""
    sweep: Ints
    """All customers, each near the one before. Ruins that follow it find their data still in the processor's cache."""
    trips: Floats
    """No trip to this customer alone costs more, where there are roads for one."""


@lru_cache(maxsize=4)
def tables_of(instance: Instance) -> Tables:
    problem = problem_of(instance)
    least = _least_times(problem)
    return Tables(least, _neighbours(problem, least), _sweep(least), _trips(problem))


def _least_times(problem: Problem) -> NDArray[np.float32]:
    # Shrunk by more than single precision can round up.
    least = problem.times.min(axis=0).astype(np.float32) * np.float32(problem.periods["factor"].min() * (1 - 1e-6))
    return np.minimum(least, least.T)


def _time_between_windows(nodes: Records, customer: int) -> Floats:
    """From the last departure at the earlier of two customers until the other opens."""
    opens, leaves = nodes["opens"], nodes["closes"] + nodes["service"]
    return np.maximum(opens[1:] - leaves[customer], opens[customer] - leaves[1:])


def _neighbours(problem: Problem, least: NDArray[np.float32]) -> Ints:
    count = min(_NEIGHBOURS, problem.rules.customers)
    neighbours = ints(len(least), count)
    for customer in range(1, len(least)):
        apart = least[customer, 1:].copy()
        if problem.rules.windows and not problem.rules.driving_only:
            apart += _WAIT_WEIGHT * np.maximum(0.0, _time_between_windows(problem.nodes, customer) - apart)
        apart[customer - 1] = -1.0
        nearest = np.flatnonzero(apart <= np.partition(apart, count - 1)[count - 1])
        neighbours[customer] = 1 + nearest[np.argsort(apart[nearest], kind="stable")[:count]]
    return neighbours


def _sweep(least: NDArray[np.float32]) -> Ints:
    order, visited, place = ints(len(least) - 1), np.zeros(len(least), np.float32), 0
    for step in range(len(order)):
        visited[place] = np.inf
        order[step] = place = int(np.argmin(least[place] + visited))
    return order


def _trips(problem: Problem) -> Floats:
    rules, nodes = problem.rules, problem.nodes
    legs = np.stack([problem.times[:, 0, :].max(axis=0), problem.times[:, :, 0].max(axis=0)])
    legs[legs >= rules.no_road] = rules.round_trip / 2
    trips = legs.sum(axis=0) * problem.periods["factor"].max()
    if rules.driving_only:
        return trips
    return trips + nodes["service"] + (0.0 if rules.free_start else np.maximum(0.0, nodes["opens"] - rules.start_time))
