"""Run sheets to fill in, and tables of results."""

import random
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from routetune.taguchi.arrays import Design
from routetune_solver.errors import InputError
from routetune_solver.formats.tables import Row, read_table
from routetune_solver.formats.writing import safe_cell

Level = int | float | str
_MOST_ROWS = 5000
_MOST_LEVELS = 50


def run_sheet(
    design: Design, levels: Mapping[str, Sequence[Level]], *, replicates: int = 1, seed: int | None = None
) -> list[list[Any]]:
    """A header, then a row per run with empty cells for its responses. A `seed` shuffles the runs."""
    if not 1 <= replicates <= 1000:
        raise InputError(f"The number of replicates must lie between 1 and 1000, not {replicates}.")
    header = ["run", *levels, *(f"y{number}" for number in range(1, replicates + 1))]
    _require_distinct(header, "The run sheet would have two columns named")
    for factor, values in levels.items():
        _require_distinct(values, f"Factor {factor!r} has twice the level")
    rows = [
        [number, *(levels[factor][index] for factor, index in row.items()), *[None] * replicates]
        for number, row in enumerate(design.rows, 1)
    ]
    if seed is not None:
        random.Random(seed).shuffle(rows)
    return [header, *rows]


def read_results(
    path: str | Path, factors: Sequence[str], responses: Sequence[str]
) -> tuple[list[dict[str, Level]], list[list[float]]]:
    """Each row's setting and responses, from a CSV or xlsx file. An empty response is a missing replicate."""
    if not factors or not responses:
        raise InputError("Name at least one factor column and one response column.")
    table = read_table(path, columns=[*factors, *responses])
    _require_distinct(
        [table.heading(name) for name in (*factors, *responses)], "Two factors or responses are the column"
    )
    rows = list(table)
    if len(rows) > _MOST_ROWS:
        raise InputError(f"{path}: it has {len(rows)} rows, and an analysis takes at most {_MOST_ROWS}.")
    settings = [{factor: _level(row, factor) for factor in factors} for row in rows]
    for factor in factors:
        if (count := len({setting[factor] for setting in settings})) > _MOST_LEVELS:
            raise InputError(f"{path}: {factor!r} has {count} different values, and a factor at most {_MOST_LEVELS}.")
    return settings, [_responses(row, responses) for row in rows]


def parse_level(text: str) -> Level:
    """A number where the text is one."""
    try:
        number = float(text)
    except ValueError:
        return text
    return _plain(number) if abs(number) < 1e300 else text


def _plain(number: float) -> int | float:
    return int(number) if number.is_integer() and abs(number) < 1e15 else number


def _level(row: Row, factor: str) -> Level:
    if row.is_empty(factor):
        raise row.fault("the cell is empty. Fill in the factor's level.", factor)
    if row.is_number(factor):
        return _plain(row.number(factor))
    text = row.text(factor)
    return text[1:] if safe_cell(text[1:]) == text else text


def _responses(row: Row, columns: Sequence[str]) -> list[float]:
    if values := [row.number(column) for column in columns if not row.is_empty(column)]:
        return values
    raise row.fault("it has no response. Fill one in, or remove the row.")


def _require_distinct(values: Sequence[Any], complaint: str) -> None:
    for position, value in enumerate(values):
        if value in values[:position]:
            raise InputError(f"{complaint} {value!r}.")
