"""The fleet table: one row under its headings, or one setting and its value per row."""

from dataclasses import dataclass
from itertools import islice

from routetune_solver.errors import InputError, located, suggest
from routetune_solver.formats.sheets import Sheet
from routetune_solver.formats.tables import Row, Table
from routetune_solver.importing import columns
from routetune_solver.importing.quantities import (
    METRES,
    amount,
    column_unit,
    conversion,
    converted,
    refuse_mistyped,
    switch,
    whole_number,
)
from routetune_solver.importing.sources import Source
from routetune_solver.model import Fleet, limits

_MOST_SETTINGS = 100


@dataclass(frozen=True)
class Settings:
    """The row in which each of the fleet table's filled-in columns stands."""

    origin: str
    rows: dict[str, Row]

    def row(self, column: str) -> Row:
        if column not in self.rows:
            raise InputError(f"{self.origin}: {column!r} is missing or empty. Add it to the fleet table.")
        return self.rows[column]

    def size(self, column: str) -> float:
        return amount(self.row(column), column, positive=True)

    def unit(self, column: str) -> str | None:
        return column_unit(self.rows[column].table, column) if column in self.rows else None

    def is_on(self, column: str) -> bool:
        return column in self.rows and switch(self.rows[column], column)


def read_settings(source: Source) -> Settings:
    table = source.table("fleet")
    if sum(map(table.has, columns.FLEET)) > 1:
        refuse_mistyped(table, columns.FLEET)
        rows = list(islice(table, 2))
        if len(rows) > 1:
            raise rows[1].fault("the fleet has a second row, but all vehicles must be alike. Keep one row.")
        return Settings(source.origin, {key: row for row in rows for key in columns.FLEET if not row.is_empty(key)})
    return Settings(source.origin, _settings_by_row(table.sheet, source.decimal))


def _settings_by_row(sheet: Sheet, decimal: str | None) -> dict[str, Row]:
    """Each row becomes a table of one column, so that it is read like any other."""
    found: dict[str, Row] = {}
    listed = list(islice(sheet.rows(), _MOST_SETTINGS))
    widest = len(listed[0][1])
    for number, cells in listed:
        start = next(position for position, cell in enumerate(cells) if cell != "")
        table = Table(sheet, (number, cells[start : start + 1]), columns.FLEET, decimal)
        row = Row(table, number, cells[start + 1 :])
        key = next(filter(table.has, columns.FLEET), None)
        if key is None:
            if found or row.is_number_at(0):
                refuse_mistyped(table, columns.FLEET)
        elif key in found:
            raise row.fault(f"{key!r} stands twice. Remove one.")
        elif sheet.delimiter == "," and len(cells) > widest and row.is_number_at(1):
            raise row.fault(f"{key!r} has two values. Put quotes round a number with a decimal comma.")
        elif not row.is_empty(key):
            found[key] = row
    if not found:
        hint = suggest("", columns.FLEET)
        raise InputError(f"{sheet.origin}: it has none of the fleet's columns, such as 'vehicles'. {hint}")
    return found


def read_fleet(settings: Settings, *, has_items: bool) -> Fleet:
    vehicles = whole_number(settings.row("vehicles"), "vehicles", positive=True)
    with located(settings.row("vehicles").place):
        limits.check_count(vehicles, limits.VEHICLES, "vehicles", "Lower it.")
    width = length = 1.0
    if has_items or "width" in settings.rows or "length" in settings.rows:
        factor = conversion(settings.row("length").table, "length", settings.unit("width"), METRES)
        width, length = settings.size("width"), converted(settings.size("length"), factor)
    return Fleet(vehicles, settings.size("capacity"), width, length, settings.is_on("use_all"))
