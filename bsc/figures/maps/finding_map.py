"""A finding's nodes and changed links, where they are on Earth."""

from collections.abc import Iterator
from itertools import islice

from bsc.figures.drawing import palette
from bsc.figures.drawing.boxes import Box, take_first_free
from bsc.figures.drawing.labels import literal
from bsc.figures.drawing.plot import Figure, Piece, dots, note, plane
from bsc.figures.maps.changed_links import LONGEST_NAME, Point, move_traces, moves_of
from bsc.figures.maps.region import Region
from bsc.findings.finding import Finding
from bsc.findings.grid import Grid
from bsc.stream.coordinates import Coordinates
from bsc.summary.naming import Naming
from bsc.wording import counted

_MOST_NAMED = 6
_MOST_IN_THE_BACKGROUND = 2000
# A letter's width and a line's height, as shares of the width and the height of a small map.
_LETTER, _LINE = 0.021, 0.085
# In lines: how far a name stands from its node.
_OFFSET = 0.9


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
    taken = [Box(*region.shares(point), 2 * _LETTER, _LINE / 2) for point in own]
    for each in bar:
        width = max((each["x1"] - each["x0"]) / region.width, 6 * _LETTER)
        taken.append(Box(0, (_LINE - 1) / 2, width, _LINE))
    named = [(naming.node(node), places[node]) for node in by_strength if node in places]
    notes += islice(_names(named, region, taken), _MOST_NAMED)
    if coasts:
        credit = palette.coloured("Outline: Natural Earth", palette.GREY)
        notes.append(note(credit, 1, 1, "right bottom", 10))
    if missing := len(moves.figures) - len(placed):
        words = f"Not shown: {counted(missing, 'node')} with missing or bad coordinates"
        notes.append(note(words, 0, 0, "left top", 11))
    traces = [*coasts, background, *move_traces(moves, places, naming, region.paths)]
    drawn = plane(traces, *region.ranges, shapes=bar, annotations=notes)
    drawn["layout"]["yaxis"] |= {"scaleanchor": "x", "scaleratio": 1 / region.squeeze}
    return drawn


def _names(nodes: list[tuple[str, Point]], region: Region, taken: list[Box]) -> Iterator[Piece]:
    """Those that have room, each above its node or else below it."""
    for name, point in nodes:
        (across, up), width = region.shares(point), _LETTER * min(len(name), LONGEST_NAME)
        # Near a side, a name extends inwards.
        side = 0 if abs(across) + width / 2 < 0.5 else 1 if across > 0 else -1
        heights = up + _OFFSET * _LINE, up - _OFFSET * _LINE
        choices = (Box(across - side * width / 2, y, width, _LINE) for y in heights)
        if box := take_first_free(choices, taken):
            anchors = f"{('center', 'right', 'left')[side]} middle"
            label = note(literal(name, LONGEST_NAME), *point, anchors, 12, xref="x", yref="y")
            yield label | {"yshift": 15 if box.y > up else -15, "borderpad": 0, "name": "backed"}
