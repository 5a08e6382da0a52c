"""The contract that every algorithm keeps."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from routetune_solver.errors import InputError, suggest
from routetune_solver.model import Instance, Placement, TracePoint
from routetune_solver.parameters import Parameter, Params


@dataclass(frozen=True)
class Budget:
    """A run ends at whichever limit comes first, or at the algorithm's own stop. None is no limit."""

    evaluations: int | None = None
    seconds: float | None = None


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """What a search found. `routes` pairs each used vehicle's customers with its layout; None comes with a `reason`."""

    routes: Sequence[tuple[Sequence[int], Sequence[Placement]]] | None
    reason: str | None = None
    evaluations: int = 0
    trace: Sequence[TracePoint] = ()
    optimal: bool | None = None
    lower_bound: float | None = None


def _accept_any(instance: Instance) -> None:
    """Heuristics take every valid instance."""


@dataclass(frozen=True, kw_only=True)
class Algorithm:
    name: str
    parameters: tuple[Parameter, ...]
    search: Callable[[Instance, Params, int, Budget], Outcome]
    """Called with a valid instance, every parameter and a seed. Without a time limit, a pure function of them."""
    warm_up: Callable[[], None]
    """Compiles or loads whatever `search` needs, off the clock. Cheap from the second call on."""
    admit: Callable[[Instance], None] = _accept_any
    """Raises InputError for an instance of a size or variant that the algorithm cannot handle."""
    version: int = 1
    """Raised whenever a seeded run's result changes. Studies refuse to resume across versions."""

    def parameter(self, name: str) -> Parameter:
        known = {parameter.name: parameter for parameter in self.parameters}
        if name not in known:
            raise InputError(f"{self.name} has no parameter {name!r}. {suggest(name, known)}")
        return known[name]

    def complete(self, given: Mapping[str, object]) -> Params:
        """Every parameter's value: the given ones checked, the rest at their defaults."""
        defaults = {parameter.name: parameter.default for parameter in self.parameters}
        return defaults | {name: self.parameter(name).checked(value) for name, value in given.items()}
