"""Amounts, times and switches in cells, with the units that their headings state."""

import re
from dataclasses import dataclass, field

from routetune_solver.errors import InputError, nearest, quoted
from routetune_solver.formats.numbers import ascii_digits
from routetune_solver.formats.sheets import Cell
from routetune_solver.formats.tables import Row, Table, name_key, unit_of
from routetune_solver.model.validation import check_amount


def _sizes(spellings: dict[str, float]) -> dict[str, float]:
    return {unit: size for units, size in spellings.items() for unit in units.split()}


METRES = _sizes(
    {"mm": 0.001, "cm": 0.01, "m metres meters": 1, "km": 1000, "in inch inches": 0.0254, "ft feet": 0.3048}
) | {"mi": 1609.344}
KILOGRAMS = _sizes({"g": 0.001, "kg": 1, "t tonnes": 1000, "lb lbs": 0.45359237})
MINUTES = _sizes({"s sec secs seconds": 1 / 60, "min mins minutes": 1, "h hr hrs hours": 60})
KM_PER_HOUR = _sizes({"km/h kmh kph": 1, "mph": 1.609344, "m/s": 3.6})

_CLOCK = re.compile(r"(\d{1,3})[:h]([0-5]\d)(?::([0-5]\d))?\s*(?:([ap])\.?m\.?)?", re.I)
_YES, _NO = ("yes", "y", "true", "1", "x"), ("no", "n", "false", "0")


def amount(
    row: Row, column: str, default: float | None = None, *, positive: bool = False, signed: bool = False
) -> float:
    value = row.number(column, default)
    try:
        check_amount(value, "the value", positive=positive, signed=signed)
    except InputError as error:
        raise row.fault(str(error), column) from None
    return value


def whole_number(row: Row, column: str, default: int | None = None, *, positive: bool = False) -> int:
    value = amount(row, column, default, positive=positive)
    if value % 1:
        raise row.fault(f"the value is {value:.12g}. It must be a whole number.", column)
    return int(value)


def is_yes(text: str) -> bool:
    return name_key(text) in _YES


def switch(row: Row, column: str) -> bool:
    text = row.text(column)
    if text and name_key(text) not in _YES + _NO:
        raise row.fault(f"{quoted(text)} is neither yes nor no. Write one of them.", column)
    return is_yes(text)


def column_unit(table: Table, column: str) -> str | None:
    return unit_of(table.heading(column)) if table.has(column) else None


def conversion(table: Table, column: str, wanted: str | None, sizes: dict[str, float]) -> float:
    """The factor from the column's unit to the wanted one, or 1 if either is not stated."""
    stated = column_unit(table, column)
    if not stated or not wanted or stated == wanted:
        return 1.0
    if stated not in sizes or wanted not in sizes:
        raise InputError(
            f"{table.origin}, column {quoted(table.heading(column))}: {quoted(stated)} cannot be converted to "
            f"{quoted(wanted)}. Use one of {', '.join(sizes)}."
        )
    return sizes[stated] / sizes[wanted]


def converted(value: float, factor: float) -> float:
    """Without the noise that would make 1200 mm a little more than 1.2 m."""
    return value if factor == 1 else float(f"{value * factor:.12g}")


def refuse_mistyped(table: Table, columns: dict[str, tuple[str, ...]]) -> None:
    """Extra columns are ignored, so a mistyped optional one would silently fall back to its default."""
    known = {name_key(name) for column, others in columns.items() for name in (column, *others)}
    absent = {
        name_key(name): column
        for column, others in columns.items()
        if not table.has(column)
        for name in (column, *others[:1])
    }
    for heading in table.header:
        if name_key(heading) not in known and (match := nearest(name_key(heading), absent, cutoff=0.82)):
            raise InputError(
                f"{table.origin}, row {table.header_row}: unknown column {quoted(heading)}. "
                f"Did you mean {absent[match]!r}? If not, rename or remove it."
            )


def clock_minutes(cell: Cell) -> float | None:
    """450 for 07:30 or 7:30 am; None for anything but a clock time."""
    found = _CLOCK.fullmatch(ascii_digits(cell)) if isinstance(cell, str) else None
    if found is None or (found[4] and not 1 <= int(found[1]) <= 12):
        return None
    hours = int(found[1]) % 12 + 12 * (found[4].lower() == "p") if found[4] else int(found[1])
    return hours * 60 + int(found[2]) + int(found[3] or 0) / 60


@dataclass
class Times:
    """Reads all of an import's times into one unit, and remembers how they were written to refuse a doubtful mix."""

    clock_place: str | None = None
    """Where a moment was first given as a clock time."""
    _number_place: str | None = None
    _places_by_unit: dict[float | None, str] = field(default_factory=dict)

    def scale(self, table: Table, heading: str) -> float:
        """Minutes per unit of the column under `heading`."""
        minutes = MINUTES.get(unit_of(heading) or name_key(heading))
        self._places_by_unit.setdefault(minutes, f"{table.origin}, column {quoted(heading)}")
        return minutes or 1.0

    def duration(self, row: Row, column: str) -> float:
        if row.is_empty(column):
            return 0.0
        if (minutes := clock_minutes(row.cell(column))) is not None:
            return minutes
        value = amount(row, column)
        return value and converted(value, self.scale(row.table, row.table.heading(column)))

    def moment(self, row: Row, column: str) -> float:
        text = row.text(column)
        if (minutes := clock_minutes(text)) is not None:
            self.clock_place = self.clock_place or row.place
            return minutes
        if not row.is_number(column) or re.fullmatch(r"0\d[.,]?\d\d", text):
            raise row.fault(f"{quoted(text)} is not a time. Write a clock time such as 07:30, or a number.", column)
        if value := self.duration(row, column):
            self._number_place = self._number_place or f"{row.place} has the number {text}"
        return value

    def check_consistent(self) -> None:
        if self.clock_place and self._number_place:
            raise InputError(
                f"{self._number_place}, but {self.clock_place} has a clock time. "
                "Write the start and all periods in the same way, such as 07:30."
            )
        converted_places = [place for unit, place in self._places_by_unit.items() if unit not in (None, 1)]
        if converted_places and None in self._places_by_unit:
            raise InputError(
                f"{self._places_by_unit[None]}: its unit is ambiguous, as {converted_places[0]} is not in minutes. "
                "Add (s), (min) or (h) to the heading."
            )
