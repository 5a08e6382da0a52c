"""Travel times from tables: a square matrix, or rows of from, to and time."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from routetune_solver.errors import InputError, located, quoted, suggest
from routetune_solver.formats.tables import Table, name_key
from routetune_solver.importing.periods import Period
from routetune_solver.importing.quantities import Times
from routetune_solver.importing.sources import Source
from routetune_solver.importing.square import read_square, travel_time
from routetune_solver.importing.stops import Stops, label_key
from routetune_solver.model import limits

Floats = NDArray[np.float64]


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
        matrices = read_square(source, stops, times)[None]
    for matrix in matrices:
        np.fill_diagonal(matrix, 0.0)
    if np.isnan(matrices.min()):
        period, origin, target = np.unravel_index(np.isnan(matrices).argmax(), matrices.shape)
        arc = f"from {quoted(stops.nodes[origin].name)} to {quoted(stops.nodes[target].name)}"
        when = f" in period {periods[period].name or period + 1}" if len(matrices) > 1 else ""
        raise InputError(f"{source.origin}: the time {arc}{when} is missing. Give every pair, in both directions.")
    return matrices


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
    from_column, to_column = table.position("from"), table.position("to")
    for row in table:
        origin, target = stops.labels.at(row, from_column), stops.labels.at(row, to_column)
        first = layers.get(label_key(row.text("period"))) if is_long else 0
        if first is None:
            raise row.fault(f"unknown period {quoted(row.text('period'))}. {suggest(row.text('period'), layers)}")
        if origin == target:
            continue
        if matrices[first, origin, target] >= 0:
            arc = f"from {quoted(row.text('from'))} to {quoted(row.text('to'))}"
            raise row.fault(f"the time {arc} is a duplicate. Remove one, or tell them apart by period.")
        for layer, (position, scale) in enumerate(timed, first):
            matrices[layer, origin, target] = travel_time(row, position, scale)
    return matrices
