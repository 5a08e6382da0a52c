"""Turns a study's [space], [levels] and [fixed] tables into a checked Space."""

from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

import numpy as np

from routetune.study.expressions import Condition
from routetune.study.schema import DimensionKeys, StudyKeys
from routetune.study.space import Dimension, Space
from routetune_solver.algorithm import Algorithm
from routetune_solver.errors import InputError, located, suggest
from routetune_solver.parameters import Parameter, Params, Value


def tuning_space(keys: StudyKeys, algorithm: Algorithm | None) -> Space:
    tables = keys.space or _own_ranges(keys, algorithm)
    if not tables:
        raise InputError("space: there is nothing to tune. Add a [space] table with a range for each parameter.")
    dimensions = []
    for name, table in tables.items():
        with located(f"space.{name}"):
            dimensions.append(_dimension(name, table, algorithm.parameter(name) if algorithm else None))
    context = _context(keys, algorithm, "space", dimensions)
    with located("forbidden"):
        forbidden = tuple(map(Condition, keys.forbidden))
    conditions = [("forbidden", rule) for rule in forbidden]
    conditions += [(f"space.{d.name}.when", d.when) for d in dimensions if d.when]
    for place, condition in conditions:
        for unknown in sorted(condition.names - {*tables, *context}):
            raise InputError(f"{place}: there is no parameter {unknown!r}. {suggest(unknown, [*tables, *context])}")
    return _with_allowed_default(Space(_parents_first(dimensions), forbidden, context), tables, algorithm)


