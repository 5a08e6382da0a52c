"""The linear model behind the analysis of variance and the predictions.

Least squares gives the textbook sums for an orthogonal array, and stays right with dummy levels or a missing row.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from routetune_solver.errors import InputError

Floats = NDArray[np.float64]
Terms = Mapping[str, tuple[str, ...]]
"""Each term's name and its factors: one for a main effect, two for an interaction."""


class LinearModel:
    def __init__(self, indices: Mapping[str, Sequence[int]], terms: Terms, response: ArrayLike) -> None:
        self.indices, self.terms = indices, terms
        self.response = np.asarray(response, dtype=float)
        self.matrix = self._coded(indices)
        self.coefficients, _, self.rank, _ = np.linalg.lstsq(self.matrix, self.response)
        self.error_df = len(self.response) - int(self.rank)
        self.total_ss = _without_rounding_noise(self.response - self.response.mean(), self.response)
        self.error_ss = _without_rounding_noise(self.response - self.matrix @ self.coefficients, self.response)
        self.error_ms = self.error_ss / self.error_df if self.error_df else None

    def _coded(self, settings: Mapping[str, Sequence[int]]) -> Floats:
        """A column of ones, then each term's sum-to-zero contrasts."""
        ones = np.ones((len(next(iter(settings.values()))), 1))
        blocks = [ones]
        for factors in self.terms.values():
            block = ones
            for factor in factors:
                free = max(self.indices[factor])
                contrasts = np.vstack([np.eye(free), -np.ones(free)])[list(settings[factor])]
                block = np.einsum("ri,rj->rij", block, contrasts).reshape(len(ones), -1)
            blocks.append(block)
        return np.hstack(blocks)

    def without(self, names: Sequence[str]) -> "LinearModel":
        kept = {name: factors for name, factors in self.terms.items() if name not in names}
        return LinearModel(self.indices, kept, self.response)

    def effect(self, name: str) -> tuple[int, float]:
        """A term's degrees of freedom and adjusted sum of squares."""
        reduced = self.without([name])
        return reduced.error_df - self.error_df, max(0.0, reduced.error_ss - self.error_ss)

    def require_estimable(self) -> None:
        for name in self.terms:
            if self.effect(name)[0] < self.matrix.shape[1] - self.without([name]).matrix.shape[1]:
                raise InputError(
                    f"The effect of {name} cannot be told from those of the other terms: it is confounded with them, "
                    "or there are too few rows. Leave a term out, or add the missing rows."
                )

    def weakest_terms(self) -> list[str]:
        """Taguchi's pooling rule: the smallest mean squares, up to half the degrees of freedom, and at least one."""
        effects = {name: self.effect(name) for name in self.terms}
        pooled: list[str] = []
        spent = 0
        for name in sorted(effects, key=lambda name: effects[name][1] / effects[name][0])[:-1]:
            spent += effects[name][0]
            if pooled and spent > (len(self.response) - 1) / 2:
                break
            pooled.append(name)
        return pooled

    def predict(self, setting: Mapping[str, int], confidence: float) -> dict[str, Any]:
        """The expected value, with intervals for it and for one confirmation row where there is an error term."""
        point = self._coded({factor: [index] for factor, index in setting.items()})[0]
        value = float(point @ self.coefficients)
        if not self.error_ms:
            return {"value": value, "interval": None, "confirmation_interval": None}
        leverage = point @ np.linalg.solve(self.matrix.T @ self.matrix, point)
        quantile = special.stdtrit(self.error_df, (1 + confidence) / 2)
        narrow, wide = (float(quantile * np.sqrt(self.error_ms * share)) for share in (leverage, leverage + 1))
        return {
            "value": value,
            "interval": [value - narrow, value + narrow],
            "confirmation_interval": [value - wide, value + wide],
        }


def _without_rounding_noise(deviations: Floats, response: Floats) -> float:
    """Their sum of squares. An exact fit must give 0, or its F ratios would be rounding errors."""
    squares = float(deviations @ deviations)
    return squares if squares > 1e-24 * float(response @ response) else 0.0


def anova_table(full: LinearModel, pooled: Sequence[str]) -> dict[str, Any]:
    """Pooled terms keep their rows, and count towards the error as well."""
    model = full.without(pooled)

    def row(source: str, df: int, ss: float) -> dict[str, Any]:
        percent = 100 * ss / full.total_ss if full.total_ss else None
        return {"source": source, "df": df, "ss": ss, "ms": ss / df if df else None, "percent": percent}

    terms = []
    for name in full.terms:
        entry = row(name, *(full if name in pooled else model).effect(name))
        entry |= {"f": None, "p": None, "pooled": name in pooled}
        if model.error_ms and name not in pooled:
            ratio = entry["ms"] / model.error_ms
            entry |= {"f": ratio, "p": float(special.fdtrc(entry["df"], model.error_df, ratio))}
        terms.append(entry)
    return {
        "terms": terms,
        "error": row("Error", model.error_df, model.error_ss),
        "total": row("Total", len(full.response) - 1, full.total_ss) | {"ms": None},
        "r_squared": 1 - model.error_ss / full.total_ss if full.total_ss else None,
    }
