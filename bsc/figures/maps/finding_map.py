"""A finding's nodes and changed links, where they are on Earth."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from bsc.figures.drawing import palette
from bsc.figures.drawing.labels import literal
from bsc.figures.drawing.plot import Figure, Piece, dots, note, plane
from bsc.figures.maps.changed_links import LONGEST_NAME, Point, move_traces, moves_of
from bsc.figures.maps.region import Region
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
    region = Region(coordinates[node] for node in (placed + others if alone else placed))
    places = {node: region.point(coordinates[node]) for node in placed}
    unchanged = [region.point(coordinates[node]) for node in others]
    background = dots(unchanged, palette.faded(palette.GREY, 0.45), 3.5)
    by_strength = dict.fromkeys([*moves.nodes, *(node for pair in moves.links for node in pair)])
    coasts, (bar, notes) = region.coasts(), region.scale_bar()
    own = [places[node] for node in moves.nodes if node in places][:_MOST_NAMED]
    taken = [_marker_room(point, region) for point in own] + [_bar_room(e, region) for e in bar]
    names = _names([node for node in by_strength if node in places], places, naming, region, taken)
    if coasts:
        credit = palette.coloured("Outline: Natural Earth", palette.GREY)
        notes.append(note(credit, 1, 1, "right bottom", 10))
    if missing := len(moves.figures) - len(placed):
        words = f"Not shown: {counted(missing, 'node')} with missing or bad coordinates"
        notes.append(note(words, 0, 0, "left top", 11))
    traces = [*coasts, background, *move_traces(moves, places, naming, region.paths)]
    drawn = plane(traces, *region.ranges, shapes=bar, annotations=notes + names)
    drawn["layout"]["yaxis"] |= {"scaleanchor": "x", "scaleratio": 1 / region.squeeze}
    return drawn


def _marker_room(point: Point, region: Region) -> _Room:
    across, up = (point[0] - region.x) / region.width, (point[1] - region.y) / region.height
    return _Room(across, up, _LETTER, _CLEARANCE * _LINE)


def _bar_room(bar: Piece, region: Region) -> _Room:
    half_width = max((bar["x1"] - region.x) / region.width, 3 * _LETTER)
    return _Room(0, (_LINE - 1) / 2, half_width, _LINE)


def _names(
    nodes: Sequence[str],
    places: Mapping[str, Point],
    naming: Naming,
    region: Region,
    taken: list[_Room],
) -> list[Piece]:
    """The first few that have room, each above its node or else below it."""
    labels = []
    for node in nodes:
        name, (x, y) = shortened(naming.node(node), LONGEST_NAME), places[node]
        across, half = (x - region.x) / region.width, _LETTER * len(name) / 2
        # Near a side, a name extends inwards.
        side = 0 if abs(across) + half < 0.5 else 1 if across > 0 else -1
        across -= side * half
        for way in 1, -1:
            up = (y - region.y) / region.height + way * _LINE * _OFFSET
            if all(abs(across - a) > half + h or abs(up - b) > v for a, b, h, v in taken):
                taken.append(_Room(across, up, half, _LINE))
                anchor = ("center", "right", "left")[side]
                label = note(literal(name), x, y, f"{anchor} middle", 12, xref="x", yref="y")
                labels.append(label | {"yshift": 15 * way, "borderpad": 0, "name": "backed"})
                break
        if len(labels) == _MOST_NAMED:
            break
    return labels
