"""One run: an instance, an algorithm, its parameters, a seed and a budget give a plan."""

import math
from collections.abc import Mapping
from dataclasses import replace
from numbers import Integral, Real
from time import perf_counter

from routetune_solver.algorithm import Budget, Outcome
from routetune_solver.errors import InputError
from routetune_solver.model import EPS, Instance, Plan, Route, Variant
from routetune_solver.model.check import objective_of
from routetune_solver.model.schedule import return_time
from routetune_solver.model.validation import validate
from routetune_solver.registry import DEFAULT_ALGORITHM, get_algorithm


def solve(
    instance: Instance,
    algorithm: str = DEFAULT_ALGORITHM,
    *,
    params: Mapping[str, object] | None = None,
    seed: int = 1,
    time_limit: float | None = None,
    max_evaluations: int | None = None,
    variant: Variant | None = None,
) -> Plan:
    """Search until `time_limit` seconds, `max_evaluations` or the algorithm's own stop, whichever comes first.

    Without a time limit, the same arguments give the same plan. The clock excludes compiling. If no feasible plan
    is found, the result's `feasible` is False and its `reason` says why. Bad arguments raise InputError.
    """
    method = get_algorithm(algorithm)
    values = method.complete(params or {})
    budget = _budget(max_evaluations, time_limit)
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"The seed must be a whole number of at least 0, not {seed!r}.")
    variant = variant or Variant()
    instance = instance.with_variant(variant)
    validate(instance)
    method.admit(instance)
    method.warm_up()
    started = perf_counter()
    obstacle = _obstacle(instance)
    outcome = Outcome(routes=None, reason=obstacle) if obstacle else method.search(instance, values, int(seed), budget)
    plan = _plan(instance, outcome)
    runtime = perf_counter() - started
    return replace(plan, variant=variant, algorithm=method.name, params=values, seed=int(seed), runtime=runtime)


def _budget(evaluations: int | None, seconds: float | None) -> Budget:
    if evaluations is not None and not (isinstance(evaluations, Integral) and evaluations >= 1):
        raise InputError(f"The evaluation limit must be a whole number of at least 1, not {evaluations!r}.")
    if seconds is not None and not (isinstance(seconds, Real) and math.isfinite(seconds) and seconds > 0):
        raise InputError(f"The time limit must be a positive number of seconds, not {seconds!r}.")
    return Budget(evaluations and int(evaluations), seconds and float(seconds))


def _obstacle(instance: Instance) -> str | None:
    """Why no plan can exist, where simple sums show it."""
    fleet, customers = instance.fleet, instance.nodes[1:]
    if fleet.use_all and fleet.vehicles > len(customers):
        return f"all {fleet.vehicles} vehicles must be used, but there are only {len(customers)} customers."
    weights = [node.demand for node in customers]
    areas = [sum(item.width * item.length for item in node.items) for node in customers]
    for measure, amounts, room in (("weight", weights, fleet.capacity), ("area", areas, fleet.width * fleet.length)):
        limit, largest = room * (1 + 1e-7) + EPS, max(amounts)
        if largest > limit:
            number = amounts.index(largest) + 1
            return f"the goods of customer {number} have {measure} {largest:g}, but a vehicle takes {room:g}."
        if sum(amounts) > fleet.vehicles * limit:
            return (
                f"the goods have a total {measure} of {sum(amounts):g}, but the fleet takes {fleet.vehicles * room:g}. "
                f"At least {math.ceil(sum(amounts) / limit)} vehicles are needed, and it has {fleet.vehicles}."
            )
    return None


def _plan(instance: Instance, outcome: Outcome) -> Plan:
    routes = tuple(
        Route(tuple(customers), return_time(instance, customers), tuple(layout))
        for customers, layout in outcome.routes or ()
    )
    feasible = outcome.routes is not None
    return Plan(
        instance=instance.name,
        feasible=feasible,
        objective=objective_of(instance, routes) if feasible else None,
        routes=routes,
        reason=outcome.reason,
        evaluations=outcome.evaluations,
        optimal=outcome.optimal,
        lower_bound=outcome.lower_bound,
        trace=tuple(outcome.trace),
    )
