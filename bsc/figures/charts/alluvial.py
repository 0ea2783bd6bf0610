"""Supernodes over time as an alluvial diagram.

Plotly's Sankey sizes a bar by its ribbons, so it would not show the nodes that come or go.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy.optimize import isotonic_regression

from bsc.explanation.lineage import Lineage
from bsc.figures.drawing import palette, plot
from bsc.figures.drawing.labels import literal
from bsc.figures.drawing.plot import Figure, Piece, areas, axis, dots, margin, note, scatter
from bsc.figures.presentation import Presentation
from bsc.wording import counted

_HALF_BAR = 0.07
_GAPS = 0.16
"""The share of the height left between supernodes."""
MOST_RIBBONS = 40
"""Between two columns. The widest are kept, as the rest would be hairlines."""
_FEW_EVENTS = 20
"""With more events than this, their marks are drawn smaller, or they would overlap."""
_MARKED_FROM = 0.03
"""Among many events, a lower bar gets no mark, which would cover its neighbours'."""
_LINE_HEIGHT = 0.05
_LONGEST_NAME = 34
_SYMBOLS = {"birth": "star", "merge": "diamond", "split": "triangle-left", "end": "circle"}
_ALONG = np.linspace(0, 1, 13)
_EASED = (1 - np.cos(np.pi * _ALONG)) / 2


def alluvial_figure(lineage: Lineage, shown: Presentation, followed: str | None = None) -> Figure:
    """A column of bars for each time, joined by ribbons of nodes. `followed` gets a line."""
    columns = list(_columns(lineage, shown))
    traces = [*_ribbons(lineage, columns), _bars(columns), *_event_marks(lineage, columns)]
    if followed is not None:
        traces.append(_followed(lineage, columns, followed))
    ticks, last = [_tick(rows, shown) for rows in lineage.periods], len(columns) - 1
    dates = axis(range=[-0.1, last + 0.1], showgrid=False, tickangle=0, tickfont={"size": 12})
    names = [*_names(columns[0], -0.09, "right"), *_names(columns[-1], last + 0.09, "left")]
    left, right = (24 + 6 * min(max(map(len, columns[x]["name"])), _LONGEST_NAME) for x in (0, -1))
    return plot.plane(
        traces,
        dates["range"],
        [1.02, -0.02],
        xaxis=dates | {"tickvals": list(range(len(columns))), "ticktext": ticks},
        annotations=names,
        legend={"orientation": "h", "x": 1, "xanchor": "right", "y": 1, "yanchor": "bottom"},
        margin=margin(left, right, 28, 56),
    )


def _columns(lineage: Lineage, shown: Presentation) -> Iterator[pd.DataFrame]:
    """Each column's bars by their supernode, from the top down. The figure's height is 1."""
    power = 0.5 if lineage.lopsided else 1.0
    fullest = max((each.supernodes["size"] ** power).sum() for each in lineage.columns)
    for blocks, order in zip(lineage.columns, _orders(lineage), strict=True):
        bars = blocks.supernodes.set_index("supernode").loc[order]
        height, gap = (1 - _GAPS) * bars["size"] ** power / fullest, _GAPS / max(len(bars) - 1, 4)
        middle = (height + gap).cumsum() - (height + gap) / 2 + (1 - (height + gap).sum()) / 2
        colour = pd.Series(shown.colours(blocks))
        yield bars.assign(top=middle - height / 2, middle=middle, height=height, colour=colour)


def _orders(lineage: Lineage) -> list[list[int]]:
    """Sweeps to and fro put each supernode level with those it trades members with."""
    orders = [list(column.names) for column in lineage.columns]
    routes = [table.to_numpy().tolist() for table in lineage.flows]
    for _ in range(2):
        for gap in reversed(range(len(routes))):
            backward = [(target, source, nodes) for source, target, nodes in routes[gap]]
            orders[gap] = _level_with(orders[gap], orders[gap + 1], backward)
        for gap, forward in enumerate(routes):
            orders[gap + 1] = _level_with(orders[gap + 1], orders[gap], forward)
    return orders


def _level_with(order: list[int], fixed: list[int], routes: Sequence[tuple]) -> list[int]:
    """By the mean place of each one's partners in `fixed`. One that has none keeps its own."""
    sums = {number: np.array([at / len(order), 1.0]) * 1e-3 for at, number in enumerate(order)}
    for anchor, number, nodes in routes:
        # Squared, so that a few nodes do not pull a supernode out of line.
        sums[number] += np.array([fixed.index(anchor) / len(fixed), 1.0]) * nodes**2
    return sorted(order, key=lambda number: sums[number][0] / sums[number][1])


