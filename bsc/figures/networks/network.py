"""A summary graph, or any ring of discs and lines, as a figure for `network.js`.

It holds nodes and edges with vis-network's options, and a click reports a node's id. A button turns
the graph into a matrix; a page that has a switch of its own adds the key `matrix`. pyvis supplies
only the library: its own page links a CDN, and can turn tooltips into live HTML.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from bsc.figures.drawing import palette
from bsc.figures.drawing.plot import Figure, Piece
from bsc.summary.graph import Summary
from bsc.wording import counted, linked

# A tooltip names a few members as examples. The member table has them all.
_MEMBERS_IN_TIP = 6
# The radius of a disc, in pixels.
_SMALLEST, _LARGEST = 5, 30
# Keeps the two arrows between a pair from lying on each other.
_TWO_WAY_BEND = 0.12


class Place(NamedTuple):
    """Where a disc stands on the ring, and its colour."""

    turn: float
    """How far round the ring, from 0 to 1."""
    colour: str


def summary_network(
    summary: Summary,
    places: Mapping[int, Place],
    edge_styles: Mapping[tuple[int, int], Piece] | None = None,
    alongside: Sequence[Summary] = (),
) -> Figure:
    """`edge_styles` gives vis-network options (`color`, `dashes`) and a `note` for the tooltip, by
    source and target. Sizes and widths are on one scale with the summaries `alongside`.
    """
    scale = [summary, *alongside]
    densest = max((d for each in scale for d in each.superedges["density"]), default=0) or 1
    names, edges = summary.names, dict[tuple[int, int], Piece]()
    for source, target, present, possible, density in summary.superedges.itertuples(index=False):
        ends = linked([names[source], names[target]], summary.directed)
        share = f"{present:,} of {counted(round(possible), 'possible edge')} ({100 * density:.3g}%)"
        weight = math.sqrt(density / densest)
        colour = places[source].colour if source == target else palette.GREY
        edges[int(source), int(target)] = {
            "width": round(0.7 + 4.8 * weight**1.5, 2),
            "color": palette.faded(colour, 0.35 + 0.55 * weight),
            "title": f"{'Inside' if source == target else ends}: {share}",
            "figure": f"{present:,}",
        }
    for pair, style in (edge_styles or {}).items():
        edges[pair] |= style
        edges[pair]["title"] += f"\n{edges[pair].pop('note')}"
    discs = {}
    for number, members in summary.member_names.items():
        leading = ", ".join(members[:_MEMBERS_IN_TIP]) + ", …" * (len(members) > _MEMBERS_IN_TIP)
        discs[number] = names[number], len(members), f"{counted(len(members), 'member')}: {leading}"
    largest = max(each.supernodes["size"].max() for each in scale)
    return ring_network(discs, edges, places, summary.directed, largest)


def ring_network(
    discs: Mapping[int, tuple[str, int, str]],
    edges: Mapping[tuple[int, int], Piece],
    places: Mapping[int, Place],
    directed: bool,
    largest: int,
) -> Figure:
    """Discs on the unit circle, which `network.js` stretches to the room it has.

    A disc has a name, its number of members and a note for its tooltip.
    Besides vis-network's options an edge has a `figure` for the matrix, and may be `faint`.
    """
    nodes, lines = [], []
    for number, (name, members, note) in discs.items():
        x, y = ring_point(places[number].turn)
        title = "\n".join(filter(None, [name, note, edges.get((number, number), {}).get("title")]))
        size = round(max(_SMALLEST, _LARGEST * math.sqrt(members / largest)), 1)
        look = {"color": places[number].colour, "size": size, "x": x, "y": y}
        nodes.append({"id": number, "label": name, "title": title, "members": members} | look)
    arrows = {"to": {"enabled": directed, "scaleFactor": 0.55}}
    for (source, target), look in edges.items():
        both_ways = directed and (target, source) in edges
        bend = _bend(places[target].turn - places[source].turn, both_ways)
        ends = {"id": f"{source}>{target}", "from": source, "to": target}
        lines.append(ends | {"arrows": arrows, "smooth": bend} | look)
    return {"nodes": nodes, "edges": lines}


def ring_point(turn: float) -> tuple[float, float]:
    """On the unit circle, clockwise from its left end, with y pointing down."""
    return round(-math.cos(math.tau * turn), 4), round(-math.sin(math.tau * turn), 4)


def _bend(turn: float, both_ways: bool) -> Piece:
    """Edges between near neighbours dip into the ring, clear of the supernodes between them."""
    ahead = (turn + 0.5) % 1 - 0.5
    inward = max(0.0, 0.72 - 2.1 * abs(ahead)) * (1 if ahead > 0 else -1)
    bend = inward + _TWO_WAY_BEND if both_ways else inward
    kind = "curvedCCW" if bend > 0 else "curvedCW"
    return {"enabled": bool(bend), "type": kind, "roundness": round(abs(bend), 2)}
