"""A square matrix of travel times, with or without labels. Rows are origins."""

import re
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from routetune_solver.errors import InputError, quoted, suggest
from routetune_solver.formats.numbers import readings
from routetune_solver.formats.sheets import Cell, NumberedCells, Sheet
from routetune_solver.formats.tables import Row, Table, cell_text, first_rows
from routetune_solver.importing.quantities import Times, clock_minutes
from routetune_solver.importing.sources import Source
from routetune_solver.importing.stops import Stops
from routetune_solver.model import limits
from routetune_solver.model.validation import check_amount

Floats = NDArray[np.float64]

_NO_TRIP = ("", "-", "–", "—", "x")
_AMBIGUOUS = re.compile(r"(?<![\d.])[1-9]\d{0,2}\.\d{3}(?!\d)")


class Layout(NamedTuple):
    columns: dict[int, int]
    """Each stop's position in a row, from left to right."""
    label_column: int | None
    """Without one, the rows are in the order of the columns."""
    width: int
    has_header: bool = True
    corner: str = ""


def is_labelled_matrix(source: Source, stops: Stops) -> bool:
    rows = (cells for sheet in source.sheets for _, cells in first_rows(sheet))
    return any(
        sum(cell_text(cell) in stops.labels for cell in set(cells)) >= max(3, len(stops.nodes)) for cells in rows
    )


def read_square(source: Source, stops: Stops, times: Times) -> Floats:
    """A row that the source lacks is left as NaN."""
    size = len(stops.nodes)
    sheet = max(source.sheets, key=lambda sheet: _squareness(sheet, size))
    listed = _after_titles(sheet, max(len(cells) for _, cells in first_rows(sheet, is_only_reading=True)))
    top = next(listed)
    table = Table(sheet, top, {}, source.decimal)
    head, rows = Row(table, *top), (Row(table, *numbered) for numbered in listed)
    if (second := next(rows, None)) is None:
        raise head.fault(f"the matrix ends here, but needs a row for each of the {size} stops. Is it cut off?")
    layout = _layout(head, second, stops)
    scale = times.scale(table, layout.corner)

    matrix, targets, seen = np.full((size, size), np.nan), list(layout.columns), set()
    for count, row in enumerate(chain([second] if layout.has_header else [head, second], rows)):
        if layout.label_column is not None:
            origin = stops.labels.at(row, layout.label_column)
        elif count < size:
            origin = targets[count]
        else:
            raise row.fault(f"the matrix has more than {size} rows, one for each stop. Remove the rest.")
        if origin in seen:
            raise row.fault(f"{quoted(stops.nodes[origin].name)} is a duplicate. Give each stop one row.")
        seen.add(origin)
        matrix[origin, targets] = _row_times(row, layout, origin, scale)
    return matrix


def _squareness(sheet: Sheet, size: int) -> tuple[int, bool]:
    widths = [len(cells) for _, cells in first_rows(sheet)]
    return sum(1 + (size <= width <= size + 1) for width in widths if width > 1), sheet.delimiter != ","


def _after_titles(sheet: Sheet, widest: int) -> Iterator[NumberedCells]:
    rows = sheet.rows()
    for number, cells in rows:
        if len(cells) == widest or (len(cells) > 1 and 2 * len(cells) > widest):
            yield number, cells
            break
    yield from rows


def _layout(head: Row, second: Row, stops: Stops) -> Layout:
    size, headings = len(stops.nodes), head.table.headings
    margin = min(_empty_start(head.cells), _empty_start(second.cells))
    if len(second.cells) - margin <= size and not any(map(_is_label, head.cells)):
        return Layout({stop: margin + at for at, stop in enumerate(stops.file_order)}, None, margin + size, False)
    columns = _labelled_columns(head, stops)
    others = [at for at in range(margin, len(headings)) if at not in columns.values()]
    labelled = [at for at in others if cell_text(second.cell_at(at)) in stops.labels] or others
    if labelled:
        return Layout(columns, labelled[0], len(headings), corner=headings[labelled[0]])
    if len(second.cells) > len(headings):  # R writes no cell above the row labels.
        return Layout({stop: at + 1 for stop, at in columns.items()}, margin, len(headings) + 1)
    return Layout(columns, None, len(headings))


def _empty_start(cells: list[Cell]) -> int:
    return next(position for position, cell in enumerate(cells) if cell != "")


def _is_label(cell: Cell) -> bool:
    return isinstance(cell, str) and cell not in _NO_TRIP and not readings(cell) and clock_minutes(cell) is None


def _labelled_columns(head: Row, stops: Stops) -> dict[int, int]:
    columns: dict[int, int] = {}
    for position, label in enumerate(head.table.headings):
        if label in stops.labels and columns.setdefault(stops.labels.at(head, position), position) != position:
            raise head.fault(f"the column {quoted(label)} is a duplicate. Give each stop one column.")
    if absent := set(range(len(stops.nodes))).difference(columns):
        row = stops.rows[min(absent)]
        label = row.text("name" if row.is_empty("id") else "id")
        raise head.fault(f"the matrix has no column for the stop {quoted(label)}. {suggest(label, head.table.header)}")
    return columns


def _row_times(row: Row, layout: Layout, origin: int, scale: float) -> Floats:
    diagonal, size = layout.columns[origin], len(layout.columns)
    padded = row.cells + [""] * (layout.width - len(row.cells))
    padded[diagonal] = "0"
    cells = [padded[position] for position in layout.columns.values()]
    if len(padded) > layout.width or "" in cells:
        count = size - cells.count("") + len(padded) - layout.width
        raise row.fault(f"it has {count} times, but the matrix needs {size}, one for each stop with the depot.")
    if (values := _plain_times(cells)) is not None:
        return values * scale
    return np.array([0.0 if at == diagonal else travel_time(row, at, scale) for at in layout.columns.values()])


def _plain_times(cells: list[Cell]) -> Floats | None:
    """A whole row at once, if all its cells are valid and plainly written."""
    try:
        values = np.array(cells, dtype=np.float64)
    except ValueError:
        return None
    text = " ".join(cell for cell in cells if isinstance(cell, str))
    is_plain = "_" not in text and not _AMBIGUOUS.search(text)
    return values if is_plain and values.min() >= 0 and values.max() <= limits.NUMBER else None


def travel_time(row: Row, position: int, scale: float) -> float:
    cell = row.cell_at(position)
    try:
        if (minutes := clock_minutes(cell)) is not None:
            return minutes
        value = row.table.to_number(cell)
        check_amount(value, "the time")
    except InputError as error:
        raise InputError(f"{row.place}, column {position + 1}: {error}") from None
    return value * scale
