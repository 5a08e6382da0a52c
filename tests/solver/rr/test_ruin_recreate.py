"""The parts of `rr`, each against a plain version or a case that can be checked by hand."""

import csv
import itertools
import json

import numpy as np
import pytest

from routetune_solver.formats.plan_file import read_plan
from routetune_solver.instances.bundled import load_instance
from routetune_solver.instances.references import reference_for
from routetune_solver.kernels.problem import FULL, problem_of
from routetune_solver.model import Variant
from routetune_solver.model.check import check_plan
from routetune_solver.rr import driver
from routetune_solver.rr.exact_cover import new_cover, search_cover
from routetune_solver.rr.loading.bounds import scaled_covers
from routetune_solver.solve import solve
from solver_support import one_vehicle, roomy
from support import ROOT, independent_checker, shared


def ruled_out(floor, sizes, **rules):
    return scaled_covers(problem_of(one_vehicle(floor, sizes, **rules)))[1].max() > FULL


def cut_up(rng, width, length, cuts):
    """Pieces that fill the floor exactly."""
    pieces = [(width, length)]
    for _ in range(cuts):
        piece, side = list(pieces.pop(0)), rng.integers(2)
        rest = piece.copy()
        piece[side] = int(rng.integers(piece[side] + 1))
        rest[side] -= piece[side]
        pieces += [tuple(part) for part in (piece, rest) if min(part)]
    return pieces


@pytest.mark.parametrize("unit", [1, 0.1])
def test_the_bounds_never_rule_out_a_floor_cut_into_pieces(unit):
    rng = np.random.default_rng(1)
    for _ in range(200):
        sizes = [(width * unit, length * unit) for width, length in cut_up(rng, 20, 40, rng.integers(1, 9))]
        assert not ruled_out((20 * unit, 40 * unit), sizes)


def test_the_bounds_rule_out_wide_items_that_are_too_long_together_unless_they_may_turn():
    assert ruled_out((20, 40), [(11, 9)] * 5)
    assert not ruled_out((20, 40), [(11, 9)] * 5, rotation=True)


def test_packs_a_pinwheel_without_a_gap():
    instance = one_vehicle((5, 5), [(3, 2)], [(2, 3)], [(3, 2)], [(2, 3)], [(1, 1)])
    assert check_plan(instance, solve(instance, "rr", max_evaluations=2000)) == []


def test_the_exact_cover_is_the_cheapest_of_all():
    rng = np.random.default_rng(1)
    for _ in range(20):
        routes = [[0, 1, 2], [3, 4, 5]] + [sorted(rng.choice(6, rng.integers(1, 4), replace=False)) for _ in range(18)]
        costs = rng.uniform(1, 9, len(routes))
        order = np.argsort(costs)
        routes, costs = [routes[index] for index in order], costs[order]
        choices = (list(choice) for count in (2, 3) for choice in itertools.combinations(range(len(routes)), count))
        covers = [c for c in choices if sorted(stop for index in c for stop in routes[index]) == list(range(6))]
        starts = np.cumsum([0, *map(len, routes)])
        cover = new_cover(
            6, starts, np.concatenate(routes), costs, costs, cost=99, gap=99, most_routes=3, work_left=1e6
        )
        assert search_cover(cover)
        assert costs[cover.chosen[: cover.goal.routes]].sum() == pytest.approx(min(costs[c].sum() for c in covers))


@pytest.mark.parametrize(("customers", "variant"), [(60, Variant()), (140, Variant(at_most=True, lifo=True))])
def test_recombination_finds_cheaper_plans_that_are_valid(monkeypatch, customers, variant):
    gains, recombine = [], driver.recombine

    def watched(search, *limits):
        numbers = recombine(search, *limits)
        if numbers is not None:
            gains.append(search.progress.status.best - search.memory.entries["cost"][numbers].sum())
        return numbers

    monkeypatch.setattr(driver, "recombine", watched)
    instance = roomy(customers)
    plan = solve(instance, "rr", params={"end_temperature": 0.5}, max_evaluations=24_000, variant=variant)
    assert min(gains) > 0
    assert check_plan(instance, plan) == []


@pytest.mark.parametrize("lifo", [False, True])
def test_layouts_survive_the_emptying_of_a_full_memory(monkeypatch, lifo):
    monkeypatch.setattr(driver, "_MOST_LOADS", 2)
    instance = roomy(30)
    plan = solve(instance, "rr", params={"start_temperature": 5}, max_evaluations=24_000, variant=Variant(lifo=lifo))
    assert check_plan(instance, plan) == []


@pytest.mark.parametrize("number", range(2, 9))
def test_reaches_the_proven_optima(number):
    instance = load_instance(f"standin-{number:02}")
    assert reference_for(instance) == (pytest.approx(solve(instance, "rr").objective), "optimum")


def test_the_kept_plans_are_valid_and_below_the_published_costs():
    checker, plans = independent_checker(), sorted((ROOT / "benchmarks/solvers/plans").glob("*.json"))
    with shared("data/2l-cvrp-best-known.csv").open() as file:
        published = {row["instance"]: row for row in csv.DictReader(file)}
    assert plans
    for path in plans:
        plan, (name, _, variant) = json.loads(path.read_text()), path.stem.partition("-")
        source = checker.read_instance(shared(f"data/2l-cvrp/{name}.txt"))
        instance = checker.with_variant(source, plan.get("variant", {}))
        assert list(checker.violations(instance, plan)) == []
        assert checker.objective(instance, plan) < float(published[name][variant or "plain"]) - 0.01


@pytest.mark.parametrize("kind", ["windows", "no-windows"])
def test_the_kept_lera_plans_of_200_customers_are_valid_and_below_the_best_known(kind):
    plans = sorted((ROOT / "benchmarks/solvers/plans/lera" / kind).glob("*_2_*.json"))
    assert len(plans) == 6
    for path in plans:
        instance, plan = load_instance(shared(f"data/traffic/lera2026/{kind}/{path.stem}.vrp.json")), read_plan(path)
        assert check_plan(instance, plan) == []
        assert plan.objective < reference_for(instance).cost


@pytest.mark.parametrize("lifo", [False, True])
@pytest.mark.parametrize(
    ("floor", "pallets"),
    [
        ((2.45, 4.8), [(0.6, 0.8)] * 24),
        ((2.45, 13.6), [(1.2, 0.8)] * 34),
        ((2.45, 13.6), [(0.8, 1.2)] * 34),
        ((2.45, 4.8), [(0.6, 0.8)] * 12 + [(0.8, 1.2)] * 6),
        ((2.45, 7.2), [(1.0, 1.2)] * 6 + [(0.8, 1.2)] * 10),
    ],
)
def test_allowing_rotation_does_not_lose_a_full_load_of_pallets(floor, pallets, lifo):
    instance = one_vehicle(floor, pallets, rotation=True, lifo=lifo)
    assert check_plan(instance, solve(instance, "rr", max_evaluations=2000)) == []


@pytest.mark.parametrize("seed", range(12))
def test_under_lifo_a_route_may_borrow_the_mirrored_layout_of_its_reverse(seed):
    instance = roomy(30).with_variant(Variant(lifo=True, rotation=seed % 2 == 1))
    plan = solve(instance, "rr", seed=seed, params={"start_temperature": 5}, max_evaluations=2000)
    assert check_plan(instance, plan) == []
