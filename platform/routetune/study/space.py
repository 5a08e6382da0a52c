"""The space that a tuning study searches."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from routetune.study.expressions import Condition
from routetune_solver.parameters import Params, Value

WIDE_SPREAD = 0.2


@dataclass(frozen=True, kw_only=True)
class Dimension:
    """A list of `choices`, or else the numbers from `low` to `high`. It is active only `when` its condition holds."""

    name: str
    default: Value
    choices: tuple[Value, ...] = ()
    low: float = 0.0
    high: float = 1.0
    log: bool = False
    integer: bool = False
    when: Condition | None = None

    def contains(self, value: Value) -> bool:
        if self.choices:
            return value in self.choices
        if isinstance(value, str | bool):
            return False
        return self.low <= value <= self.high and (not self.integer or value == int(value))

    def to_unit(self, value: Value) -> float:
        """Where a number lies in the range, on its own scale: 0 at `low` and 1 at `high`."""
        if self.log:
            return math.log(max(float(value), self.low / 10) / self.low) / math.log(self.high / self.low)
        return (float(value) - self.low) / (self.high - self.low)

    def from_unit(self, share: float) -> Value:
        share = min(max(share, 0.0), 1.0)
        if self.choices:
            return self.choices[min(int(share * len(self.choices)), len(self.choices) - 1)]
        span = self.high - self.low
        return self.tidy(self.low * (self.high / self.low) ** share if self.log else self.low + share * span)

    def tidy(self, value: Value) -> Value:
        """A proposed number without the digits that lie far below the range's resolution."""
        if self.choices:
            return value
        number = float(value)
        if self.integer:
            return int(min(max(round(number), self.low), self.high))
        scale = min(number, self.high - self.low) if self.log else self.high - self.low
        return min(max(round(number, 4 - math.floor(math.log10(scale))), self.low), self.high)

    def describe(self) -> dict[str, Any]:
        numbers = {"low": self.low, "high": self.high, "log": self.log, "integer": self.integer}
        values = {"choices": list(self.choices)} if self.choices else numbers
        return values | {"default": self.default, "when": self.when.text if self.when else None}


@dataclass(frozen=True)
class Space:
    """Each dimension comes after those that its condition names. `context` holds the parameters that are not tuned."""

    dimensions: tuple[Dimension, ...] = ()
    forbidden: tuple[Condition, ...] = ()
    context: Params = field(default_factory=dict)

    def is_active(self, dimension: Dimension, values: Mapping[str, Value]) -> bool:
        return dimension.when is None or dimension.when.holds({**self.context, **values})

    def resolve(self, wanted: Mapping[str, Value]) -> Params:
        """The active dimensions' values: the wanted ones, or else their defaults."""
        values: Params = {}
        for dimension in self.dimensions:
            if self.is_active(dimension, values):
                values[dimension.name] = wanted.get(dimension.name, dimension.default)
        return values

    def allows(self, values: Params) -> bool:
        return not any(rule.holds(self.context | values) for rule in self.forbidden)

    def sample(self, rng: np.random.Generator) -> Params:
        """A uniform draw, which may be forbidden."""
        return self.resolve({dimension.name: dimension.from_unit(rng.random()) for dimension in self.dimensions})

    def neighbour(self, values: Params, spread: float, rng: np.random.Generator) -> Params:
        """A draw near `values`, which may be forbidden. `spread` is a share of each range."""
        moved: Params = {}
        for dimension in self.dimensions:
            value = values.get(dimension.name, dimension.default)
            if not dimension.choices:
                value = dimension.from_unit(_step(dimension.to_unit(value), spread, rng))
            elif rng.random() < spread or not dimension.contains(value):
                value = dimension.from_unit(rng.random())
            moved[dimension.name] = value
        return self.resolve(moved)

    def encode(self, values: Params) -> list[float]:
        """Coordinates for a regression model: one per number and one per choice."""
        point: list[float] = []
        for dimension in self.dimensions:
            value = values.get(dimension.name)
            if dimension.choices:
                point += [float(value == choice) for choice in dimension.choices]
            else:
                point.append(0.5 if value is None else _stretch(dimension.to_unit(value)))
        return point


def _step(share: float, spread: float, rng: np.random.Generator) -> float:
    """A short step stops at an end of the range. A wide one bounces back, or draws would pile up in the corners."""
    moved = _stretch(share) + spread * rng.standard_normal()
    return _relax(1 - abs(1 - moved % 2) if spread >= WIDE_SPREAD else moved)


def _stretch(share: float) -> float:
    """Magnify both ends of a range. That is where effects tend to be steep, as a cooling rate's is near 1."""
    inside = min(max(share, 0.0), 1.0)
    return math.acos(1 - 2 * inside) / math.pi + (share - inside)


def _relax(stretched: float) -> float:
    return (1 - math.cos(math.pi * min(max(stretched, 0.0), 1.0))) / 2
