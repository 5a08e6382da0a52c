"""Routes in space and in time."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from routetune_dashboards.page import GREY, INK, PALETTE, Chart, colour, series_style
from routetune_dashboards.page.charts import Trace
from routetune_solver.formats.route_sheet import CLOCK
from routetune_solver.model import Instance, Route
from routetune_solver.model.schedule import Visit, schedule

_MOST_NAMED_STOPS = 25
_MOST_NUMBERED_STOPS = 60
_LONGEST_LABEL = 22
_MOST_LABELLED_PERIODS = 6
_LEAST_TIMELINE_WIDTH = 620
_TIMELINE_DIGITS = 80
"""How many digits fit side by side in the narrowest timeline."""


def stop_name(instance: Instance, node: int) -> str:
    name = instance.nodes[node].name
    if not node:
        return name or "Depot"
    return f"{node} · {name}" if name else f"Customer {node}"


def shown_time(instance: Instance, time: float) -> str | float:
    """The time on a clock, if that is how the instance's times were given."""
    if not has_clock(instance):
        return round(time, 2)
    hours, minutes = divmod(round(time), 60)
    return f"{hours:02}:{minutes:02}"


def has_clock(instance: Instance) -> bool:
    return instance.source.get("time") == CLOCK


def route_map(instance: Instance, routes: Sequence[Route]) -> Chart:
    lines = [_route_line(instance, route, index) for index, route in enumerate(routes)]
    served = {customer for route in routes for customer in route.customers}
    unserved = [customer for customer in range(1, len(instance.nodes)) if customer not in served]
    traces = [
        *lines,
        *(
            _stops(instance, route.customers, colour(index)) | {"legendgroup": index + 1}
            for index, route in enumerate(routes)
        ),
        *([_stops(instance, unserved, GREY)] if unserved else []),
        _stops(instance, [0], INK) | {"marker": {"color": INK, "symbol": "square", "size": 13}},
    ]
    return Chart(
        "Route map",
        traces,
        x="x coordinate",
        y="y coordinate",
        caption="The square is the depot; an arrow marks each route's first leg. Drag to zoom, double-click to reset.",
        layout={"yaxis": {"scaleanchor": "x"}, "showlegend": 0 < len(routes) <= len(PALETTE)},
        height=min(400 + 4 * instance.customer_count, 760),
    )


def _places(instance: Instance, nodes: Sequence[int]) -> Trace:
    return {"x": [instance.nodes[node].x for node in nodes], "y": [instance.nodes[node].y for node in nodes]}


def _route_line(instance: Instance, route: Route, index: int) -> Trace:
    places = _places(instance, [0, *route.customers, 0])
    for values in places.values():
        values.insert(1, (values[0] + values[1]) / 2)
    sizes = [0, 13] + [0] * (len(route.customers) + 1)
    return places | {
        "name": f"Vehicle {index + 1}",
        "legendgroup": index + 1,
        "mode": "lines+markers",
        "line": series_style(index)["line"],
        "marker": {"symbol": "arrow", "angleref": "previous", "size": sizes, "opacity": 1, "line": {"width": 0}},
        "hoverinfo": "name",
    }


def _stops(instance: Instance, nodes: Sequence[int], fill: str) -> Trace:
    trace = _places(instance, nodes) | {
        "mode": "markers",
        "marker": {"color": fill, "size": 8 if instance.customer_count <= 200 else 5},
        "hovertext": [stop_name(instance, node) for node in nodes],
        "hoverinfo": "text",
        "showlegend": False,
    }
    if instance.customer_count > _MOST_NUMBERED_STOPS:
        return trace
    labels = [_map_label(instance, node) for node in nodes]
    font = {"size": 12, "shadow": "auto"}
    return trace | {
        "mode": "markers+text",
        "text": labels,
        "textposition": "top center",
        "textfont": font,
        "cliponaxis": False,
    }


def _map_label(instance: Instance, node: int) -> str:
    name = instance.nodes[node].name
    if not name or instance.customer_count > _MOST_NAMED_STOPS:
        return str(node) if node else ""
    return stop_name(instance, node) if len(name) <= _LONGEST_LABEL else f"{node} · {name[: _LONGEST_LABEL - 1]}…"


