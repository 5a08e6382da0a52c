"""Travel times from tables: a square matrix, or rows of from, to and time."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain, islice

import numpy as np
from numpy.typing import NDArray

from routetune_solver.errors import InputError, located, quoted, suggest
from routetune_solver.formats.numbers import readings
from routetune_solver.formats.sheets import Cell, NumberedCells, Sheet
from routetune_solver.formats.tables import Row, Table, cell_text, first_rows, name_key
from routetune_solver.importing.periods import Period
from routetune_solver.importing.quantities import Times, clock_minutes
from routetune_solver.importing.sources import Source
from routetune_solver.importing.stops import Stops, label_key
from routetune_solver.model import limits
from routetune_solver.model.validation import check_amount

Floats = NDArray[np.float64]

_NO_TRIP = ("", "-", "–", "—", "x")
_AMBIGUOUS = re.compile(r"(?<![\d.])[1-9]\d{0,2}\.\d{3}(?!\d)")


def read_matrices(sources: Sequence[Source], stops: Stops, periods: list[Period], times: Times) -> Floats:
    """One matrix, or one for each row of the periods table."""
    if len(sources) == 1:
        return _read(sources[0], stops, periods, times)
    if len(sources) != len(periods):
        raise InputError(
            f"{sources[0].origin} is one of {len(sources)} tables of travel times, but there are {len(periods)} "
            "periods. Give one table, or one for each row of the periods table."
        )
    matrices = _unfilled(sources[0], stops, len(periods))
    for matrix, source in zip(matrices, _in_period_order(sources, periods), strict=True):
        matrix[:] = _read(source, stops, [], times)[0]
    return matrices


def is_labelled_matrix(source: Source, stops: Stops) -> bool:
    rows = (cells for sheet in source.sheets for _, cells in first_rows(sheet))
    return any(
        sum(cell_text(cell) in stops.labels for cell in set(cells)) >= max(3, len(stops.nodes)) for cells in rows
    )


def _in_period_order(sources: Sequence[Source], periods: list[Period]) -> list[Source]:
    """By the period's name at the end of each source's name, or else by the numbers in their names."""
    named = [[s for s in sources if p.name and name_key(s.name).endswith(name_key(p.name))] for p in periods]
    shortest = [min(found, key=lambda source: len(source.name)) for found in named if found]
    if len(set(shortest)) == len(periods):
        return shortest
    by_number = {tuple(int(word) for word in source.words if word.isdecimal()): source for source in sources}
    if len(by_number) == len(sources) and () not in by_number:
        return [by_number[number] for number in sorted(by_number)]
    raise InputError(
        f"{sources[0].origin}: it is not clear which period each table of times is for. "
        "End each one's name with its period's name or number, such as 'times morning' or 'times 1'."
    )


def _unfilled(source: Source, stops: Stops, count: int) -> Floats:
    with located(source.origin):
        limits.check_size(len(stops.nodes), count)
    return np.full((count, len(stops.nodes), len(stops.nodes)), np.nan)


def _read(source: Source, stops: Stops, periods: list[Period], times: Times) -> Floats:
    table = source.table("times")
    if table.has("from") and table.has("to"):
        matrices = _read_rows(source, table, stops, periods, times)
    else:
        matrices = _read_square(source, stops, times)
    for matrix in matrices:
        np.fill_diagonal(matrix, 0.0)
    if np.isnan(matrices.min()):
        period, origin, target = np.unravel_index(np.isnan(matrices).argmax(), matrices.shape)
        arc = f"from {quoted(stops.nodes[origin].name)} to {quoted(stops.nodes[target].name)}"
        when = f" in period {periods[period].name or period + 1}" if len(matrices) > 1 else ""
        raise InputError(f"{source.origin}: the time {arc}{when} is missing. Give every pair, in both directions.")
    return matrices


def _time(row: Row, position: int, scale: float) -> float:
    cell = row.cell_at(position)
    try:
        if (minutes := clock_minutes(cell)) is not None:
            return minutes
        value = row.table.to_number(cell)
        check_amount(value, "the time")
    except InputError as error:
        raise InputError(f"{row.place}, column {position + 1}: {error}") from None
    return value * scale


def _read_rows(source: Source, table: Table, stops: Stops, periods: list[Period], times: Times) -> Floats:
    """The times stand in one column, perhaps beside a period column, or in a column named after each period."""
    is_wide = not table.has("time") and bool(periods) and all(p.name and table.has(p.name) for p in periods)
    is_long = table.has("period") and not is_wide and bool(periods)
    names = [period.name for period in periods] if is_wide else ["time"]
    timed = [(table.position(name), times.scale(table, table.heading(name))) for name in names]
    layers = {str(at + 1): at for at in range(len(periods))}
    if any(period.name for period in periods):
        layers |= {label_key(period.name): at for at, period in enumerate(periods) if period.name}
    matrices = _unfilled(source, stops, len(periods) if is_wide or is_long else 1)
    for row in table:
        origin, target = stops.labels.find(row.text("from"), row), stops.labels.find(row.text("to"), row)
        first = layers.get(label_key(row.text("period"))) if is_long else 0
        if first is None:
            raise row.fault(f"unknown period {quoted(row.text('period'))}. {suggest(row.text('period'), layers)}")
        if origin == target:
            continue
        if matrices[first, origin, target] >= 0:
            arc = f"from {quoted(row.text('from'))} to {quoted(row.text('to'))}"
            raise row.fault(f"the time {arc} is a duplicate. Remove one, or tell them apart by period.")
        for layer, (position, scale) in enumerate(timed, first):
            matrices[layer, origin, target] = _time(row, position, scale)
    return matrices


def _read_square(source: Source, stops: Stops, times: Times) -> Floats:
    """Rows are origins. Without labels, rows and columns are in the order of the stops table."""
    size = len(stops.nodes)
    sheet = max(source.sheets, key=lambda sheet: _squareness(sheet, size))
    widest = max(len(cells) for _, cells in first_rows(sheet, is_only_reading=True))
    listed = _after_titles(sheet, widest)
    top, second = next(listed), list(islice(listed, 1))
    table = Table(sheet, top, {}, source.decimal)
    head = Row(table, *top)
    margin = min(_empty_start(cells) for _, cells in [top, *second])
    has_row_labels = any(len(cells) - margin > size or _is_label(cells[margin]) for _, cells in second)
    is_bare = not has_row_labels and not any(map(_is_label, head.cells))
    first = margin + has_row_labels
    # R writes no cell above the row labels.
    has_corner = has_row_labels and not (len(head.cells) - margin == size and table.headings[margin] in stops.labels)
    targets = stops.file_order if is_bare else _targets(head, margin + has_corner, stops)
    scale = times.scale(table, table.headings[margin] if has_corner else "")

    matrices, seen = _unfilled(source, stops, 1), set()
    for count, numbered in enumerate(chain([top] * is_bare, second, listed)):
        row = Row(table, *numbered)
        if count >= size and not has_row_labels:
            raise row.fault(f"the matrix has more than {size} rows, one for each stop. Remove the rest.")
        origin = stops.labels.find(cell_text(row.cell_at(margin)), row) if has_row_labels else targets[count]
        if origin in seen:
            raise row.fault(f"{quoted(stops.nodes[origin].name)} is a duplicate. Give each stop one row.")
        seen.add(origin)
        matrices[0, origin, targets] = _row_times(row, first, targets.index(origin), size, scale)
    return matrices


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


def _empty_start(cells: list[Cell]) -> int:
    return next(position for position, cell in enumerate(cells) if cell != "")


def _is_label(cell: Cell) -> bool:
    return isinstance(cell, str) and cell not in _NO_TRIP and not readings(cell) and clock_minutes(cell) is None


def _targets(head: Row, first: int, stops: Stops) -> list[int]:
    targets = [stops.labels.find(label, head) for label in head.table.headings[first:]]
    if absent := set(range(len(stops.nodes))).difference(targets):
        raise head.fault(f"the matrix has no column for {quoted(stops.nodes[min(absent)].name)}. Add it.")
    if len(targets) > len(stops.nodes):
        raise head.fault(f"the matrix has {len(targets)} columns for {len(stops.nodes)} stops. Remove the duplicate.")
    return targets


def _row_times(row: Row, first: int, diagonal: int, size: int, scale: float) -> Floats:
    cells = row.cells[first:]
    if diagonal == len(cells) == size - 1:
        cells.append("")
    if len(cells) != size:
        raise row.fault(f"it has {len(cells)} times, but the matrix needs {size}, one for each stop with the depot.")
    cells[diagonal] = "0"
    if (values := _plain_times(cells)) is not None:
        return values * scale
    return np.array([0.0 if at == diagonal else _time(row, first + at, scale) for at in range(size)])


def _plain_times(cells: list[Cell]) -> Floats | None:
    """A whole row at once, if all its cells are valid and plainly written."""
    try:
        values = np.array(cells, dtype=np.float64)
    except ValueError:
        return None
    text = " ".join(cell for cell in cells if isinstance(cell, str))
    is_plain = "_" not in text and not _AMBIGUOUS.search(text)
    return values if is_plain and values.min() >= 0 and values.max() <= limits.NUMBER else None
