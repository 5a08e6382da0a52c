"""The tuner's models, against plain formulas and made-up data."""

import numpy as np
import pytest
from scipy.optimize import approx_fprime

from routetune.study.space import Dimension, Space
from routetune.tuner.additive_kernel import AdditiveFamily
from routetune.tuner.gaussian_process import GaussianProcess
from routetune.tuner.standings import Standings, fit_standings
from routetune.tuner.surrogate import Surrogate
from routetune.tuner.warped_kernel import WarpedFamily

MIXED = Space((Dimension(name="x", default=0.2), Dimension(name="on", default=True, choices=(True, False))))


@pytest.fixture(params=[WarpedFamily(3), AdditiveFamily(MIXED)], ids=["warped", "additive"])
def data(request):
    family, rng = request.param, np.random.default_rng(1)
    return (
        family,
        rng.normal(0, 0.5, len(family.usual)),
        rng.random((20, 3)),
        rng.normal(size=20),
        rng.uniform(0.1, 0.3, 20),
    )


def test_the_gradient_matches_finite_differences(data):
    family, shape, *rest = data
    misfit = family.misfit
    assert misfit(shape, *rest)[1] == pytest.approx(approx_fprime(shape, lambda at: misfit(at, *rest)[0]), abs=1e-3)


def test_leaving_a_point_out_equals_fitting_without_it(data):
    family, shape, points, values, variances = data
    means, uncertainties = GaussianProcess(family, points, values, variances, list(shape), learn=False).left_out()
    without = GaussianProcess(family, points[1:], values[1:], variances[1:], list(shape), learn=False)
    assert (means[0], uncertainties[0]) == pytest.approx(np.array(without.predict(points))[:, 0])


def test_the_process_finds_a_valley_beside_a_cliff():
    rng = np.random.default_rng(2)
    points, grid = rng.random((150, 1)), np.linspace(0, 1, 201)[:, None]
    values = np.interp(points[:, 0], [0, 0.7, 0.9, 0.95, 1], [0, -0.1, -0.4, 1.2, 1.5]) + rng.normal(0, 0.2, 150)
    process = GaussianProcess(WarpedFamily(1), points, values, np.full(150, 0.04), None, learn=True)
    assert 0.8 < grid[process.mean(grid).argmin(), 0] < 0.92


def test_a_run_without_a_result_counts_against_its_configuration_alone():
    configs, pairs = np.divmod(np.arange(120), 6)
    gaps = 10.0 * pairs + np.random.default_rng(3).normal(size=120)
    clean = fit_standings(configs, pairs, pairs, gaps, 20)
    spoilt = fit_standings(configs, pairs, pairs, np.where(np.arange(120) == 0, np.nan, gaps), 20)
    assert spoilt.scores[0] > spoilt.scores[1:].max() + 0.3
    assert spoilt.scores[1:] == pytest.approx(clean.scores[1:], abs=0.05)
    assert spoilt.noise == pytest.approx(clean.noise, rel=0.1)


def test_finalists_are_rivals_rather_than_copies_of_the_leader():
    points = np.array([[0.2], [0.201], [0.202], [0.8]])
    standings = Standings(np.array([1.0, 1.0, 1.0, 1.2]), np.full(4, 3), np.full(4, 3.0), 1.0)
    surrogate = Surrogate(Space((Dimension(name="x", default=0.2),)), points, standings, learn=False)
    assert surrogate.hedge([0, 1, 2, 3], 2, np.random.default_rng(4)) == [0, 3]
