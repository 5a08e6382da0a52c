"""Plotly figures as plain dictionaries, in one look, with every label kept as text."""

import html
import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

Trace = dict[str, Any]

PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#332288", "#882255")
"""Six of Okabe and Ito's colours for colour-blind readers, then two of Paul Tol's."""
INK = "#1c2733"
GREY = "#8794a1"

_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "triangle-down", "cross", "x")
_DASHES = ("solid", "dash", "dot", "dashdot", "longdash")
_SIGNIFICANT_DIGITS = 8
_AXIS = {
    "automargin": True,
    "gridcolor": "#e9edf1",
    "linecolor": "#b9c2cb",
    "showline": True,
    "zeroline": False,
    "title": {"standoff": 10, "font": {"size": 13}},
    "ticklabelstandoff": 4,
    "tickfont": {"size": 12},
}
_LAYOUT = {
    "font": {"family": "system-ui, 'Segoe UI', Roboto, 'Liberation Sans', sans-serif", "size": 13, "color": INK},
    "colorway": PALETTE,
    "margin": {"l": 50, "r": 16, "t": 28, "b": 40},
    "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"},
    "hovermode": "closest",
    "hoverlabel": {"namelength": -1},
    "xaxis": _AXIS,
    "yaxis": _AXIS,
}


def colour(index: int) -> str:
    return PALETTE[index % len(PALETTE)]


def series_style(index: int) -> Trace:
    """A series' colour, marker and dash, so that colour is never all that tells two apart."""
    return {
        "marker": {"color": colour(index), "symbol": _SYMBOLS[index % len(_SYMBOLS)], "size": 8},
        "line": {"color": colour(index), "dash": _DASHES[index % len(_DASHES)], "width": 2},
    }


def reference_line(*, x: float | None = None, y: float | None = None) -> dict[str, Any]:
    """A dotted line across the plot at `x` or at `y`, for a layout's `shapes`."""
    if x is None:
        place = {"xref": "paper", "x0": 0, "x1": 1, "y0": y, "y1": y}
    else:
        place = {"yref": "paper", "y0": 0, "y1": 1, "x0": x, "x1": x}
    return {"type": "line", "layer": "below", "line": {"color": GREY, "width": 1.5, "dash": "dot"}, **place}


@dataclass(frozen=True)
class Chart:
    """A Plotly figure. `x` and `y` name the axes, and `layout` is merged over the common look.

    Strings are shown as they are, with a newline for a line break. Only `hovertemplate` is Plotly's markup,
    so a user's text must reach it through `text` or `customdata`.
    """

    title: str
    traces: Sequence[Trace]
    _: KW_ONLY
    x: str
    y: str
    caption: str = ""
    layout: Mapping[str, Any] = field(default_factory=dict)
    height: int = 360
    min_width: int = 0
    """In a narrower window the chart scrolls sideways."""

    def to_json(self) -> str:
        """The figure, safe to stand inside a script element."""
        titles = {"xaxis": {"title": {"text": self.x}}, "yaxis": {"title": {"text": self.y}}}
        figure = {"data": self.traces, "layout": _merged(_merged(_LAYOUT, titles), self.layout)}
        return json.dumps(_plain(figure), separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")


def _merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in changes.items():
        nested = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        merged[key] = _merged(base[key], value) if nested else value
    return merged


def _plain(value: Any) -> Any:
    """JSON's own types, with text escaped, numbers shortened, and a gap for what is not finite."""
    if isinstance(value, float):
        return float(f"{value:.{_SIGNIFICANT_DIGITS}g}") if math.isfinite(value) else None
    if isinstance(value, str):
        # Plotly knows &amp;, &lt;, &gt; and numeric entities, but not &quot;.
        return html.escape(value, quote=False).replace("%{", "&#37;{").replace("\n", "<br>")
    if isinstance(value, Mapping):
        return {key: part if key == "hovertemplate" else _plain(part) for key, part in value.items()}
    if isinstance(value, list | tuple | range):
        return [_plain(part) for part in value]
    return _plain(value.tolist()) if hasattr(value, "tolist") else value
