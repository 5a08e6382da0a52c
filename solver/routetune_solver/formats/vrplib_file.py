"""VRPLIB files of the capacitated problem, and the .sol files beside them.

The vrplib package is not used: it ignores node ids and accepts missing rows, and its faults name no line.
"""

import logging
import math
import re
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from routetune_solver.errors import InputError, located, quoted, suggest
from routetune_solver.formats.lines import Line, filled_lines
from routetune_solver.formats.text import read_text
from routetune_solver.formats.vrplib_text import VrplibText, split_vrplib
from routetune_solver.model import Fleet, Instance, Node, Travel, limits
from routetune_solver.model.distances import euclidean

Floats = NDArray[np.float64]

ROUNDINGS: dict[str, Callable[[Floats], Floats]] = {
    "nearest": lambda distances: np.floor(distances + 0.5),  # TSPLIB's nint: halves go up.
    "up": np.ceil,
    "down": np.floor,
    "none": lambda distances: distances,
}
_ROUNDING_OF_TYPE = {"EUC_2D": "nearest", "CEIL_2D": "up", "FLOOR_2D": "down", "EXPLICIT": "none"}
# For a symmetric matrix, one triangle by columns is the other by rows.
_TRIANGLES = {
    f"{side}{diagonal}_{order}": ((side == "LOWER") == (order == "ROW"), bool(diagonal))
    for side in ("LOWER", "UPPER")
    for diagonal in ("", "_DIAG")
    for order in ("ROW", "COL")
}
_COST_TOLERANCE = 0.051  # Costs are published with as little as one decimal.

_log = logging.getLogger(__name__)


def parse_vrplib(text: str, file: Path, rounding: str | None = None) -> Instance:
    """Without VEHICLES the fleet is unlimited, as in CVRPLIB: one vehicle per customer, none of them required."""
    parts = split_vrplib(text)
    size = _count(parts, "DIMENSION")
    limits.check_size(size)
    kind = parts.keyword("EDGE_WEIGHT_TYPE").text.upper()
    if kind not in _ROUNDING_OF_TYPE:
        problem = f"EDGE_WEIGHT_TYPE {quoted(kind)} is not supported. Use one of {', '.join(_ROUNDING_OF_TYPE)}."
        raise parts.keyword("EDGE_WEIGHT_TYPE").fault(problem)
    rounding = rounding or _ROUNDING_OF_TYPE[kind]
    if rounding not in ROUNDINGS:
        raise InputError(f"unknown rounding {quoted(rounding)}. {suggest(rounding, ROUNDINGS)}")

    nodes = _nodes(parts, size, needs_positions=kind != "EXPLICIT")
    distances = (
        _explicit_matrix(parts, size) if kind == "EXPLICIT" else euclidean(np.array([(n.x, n.y) for n in nodes]))
    )
    if depot := _depot(parts, size):
        order = [depot, *range(depot), *range(depot + 1, size)]
        nodes = [replace(nodes[node], name=str(node + 1)) for node in order]
        distances = distances[np.ix_(order, order)]
    nodes[0] = replace(nodes[0], service=0.0)

    source: dict[str, str | float] = {"format": "vrplib", "rounding": rounding}
    if (cost := _solution_cost(file.with_suffix(".sol"), distances, rounding)) is not None:
        source["reference"] = cost + math.fsum(node.service for node in nodes)
    for row in distances:
        row[:] = ROUNDINGS[rounding](row)
    vehicles = _count(parts, "VEHICLES") if "VEHICLES" in parts.keywords else size - 1
    capacity = parts.keyword("CAPACITY").numbers("one CAPACITY", 1)[0]
    return Instance(
        name=parts.keywords.get("NAME", Line(0, "")).text or file.stem,
        fleet=Fleet(vehicles, capacity, width=1.0, length=1.0),
        nodes=tuple(nodes),
        travel=Travel(distances[None]),
        source=source,
        origin=str(file),
    )


def _count(parts: VrplibText, name: str) -> int:
    line = parts.keyword(name)
    if not (count := line.whole(line.text, name)):
        raise line.fault(f"{name} is 0. It must be 1 or more.")
    return count


def _nodes(parts: VrplibText, size: int, *, needs_positions: bool) -> list[Node]:
    drawn = [name for name in ("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION") if name in parts.sections]
    positions: list[list[float]] | list[list[None]] = [[None, None]] * size
    if needs_positions or drawn:
        positions = _by_id(parts, "NODE_COORD_SECTION" if needs_positions else drawn[0], size, "x", "y")
    services = [[0.0]] * size
    if "SERVICE_TIME_SECTION" in parts.sections:
        services = _by_id(parts, "SERVICE_TIME_SECTION", size, "a time")
    elif "SERVICE_TIME" in parts.keywords:
        services = [parts.keyword("SERVICE_TIME").numbers("one SERVICE_TIME", 1)] * size
    demands = _by_id(parts, "DEMAND_SECTION", size, "a demand")
    return [Node(positions[node][0], positions[node][1], demands[node][0], services[node][0]) for node in range(size)]


