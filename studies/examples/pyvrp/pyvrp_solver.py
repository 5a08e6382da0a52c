"""PyVRP as a routetune solver. It needs the `pyvrp` extra."""

from functools import lru_cache
from typing import Any

import pyvrp
from pyvrp.search import NeighbourhoodParams, PerturbationParams
from pyvrp.stop import MaxIterations


@lru_cache(maxsize=32)
def _read(path: str) -> pyvrp.ProblemData:
    return pyvrp.read(path, round_func="round")


def solve(instance: str, seed: int, params: dict[str, Any]) -> float | None:
    """The cost of the best plan for a VRPLIB file, or None without a feasible one."""
    settings = pyvrp.SolveParams(
        ils=pyvrp.IteratedLocalSearchParams(history_length=params["history_length"]),
        neighbourhood=NeighbourhoodParams(num_neighbours=params["neighbours"]),
        perturbation=PerturbationParams(max_perturbations=params["max_perturbations"]),
    )
    result = pyvrp.solve(_read(instance), MaxIterations(params["iterations"]), seed, False, params=settings)
    return result.cost() if result.is_feasible() else None
