"""A finding's nodes and changed links, where they are on Earth."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from bsc.figures.drawing import palette
from bsc.figures.drawing.labels import literal
from bsc.figures.drawing.plot import Figure, Part
from bsc.figures.maps.changed_links import (
    LONGEST_NAME,
    Point,
    move_traces,
    moves_of,
    plane,
    scatter,
)
from bsc.figures.maps.frame import Frame
from bsc.findings.finding import Finding
from bsc.findings.grid import Grid
from bsc.stream.coordinates import Coordinates
from bsc.summary.naming import Naming
from bsc.wording import counted, shortened

_MOST_NAMED = 6
_MOST_IN_THE_BACKGROUND = 2000
# A letter's width and a line's height, as shares of the width and the height of a small map.
_LETTER, _LINE = 0.021, 0.085
# In lines: how far a name stands from its node, and how near it may come to another's marker.
_OFFSET, _CLEARANCE = 0.9, 0.75
_SMALL_PRINT = {"yref": "paper", "xref": "paper", "showarrow": False}


class _Room(NamedTuple):
    """What no name may cover. All are shares of the map, and places count from its middle."""

    across: float
    up: float
    half_width: float
    clearance: float
    """How far above or below it the middle of a name must be."""


def map_figure(
    finding: Finding, grid: Grid, naming: Naming, coordinates: Coordinates
) -> Figure | None:
    """`None` if none of its nodes has coordinates, and for a silence, which has no place.

    An edge list's own are `coordinates_in(stream.origin)`, and a node table's are its
    `coordinates`.
    """
    if not coordinates or finding.kind == "silence":
        return None
    moves = moves_of(finding, grid)
    placed = [node for node in moves.figures if node in coordinates]
    if not placed:
        return None
    others = [node for node in grid.names if node in coordinates and node not in moves.figures]
    others = others[:: len(others) // _MOST_IN_THE_BACKGROUND + 1]
    # One node alone gives no scale.
    alone = len({coordinates[node] for node in placed}) == 1
    frame = Frame(coordinates[node] for node in (placed + others if alone else placed))
    places = {node: frame.point(coordinates[node]) for node in placed}
    background = scatter(
        [frame.point(coordinates[node]) for node in others],
        "markers",
        marker={"color": palette.faded(palette.GREY, 0.45), "size": 3.5},
    )
    by_strength = dict.fromkeys([*moves.nodes, *(node for pair in moves.links for node in pair)])
    coasts, (bar, notes) = frame.coasts(), frame.scale_bar()
    own = [places[node] for node in moves.nodes if node in places][:_MOST_NAMED]
    taken = [_marker_room(point, frame) for point in own] + [_bar_room(e, frame) for e in bar]
    names = _names([node for node in by_strength if node in places], places, naming, frame, taken)
    if coasts:
        credit = {"text": "Outline: Natural Earth", "font": {"size": 10, "color": palette.GREY}}
        notes.append(
            _SMALL_PRINT | credit | {"x": 1, "xanchor": "right", "y": 1, "yanchor": "bottom"}
        )
    if missing := len(moves.figures) - len(placed):
        words = f"Not shown: {counted(missing, 'node')} with missing or bad coordinates"
        place = {"x": 0, "xanchor": "left", "y": 0, "yanchor": "top"}
        notes.append(_SMALL_PRINT | place | {"text": words, "font": {"size": 11}})
    drawn = plane(
        [*coasts, background, *move_traces(moves, places, naming, frame.path)], *frame.ranges
    )
    drawn["layout"]["yaxis"] |= {"scaleanchor": "x", "scaleratio": 1 / frame.squeeze}
    drawn["layout"] |= {"shapes": bar, "annotations": notes + names}
    return drawn


def _marker_room(point: Point, frame: Frame) -> _Room:
    across, up = (point[0] - frame.x) / frame.width, (point[1] - frame.y) / frame.height
    return _Room(across, up, _LETTER, _CLEARANCE * _LINE)


def _bar_room(bar: Part, frame: Frame) -> _Room:
    half_width = max((bar["x1"] - frame.x) / frame.width, 3 * _LETTER)
    return _Room(0, (_LINE - 1) / 2, half_width, _LINE)


def _names(
    nodes: Sequence[str],
    places: Mapping[str, Point],
    naming: Naming,
    frame: Frame,
    taken: list[_Room],
) -> list[Part]:
    """The first few that have room, each above its node or else below it."""
    labels = []
    for node in nodes:
        name, (x, y) = shortened(naming.node(node), LONGEST_NAME), places[node]
        across, half = (x - frame.x) / frame.width, _LETTER * len(name) / 2
        # Near a side, a name extends inwards.
        side = 0 if abs(across) + half < 0.5 else 1 if across > 0 else -1
        across -= side * half
        for way in 1, -1:
            up = (y - frame.y) / frame.height + way * _LINE * _OFFSET
            if all(abs(across - a) > half + h or abs(up - b) > v for a, b, h, v in taken):
                taken.append(_Room(across, up, half, _LINE))
                anchor = ("center", "right", "left")[side]
                labels.append(
                    {"text": literal(name), "x": x, "y": y, "xanchor": anchor, "yshift": 15 * way}
                    | {"showarrow": False, "font": {"size": 12}, "borderpad": 0, "name": "backed"}
                )
                break
        if len(labels) == _MOST_NAMED:
            break
    return labels