def _by_id(parts: VrplibText, section: str, size: int, *fields: str) -> list[list[float]]:
    rows: dict[int, list[float]] = {}
    for line in parts.section(section):
        _, *values = line.numbers(" and ".join(["an id", *fields]), 1 + len(fields))
        node = _node_id(line, line.text.split()[0], size)
        if node in rows:
            raise line.fault(f"the id {node} is a duplicate in {section}. List each node once.")
        rows[node] = values
    if len(rows) < size:
        absent = next(node for node in range(1, size + 1) if node not in rows)
        raise InputError(
            f"{section} has {len(rows)} rows for a DIMENSION of {size}: node {absent} is missing. "
            "Is the file cut off (truncated)?"
        )
    return [rows[node] for node in range(1, size + 1)]


def _node_id(line: Line, word: str, size: int) -> int:
    if not 1 <= (node := line.whole(word, "a node's id")) <= size:
        raise line.fault(f"the id {node} is unknown. Ids run from 1 to the DIMENSION, {size}.")
    return node


def _depot(parts: VrplibText, size: int) -> int:
    listed = [(line, word) for line in parts.section("DEPOT_SECTION") for word in line.text.split() if word != "-1"]
    if not listed:
        raise InputError("DEPOT_SECTION names no depot. Add its id, or is the file cut off (truncated)?")
    if len(listed) > 1:
        raise listed[1][0].fault("DEPOT_SECTION lists several depots, which routetune does not model. Keep one.")
    return _node_id(*listed[0], size) - 1


def _explicit_matrix(parts: VrplibText, size: int) -> Floats:
    layout = parts.keyword("EDGE_WEIGHT_FORMAT").text.upper()
    if layout == "FULL_MATRIX":
        listed = np.ones((size, size), dtype=bool)
    elif layout in _TRIANGLES:
        is_lower, has_diagonal = _TRIANGLES[layout]
        listed = np.tri(size, k=0 if has_diagonal else -1, dtype=bool)
        listed = listed if is_lower else listed.T
    else:
        problem = f"EDGE_WEIGHT_FORMAT {quoted(layout)} is unknown. {suggest(layout, ['FULL_MATRIX', *_TRIANGLES])}"
        raise parts.keyword("EDGE_WEIGHT_FORMAT").fault(problem)
    weights = np.concatenate([np.empty(0), *map(_weights, parts.section("EDGE_WEIGHT_SECTION"))])
    if len(weights) != listed.sum():
        raise InputError(
            f"EDGE_WEIGHT_SECTION has {len(weights):,} numbers, but a {layout} of DIMENSION {size} has "
            f"{listed.sum():,}. Mend the matrix, or is the file cut off (truncated)?"
        )
    matrix = np.zeros((size, size))
    matrix[listed] = weights
    if layout != "FULL_MATRIX":
        matrix.T[listed] = weights
    return matrix


def _weights(line: Line) -> Floats:
    try:
        return np.array(line.text.split(), dtype=np.float64)
    except ValueError:
        return np.array(line.numbers("distances"))  # Slower, but it names the word.


def _solution_cost(file: Path, distances: Floats, rounding: str) -> float | None:
    """The stated cost, unless the routes show that it was computed under another rounding."""
    if not file.is_file():
        return None
    text = read_text(file)
    with located(file.name):
        cost, arcs = _parse_solution(text, len(distances))
    if not arcs:
        return cost
    lengths = distances[tuple(np.transpose(arcs))]
    costs = {name: float(rule(lengths).sum()) for name, rule in ROUNDINGS.items()}
    closest = min(costs, key=lambda name: (abs(costs[name] - cost), name != rounding))
    if abs(costs[rounding] - cost) <= _COST_TOLERANCE:
        return cost
    if abs(costs[closest] - cost) <= _COST_TOLERANCE:
        _log.warning(
            f"Warning: {file} is not used as the reference: its cost assumes the rounding {closest!r}, not "
            f"{rounding!r}. Convert the instance with `routetune instances import --rounding {closest}`."
        )
        return None
    _log.warning(f"Warning: {file} states the cost {cost:.12g}, but its routes cost {costs[rounding]:.12g}.")
    return cost


def _parse_solution(text: str, size: int) -> tuple[float, list[tuple[int, int]]]:
    cost, routes = None, []
    for line in filled_lines(text):
        if route := re.match(r"route[^:]*:(.*)", line.text, re.I):
            routes.append([line.whole(word, "a customer") for word in route[1].split()])
        elif stated := re.match(r"cost\b[\s:=]*(\S*)", line.text, re.I):
            cost = line.value(stated[1], "the cost")
    if cost is None or cost < 0:
        raise InputError("it has no line such as `Cost 784`. Add one, or remove the file.")
    if routes and sorted(customer for route in routes for customer in route) != list(range(1, size)):
        raise InputError(f"its routes do not visit the customers 1 to {size - 1} once each. Mend or remove the file.")
    return cost, [arc for route in routes if route for arc in pairwise([0, *route, 0])]
