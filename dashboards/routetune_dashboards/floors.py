"""Each vehicle's floor, drawn to scale in SVG."""

from collections.abc import Sequence
from typing import NamedTuple

from routetune_dashboards.page import Drawing, format_number
from routetune_dashboards.page.rendering import render
from routetune_dashboards.route_charts import stop_name
from routetune_solver.model import Instance, Placement, Route

# Paul Tol's light scheme: safe for colour-blind readers, and pale enough for a dark label.
_FILLS = ("#77AADD", "#EE8866", "#EEDD88", "#FFAABB", "#99DDFF", "#44BB99", "#BBCC33", "#AAAA00")
_FEW_FLOORS = 3
# A floor's longer side in pixels, which are also the unit of a box.
_SIDE_OF_FEW, _SIDE_OF_MANY = 310, 230


class _Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float
    fill: str
    label: str
    description: str


def floors_drawing(instance: Instance, routes: Sequence[Route]) -> Drawing:
    fleet = instance.fleet
    scale = (_SIDE_OF_FEW if len(routes) <= _FEW_FLOORS else _SIDE_OF_MANY) / max(fleet.width, fleet.length)
    floors = [[_box(instance, route, placed, scale) for placed in route.items] for route in routes]
    size = {"width": round(fleet.width * scale, 2), "height": round(fleet.length * scale, 2)}
    caption = (
        f"Each floor is {format_number(fleet.width)} wide and {format_number(fleet.length)} long, seen from above. "
        "Items carry their customer's colour and number; point at one for its name, size and position."
    )
    return Drawing("Floors", render("floors.html", floors=floors, **size), caption)


def _box(instance: Instance, route: Route, placed: Placement, scale: float) -> _Box:
    item = instance.nodes[placed.customer].items[placed.item]
    width, length = (item.length, item.width) if placed.rotated else (item.width, item.length)
    label = str(placed.customer)
    label_fits = width * scale >= 6.5 * len(label) and length * scale >= 10
    facts = [
        stop_name(instance, placed.customer),
        item.name,
        f"{width:g} × {length:g} at ({placed.x:g}, {placed.y:g})",
        "turned" if placed.rotated else None,
    ]
    return _Box(
        x=round(placed.x * scale, 2),
        # SVG's y runs downwards, and the door, at the floor's far end, is drawn on top.
        y=round((instance.fleet.length - placed.y - length) * scale, 2),
        width=round(width * scale, 2),
        height=round(length * scale, 2),
        fill=_FILLS[route.customers.index(placed.customer) % len(_FILLS)],
        label=label if label_fits else "",
        description=", ".join(filter(None, facts)),
    )
