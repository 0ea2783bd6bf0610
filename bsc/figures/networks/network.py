"""A summary graph, or any ring of discs and lines, as a pyvis network."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from bsc.figures.drawing import palette
from bsc.figures.drawing.plot import Figure, Part
from bsc.summary.graph import Summary
from bsc.wording import counted

if TYPE_CHECKING:
    from pyvis.network import Network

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


class Disc(NamedTuple):
    number: int
    name: str
    members: int
    note: str


def summary_network(
    summary: Summary,
    places: Mapping[int, Place],
    edge_styles: Mapping[tuple[int, int], Part] | None = None,
    alongside: Sequence[Summary] = (),
) -> "Network":
    """`edge_styles` gives vis-network options (`color`, `dashes`) and a `note` for the tooltip, by
    source and target. Sizes and widths are on one scale with the summaries `alongside`.
    """
    scale = [summary, *alongside]
    densest = max((d for each in scale for d in each.superedges["density"]), default=0) or 1
    edges = _superedges(summary, places, densest)
    for pair, style in (edge_styles or {}).items():
        edges[pair] |= style
        edges[pair]["title"] += f"\n{edges[pair].pop('note')}"
    largest = max(each.supernodes["size"].max() for each in scale)
    return ring_network(_supernodes(summary), edges, places, summary.directed, largest)


def ring_network(
    discs: Iterable[Disc],
    edges: Mapping[tuple[int, int], Part],
    places: Mapping[int, Place],
    directed: bool,
    largest: int,
) -> "Network":
    """Discs on the unit circle, which `network.js` stretches to the room it has.

    Besides vis-network's options an edge has a `figure` for the matrix, and may be `faint`.
    """
    # pyvis brings IPython with it, which the first chart should not wait for.
    from pyvis.network import Network

    # Undirected, pyvis would search all earlier edges at each new one; arrows are set per edge.
    network = Network(directed=True)
    for number, name, members, note in discs:
        x, y = ring_point(places[number].turn)
        lines = name, note, edges.get((number, number), {}).get("title")
        network.add_node(
            number,
            label=name,
            title="\n".join(filter(None, lines)),
            color=places[number].colour,
            size=round(max(_SMALLEST, _LARGEST * math.sqrt(members / largest)), 1),
            members=members,
            x=x,
            y=y,
        )
    arrows = {"to": {"enabled": directed, "scaleFactor": 0.55}}
    for (source, target), look in edges.items():
        both_ways = directed and (target, source) in edges
        bend = _bend(places[target].turn - places[source].turn, both_ways)
        network.add_edge(
            source, target, id=f"{source}>{target}", arrows=arrows, smooth=bend, **look
        )
    return network


def network_figure(network: "Network") -> Figure:
    """A network's nodes and edges, ready for JSON. A click reports a node's id.

    It is drawn as a graph, with a button that turns it into a matrix. A page that has a switch of
    its own adds the key `matrix`. pyvis's own page is never used: it links a CDN, and can turn
    tooltips into live HTML.
    """
    return {"nodes": network.nodes, "edges": network.edges}


def ring_point(turn: float) -> tuple[float, float]:
    """On the unit circle, clockwise from its left end, with y pointing down."""
    return round(-math.cos(math.tau * turn), 4), round(-math.sin(math.tau * turn), 4)


def _bend(turn: float, both_ways: bool) -> Part:
    """Edges between near neighbours dip into the ring, clear of the supernodes between them."""
    ahead = (turn + 0.5) % 1 - 0.5
    inward = max(0.0, 0.72 - 2.1 * abs(ahead)) * (1 if ahead > 0 else -1)
    bend = inward + _TWO_WAY_BEND if both_ways else inward
    kind = "curvedCCW" if bend > 0 else "curvedCW"
    return {"enabled": bool(bend), "type": kind, "roundness": round(abs(bend), 2)}


def _superedges(
    summary: Summary, places: Mapping[int, Place], densest: float
) -> dict[tuple[int, int], Part]:
    names = summary.names
    table = summary.superedges
    edges = {}
    for source, target, present, possible, density in table.itertuples(index=False):
        ends = f"{names[source]} {'→' if summary.directed else '–'} {names[target]}"
        weight = math.sqrt(density / densest)
        colour = places[source].colour if source == target else palette.GREY
        edges[int(source), int(target)] = {
            "width": round(0.7 + 4.8 * weight**1.5, 2),
            "color": palette.faded(colour, 0.35 + 0.55 * weight),
            "title": f"{'Inside' if source == target else ends}: {present:,} of "
            f"{counted(round(possible), 'possible edge')} ({100 * density:.3g}%)",
            "figure": f"{present:,}",
        }
    return edges


def _supernodes(summary: Summary) -> Iterator[Disc]:
    names, first = summary.members["name"].tolist(), 0
    for number, name, size in summary.supernodes.itertuples(index=False):
        leading = ", ".join(names[first : first + min(size, _MEMBERS_IN_TIP)])
        first += size
        more = ", …" if size > _MEMBERS_IN_TIP else ""
        note = f"{counted(size, 'member')}: {leading}{more}"
        yield Disc(int(number), name, int(size), note)
