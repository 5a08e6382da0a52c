"""The stops and items tables."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import islice

from routetune_solver.errors import InputError, located, quoted, suggest
from routetune_solver.formats.numbers import ascii_digits
from routetune_solver.formats.sheets import Cell
from routetune_solver.formats.tables import Row, Table, cell_text, name_key
from routetune_solver.importing import columns
from routetune_solver.importing.fleet import Settings
from routetune_solver.importing.quantities import (
    KILOGRAMS,
    METRES,
    Times,
    amount,
    conversion,
    converted,
    is_yes,
    refuse_mistyped,
    whole_number,
)
from routetune_solver.model import Fleet, Item, Node, limits
from routetune_solver.model.validation import check_item_fits, check_weight_fits

_SHARED = -1
# Keyboards give either the Arabic or the Persian form of these two letters.
_PERSIAN = str.maketrans("يك", "یک")
_NOT_MODELLED = {"timewindow", "timewindowstart", "timewindowend", "earliest", "latest", "readytime", "duetime"}


def label_key(label: str) -> str:
    """Equal for labels that differ only in case, spacing, or how their accents and digits are stored."""
    return " ".join(ascii_digits(unicodedata.normalize("NFKC", label)).translate(_PERSIAN).casefold().split())


class Labels:
    """Finds a stop by its id, or else by its name."""

    def __init__(self, rows: list[Row]) -> None:
        self._numbers: dict[str, int] = {}
        self._spellings: list[str] = []
        for column in filter(rows[0].table.has, ("name", "id")):
            numbers: dict[str, int] = {}
            for number, row in enumerate(rows):
                key = label_key(row.text(column))
                if key in numbers and (column == "id" or row.is_empty("id")):
                    first = "" if numbers[key] == _SHARED else f" of row {rows[numbers[key]].line}"
                    raise row.fault(f"{quoted(row.text(column))} is a duplicate{first}. Make it unique.", column)
                if key:
                    numbers[key] = _SHARED if key in numbers else number
                    self._spellings.append(row.text(column))
            self._numbers |= numbers
        self._seen: dict[Cell, int] = {}

    def __contains__(self, label: str) -> bool:
        return label_key(label) in self._numbers

    def at(self, row: Row, position: int) -> int:
        """The stop that the cell names."""
        cell = row.cell_at(position)
        if cell not in self._seen:
            label = cell_text(cell)
            number = self._numbers.get(label_key(label))
            if number is None:
                raise row.fault(f"unknown stop {quoted(label)}. {suggest(label, self._spellings)}")
            if number == _SHARED:
                raise row.fault(f"several stops are named {quoted(label)}. Use the id.")
            self._seen[cell] = number
        return self._seen[cell]


@dataclass(frozen=True)
class Stops:
    """With the depot first."""

    table: Table
    rows: list[Row]
    nodes: list[Node]
    labels: Labels

    @property
    def is_geographic(self) -> bool:
        return _position_columns(self.table) == ("longitude", "latitude")

    @property
    def file_order(self) -> list[int]:
        return sorted(range(len(self.rows)), key=lambda number: self.rows[number].line)


def read_stops(table: Table, settings: Settings, fleet: Fleet, times: Times) -> Stops:
    refuse_mistyped(table, columns.STOPS)
    if not table.has("id"):
        table.position("name")
    for heading in table.header:
        if name_key(heading) in _NOT_MODELLED:
            problem = "routetune does not model time windows. Remove the column to plan without them."
            raise InputError(f"{table.origin}, column {quoted(heading)}: {problem}")
    rows = list(islice(table, limits.CUSTOMERS + 2))
    with located(table.origin):
        if len(rows) < 2:
            raise InputError("there is no customer. List the depot and then at least one customer.")
        limits.check_count(len(rows) - 1, limits.CUSTOMERS, "or more customers")
    rows.insert(0, rows.pop(_depot_position(rows)))
    weight_factor = conversion(table, "weight", settings.unit("capacity"), KILOGRAMS)
    nodes = [_node(row, weight_factor, fleet, times) for row in rows]
    if nodes[0].demand or nodes[0].service:
        raise rows[0].fault(
            f"{quoted(nodes[0].name)} is taken for the depot, which has no weight or service time. "
            "Empty those cells, or put the depot in the first row."
        )
    return Stops(table, rows, nodes, Labels(rows))


def _depot_position(rows: list[Row]) -> int:
    """The row marked as the depot, or else the one named so, or else the first."""
    table = rows[0].table
    for column in filter(table.has, ("depot", "id", "name")):
        is_flag = name_key(table.heading(column)) in ("depot", "isdepot")
        texts = (row.text(column) for row in rows)
        marked = [at for at, text in enumerate(texts) if name_key(text) == "depot" or (is_flag and is_yes(text))]
        if len(marked) > 1:
            raise rows[marked[1]].fault("it is a second depot, and routetune does not model several depots. Keep one.")
        if marked:
            return marked[0]
    return 0


def _position_columns(table: Table) -> tuple[str, str] | None:
    return next((pair for pair in (("longitude", "latitude"), ("x", "y")) if any(map(table.has, pair))), None)


def _node(row: Row, weight_factor: float, fleet: Fleet, times: Times) -> Node:
    name = next((row.text(column) for column in ("name", "id") if not row.is_empty(column)), None)
    if name is None:
        raise row.fault("the stop has no id or name. Give it one, or remove the row.")
    weight = converted(amount(row, "weight", 0.0), weight_factor)
    with located(f"{row.place}, {quoted(name)}"):
        check_weight_fits(weight, fleet)
    x, y = _position(row)
    return Node(x, y, weight, times.duration(row, "service"), name=unicodedata.normalize("NFC", name))


def _position(row: Row) -> tuple[float, float] | tuple[None, None]:
    pair = _position_columns(row.table)
    if pair is None or all(map(row.is_empty, pair)):
        return None, None
    x, y = (amount(row, column, signed=True) for column in pair)
    for column, value, most in (("longitude", x, 180), ("latitude", y, 90)):
        if column in pair and abs(value) > most:
            raise row.fault(f"the value is {value:.12g}. It must be in degrees, from -{most} to {most}.", column)
    return x, y


def with_items(stops: Stops, table: Table | None, settings: Settings, fleet: Fleet) -> tuple[Node, ...]:
    """Items come from their own table, or else from the width and length columns of the stops."""
    listed: Iterable[tuple[int, Row]]
    if table is None:
        table = stops.table
        listed = [(n, row) for n, row in enumerate(stops.rows) if not all(map(row.is_empty, ("width", "length")))]
    else:
        refuse_mistyped(table, columns.ITEMS)
        listed = ((stops.labels.at(row, row.table.position("stop")), row) for row in table)
    factors = {column: conversion(table, column, settings.unit("width"), METRES) for column in ("width", "length")}
    items: list[list[Item]] = [[] for _ in stops.nodes]
    total = 0
    for number, row in listed:
        if not (quantity := whole_number(row, "quantity", 1)):
            continue
        width, length = (converted(amount(row, key, positive=True), factor) for key, factor in factors.items())
        item = Item(width, length, None if row.is_empty("item") else row.text("item"))
        total += quantity
        with located(f"{row.place}, {quoted(stops.nodes[number].name)}"):
            if number == 0:
                raise InputError("this stop is the depot, which receives no items. Remove the item.")
            limits.check_count(len(items[number]) + quantity, limits.ITEMS_PER_CUSTOMER, "items of one customer")
            limits.check_count(total, limits.ITEMS, "items")
            check_item_fits(item, fleet, rotation=settings.is_on("rotation"))
        items[number] += [item] * quantity
    return tuple(replace(node, items=tuple(goods)) for node, goods in zip(stops.nodes, items, strict=True))
