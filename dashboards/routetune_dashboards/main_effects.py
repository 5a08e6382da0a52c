"""The main-effects plot: every factor's level averages side by side, on one scale."""

from collections.abc import Mapping
from itertools import accumulate, pairwise
from typing import Any

from routetune_dashboards.page import INK, Chart, colour, format_number, reference_line
from routetune_dashboards.page.charts import Trace

Json = Mapping[str, Any]

_AXES = {"sn": ("Main effects on S/N", "Mean S/N ratio (dB)"), "means": ("Main effects on the mean", "Mean response")}
_PIXELS_PER_LETTER = 8
_BEST_MARK = {"symbol": "circle-open", "size": 19, "color": colour(1), "line": {"width": 2.5}}
_GIVEN_MARK = {"symbol": "square", "size": 10, "color": INK}


def main_effects(analysis: Json, measure: str, marked: Json, marked_as: str) -> Chart:
    """`measure` is "sn" or "means". The levels in `marked` get a square, named `marked_as` in the legend."""
    levels = analysis["levels"]
    labels = {factor: [format_number(level) for level in values] for factor, values in levels.items()}
    edges = [0, *accumulate(_panel_width(factor, texts) for factor, texts in labels.items())]
    panels = dict(zip(levels, pairwise(edges), strict=True))
    places = {
        factor: [left + (right - left) * (at + 0.5) / len(levels[factor]) for at in range(len(levels[factor]))]
        for factor, (left, right) in panels.items()
    }
    averages = {factor: entry["values"] for factor, entry in analysis["response_tables"][measure].items()}

    def marks(setting: Json, name: str, marker: Json) -> list[Trace]:
        found = {
            factor: levels[factor].index(setting[factor]) for factor in levels if setting.get(factor) in levels[factor]
        }
        points = {axis: [values[f][at] for f, at in found.items()] for axis, values in (("x", places), ("y", averages))}
        return [points | {"name": name, "mode": "markers", "marker": marker, "hoverinfo": "skip"}] if found else []

    traces = [
        *(_line(factor, places[factor], averages[factor], labels[factor]) for factor in levels),
        *marks(analysis["best_levels"], "Highest S/N", _BEST_MARK),
        *marks(marked, marked_as, _GIVEN_MARK),
    ]
    ticks = {
        "tickvals": [x for own in places.values() for x in own],
        "ticktext": [t for own in labels.values() for t in own],
    }
    layout = {
        "xaxis": ticks | {"range": [0, edges[-1]], "showgrid": False, "tickangle": 0, "title": {"standoff": 30}},
        "shapes": [reference_line(y=analysis["grand"][measure]), *(_divider(edge) for edge in edges[1:-1])],
        "annotations": [_factor_name(factor, (left + right) / 2) for factor, (left, right) in panels.items()],
        "showlegend": True,
    }
    title, y = _AXES[measure]
    caption = "The dotted line is the grand mean." + (" Higher is better." if measure == "sn" else "")
    return Chart(title, traces, x="Factor and level", y=y, caption=caption, layout=layout, min_width=100 + edges[-1])


def _panel_width(factor: str, labels: list[str]) -> int:
    """The pixels that a factor needs so that no labels touch."""
    return _PIXELS_PER_LETTER * max(len(factor) + 1, len(labels) * (max(map(len, labels)) + 2))


def _line(factor: str, places: list[float], averages: list[float], labels: list[str]) -> Trace:
    return {
        "x": places,
        "y": averages,
        "hovertext": [f"{factor} = {label}" for label in labels],
        "hoverinfo": "y+text",
        "mode": "lines+markers",
        "line": {"color": colour(0)},
        "marker": {"size": 8},
        "showlegend": False,
    }


def _divider(x: int) -> dict[str, Any]:
    return reference_line(x=x) | {"line": {"color": "#dde3e9", "width": 1}}


def _factor_name(factor: str, x: float) -> dict[str, Any]:
    place = {"x": x, "yref": "paper", "y": 0, "yanchor": "top", "yshift": -20}
    return place | {"text": factor, "showarrow": False, "font": {"size": 12, "weight": 600}}
