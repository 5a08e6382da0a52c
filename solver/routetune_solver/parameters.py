"""An algorithm's parameter: its default, the values it accepts and the range worth tuning."""

import math
from dataclasses import dataclass
from numbers import Integral, Real
from typing import cast

from routetune_solver.errors import InputError

Value = bool | int | float | str
Params = dict[str, Value]


@dataclass(frozen=True)
class Parameter:
    """The default's type is the parameter's type.

    `valid` holds the inclusive limits of a number, `tune` the range that a study searches when it names none,
    and `choices` the values of a string. A switch or string is searched over all its values if `tune` is True.
    """

    name: str
    default: Value
    description: str
    valid: tuple[float, float] = (-math.inf, math.inf)
    tune: tuple[float, float] | bool = False
    log: bool = False
    choices: tuple[str, ...] = ()

    def checked(self, value: object) -> Value:
        """`value` in this parameter's type. Raises InputError if it is not allowed."""
        if isinstance(self.default, bool):
            if isinstance(value, bool):
                return value
            raise InputError(f"{self.name} must be true or false, not {value!r}.")
        if isinstance(self.default, str):
            if isinstance(value, str) and value in self.choices:
                return value
            raise InputError(f"{self.name} must be one of {', '.join(self.choices)}, not {value!r}.")
        if isinstance(value, bool) or not isinstance(value, Real) or not -(2**62) < cast(float, value) < 2**62:
            raise InputError(f"{self.name} must be a finite number below 2^62, not {value!r}.")
        number = int(value) if isinstance(value, Integral) else float(value)
        if isinstance(self.default, int) and number != int(number):
            raise InputError(f"{self.name} must be a whole number, not {value!r}.")
        low, high = self.valid
        if not low <= number <= high:
            allowed = f"be at least {low:g}" if high == math.inf else f"lie between {low:g} and {high:g}"
            raise InputError(f"{self.name} must {allowed}, not {value!r}.")
        return int(number) if isinstance(self.default, int) else float(number)