def timeline(instance: Instance, routes: Sequence[Route]) -> Chart:
    schedules = [schedule(instance, route.customers) for route in routes]
    start, end = instance.start_time, max(visits[-1].arrival for visits in schedules)
    end += 0.02 * (end - start) or 1
    bands, labels = _period_bands(instance, end)
    return Chart(
        "Timeline",
        [trace for index, visits in enumerate(schedules) for trace in _day(instance, visits, index, end - start)],
        x="Time of day" if has_clock(instance) else "Time (the instance's unit)",
        y="Vehicle",
        caption="Thin lines are driving, and blocks are service at a stop."
        + (" Bands are traffic periods: the darker, the slower." if bands else ""),
        layout={
            "showlegend": False,
            "shapes": bands,
            "annotations": labels,
            "margin": {"t": 44 if labels else 10},
            "xaxis": {"range": [start, end], "showgrid": not bands, **_clock_ticks(instance, end)},
            "yaxis": {"range": [len(routes) + 0.6, 0.2], "dtick": 1, "showgrid": False},
        },
        height=140 + 34 * len(routes),
        min_width=_LEAST_TIMELINE_WIDTH,
    )


def _clock_ticks(instance: Instance, end: float) -> dict[str, Any]:
    if not has_clock(instance):
        return {}
    span = end - instance.start_time
    step = next((minutes for minutes in (5, 15, 30, 60, 120) if span <= 6 * minutes), 240 * math.ceil(span / 1440))
    ticks = range(step * math.ceil(instance.start_time / step), math.ceil(end), step)
    return {"tickvals": ticks, "ticktext": [shown_time(instance, tick) for tick in ticks]}


def _day(instance: Instance, visits: list[Visit], index: int, span: float) -> list[Trace]:
    """A vehicle's line with a tick at each arrival, and its spells of service."""
    stops = [visit for visit in visits if visit.departure > visit.arrival]
    driving = {
        "x": [instance.start_time, *(visit.arrival for visit in visits)],
        "y": [index + 1] * (len(visits) + 1),
        "mode": "lines+markers+text",
        "text": ["", *_stop_labels(visits, span)],
        "textposition": "top center",
        "textfont": {"size": 10},
        "cliponaxis": False,
        "line": {"color": colour(index), "width": 2},
        "marker": {"symbol": "line-ns", "size": 9, "line": {"color": colour(index), "width": 1.5}},
        "hovertext": [
            f"{stop_name(instance, visit.node)}\nat {shown_time(instance, visit.arrival)}"
            for visit in (Visit(0, instance.start_time, instance.start_time), *visits)
        ],
        "hoverinfo": "text",
    }
    service = {
        "x": [time for visit in stops for time in (visit.arrival, visit.departure, None)],
        "y": [index + 1] * (3 * len(stops)),
        "mode": "lines",
        "line": {"color": colour(index), "width": 12},
        "hoverinfo": "skip",
    }
    return [driving, service] if stops else [driving]


def _stop_labels(visits: list[Visit], span: float) -> Iterator[str]:
    """Each customer's number, unless it would touch the one before."""
    free_from = -math.inf
    for visit in visits:
        half_width = span * len(str(visit.node)) / _TIMELINE_DIGITS / 2
        fits = visit.node and visit.arrival - half_width >= free_from
        free_from = visit.arrival + half_width if fits else free_from
        yield str(visit.node) if fits else ""


def _period_bands(instance: Instance, end: float) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
    """A shaded band for each period that the plan meets, and labels for those wide enough."""
    travel, start = instance.travel, instance.start_time
    if not travel.period_ends:
        return [], []
    paces = _paces(instance)
    spread = max(paces) - min(paces) or 1
    bands, labels = [], []
    for period, (opens, closes) in enumerate(pairwise([-math.inf, *travel.period_ends, math.inf])):
        left, right = max(opens, start), min(closes, end)
        if left >= right:
            continue
        shade = f"rgba(86,99,112,{0.04 + 0.16 * (paces[period] - min(paces)) / spread:.2f})"
        box = {"type": "rect", "x0": left, "x1": right, "yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
        bands.append(box | {"fillcolor": shade, "line": {"color": "white", "width": 1}})
        if right - left >= (end - start) / _MOST_LABELLED_PERIODS:
            place = {"x": (left + right) / 2, "yref": "paper", "y": 1, "yanchor": "bottom", "showarrow": False}
            labels.append(place | {"text": f"Period {period + 1}\n×{paces[period]:.2f}", "font": {"size": 11}})
    return bands, labels


def _paces(instance: Instance) -> list[float]:
    """Each period's factor on travel times. With a matrix per period: its mean time over the fastest period's."""
    travel = instance.travel
    if len(travel.matrices) == 1:
        return list(travel.factors)
    means = travel.matrices.mean(axis=(1, 2))
    return (means / (means.min() or 1)).tolist()
