"""Inside a supernode: its members on the left, their partners on the right, and their edges."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping

import numpy as np
import pandas as pd

from bsc.explanation.regrouping import Explanation
from bsc.figures.drawing import palette
from bsc.figures.drawing.labels import literal
from bsc.figures.drawing.plot import Figure, Piece, apart, dots, line, margin, plane
from bsc.stream.snapshot import Snapshot
from bsc.summary.graph import Summary
from bsc.wording import counted

MOST_A_SIDE = 30
"""As many names as have a line of their own in the figure's height."""

_Edge = tuple[str, str]
_Point = tuple[float, float]
_ALONG = np.linspace(0, 1, 5)[:, None]


def inside(
    explanation: Explanation,
    snapshots: tuple[Snapshot, Snapshot],
    supernode: int,
    colours: Callable[[Summary], Mapping[int, str]],
) -> tuple[pd.DataFrame, Figure]:
    """For a supernode of the later summary or, if it has ended, of the earlier one.

    The table of its members has `node`, `name`, `degree`, `gained`, `lost` and `evidence`.
    """
    summaries = [explanation.after, explanation.before]
    if supernode not in explanation.after.names:
        summaries.reverse()
    everyone = pd.concat(
        each.members.assign(
            home=each.members["supernode"].map(each.names),
            colour=each.members["supernode"].map(colours(each)),
        )
        for each in summaries
    ).drop_duplicates("node")
    everyone = everyone.merge(explanation.nodes.drop(columns="name"), on="node")
    own = summaries[0].members
    members = everyone[everyone["node"].isin(own["node"][own["supernode"] == supernode])]
    members = members.sort_values(["evidence", "degree"], ascending=False, ignore_index=True)
    left = members.head(MOST_A_SIDE)
    was, now = (_edges_of(snapshot, left["node"]) for snapshot in snapshots)
    ties = Counter(node for edge in sorted(was | now) for node in edge)
    others = everyone[everyone["node"].isin(ties) & ~everyone["node"].isin(members["node"])]
    right = others.loc[others["node"].map(ties).astype(int).nlargest(MOST_A_SIDE).index]
    right = right.sort_values("supernode", kind="stable")
    points = _arc(left["node"], -1) | _arc(right["node"], 1)
    traces = [
        _lines("kept", was & now, points, palette.GREY),
        _lines("lost", was - now, points, palette.LOSS),
        _lines("gained", now - was, points, palette.GAIN),
        _dots(left, points, "left"),
        _dots(right, points, "right"),
    ]
    legend = {"orientation": "h", "x": 0.5, "xanchor": "center", "y": 0, "yanchor": "top"}
    drawn = plane(traces, [-1.65, 1.65], [-1.06, 1.06], legend=legend, margin=margin(0, 0, 4))
    return members, drawn


def _edges_of(snapshot: Snapshot, nodes: Iterable[str]) -> set[_Edge]:
    touching = pd.Index(snapshot.names).isin(nodes)[snapshot.edges].any(axis=1)
    return set(map(tuple, snapshot.names[snapshot.edges[touching]].tolist()))


def _arc(nodes: pd.Series, side: int) -> dict[str, _Point]:
    """Evenly spaced in height, so that every label has a line of its own."""
    reach = min(1.0, (len(nodes) - 1) / 12)
    heights = np.linspace(reach, -reach, len(nodes)).tolist()
    return {n: (side * (1 - 0.3 * y * y), y) for n, y in zip(nodes, heights, strict=True)}


def _lines(kind: str, edges: set[_Edge], points: dict[str, _Point], colour: str) -> Piece:
    drawn = [edge for edge in sorted(edges) if edge[0] in points and edge[1] in points]
    curves = []
    for ends in drawn:
        start, end = (np.array(points[node]) for node in ends)
        pull = (start + end) / 2
        pull[0] *= 0.75 - 0.45 * abs(start[1] - end[1])
        curve = (1 - _ALONG) ** 2 * start + 2 * _ALONG * (1 - _ALONG) * pull + _ALONG**2 * end
        curves.append(curve.round(3).tolist())
    colour = palette.faded(colour, float(np.clip(5 / np.sqrt(len(drawn) or 1), 0.25, 0.8)))
    trace = line(apart(curves), colour, 1.1, name=f"{kind} ({len(drawn):,})")
    trace["line"]["shape"] = "spline"
    return trace


def _dots(nodes: pd.DataFrame, points: dict[str, _Point], side: str) -> Piece:
    names = [literal(name, 18) for name in nodes["name"]]
    tips = [
        f"{literal(node.name, 120)}<br>in {literal(node.home, 60)}<br>"
        f"{counted(node.gained, 'link')} gained, {node.lost:,} lost"
        for node in nodes.itertuples()
    ]
    places = (points[node] for node in nodes["node"])
    marks = dots(places, nodes["colour"].tolist(), 10, tips=tips, text=names)
    return marks | {"name": side, "textposition": f"middle {side}", "textfont": {"size": 12}}
