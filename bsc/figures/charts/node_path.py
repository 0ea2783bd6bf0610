"""One node's way through the supernodes."""

from collections import Counter
from collections.abc import Mapping

import numpy as np

from bsc.figures.drawing import palette
from bsc.figures.drawing.labels import literal
from bsc.figures.drawing.plot import Figure, dots, lanes, margin, stroke
from bsc.figures.presentation import Presentation
from bsc.summary.naming import plain_name
from bsc.usual.node_history import place_of

MOST_LANES = 8
"""The supernodes that a node visits less often share one more lane, to keep the chart low."""

_LONGEST_NAME = 26
# From this many snapshots on, large dots would touch.
_CROWDED_FROM = 80


def supernode_names(shown: Presentation, row: int) -> np.ndarray:
    """For each of a snapshot's nodes, the name that its supernode has in that snapshot."""
    own = shown.result.fit.windows[row].own
    snapshot, labels = own.snapshot, own.partitions[shown.result.steps[row].k]
    titles = shown.naming.blocks(snapshot.names, labels, np.bincount(snapshot.edges.ravel()))
    return np.array(titles, object)[labels]


def node_path(shown: Presentation, node: str) -> dict[int, str]:
    """The name of a node's supernode, by the rows in which it is in one."""
    places = (place_of(node, each.own.snapshot.names) for each in shown.result.fit.windows)
    return {
        row: supernode_names(shown, row)[place]
        for row, place in enumerate(places)
        if place is not None
    }


def lanes_of(path: Mapping[int, str]) -> Counter[str]:
    """How often the node is in each lane. "Sales", "mostly Sales" and "Sales (part 2)" share one.

    Lanes go by name and not by a supernode's lasting number, since its members drift over time.
    """
    return Counter(map(plain_name, path.values()))


def path_figure(path: Mapping[int, str], node: str, shown: Presentation) -> Figure:
    """The lanes that a node is most often in, the most frequent on top."""
    time, visited = shown.time, lanes_of(path)
    names = [name for name, _ in visited.most_common(MOST_LANES)]
    lane_at = {
        row: names.index(name) if (name := plain_name(title)) in names else MOST_LANES
        for row, title in path.items()
    }
    colours = {MOST_LANES: palette.GREY}
    for row, lane in lane_at.items():
        if lane not in colours:
            summary = shown.summary(row)
            own = summary.members.set_index("node")["supernode"][node]
            colours[lane] = shown.colours(summary)[own]
    if len(visited) > MOST_LANES:
        names.append("any other")
    points = ((time.x[row], lane) for row, lane in lane_at.items())
    tips = [f"<b>{time.labels[row]}</b><br>{literal(path[row])}" for row in path]
    size = 11 if len(time.usual) < _CROWDED_FROM else 6
    visits = dots(points, [colours[lane] for lane in lane_at.values()], size, tips=tips)
    visits |= {"mode": "lines+markers", "line": stroke(palette.faded(palette.GREY, 0.35), 1)}
    lane_axis = lanes([literal(name, _LONGEST_NAME) for name in names], showgrid=True)
    # Unlike the other charts over time, it makes room for its names.
    return time.figure([visits], yaxis=lane_axis, margin=margin(76))
