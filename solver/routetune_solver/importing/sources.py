"""Tells which file or sheet holds which table: by its name, or else by its columns."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from routetune_solver.errors import InputError, quoted
from routetune_solver.formats.sheets import Sheet, csv_sheets, workbook_sheets
from routetune_solver.formats.tables import Table, find_table, name_key
from routetune_solver.formats.text import is_workbook
from routetune_solver.importing import columns

COLUMNS = {
    "stops": columns.STOPS,
    "items": columns.ITEMS,
    "fleet": columns.FLEET,
    "periods": columns.PERIODS,
    "times": columns.TIMES,
}
_WORDS = {
    "stops": {"stops", "customers", "shops", "nodes", "locations"},
    "items": {"items", "pallets", "goods"},
    "fleet": {"fleet", "vehicles", "trucks"},
    "periods": {"periods"},
    "times": {"times", "matrix"},
}
_SURE_SIGNS = (
    ("fleet", ("vehicles", "capacity")),
    ("periods", ("factor",)),
    ("times", ("from", "to", "time")),
    ("stops", ("latitude", "longitude")),
    ("stops", ("x", "y")),
    ("items", ("stop", "width", "length")),
    ("stops", ("name", "weight")),
    ("stops", ("id", "weight")),
    ("periods", ("period", "end")),
    ("periods", ("start", "end")),
)


@dataclass(frozen=True, eq=False)
class Source:
    """A CSV file, as each delimiter would split it, or one sheet."""

    name: str
    sheets: list[Sheet]
    decimal: str | None
    is_optional: bool = False
    """A sheet, or a file in a folder: it may be there for another purpose."""

    @property
    def origin(self) -> str:
        return self.sheets[0].origin

    @property
    def words(self) -> list[str]:
        return re.findall(r"[^\W\d_]+|\d+", self.name.casefold())

    def table(self, role: str, *required: str) -> Table:
        aliases = COLUMNS[role]
        return find_table(self.sheets, columns=required, hints=list(aliases), aliases=aliases, decimal=self.decimal)


def read_sources(path: Path, encoding: str | None, decimal: str | None) -> Iterator[Source]:
    is_folder = path.is_dir()
    files = sorted(file for file in path.iterdir() if file.suffix.lower() in (".csv", ".tsv")) if is_folder else [path]
    if not files:
        raise InputError(f"{path}: the folder has no CSV files. Name the files, or a workbook.")
    for file in files:
        if is_workbook(file):
            sheets = workbook_sheets(file)
            for name, sheet in sheets.items():
                yield Source(name if len(sheets) > 1 else f"{file.stem} {name}", [sheet], decimal, len(sheets) > 1)
        else:
            yield Source(file.stem, csv_sheets(file, encoding), decimal, is_folder)


def assign_roles(
    sources: Sequence[Source], stated: Mapping[str, list[Source]]
) -> tuple[dict[str, list[Source]], list[Source]]:
    """The sources of each role, and those of none. A role that the user stated is not looked for."""
    roles: dict[str, list[Source]] = {role: [] for role in COLUMNS}
    others = []
    for source in sources:
        if role := _role_by_name(source) or _role_by_columns(source):
            roles[role].append(source)
        else:
            others.append(source)
    roles |= {role: given for role, given in stated.items() if given}
    for role, found in roles.items():
        exact = [source for source in found if name_key(source.name) == role]
        if role != "times" and len(found) > 1:
            if len(exact) != 1:
                both = f"{found[0].origin} and {found[1].origin}"
                raise InputError(f"{both} both look like the {role} table. Name the right one {quoted(role)}.")
            roles[role] = exact
            others += [source for source in found if source not in exact]
    return roles, others


def holds_distances(source: Source) -> bool:
    """Such a matrix must not be taken for travel times."""
    return not {"distance", "distances", "km", "miles"}.isdisjoint(source.words)


def _role_by_name(source: Source) -> str | None:
    roles = [role for role, words in _WORDS.items() if not words.isdisjoint(source.words)]
    return roles[0] if len(roles) == 1 and not holds_distances(source) else None


def _role_by_columns(source: Source) -> str | None:
    tables = {role: source.table(role) for role in COLUMNS}
    return next((role for role, needed in _SURE_SIGNS if all(map(tables[role].has, needed))), None)
