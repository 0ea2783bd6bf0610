"""Supernodes over time as an alluvial diagram."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.optimize import isotonic_regression

from bsc.explanation.lineage import Lineage
from bsc.figures.drawing import palette, plot
from bsc.figures.drawing.labels import literal
from bsc.figures.drawing.plot import Figure, Piece, areas, axis, dots, margin, note, scatter
from bsc.figures.presentation import Presentation
from bsc.summary.graph import Membership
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


class _Bar(NamedTuple):
    top: float
    height: float
    name: str
    size: int
    colour: str

    @property
    def middle(self) -> float:
        return self.top + self.height / 2

    def share(self, nodes: int) -> float:
        return self.height * nodes / self.size


_Column = dict[int, _Bar]


def alluvial_figure(lineage: Lineage, shown: Presentation, followed: str | None = None) -> Figure:
    """A column of bars for each time, joined by ribbons of nodes. `followed` gets a line."""
    power = 0.5 if lineage.lopsided else 1.0
    partitions = [column.blocks for column in lineage.columns]
    fullest = max((each.supernodes["size"] ** power).sum() for each in partitions)
    columns = [
        _stack(blocks, shown.colours(blocks), order, (1 - _GAPS) / fullest, power)
        for blocks, order in zip(partitions, _orders(lineage), strict=True)
    ]
    traces = [*_ribbons(lineage, columns), _bars(columns), *_event_marks(lineage, columns)]
    if followed is not None:
        traces.append(_followed(partitions, columns, followed))
    ticks = [_tick(column.rows, shown) for column in lineage.columns]
    last = len(columns) - 1
    dates = axis(range=[-0.1, last + 0.1], showgrid=False, tickangle=0, tickfont={"size": 12})
    return plot.plane(
        traces,
        dates["range"],
        [1.02, -0.02],
        xaxis=dates | {"tickvals": list(range(len(columns))), "ticktext": ticks},
        annotations=[
            *_names(columns[0], -0.09, "right"),
            *_names(columns[-1], last + 0.09, "left"),
        ],
        legend={"orientation": "h", "x": 1, "xanchor": "right", "y": 1, "yanchor": "bottom"},
        margin=margin(_room(columns[0]), _room(columns[-1]), 28, 56),
    )


def _orders(lineage: Lineage) -> list[list[int]]:
    """Sweeps to and fro put each supernode level with those it trades members with."""
    orders = [column.blocks.supernodes["supernode"].tolist() for column in lineage.columns]
    routes = [table.to_numpy().tolist() for table in lineage.flows]
    for _ in range(2):
        for gap in reversed(range(len(routes))):
            backward = [(target, source, nodes) for source, target, nodes in routes[gap]]
            orders[gap] = _level_with(orders[gap], orders[gap + 1], backward)
        for gap, forward in enumerate(routes):
            orders[gap + 1] = _level_with(orders[gap + 1], orders[gap], forward)
    return orders


def _level_with(
    order: list[int], fixed: list[int], routes: list[tuple[int, int, int]]
) -> list[int]:
    sums = {
        number: np.array([place / len(order), 1.0]) * 1e-3 for place, number in enumerate(order)
    }
    for anchor, number, nodes in routes:
        # Squared, so that a few nodes do not pull a supernode out of line.
        sums[number] += np.array([fixed.index(anchor) / len(fixed), 1.0]) * nodes**2
    return sorted(order, key=lambda number: sums[number][0] / sums[number][1])


def _stack(
    blocks: Membership, colours: Mapping[int, str], order: list[int], unit: float, power: float
) -> _Column:
    table = blocks.supernodes.set_index("supernode").loc[order]
    gap = _GAPS / max(len(order) - 1, 4)
    top = (1 - unit * (table["size"] ** power).sum() - gap * (len(order) - 1)) / 2
    column = {}
    for number, name, size in table.itertuples():
        column[number] = _Bar(top, unit * size**power, name, size, colours[number])
        top += column[number].height + gap
    return column


def _ribbons(lineage: Lineage, columns: list[_Column]) -> list[Piece]:
    """A filled trace for each colour, and unseen points that carry the tooltips."""
    outlines, middles, tips = defaultdict(list), [], []
    for x, (routes, (left, right)) in enumerate(zip(lineage.flows, pairwise(columns), strict=True)):
        across = x + _HALF_BAR + (1 - 2 * _HALF_BAR) * _ALONG
        # Stacked in the order of their other ends, they cross at neither bar.
        widest = routes.nlargest(MOST_RIBBONS, "nodes").to_numpy().tolist()
        starts, ends = ({n: bar.top for n, bar in column.items()} for column in (left, right))
        for source, target, nodes in sorted(
            widest, key=lambda r: (left[r[0]].top, right[r[1]].top)
        ):
            upper = starts[source] + (ends[target] - starts[source]) * _EASED
            leaves, arrives = left[source].share(nodes), right[target].share(nodes)
            lower = upper + leaves + (arrives - leaves) * _EASED
            starts[source] += leaves
            ends[target] += arrives
            outline = np.column_stack([[*across, *across[::-1]], [*upper, *lower[::-1]]])
            outlines[left[source].colour].append(outline.round(4).tolist())
            middles.append((x + 0.5, round(float((upper + lower).mean() / 2), 4)))
            names = (literal(bar.name, 60) for bar in (left[source], right[target]))
            tips.append(f"{counted(nodes, 'node')}<br>{' → '.join(names)}")
    fills = [areas(own, palette.faded(hue, 0.36), zorder=-1) for hue, own in outlines.items()]
    return [*fills, scatter(middles, "markers", tips=tips, opacity=0)]


def _bars(columns: list[_Column]) -> Piece:
    bars = [bar for column in columns for bar in column.values()]
    return plot.trace(
        "bar",
        [f"<b>{literal(bar.name, 120)}</b><br>{counted(bar.size, 'member')}" for bar in bars],
        x=[x for x, column in enumerate(columns) for _ in column],
        y=[bar.height for bar in bars],
        base=[bar.top for bar in bars],
        width=2 * _HALF_BAR,
        marker={"color": [bar.colour for bar in bars], "line": {"width": 0}},
    )


def _event_marks(lineage: Lineage, columns: list[_Column]) -> Iterator[Piece]:
    events, few = lineage.events, len(lineage.events) <= _FEW_EVENTS
    for event, symbol in _SYMBOLS.items():
        # A split or an end is marked where the supernode was last seen.
        earlier, points, tips = event in ("split", "end"), [], []
        for column, _, number, words in events[events["event"] == event].itertuples(index=False):
            x = column - 1 if earlier else column
            if few or columns[x][number].height >= _MARKED_FROM:
                points.append((x + (0.16 if earlier else -0.16), columns[x][number].middle))
                tips.append(literal(words, 120))
        marks = dots(points, "#fff", 12 if few else 8, symbol, tips=tips, name=event.capitalize())
        marks["marker"]["line"] = {"color": "#1b2533", "width": 1}
        yield marks


def _followed(partitions: list[Membership], columns: list[_Column], node: str) -> Piece:
    homes = (each.members.loc[each.members["node"] == node, "supernode"] for each in partitions)
    heights = [
        column[home.iloc[0]].middle if len(home) else None
        for home, column in zip(homes, columns, strict=True)
    ]
    look = {"meta": "ink", "line": {"width": 2.5}, "marker": {"size": 8}}
    return scatter(enumerate(heights), "lines+markers", name="Followed node") | look


def _names(column: _Column, x: float, anchor: str) -> list[Piece]:
    """Beside their bars, pushed apart where those are thin."""
    bars = list(column.values())
    steps = np.arange(len(bars)) * min(_LINE_HEIGHT, 1 / len(bars))
    wanted = isotonic_regression([bar.middle for bar in bars] - steps).x
    heights = wanted.clip(0, 1 - steps[-1]) + steps
    return [
        note(literal(bar.name, _LONGEST_NAME), x, y, f"{anchor} middle", xref="x", yref="y")
        for bar, y in zip(bars, heights.tolist(), strict=True)
    ]


def _room(column: _Column) -> int:
    return 24 + 6 * min(max(len(bar.name) for bar in column.values()), _LONGEST_NAME)


def _tick(rows: Sequence[int], shown: Presentation) -> str:
    """A period, or a time that fits under one of a dozen columns."""
    first, last = shown.time.labels[rows[0]], shown.time.labels[rows[-1]]
    if len(rows) > 1:
        return f"{first}<br>to {last}"
    words = first.replace(",", "").split()
    lines = words if len(words) == 2 else [" ".join(words[:2]), *words[2:]]
    alarm = palette.coloured("▲ alarm", palette.ALARM)
    return "<br>".join([*lines, alarm] if shown.result.steps[rows[0]].alarm else lines)
