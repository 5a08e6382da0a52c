"""Route timing in plain Python: the definition that the compiled kernels are tested against."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from routetune_solver.model.instance import EPS, Instance, Travel


class Visit(NamedTuple):
    node: int
    arrival: float
    departure: float


def arrival(travel: Travel, origin: int, target: int, now: float) -> float:
    """When a vehicle that leaves `origin` at `now` reaches `target`. A period includes its end."""
    ends = travel.period_ends
    period = sum(now > end + EPS for end in ends)
    share_left = 1.0
    while travel.model == "fifo" and period < len(ends):
        whole_arc = travel.time(period, origin, target)
        if now + share_left * whole_arc <= ends[period] + EPS:
            break
        share_left -= (ends[period] - now) / whole_arc
        now = ends[period]
        period += 1
    return now + share_left * travel.time(period, origin, target)


def schedule(instance: Instance, customers: Sequence[int]) -> list[Visit]:
    """Each customer's visit in order, then the return to the depot."""
    now = instance.start_time
    visits = []
    for origin, target in pairwise([0, *customers, 0]):
        reached = arrival(instance.travel, origin, target, now)
        now = reached + instance.nodes[target].service if target else reached
        visits.append(Visit(target, reached, now))
    return visits


def return_time(instance: Instance, customers: Sequence[int]) -> float:
    return schedule(instance, customers)[-1].arrival
