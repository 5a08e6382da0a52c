"""A Gaussian process over the parameter space, which lets similar configurations share their evidence."""

import warnings
from collections.abc import Callable, Sequence

import numpy as np
from scipy.linalg import cho_solve
from scipy.optimize import minimize
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import ConstantKernel, Matern, WhiteKernel

from routetune.strategies.proposals import representatives
from routetune.strategies.standings import Floats, Standings
from routetune.study.space import Space
from routetune_solver.parameters import Params

POINT_LIMIT = 300
LINEAR_NOISES = 2
FAR_SLOPE = 0.3
SEARCHING, EXPLAINING = 0.25, 1.0
"""The share of configurations whose scores stay linear. Explaining must also tell poor ones apart."""
LEARNING_STEPS = 25
USUAL_LENGTH = 0.6
LOG_LENGTH_SPREAD = 0.5


class Surrogate:
    """Predicts a score: the gap behind the champion, in units of a few noises, and logarithmic beyond 1.

    The logarithm keeps terrible configurations from drowning out the small differences between good ones.
    `shape` holds the kernel's parameters. With `learn` they are fitted, which is slow, starting from the given ones.
    """

    def __init__(
        self,
        space: Space,
        points: Floats,
        standings: Standings,
        shape: list[float] | None = None,
        *,
        learn: bool = True,
        linear_share: float = SEARCHING,
    ) -> None:
        self._space = space
        measured = np.flatnonzero(standings.runs)
        self._origin = standings.gaps[standings.champion]
        behind = standings.gaps - self._origin
        self._scale = max(LINEAR_NOISES * standings.noise, float(np.quantile(behind[measured], linear_share)))
        observed = np.minimum(behind / self._scale, 1) + FAR_SLOPE * np.log(np.maximum(behind / self._scale, 1))
        self.noise = max(standings.noise / self._scale, 1e-3)
        variances = self.noise**2 / np.maximum(standings.runs, 1e-12)

        most_run = np.argsort(-standings.runs[measured], kind="stable").tolist()
        used = measured[representatives(most_run, len(measured), POINT_LIMIT)]
        self._level = float(observed[used].mean())
        self._process = _fit(points[used], observed[used] - self._level, variances[used], shape, learn)
        self.shape: list[float] = self._process.kernel_.theta.tolist()

        # Each configuration's own runs, combined with what the others predict for it.
        expected, spread = self._predict(points)
        uncertainty = spread**2
        precisions = np.diag(cho_solve((self._process.L_, True), np.eye(len(used))))
        expected[used] = observed[used] - self._process.alpha_ / precisions
        uncertainty[used] = np.maximum(1 / precisions - variances[used], 1e-12)
        trust = uncertainty / (uncertainty + variances)
        self.scores: Floats = expected + trust * (observed - expected)
        self.errors: Floats = np.sqrt(trust * variances)

    def predict(self, configurations: Sequence[Params]) -> Floats:
        return self._process.predict(self._encode(configurations)) + self._level

    def most_promising(self, configurations: Sequence[Params], optimism: float) -> int:
        """The position of the one that may beat the predicted best by most, given `optimism` standard deviations.

        The deviation is that of the difference. A near copy of the best has none, so optimism leads away from it.
        """
        means, covariances = self._process.predict(self._encode(configurations), return_cov=True)
        best = int(np.argmin(means))
        variances = np.diag(covariances) + covariances[best, best] - 2 * covariances[best]
        smooth_part = np.maximum(variances - 2 * self._process.kernel_.k2.noise_level, 0)
        return int(np.argmin(means - optimism * np.sqrt(smooth_part)))

    def _encode(self, configurations: Sequence[Params]) -> Floats:
        return np.array([self._space.encode(values) for values in configurations])

    def as_gap(self, score: float) -> float:
        return float(self._origin + self._scale * (np.exp((score - 1) / FAR_SLOPE) if score > 1 else score))

    def _predict(self, points: Floats) -> tuple[Floats, Floats]:
        with warnings.catch_warnings(action="ignore"):
            mean, spread = self._process.predict(points, return_std=True)
        return mean + self._level, spread


def _fit(
    points: Floats, scores: Floats, variances: Floats, shape: list[float] | None, learn: bool
) -> GaussianProcessRegressor:
    smooth = ConstantKernel(1.0, (1e-3, 30)) * Matern(np.ones(points.shape[1]), (0.05, 30), nu=2.5)
    kernel = smooth + WhiteKernel(1e-2, (1e-4, 1))
    if shape:
        kernel = kernel.clone_with_theta(np.array(shape))
    process = GaussianProcessRegressor(kernel, alpha=variances, optimizer=_learn_shape if learn else None)
    with warnings.catch_warnings(action="ignore"):  # A length at its bound only says that a parameter has no effect.
        return process.fit(points, scores)


def _learn_shape(
    misfit: Callable[[Floats], tuple[float, Floats]], start: Floats, bounds: Floats
) -> tuple[Floats, float]:
    """Maximise the likelihood, with a log-normal prior on the length scales: all of `shape` but its ends.

    Without the prior, noise makes a weak parameter look linear, and the search sticks to an end of its range.
    """

    def penalised(shape: Floats) -> tuple[float, Floats]:
        value, gradient = misfit(shape)
        deviations = (shape[1:-1] - np.log(USUAL_LENGTH)) / LOG_LENGTH_SPREAD
        gradient[1:-1] += deviations / LOG_LENGTH_SPREAD
        return value + float(deviations @ deviations) / 2, gradient

    found = minimize(penalised, start, method="L-BFGS-B", jac=True, bounds=bounds, options={"maxfun": LEARNING_STEPS})
    return found.x, found.fun
