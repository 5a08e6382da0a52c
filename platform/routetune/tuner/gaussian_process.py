"""Gaussian process regression, with a kernel from one of two families."""

from typing import Protocol

import numpy as np
from scipy.linalg import cho_solve, cholesky, lapack, solve_triangular
from scipy.optimize import minimize

from routetune.analysis.measures import Floats

LEARNING_STEPS = 30
FURTHEST_FROM_PRIOR = 5.0


class Kernel(Protocol):
    @property
    def roughness(self) -> float:
        """The variance that no neighbour explains."""

    def place(self, points: Floats) -> Floats:
        """The coordinates that the other two methods take."""

    def __call__(self, first: Floats, second: Floats) -> Floats: ...

    def variances(self, placed: Floats) -> Floats: ...


class Family(Protocol):
    """Kernels that differ in their shape: a vector of logarithms, of which `usual` is the prior's centre."""

    usual: Floats

    def kernel(self, shape: Floats) -> Kernel: ...

    def misfit(self, shape: Floats, points: Floats, values: Floats, variances: Floats) -> tuple[float, Floats]:
        """The negative log posterior of a shape, up to a constant, and its gradient."""


class GaussianProcess:
    """Of mean zero. With `learn`, the kernel's `shape` is fitted, which is slow, starting from the given one."""

    def __init__(
        self,
        family: Family,
        points: Floats,
        values: Floats,
        variances: Floats,
        shape: list[float] | None,
        *,
        learn: bool,
    ) -> None:
        start = np.array(shape) if shape else family.usual
        self.shape = _learn(family, start, (points, values, variances)) if learn else start
        self.kernel = family.kernel(self.shape)
        self.placed, self._values, self._variances = self.kernel.place(points), values, variances
        smooth = self.kernel(self.placed, self.placed)
        self.factor = cholesky(smooth + np.diag(variances + self.kernel.roughness), lower=True)
        self.weights = cho_solve((self.factor, True), values)

    def mean(self, points: Floats) -> Floats:
        return self.kernel(self.kernel.place(points), self.placed) @ self.weights

    def predict(self, points: Floats) -> tuple[Floats, Floats]:
        """The mean and variance at each point."""
        placed = self.kernel.place(points)
        covariances = self.kernel(self.placed, placed)
        explained = (solve_triangular(self.factor, covariances, lower=True) ** 2).sum(axis=0)
        return self.weights @ covariances, self.kernel.variances(placed) + self.kernel.roughness - explained

    def smooth_covariance(self, points: Floats) -> Floats:
        """Without the roughness, so that a point and its near copy do not differ."""
        placed = self.kernel.place(points)
        explained = solve_triangular(self.factor, self.kernel(self.placed, placed), lower=True, check_finite=False)
        return self.kernel(placed, placed) - explained.T @ explained

    def left_out(self) -> tuple[Floats, Floats]:
        """The mean and variance at each fitted point, as all the others predict them."""
        precisions = np.diag(lapack.dpotri(self.factor, lower=True)[0])
        return self._values - self.weights / precisions, 1 / precisions - self._variances


def surprise(covariance: Floats, values: Floats) -> tuple[float, Floats]:
    """The values' negative log likelihood, up to a constant, and its gradient by the covariance."""
    factor = cholesky(covariance, lower=True)
    inverse = lapack.dpotri(factor, lower=True)[0]
    inverse += np.tril(inverse, -1).T
    weights = inverse @ values
    return float(values @ weights / 2 + np.log(np.diag(factor)).sum()), (inverse - np.outer(weights, weights)) / 2


def _learn(family: Family, start: Floats, data: tuple[Floats, Floats, Floats]) -> Floats:
    bounds = [(usual - FURTHEST_FROM_PRIOR, usual + FURTHEST_FROM_PRIOR) for usual in family.usual]
    options = {"maxfun": LEARNING_STEPS}
    return minimize(family.misfit, start, data, method="L-BFGS-B", jac=True, bounds=bounds, options=options).x
