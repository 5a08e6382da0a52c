"""The kernel for a few parameters: on the unit cube, with each axis warped as the data ask (Snoek et al. 2014).

A metaheuristic's best setting often lies in a narrow valley beside a cliff. Without warping, which scikit-learn's
process lacks, the cliff is smoothed over the valley and the search stays on the plateau beside it.
"""

from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from routetune.analysis.measures import Floats
from routetune.tuner.gaussian_process import surprise

_EDGE = 1e-4
_STEP = 1e-5


class WarpedKernel(NamedTuple):
    """Matérn 5/2 on warped axes, plus `roughness`: the variance that no neighbour explains."""

    amplitude: float
    roughness: float
    lengths: Floats
    warps: Floats
    """The two exponents of a Kumaraswamy distribution function, as two rows with a column per axis."""

    @classmethod
    def of(cls, shape: Floats) -> "WarpedKernel":
        """`shape` holds the logarithms of all fields, in order."""
        values = np.exp(shape)
        per_axis = values[2:].reshape(3, -1)
        return cls(values[0], values[1], per_axis[0], per_axis[1:])

    def place(self, points: Floats) -> Floats:
        inside = np.clip(points, _EDGE, 1 - _EDGE)
        return (1 - (1 - inside ** self.warps[0]) ** self.warps[1]) / self.lengths

    def __call__(self, first: Floats, second: Floats) -> Floats:
        return self.at(_distances(first, second))

    def at(self, distances: Floats) -> Floats:
        return self.amplitude * (1 + distances + distances**2 / 3) * np.exp(-distances)

    def variances(self, placed: Floats) -> Floats:
        return np.full(len(placed), self.amplitude)


class WarpedFamily:
    kernel = staticmethod(WarpedKernel.of)

    def __init__(self, axes: int) -> None:
        # Without a prior, noise makes a weak parameter look linear, and the search sticks to an end of its range.
        counts = [1, 1, axes, 2 * axes]
        self.usual = np.repeat(np.log([0.3, 0.01, 0.5, 1.0]), counts)
        self._spread = np.repeat([2.0, 2.0, 0.8, 1.0], counts)

    def misfit(self, shape: Floats, points: Floats, values: Floats, variances: Floats) -> tuple[float, Floats]:
        kernel = WarpedKernel.of(shape)
        placed = kernel.place(points)
        distances = _distances(placed, placed)
        smooth = kernel.at(distances)
        value, by_covariance = surprise(smooth + np.diag(variances + kernel.roughness), values)

        pull = by_covariance * kernel.amplitude * 10 / 3 * (1 + distances) * np.exp(-distances)
        by_place = pull @ placed - pull.sum(axis=1)[:, None] * placed
        nudged = (kernel._replace(warps=kernel.warps * np.exp(_STEP * row[:, None])) for row in np.eye(2))
        moves = [-placed, *((other.place(points) - placed) / _STEP for other in nudged)]
        by_variances = [(by_covariance * smooth).sum(), kernel.roughness * np.trace(by_covariance)]
        gradient = np.concatenate([by_variances, *((by_place * move).sum(axis=0) for move in moves)])

        deviations = (shape - self.usual) / self._spread
        return value + float(deviations @ deviations) / 2, gradient + deviations / self._spread


def _distances(first: Floats, second: Floats) -> Floats:
    return np.sqrt(5) * cdist(first, second)
