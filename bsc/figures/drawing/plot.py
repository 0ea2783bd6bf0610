"""The pieces that all Plotly figures are made of.

A figure is a plain dictionary in Plotly's schema, ready for JSON: building it through
`plotly.graph_objects` would cost more than the scoring. It names no text or background colour, so
that `draw.js` can take both from the page. A point's `customdata` is what a click on it reports.
Everywhere, `settings` are further attributes of Plotly's.
"""

import math
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np

from bsc.figures.drawing import palette

Figure: TypeAlias = dict[str, Any]
Piece: TypeAlias = dict[str, Any]
"""A trace, an axis, a shape or an annotation."""
Points: TypeAlias = Iterable[Sequence[Any]]
"""Pairs of x and y. Plotly breaks a line where they are `None`."""

_CLEAR = "rgba(0,0,0,0)"
_LEGEND = {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"}
FIXED_LEGEND = _LEGEND | {"itemclick": False, "itemdoubleclick": False}
"""A legend whose entries do not hide their traces when clicked."""


def figure(traces: Iterable[Piece], **settings: Any) -> Figure:
    """Its legend lists the traces that have a name."""
    defaults = {
        "paper_bgcolor": _CLEAR,
        "plot_bgcolor": _CLEAR,
        "margin": margin(top=26 if settings.get("showlegend") else 8),
        "showlegend": False,
        "legend": _LEGEND,
        "hovermode": "x",
        "hoverdistance": -1,
    }
    return {"data": list(traces), "layout": defaults | settings}


def plane(traces: Iterable[Piece], across: list[float], up: list[float], **settings: Any) -> Figure:
    """A drawing with no visible axes, over these ranges of x and y."""
    axes = {"xaxis": axis(visible=False, range=across), "yaxis": axis(visible=False, range=up)}
    look = {"margin": margin(4, 4, 26, 18), "showlegend": True, "legend": FIXED_LEGEND}
    return figure(traces, hovermode="closest", hoverdistance=20, **axes | look | settings)


def margin(left: int = 56, right: int = 12, top: int = 8, bottom: int = 28) -> Piece:
    return {"l": left, "r": right, "t": top, "b": bottom}


def axis(title: str = "", **settings: Any) -> Piece:
    return {
        "title": {"text": title, "standoff": 6, "font": {"size": 12}},
        "gridcolor": palette.GRID,
        "zeroline": False,
        "automargin": True,
        "fixedrange": True,
    } | settings


def lanes(names: Sequence[str], title: str = "", **settings: Any) -> Piece:
    """A y axis with a name at 0, 1, 2 and so on, from the top down."""
    ticks = {"tickvals": list(range(len(names))), "ticktext": list(names), "ticks": ""}
    look = {"range": [len(names) - 0.5, -0.5], "showgrid": False, "tickfont": {"size": 12}}
    return axis(title, **ticks | look | settings)


def trace(kind: str, tips: Sequence[Any] | None = None, **settings: Any) -> Piece:
    """It has no tooltips unless it gets `tips`, one for each point, or a `hovertemplate`."""
    hover = {"hoverinfo": "skip"} if tips is None else {"hoverinfo": "text", "hovertext": tips}
    return {"type": kind, "showlegend": "name" in settings} | hover | settings


def scatter(points: Points, mode: str = "lines", **settings: Any) -> Piece:
    pairs = list(points)
    return trace("scatter", x=[x for x, _ in pairs], y=[y for _, y in pairs], mode=mode, **settings)


def line(points: Points, colour: str, width: float, dash: str = "solid", **settings: Any) -> Piece:
    return scatter(points, line=stroke(colour, width, dash), **settings)


def dots(points: Points, colour: Any, size: Any, symbol: str = "circle", **settings: Any) -> Piece:
    """`colour` and `size` may be lists, with one for each point."""
    marker = {"color": colour, "size": size, "symbol": symbol, "opacity": 1}
    mode = "markers+text" if "text" in settings else "markers"
    return scatter(points, mode, marker=marker, **settings)


def areas(outlines: Iterable[Points], colour: str, edge: float = 0, **settings: Any) -> Piece:
    """Filled shapes as one trace, since Plotly draws many traces slowly."""
    return line(apart(outlines), colour, edge, fill="toself", **{"fillcolor": colour} | settings)


def apart(paths: Iterable[Points]) -> Points:
    """The points of several paths, with a break after each."""
    return [point for path in paths for point in (*path, (None, None))]


def key(name: str, colour: str, symbol: str, size: int = 11) -> Piece:
    """An entry in the legend for something that has none of its own."""
    return dots([(None, None)], colour, size, symbol, name=name)


def stroke(colour: str, width: float, dash: str = "solid") -> Piece:
    return {"color": colour, "width": width, "dash": dash}


def note(text: str, x: Any, y: float, anchors: str, size: int = 13, **settings: Any) -> Piece:
    """Words whose side or corner `anchors`, such as "left top", is at x and y.

    These are shares of the plot, unless `xref` or `yref` names an axis.
    """
    across, up = anchors.split()
    place = {"x": x, "y": y, "xref": "paper", "yref": "paper", "xanchor": across, "yanchor": up}
    return {"text": text, "showarrow": False, "font": {"size": size}} | place | settings


def shape(kind: str, x: Sequence[Any] = (), y: Sequence[float] = (), **settings: Any) -> Piece:
    """A `line` or `rect` behind the traces. With no `x` or no `y`, it spans the plot that way."""
    (x0, x1), (y0, y1) = x or (0, 1), y or (0, 1)
    place = {"x0": x0, "x1": x1, "xref": "x" if x else "paper"}
    place |= {"y0": y0, "y1": y1, "yref": "y" if y else "paper"}
    return {"type": kind, "layer": "below", "line": {"width": 0}} | place | settings


def upright(x: object, colour: str, dash: str = "solid", width: float = 1.5) -> Piece:
    """A line across the whole height of a figure."""
    return shape("line", (x, x), line=stroke(colour, width, dash))


def shading(stretches: Iterable[Sequence[object]], colour: str) -> Piece:
    """One shape that shades a figure's whole height over several stretches of its x axis."""
    # In a path, Plotly wants "_" between a date and its time of day.
    ends = ([str(x).replace("T", "_").replace(" ", "_") for x in each] for each in stretches)
    path = "".join(f"M{left},0V1H{right}V0Z" for left, right in ends)
    return shape("path", path=path, xref="x", fillcolor=colour)


def finite(values: Iterable[float]) -> list[float | None]:
    """JSON has no NaN; Plotly breaks a line at `None`."""
    return [float(f"{v:.7g}") if math.isfinite(v) else None for v in np.asarray(values).tolist()]
