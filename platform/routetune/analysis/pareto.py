"""Trade-offs between two objectives."""

import math
from collections.abc import Sequence


def pareto_front(points: Sequence[Sequence[float]]) -> list[int]:
    """The positions of the points that no other beats in both objectives, by rising first objective."""
    front = []
    lowest = math.inf
    for at in sorted(range(len(points)), key=lambda at: tuple(points[at])):
        if points[at][1] < lowest:
            front.append(at)
            lowest = points[at][1]
    return front
