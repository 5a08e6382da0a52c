"""The routetune-instance/1 format. Its models give both the checks of types and the JSON Schema."""

from dataclasses import asdict
from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, SkipValidation

from routetune_solver.errors import InputError, located, quoted
from routetune_solver.formats.json_text import Keys, Whole, check_format
from routetune_solver.formats.keys import validated
from routetune_solver.model import Fleet, Instance, Item, Loading, Node, Travel, limits
from routetune_solver.model.validation import validate_for_any_variant

FORMAT = "routetune-instance/1"

# Ranges are checked by model.validation, for every format alike. Here they only inform the schema.
Amount = Annotated[float, Field(json_schema_extra={"minimum": 0})]
Size = Annotated[float, Field(json_schema_extra={"exclusiveMinimum": 0})]
Matrix = list[list[Amount]]


class ItemKeys(Keys):
    width: Size
    length: Size
    name: str | None = None


class NodeKeys(Keys):
    name: str | None = None
    x: float | None = None
    y: float | None = None
    demand: Amount = Field(0, description="The weight to deliver.")
    service: Amount = Field(0, description="The time spent at a customer.")
    items: list[ItemKeys] = Field([])


class FleetKeys(Keys):
    vehicles: Whole = Field(json_schema_extra={"minimum": 1})
    capacity: Size = Field(description="The weight that one vehicle carries.")
    width: Size
    length: Size
    use_all: bool = Field(False, description="Every vehicle must serve a customer.")


class LoadingKeys(Keys):
    rotation: bool = Field(False, description="Items may be turned by 90 degrees.")
    lifo: bool = Field(False, description="No later customer's item lies between an item and the door.")


class TravelKeys(Keys):
    model: Literal["step", "fifo"] = "step"
    period_ends: list[Amount] = Field([], description="Rising. The last period has no end.")
    factors: list[Size] | None = Field(None, description="One per period, multiplying base.")
    # Pydantic would copy millions of numbers, and could list as many faults.
    base: SkipValidation[Matrix | None] = Field(None, description="Travel times; a row is an origin.")
    times: SkipValidation[list[Matrix] | None] = Field(None, description="A matrix per period, in place of base.")


class InstanceKeys(Keys):
    """A routetune instance."""

    schema_address: str | None = Field(None, alias="$schema")
    format: Literal["routetune-instance/1"]
    name: str | None = None
    source: dict[str, str | float] = Field({}, description="Notes on where it came from. They change no result.")
    fleet: FleetKeys
    loading: LoadingKeys = Field({}, validate_default=True)
    start_time: Amount = 0
    nodes: list[NodeKeys] = Field(description="The depot, then the customers.")
    travel: TravelKeys


def instance_schema() -> dict[str, Any]:
    dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    return dialect | InstanceKeys.model_json_schema() | {"title": FORMAT}


def instance_from_json(data: Any, *, origin: str | None = None, default_name: str = "instance") -> Instance:
    place = origin or "the instance"
    with located(place):
        check_format(data, FORMAT)
        _check_counts(data.get("nodes"))
    keys = validated(InstanceKeys, data, place)
    with located(place):
        travel = _travel(keys.travel, len(keys.nodes))
    instance = Instance(
        name=keys.name or default_name,
        fleet=Fleet(**dict(keys.fleet)),
        nodes=tuple(_node(node, is_depot=number == 0) for number, node in enumerate(keys.nodes)),
        travel=travel,
        loading=Loading(**dict(keys.loading)),
        start_time=float(keys.start_time),
        source=keys.source,
        origin=origin,
    )
    validate_for_any_variant(instance)
    return instance


def _check_counts(nodes: Any) -> None:
    if isinstance(nodes, list):
        limits.check_size(len(nodes))
        item_lists = (node.get("items") for node in nodes if isinstance(node, dict))
        limits.check_count(sum(len(items) for items in item_lists if isinstance(items, list)), limits.ITEMS, "items")


def _node(keys: NodeKeys, *, is_depot: bool) -> Node:
    items = tuple(Item(item.width, item.length, item.name) for item in keys.items)
    return Node(keys.x, keys.y, float(keys.demand), 0.0 if is_depot else float(keys.service), items, keys.name)


def _travel(keys: TravelKeys, size: int) -> Travel:
    if (keys.base is None) == (keys.times is None):
        raise InputError("travel: give either base, with a factor per period, or times, with a matrix per period.")
    if keys.times is None:
        named = {"travel.base": keys.base}
        factors = [1.0] if keys.factors is None else keys.factors
    else:
        if not isinstance(keys.times, list) or not keys.times:
            raise InputError(f"travel.times is {quoted(keys.times)}. It must be a list with a matrix per period.")
        if set(keys.factors or ()) - {1}:
            raise InputError("travel.factors: they multiply base, and do not go with times. Remove them.")
        limits.check_size(size, len(keys.times))
        named = {f"travel.times[{period}]": matrix for period, matrix in enumerate(keys.times)}
        factors = [1.0] * len(named)
    matrices = np.empty((len(named), size, size))
    for matrix, (key, rows) in zip(matrices, named.items(), strict=True):
        _fill(matrix, rows, key)
    return Travel(matrices, tuple(factors), tuple(keys.period_ends), keys.model)


def _fill(matrix: NDArray[np.float64], rows: Any, key: str) -> None:
    _check_length(rows, len(matrix), key, "rows")
    for origin, row in enumerate(rows):
        _check_length(row, len(matrix), f"{key}[{origin}]", "numbers")
        if not {int, float}.issuperset(map(type, row)):
            target = next(target for target, time in enumerate(row) if type(time) not in (int, float))
            raise InputError(f"{key}[{origin}][{target}] is {quoted(row[target])}. It must be a number.")
        try:
            matrix[origin] = row
        except OverflowError:
            raise InputError(f"{key}[{origin}] holds a number beyond the limit of {limits.NUMBER:g}.") from None


def _check_length(values: Any, size: int, key: str, what: str) -> None:
    if not isinstance(values, list) or len(values) != size:
        found = f"has {len(values)} {what}" if isinstance(values, list) else f"is {quoted(values)}"
        raise InputError(f"{key} {found}. The matrix needs {size} {what} here, one for each node with the depot.")


def instance_to_json(instance: Instance) -> dict[str, Any]:
    travel = instance.travel
    if len(travel.matrices) > 1:
        times = {"times": _plain_lists(travel.matrices)}
    else:
        times = {"factors": list(travel.factors), "base": _plain_lists(travel.matrices[0])}
    return {
        "format": FORMAT,
        "name": instance.name,
        **({"source": dict(instance.source)} if instance.source else {}),
        "fleet": _stated(asdict(instance.fleet)),
        "loading": asdict(instance.loading),
        "start_time": _plain(instance.start_time),
        "nodes": [_node_to_json(node) for node in instance.nodes],
        "travel": {"model": travel.model, "period_ends": list(map(_plain, travel.period_ends)), **times},
    }


def _node_to_json(node: Node) -> dict[str, Any]:
    items = [_stated(asdict(item)) for item in node.items]
    place = {"name": node.name, "x": node.x, "y": node.y}
    return _stated(place | {"demand": node.demand, "service": node.service, "items": items})


def _stated(keys: dict[str, Any]) -> dict[str, Any]:
    return {key: _plain(value) for key, value in keys.items() if value is not None}


def _plain(value: Any) -> Any:
    """7 for 7.0."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _plain_lists(times: NDArray[np.float64]) -> Any:
    return (times.astype(np.int64) if (times % 1 == 0).all() else times).tolist()