def _ribbons(lineage: Lineage, columns: list[pd.DataFrame]) -> list[Piece]:
    """A filled trace for each colour, and unseen points that carry the tooltips."""
    outlines, middles, tips = defaultdict(list), [], []
    sides = pairwise(each.to_dict("index") for each in columns)
    for x, (routes, (left, right)) in enumerate(zip(lineage.flows, sides, strict=True)):
        across = x + _HALF_BAR + (1 - 2 * _HALF_BAR) * _ALONG
        widest = routes.nlargest(MOST_RIBBONS, "nodes").to_numpy().tolist()
        starts, ends = ({n: bar["top"] for n, bar in side.items()} for side in (left, right))
        # Stacked in the order of their other ends, they cross at neither bar.
        for source, target, nodes in sorted(widest, key=lambda r: (starts[r[0]], ends[r[1]])):
            bars = left[source], right[target]
            leaves, arrives = (bar["height"] * nodes / bar["size"] for bar in bars)
            upper = starts[source] + (ends[target] - starts[source]) * _EASED
            lower = upper + leaves + (arrives - leaves) * _EASED
            starts[source], ends[target] = lower[0], lower[-1]
            outline = np.column_stack([[*across, *across[::-1]], [*upper, *lower[::-1]]])
            outlines[bars[0]["colour"]].append(outline.round(4).tolist())
            middles.append((x + 0.5, round(float((upper + lower).mean() / 2), 4)))
            names = (literal(bar["name"], 60) for bar in bars)
            tips.append(f"{counted(nodes, 'node')}<br>{' → '.join(names)}")
    fills = [areas(own, palette.faded(hue, 0.36), zorder=-1) for hue, own in outlines.items()]
    return [*fills, scatter(middles, "markers", tips=tips, opacity=0)]


def _bars(columns: list[pd.DataFrame]) -> Piece:
    bars = pd.concat(each.assign(x=x) for x, each in enumerate(columns)).to_dict("list")
    tips = [
        f"<b>{literal(name, 120)}</b><br>{counted(size, 'member')}"
        for name, size in zip(bars["name"], bars["size"], strict=True)
    ]
    look = {"width": 2 * _HALF_BAR, "marker": {"color": bars["colour"], "line": {"width": 0}}}
    return plot.trace("bar", tips, x=bars["x"], y=bars["height"], base=bars["top"]) | look


def _event_marks(lineage: Lineage, columns: list[pd.DataFrame]) -> Iterator[Piece]:
    few = len(lineage.events) <= _FEW_EVENTS
    for kind, symbol in _SYMBOLS.items():
        points, tips = [], []
        for before, event in lineage.events:
            # A split or an end is marked where the supernode was last seen.
            x, shift = (before + 1, -0.16) if event.begins else (before, 0.16)
            bar = columns[x].loc[event.supernode]
            if event.kind == kind and (few or bar["height"] >= _MARKED_FROM):
                points.append((x + shift, bar["middle"]))
                tips.append(literal(event.words, 120))
        marks = dots(points, "#fff", 12 if few else 8, symbol, tips=tips, name=kind.capitalize())
        marks["marker"]["line"] = {"color": "#1b2533", "width": 1}
        yield marks


def _followed(lineage: Lineage, columns: list[pd.DataFrame], node: str) -> Piece:
    homes = (each.members.set_index("node")["supernode"].get(node) for each in lineage.columns)
    heights = [bars["middle"].to_dict().get(n) for n, bars in zip(homes, columns, strict=True)]
    look = {"meta": "ink", "line": {"width": 2.5}, "marker": {"size": 8}}
    return scatter(enumerate(heights), "lines+markers", name="Followed node") | look


def _names(bars: pd.DataFrame, x: float, anchor: str) -> list[Piece]:
    """Beside their bars, pushed apart where those are thin."""
    steps = np.arange(len(bars)) * min(_LINE_HEIGHT, 1 / len(bars))
    heights = isotonic_regression(bars["middle"] - steps).x.clip(0, 1 - steps[-1]) + steps
    return [
        note(literal(name, _LONGEST_NAME), x, y, f"{anchor} middle", xref="x", yref="y")
        for name, y in zip(bars["name"], heights.tolist(), strict=True)
    ]


def _tick(rows: Sequence[int], shown: Presentation) -> str:
    """A period, or a time that fits under one of a dozen columns."""
    first, last = shown.time.labels[rows[0]], shown.time.labels[rows[-1]]
    if len(rows) > 1:
        return f"{first}<br>to {last}"
    words = first.replace(",", "").split()
    lines = words if len(words) == 2 else [" ".join(words[:2]), *words[2:]]
    alarm = palette.coloured("▲ alarm", palette.ALARM)
    return "<br>".join([*lines, alarm] if shown.result.steps[rows[0]].alarm else lines)
