"""What `rr` updates after an insertion, against working it out anew for the whole route."""

import copy
import itertools
from dataclasses import replace

import numba
import numpy as np
import pytest

from routetune_solver.instances.generate import generate_instance
from routetune_solver.kernels.problem import problem_of
from routetune_solver.model import Variant
from routetune_solver.rr import draft as drafts
from routetune_solver.rr.draft import new_draft, stops_in
from routetune_solver.rr.loading import keys as load_keys
from routetune_solver.rr.tables import tables_of

CUSTOMERS = 14
# Python cannot call these kernels directly.
add_stop, refresh, load_key = (
    numba.njit(kernel.py_func) for kernel in (drafts.add_stop, drafts.refresh, load_keys.load_key)
)


def instance_with(model, objective="duration", lifo=False, **timing):
    instance = generate_instance(CUSTOMERS, item_class=2, **timing).with_variant(
        Variant(fifo=model == "fifo", lifo=lifo)
    )
    if model == "still":
        instance = replace(instance, travel=replace(instance.travel, factors=(1.0,), period_ends=()))
    return replace(instance, objective=objective)


@pytest.mark.parametrize("model", ["still", "step", "fifo"])
@pytest.mark.parametrize("window_width", [None, 600])
@pytest.mark.parametrize(("free_start", "objective", "lifo"), [(False, "duration", False), (True, "travel", True)])
def test_an_insertion_leaves_the_route_as_a_refresh_would(model, window_width, free_start, objective, lifo):
    problem = problem_of(instance_with(model, objective, lifo, window_width=window_width, free_start=free_start))
    rng, compared = np.random.default_rng(1), 0
    for _ in range(20):
        draft = new_draft(problem)
        for customer in rng.permutation(CUSTOMERS) + 1:
            before, count = copy.deepcopy(draft), draft.routes[0]["count"]
            position, whole = rng.integers(count + 1), copy.deepcopy(draft)
            whole.stops[0, : count + 1] = np.insert(stops_in(whole, 0), position, customer)
            refresh(problem, whole, 0, count + 1)
            add_stop(problem, draft, 0, position, customer)
            assert draft.routes[0]["late"] == whole.routes[0]["late"]
            if whole.routes[0]["late"]:
                draft = before
                continue
            assert draft.routes[0]["key"] == whole.routes[0]["key"]
            assert draft.routes[0].tolist() == pytest.approx(whole.routes[0].tolist())
            assert np.array(draft.gaps.tolist()) == pytest.approx(np.array(whole.gaps.tolist()))
            compared += count > 2
    assert compared > 20


def test_under_lifo_only_a_route_and_its_reverse_share_a_key():
    problem = problem_of(instance_with("step", lifo=True))
    routes = [route for count in range(1, 6) for route in itertools.permutations(range(1, 7), count)]
    keys = {route: load_key(problem, np.array(route)) for route in routes}
    assert all(keys[route] == keys[route[::-1]] for route in routes)
    assert len(set(keys.values())) == len({min(route, route[::-1]) for route in routes})


@pytest.mark.parametrize(("objective", "nearest"), [("travel", True), ("duration", False)])
def test_windows_part_neighbours_only_where_waiting_costs(objective, nearest):
    tables = tables_of(instance_with("fifo", objective, window_width=10))
    distances = np.take_along_axis(tables.least, tables.neighbours, axis=1)[1:, 1:]
    assert (np.diff(distances) >= 0).all() == nearest
