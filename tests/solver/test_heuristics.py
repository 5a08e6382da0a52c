"""What every registered heuristic must do."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from routetune_solver.errors import InputError
from routetune_solver.formats.instance_file import instance_to_json
from routetune_solver.formats.plan_file import plan_to_json
from routetune_solver.instances.bundled import load_instance
from routetune_solver.instances.derive import derive_instance
from routetune_solver.kernels import slices
from routetune_solver.model import Item, Travel, Variant
from routetune_solver.model.check import check_plan
from routetune_solver.registry import ALGORITHMS, get_algorithm
from routetune_solver.solve import solve
from solver_support import HEURISTICS, one_vehicle, rescaled, roomy, with_matrix_per_period
from support import independent_checker, shared

every_heuristic = pytest.mark.parametrize("name", HEURISTICS)
VARIANTS = [
    Variant(rotation=rotation, lifo=lifo, fifo=fifo, at_most=at_most)
    for rotation, lifo, fifo, at_most in itertools.product([False, True], repeat=4)
]


def short_run(instance, name, **options):
    return solve(instance, name, **{"max_evaluations": 3000} | options)


def assert_valid(instance, plan):
    assert check_plan(instance, plan) == []
    assert plan.trace[-1].objective == pytest.approx(plan.objective)


def test_every_registered_heuristic_is_tested_here():
    assert {name for name, place in ALGORITHMS.items() if place.startswith(("paper.", "rr."))} == set(HEURISTICS)


@every_heuristic
def test_finds_the_papers_optimum(name):
    assert solve(load_instance("paper-01"), name).objective == pytest.approx(335.12)


@every_heuristic
@pytest.mark.parametrize("per_period", [False, True])
def test_plans_are_valid_in_every_variant(name, per_period):
    instance = with_matrix_per_period(roomy()) if per_period else roomy()
    for variant in VARIANTS:
        assert_valid(instance, short_run(instance, name, variant=variant))


@every_heuristic
def test_plans_pass_the_independent_checker(name):
    checker, instance = independent_checker(), with_matrix_per_period(roomy(seed=2))
    for variant in VARIANTS:
        plan = plan_to_json(short_run(instance, name, variant=variant))
        assert list(checker.violations(checker.with_variant(instance_to_json(instance), plan["variant"]), plan)) == []


@every_heuristic
@pytest.mark.parametrize("factor", [0.1, 0.0613, 340, 1234567.891])
@pytest.mark.parametrize("variant", [Variant(), Variant(lifo=True, rotation=True)])
def test_takes_decimal_and_huge_sizes(name, factor, variant):
    instance = rescaled(roomy(), factor)
    assert_valid(instance, short_run(instance, name, variant=variant))


@every_heuristic
def test_fills_a_floor_exactly_with_decimal_sizes(name):
    instance = one_vehicle((0.3, 0.7), [(0.1, 0.7)], [(0.2, 0.3)], [(0.1, 0.4), (0.1, 0.4)])
    assert_valid(instance, short_run(instance, name))


@every_heuristic
@pytest.mark.parametrize("items", [(), (Item(4, 8),)])
def test_takes_no_items_or_equal_pallets(name, items):
    instance = roomy()
    instance = replace(
        instance, nodes=(instance.nodes[0], *(replace(node, items=items) for node in instance.nodes[1:]))
    )
    assert_valid(instance, short_run(instance, name, variant=Variant(lifo=True)))


@every_heuristic
@pytest.mark.parametrize(("customers", "vehicles"), [(1, 1), (2, 2), (5, 5), (3, 50)])
def test_takes_tiny_instances(name, customers, vehicles):
    instance = roomy(customers)
    instance = replace(instance, fleet=replace(instance.fleet, vehicles=vehicles, use_all=vehicles == customers))
    assert_valid(instance, short_run(instance, name))


@every_heuristic
def test_stops_by_itself_when_every_move_costs_nothing(name):
    instance = roomy(6)
    assert solve(replace(instance, travel=Travel(np.zeros((1, 7, 7)))), name).feasible


@every_heuristic
def test_says_why_when_no_plan_is_found(name):
    instance = one_vehicle((10, 10), [(6, 6)], [(6, 6)])
    plan = short_run(instance, name)
    assert (plan.feasible, plan.objective) == (False, None)
    assert "3,000 evaluations" in plan.reason


@every_heuristic
@pytest.mark.parametrize("budget", [1, 29, 1234])
def test_spends_exactly_its_evaluations(name, budget):
    assert solve(roomy(), name, max_evaluations=budget).evaluations == budget


@every_heuristic
def test_a_time_limit_ends_the_run(name):
    endless = {"sa": {"max_rejections": 10**15}, "rr": {}}.get(name, {"max_stall_generations": 10**15})
    assert solve(roomy(), name, params=endless, time_limit=0.05).runtime >= 0.05


@every_heuristic
def test_the_seed_alone_decides_the_result_wherever_slices_end(name, monkeypatch):
    def story(seed):
        plan = solve(roomy(25), name, seed=seed, max_evaluations=25_000)
        return plan.routes, plan.evaluations, [(point.evaluations, point.objective) for point in plan.trace]

    usual = story(1)
    assert story(2) != usual
    monkeypatch.setattr(slices, "_SLICE_SECONDS", 0.0002)
    assert story(1) == usual


@every_heuristic
def test_the_trace_improves_as_the_run_goes_on(name):
    trace = short_run(roomy(25), name).trace
    assert len(trace) > 2
    for earlier, later in itertools.pairwise(trace):
        assert earlier.evaluations <= later.evaluations
        assert earlier.seconds <= later.seconds
        assert earlier.objective > later.objective


@every_heuristic
def test_runs_at_both_ends_of_every_tuning_range(name):
    instance = roomy()
    for parameter in get_algorithm(name).parameters:
        ends = (False, True) if parameter.tune is True else parameter.tune or ()
        for value in ends:
            assert_valid(instance, short_run(instance, name, params={parameter.name: value}))


@every_heuristic
def test_runs_with_every_parameter_at_its_least(name):
    least = {p.name: p.valid[0] for p in get_algorithm(name).parameters if not isinstance(p.default, bool)}
    instance = roomy(4)
    assert_valid(instance, short_run(instance, name, params=least))


@pytest.mark.parametrize("name", ["sa", "ga-ls"])
def test_the_papers_parameters_find_plans_for_its_problem_sizes(name):
    for number in range(2, 15):
        instance = load_instance(f"standin-{number:02}")
        assert any(solve(instance, name, seed=seed).feasible for seed in (1, 2, 3)), instance.name


@pytest.mark.parametrize("name", ["sa", "ga-ls"])
def test_the_papers_parameters_find_plans_for_derived_files(name):
    for number in ["0102", "0302", "1004", "1602", "1803", "1902", "2402", "2504"]:
        instance = derive_instance(load_instance(shared(f"data/2l-cvrp/2l_cvrp{number}.txt")))
        assert any(solve(instance, name, seed=seed).feasible for seed in (1, 2, 3)), instance.name


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"seed": -1}, "seed"),
        ({"time_limit": 0}, "time limit"),
        ({"time_limit": float("nan")}, "time limit"),
        ({"max_evaluations": 0}, "evaluation limit"),
        ({"workers": 0}, "workers"),
        ({"params": {"cooling": 0.5}}, "cooling_rate"),
    ],
)
def test_bad_arguments_are_refused_by_name(options, message):
    with pytest.raises(InputError, match=message):
        solve(roomy(), "sa", **options)


@pytest.mark.parametrize(
    ("name", "version", "objective"),
    [("ga", 1, 1694.74), ("ga-ls", 1, 1755.04), ("sa", 1, 1497.95), ("rr", 3, 1366.80)],
)
def test_a_seeded_result_changes_only_with_the_version(name, version, objective):
    """If the objective has moved, raise the algorithm's version, so that no study mixes the two in silence."""
    plan = solve(load_instance("standin-11"), name, max_evaluations=5000)
    assert (get_algorithm(name).version, plan.objective) == (version, pytest.approx(objective))


@every_heuristic
def test_workers_return_the_best_plan_of_their_seeds(name):
    instance = roomy(25)
    best = min((short_run(instance, name, seed=seed) for seed in (4, 5, 6)), key=lambda plan: plan.objective)
    plan = short_run(instance, name, seed=4, workers=3)
    assert (plan.routes, plan.seed) == (best.routes, best.seed)


def test_an_algorithm_that_cannot_use_workers_refuses_them():
    with pytest.raises(InputError, match="exact does not take several workers"):
        solve(roomy(4), "exact", workers=2)
