"""Puts the tables together into one validated instance."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from routetune_solver.errors import InputError
from routetune_solver.formats.instance_file import read_instance
from routetune_solver.formats.route_sheet import CLOCK
from routetune_solver.importing.fleet import Settings, read_fleet, read_settings
from routetune_solver.importing.matrices import read_matrices
from routetune_solver.importing.periods import read_periods, spans
from routetune_solver.importing.quantities import KM_PER_HOUR, METRES, Times, conversion
from routetune_solver.importing.sources import COLUMNS, Source, assign_roles, holds_distances, read_sources
from routetune_solver.importing.square import is_labelled_matrix
from routetune_solver.importing.stops import Stops, read_stops, with_items
from routetune_solver.model import Instance, Loading, Travel
from routetune_solver.model.distances import euclidean, great_circle_km
from routetune_solver.model.validation import validate

_log = logging.getLogger(__name__)


def import_instance(
    *files: str | Path,
    stops: str | Path | None = None,
    items: str | Path | None = None,
    fleet: str | Path | None = None,
    periods: str | Path | None = None,
    times: Sequence[str | Path] = (),
    name: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    rounding: str | None = None,
) -> Instance:
    """Build an instance from a workbook, CSV files or a folder of them; or convert one VRPLIB file.

    Each of `files` is recognised by its name or columns; `stops` to `times` name a table's file outright.
    `encoding` and `decimal` ("." or ",") settle what a CSV file leaves open. `rounding` is for VRPLIB.
    """
    stated: dict[str, Sequence[str | Path | None]] = {
        "stops": [stops],
        "items": [items],
        "fleet": [fleet],
        "periods": [periods],
        "times": times,
    }
    paths = [Path(path) for group in (files, *stated.values()) for path in group if path]
    if not paths:
        raise InputError(
            "there is nothing to import. Name a workbook or CSV files, or start with --template FILE.xlsx."
        )
    if len(paths) == 1 and (rounding or paths[0].suffix.lower() == ".vrp"):
        instance = read_instance(paths[0], rounding=rounding)
        return replace(instance, name=name or instance.name)
    if rounding:
        raise InputError("rounding applies to one VRPLIB file only. Leave it out.")

    def read(group: Sequence[str | Path | None]) -> list[Source]:
        return [source for path in group if path for source in read_sources(Path(path), encoding, decimal)]

    roles, others = assign_roles(read(files), {role: read(group) for role, group in stated.items()})
    origin = ", ".join(map(str, paths))
    for role in ("stops", "fleet"):
        if not roles[role]:
            raise InputError(f"{origin}: there is no {role} table. Name a sheet or file {role!r}, or pass --{role}.")
    instance = replace(_assemble(roles, others), name=name or paths[0].resolve().stem, origin=origin)
    validate(instance)
    return instance


def _assemble(roles: dict[str, list[Source]], others: list[Source]) -> Instance:
    times = Times()
    settings = read_settings(roles["fleet"][0])
    stops_table = roles["stops"][0].table("stops")
    items_table = roles["items"][0].table("items", "stop", "width", "length") if roles["items"] else None
    fleet = read_fleet(settings, has_items=items_table is not None or stops_table.has("width"))
    stops = read_stops(stops_table, settings, fleet, times)
    nodes = with_items(stops, items_table, settings, fleet)
    _place_others(others, roles, stops)
    _warn_of_missing_weights(stops)
    start_time = times.moment(settings.row("start"), "start") if "start" in settings.rows else 0.0
    travel = _travel(roles, stops, settings, start_time, times)
    notes = {"format": "tables", "travel": "matrix" if roles["times"] else "coordinates"}
    notes |= {"coordinates": "longitude, latitude"} if stops.is_geographic else {}
    notes |= {"time": CLOCK} if times.clock_place else {}
    return Instance(
        name="",
        fleet=fleet,
        nodes=nodes,
        travel=travel,
        loading=Loading(settings.is_on("rotation"), settings.is_on("lifo")),
        start_time=start_time,
        source=dict(notes),
    )


def _warn_of_missing_weights(stops: Stops) -> None:
    if not stops.table.has("weight"):
        _log.warning(f"Warning: {stops.table.origin} has no column 'weight', so every stop weighs 0.")
    elif empty := [row for row in stops.rows[1:] if row.is_empty("weight")]:
        _log.warning(f"Warning: {empty[0].place}: an empty weight counts as 0 ({len(empty)} in all).")


def _place_others(others: list[Source], roles: dict[str, list[Source]], stops: Stops) -> None:
    """A square matrix under any name is known by its labels, once the stops are."""
    looks_for_times = not roles["times"]
    for source in others:
        if looks_for_times and not holds_distances(source) and is_labelled_matrix(source, stops):
            roles["times"].append(source)
        elif not source.is_optional:
            options = ", ".join(f"--{role}" for role in COLUMNS)
            raise InputError(f"{source.origin}: it is not clear which table this is. Pass it with one of {options}.")
        elif source.words != ["notes"]:
            _log.warning(f"Warning: {source.origin} is not used. To use it, name it one of {', '.join(COLUMNS)}.")


def _travel(roles: dict[str, list[Source]], stops: Stops, settings: Settings, start: float, times: Times) -> Travel:
    table = roles["periods"][0].table("periods") if roles["periods"] else None
    periods = read_periods(table, times) if table else []
    if times.clock_place and "start" not in settings.rows:
        raise InputError(f"{settings.origin}: the periods are clock times, so add a 'start' time such as 07:00.")
    if roles["times"]:
        matrices = read_matrices(roles["times"], stops, periods, times)
    else:
        matrices = _times_from_positions(stops, settings, times)[None]
    times.check_consistent()

    is_per_period = len(matrices) > 1
    found = spans(periods, start, needs_cover=is_per_period)
    factors = [1.0 if span.period is None else periods[span.period].factor for span in found]
    if is_per_period:
        matrices = matrices[[span.period or 0 for span in found]]
        matrices *= np.array(factors)[:, None, None]
        factors = [1.0] * len(found)
    elif table and len(found) > 1:
        table.position("factor")  # Without it, one matrix would make the periods mean nothing.
    ends = tuple(span.end for span in found[:-1])
    return Travel(matrices, tuple(factors), ends, "fifo" if settings.is_on("fifo") else "step")


def _times_from_positions(stops: Stops, settings: Settings, times: Times) -> NDArray[np.float64]:
    for node, row in zip(stops.nodes, stops.rows, strict=True):
        if node.x is None:
            raise row.fault("the stop has no position. Give x and y, latitude and longitude, or a table of times.")
    positions = np.array([(node.x, node.y) for node in stops.nodes])
    if stops.is_geographic or times.clock_place or settings.unit("speed"):
        speed = settings.size("speed") * conversion(settings.row("speed").table, "speed", "km/h", KM_PER_HOUR) / 60
        if not stops.is_geographic:
            positions *= [conversion(stops.table, column, "km", METRES) for column in ("x", "y")]
    else:
        speed = settings.size("speed") if "speed" in settings.rows else 1.0
    distances = great_circle_km(positions) if stops.is_geographic else euclidean(positions)
    with np.errstate(all="ignore"):  # An absurd speed gives times that validation refuses.
        distances *= np.float64(settings.size("detour") if "detour" in settings.rows else 1.0) / speed
    return distances