def level_space(keys: StudyKeys, algorithm: Algorithm | None) -> Space:
    if not keys.levels:
        raise InputError("levels: a Taguchi study needs a [levels] table, such as cooling_rate = [0.8, 0.9, 0.99].")
    dimensions = []
    for name, levels in keys.levels.items():
        with located(f"levels.{name}"):
            if len(levels) < 2:
                raise InputError(f"a factor needs at least two levels, not {levels}. Put a single value under [fixed].")
            table = DimensionKeys(choices=levels, **({} if algorithm else {"default": levels[len(levels) // 2]}))
            dimensions.append(_dimension(name, table, algorithm.parameter(name) if algorithm else None))
    return Space(tuple(dimensions), context=_context(keys, algorithm, "levels", dimensions))


def starting_values(keys: StudyKeys, space: Space) -> tuple[Params, ...]:
    known = {dimension.name: dimension for dimension in space.dimensions}
    starts = []
    for number, start in enumerate(keys.starts, 1):
        with located(f"starts, entry {number}"):
            for name, value in start.items():
                if name not in known:
                    raise InputError(f"{name!r} is not in the space. {suggest(name, known)}")
                if not known[name].contains(value):
                    raise InputError(f"{name} = {value!r} lies outside the space. Change it, or widen the space.")
            starts.append(space.resolve({name: _in_type(known[name], value) for name, value in start.items()}))
            if not space.allows(starts[-1]):
                raise InputError(f"{start} is forbidden. Change it, or the rule.")
    return tuple(starts)


def _own_ranges(keys: StudyKeys, algorithm: Algorithm | None) -> dict[str, DimensionKeys]:
    tunable = [p for p in algorithm.parameters if p.tune and p.name not in keys.fixed] if algorithm else []
    return {
        p.name: DimensionKeys(low=p.tune[0], high=p.tune[1], log=p.log)
        if isinstance(p.tune, tuple)
        else DimensionKeys(choices=list(p.choices or (False, True)))
        for p in tunable
    }


def _context(keys: StudyKeys, algorithm: Algorithm | None, table: str, dimensions: list[Dimension]) -> Params:
    varied = {dimension.name for dimension in dimensions}
    with located("fixed"):
        for name in sorted(varied & set(keys.fixed)):
            raise InputError(f"{name} is also under [{table}]. Keep it in one of the two.")
        everything = algorithm.complete(keys.fixed) if algorithm else keys.fixed
    return {name: value for name, value in everything.items() if name not in varied}


def _dimension(name: str, table: DimensionKeys, parameter: Parameter | None) -> Dimension:
    dimension = (_range if table.choices is None else _choice)(name, table, parameter)
    dimension = replace(dimension, when=Condition(table.when) if table.when else None)
    if table.default is None:
        return replace(dimension, default=parameter.default) if parameter else dimension
    if parameter:
        return replace(dimension, default=parameter.checked(table.default))
    if not dimension.contains(table.default):
        raise InputError(f"the default {table.default!r} is not among its values. Change it, or widen them.")
    return replace(dimension, default=_in_type(dimension, table.default))


def _choice(name: str, table: DimensionKeys, parameter: Parameter | None) -> Dimension:
    if table.low is not None or table.high is not None or table.log:
        raise InputError("give either choices, or low and high, not both.")
    choices = tuple(parameter.checked(choice) if parameter else choice for choice in table.choices or ())
    if not choices:
        raise InputError("choices is empty. List the values to try.")
    if len(set(choices)) < len(choices):
        raise InputError(f"a value appears twice in {list(choices)}. Remove one.")
    return Dimension(name=name, choices=choices, default=choices[0])


def _range(name: str, table: DimensionKeys, parameter: Parameter | None) -> Dimension:
    low, high = table.low, table.high
    if low is None or high is None or any(isinstance(end, str | bool) for end in (low, high)):
        raise InputError(f"give choices, or numbers for low and high, not low = {low!r} and high = {high!r}.")
    if parameter:
        low, high = parameter.checked(low), parameter.checked(high)
    written_whole = isinstance(low, int) and isinstance(high, int)
    integer = written_whole if table.integer is None or (parameter and written_whole) else table.integer
    if not low < high:
        raise InputError(
            f"the range is empty: low = {low} is not below high = {high}. Put a single value under [fixed]."
        )
    if table.log and low <= 0:
        raise InputError(f"a log range needs low above 0, not {low}.")
    if integer and (low != int(low) or high != int(high)):
        raise InputError(f"an integer range needs whole ends, not {low} and {high}.")
    number = int if integer else float
    dimension = Dimension(name=name, low=number(low), high=number(high), log=table.log, integer=integer, default=low)
    return replace(dimension, default=dimension.from_unit(0.5))


def _in_type(dimension: Dimension, value: Value) -> Value:
    if dimension.choices:
        return dimension.choices[dimension.choices.index(value)]
    return int(value) if dimension.integer else float(value)


def _parents_first(dimensions: list[Dimension]) -> tuple[Dimension, ...]:
    by_name = {dimension.name: dimension for dimension in dimensions}
    order: TopologicalSorter[str] = TopologicalSorter(dict.fromkeys(by_name, ()))
    for dimension in dimensions:
        order.add(dimension.name, *sorted(dimension.when.names & set(by_name)) if dimension.when else ())
    try:
        return tuple(by_name[name] for name in order.static_order())
    except CycleError as error:
        raise InputError(f"space: the conditions of {' → '.join(error.args[1])} form a circle. Remove one.") from None


def _with_allowed_default(space: Space, tables: dict[str, DimensionKeys], algorithm: Algorithm | None) -> Space:
    """Where defaults were only guessed and the guess is forbidden, guess again. This also tries out each condition."""
    rng = np.random.default_rng(0)
    guessed = set() if algorithm else {name for name, table in tables.items() if table.default is None}
    with located("space"):
        for _ in range(50):
            space.allows(space.sample(rng))
        for _ in range(2000 if guessed else 1):
            if space.allows(space.resolve({})):
                return space
            drawn = [
                replace(d, default=d.from_unit(rng.random())) if d.name in guessed else d for d in space.dimensions
            ]
            space = replace(space, dimensions=tuple(drawn))
    raise InputError("forbidden: the default configuration is forbidden. Give allowed values as `default` in [space].")
