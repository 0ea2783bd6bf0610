"""One node's way through the supernodes."""

from collections import Counter
from collections.abc import Mapping

from bsc.engine.result import Result
from bsc.figures.drawing import palette
from bsc.figures.drawing.labels import literal
from bsc.figures.drawing.plot import Figure, axis, figure
from bsc.figures.presentation import Presentation
from bsc.usual.node_history import place_of
from bsc.wording import shortened

MOST_LANES = 8
"""The supernodes that a node visits less often share one more lane, to keep the chart low."""

_LONGEST_NAME = 26
# From this many snapshots on, large dots would touch.
_CROWDED_FROM = 80


def node_path(result: Result, node: str) -> dict[int, int]:
    """A node's supernode, by the rows in which it is active."""
    path = {}
    for row, window in enumerate(result.fit.windows):
        if (place := place_of(node, window.own.snapshot.names)) is not None:
            path[row] = int(result.supernode_of_nodes(row)[place])
    return path


def path_figure(path: Mapping[int, int], shown: Presentation) -> Figure:
    """A lane for each supernode that a node is most often in."""
    usual = {number for number, _ in Counter(path.values()).most_common(MOST_LANES)}
    names: dict[int | None, str] = {}
    time, colours = shown.time, dict[int | None, str]()
    for row, number in path.items():
        if number in usual and number not in names:
            names[number] = shown.summary(row).names[number]
            colours[number] = shown.colours(shown.summary(row))[number]
    if len(usual) < len(set(path.values())):
        names[None] = "any other"
    lanes = {number: lane for lane, number in enumerate(names)}
    homes = [number if number in usual else None for number in path.values()]
    trace = {
        "type": "scatter",
        "mode": "lines+markers",
        "x": [time.x[row] for row in path],
        "y": [lanes[home] for home in homes],
        "line": {"color": palette.faded(palette.GREY, 0.35), "width": 1},
        "marker": {
            "size": 11 if len(time.usual) < _CROWDED_FROM else 6,
            "color": [colours.get(home, palette.GREY) for home in homes],
        },
        "hovertext": [time.labels[row] for row in path],
        "hoverinfo": "text",
    }
    ticks = [literal(shortened(name, _LONGEST_NAME)) for name in names.values()]
    lane_axis = axis(tickvals=list(lanes.values()), ticktext=ticks, range=[len(lanes) - 0.5, -0.5])
    return figure([trace], **time.layout(), yaxis=lane_axis)
