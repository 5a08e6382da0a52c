"""A model as LP or free MPS text. OR-Tools' own writers keep six digits, which breaks pairs of big-M constraints.

They cover what the paper's model has: a minimised objective, bounded variables, and one-sided rows or equations.
"""

import math
from collections.abc import Iterable, Iterator
from typing import Any

from ortools.linear_solver import linear_solver_pb2

_RELATIONS = {"E": "=", "L": "<=", "G": ">="}


def model_text(solver: Any, suffix: str) -> str:
    model = linear_solver_pb2.MPModelProto()
    solver.ExportModelToProto(model)
    if model.objective_offset:
        # Readers disagree about a constant in the objective, but not about a fixed variable.
        model.variable.add(name="one", lower_bound=1, upper_bound=1, objective_coefficient=model.objective_offset)
    return "\n".join(_lp_lines(model) if suffix == ".lp" else _mps_lines(model)) + "\n"


def _sense(row: Any) -> tuple[str, float]:
    if row.lower_bound == row.upper_bound:
        return "E", row.lower_bound
    return ("L", row.upper_bound) if row.lower_bound == -math.inf else ("G", row.lower_bound)


def _sum(terms: Iterable[tuple[float, str]]) -> str:
    """Four terms to a line, since readers limit its length."""
    texts = [f"{'-' if value < 0 else '+'} {abs(value)!r} {name}" for value, name in terms]
    return "\n   ".join(" ".join(texts[first : first + 4]) for first in range(0, len(texts), 4))


def _lp_lines(model: Any) -> Iterator[str]:
    names = [variable.name for variable in model.variable]
    yield "Minimize"
    yield f" eq1: {_sum((v.objective_coefficient, v.name) for v in model.variable if v.objective_coefficient)}"
    yield "Subject To"
    for row in model.constraint:
        sense, bound = _sense(row)
        terms = [(value, names[index]) for value, index in zip(row.coefficient, row.var_index, strict=True)]
        yield f" {row.name}: {_sum(terms or [(0.0, names[0])])} {_RELATIONS[sense]} {bound!r}"
    yield "Bounds"
    yield from (f" {v.lower_bound!r} <= {v.name} <= {v.upper_bound!r}" for v in model.variable if not v.is_integer)
    yield "Binaries"
    yield from (f" {variable.name}" for variable in model.variable if variable.is_integer)
    yield "End"


def _mps_lines(model: Any) -> Iterator[str]:
    entries = [[("eq1", variable.objective_coefficient)] for variable in model.variable]
    yield from ("NAME routetune", "ROWS", " N eq1")
    for row in model.constraint:
        yield f" {_sense(row)[0]} {row.name}"
        for value, index in zip(row.coefficient, row.var_index, strict=True):
            entries[index].append((row.name, value))
    yield "COLUMNS"
    for variable, column in zip(model.variable, entries, strict=True):
        yield from (f" {variable.name} {name} {value!r}" for name, value in column)
    yield "RHS"
    yield from (f" RHS {row.name} {_sense(row)[1]!r}" for row in model.constraint)
    yield "BOUNDS"
    for variable in model.variable:
        if variable.is_integer:
            yield f" BV BOUND {variable.name}"
        else:
            yield f" LO BOUND {variable.name} {variable.lower_bound!r}"
            yield f" UP BOUND {variable.name} {variable.upper_bound!r}"
    yield "ENDATA"
