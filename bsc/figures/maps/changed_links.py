"""The links that rose and fell most in a finding, drawn between nodes at any places."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple, TypeAlias

import numpy as np

from bsc.figures.drawing import palette
from bsc.figures.drawing.labels import literal
from bsc.figures.drawing.plot import Figure, Piece, Points, apart, dots, line, plane, scatter
from bsc.figures.panels.findings import observed_title, usual_title
from bsc.findings.breakdown import figures_by
from bsc.findings.claim import Claim
from bsc.findings.finding import Finding
from bsc.findings.grid import Grid
from bsc.findings.links import Links
from bsc.summary.naming import Naming

Point: TypeAlias = tuple[float, float]

LONGEST_NAME = 24
_MOST_LINKS = 60
_MOST_ON_A_RING = 24
# A link that moved by less than this share of the largest move is not drawn.
_LEAST_MOVE = 0.05
# In pixels, for the smallest moves to the largest.
_WIDTHS = 0.9, 1.6, 2.6


class Moves(NamedTuple):
    """What a finding changed. A move is signed, and only says how one compares with another."""

    links: dict[tuple[str, str], float]
    """The largest first."""
    nodes: dict[str, float]
    """The finding's own, or for the whole graph the ends of `links`. The strongest first."""
    figures: dict[str, str]
    """For each of `nodes` and of the links' ends, its figures over the finding's pairs."""
    rise_colour: str


def moves_of(finding: Finding, grid: Grid) -> Moves:
    """For a measure, a link's move is the change of its figure times its rows."""
    claim, each_pair = finding.claim, np.arange(len(grid.ends))[:, None]
    node_was, node_now, _ = figures_by(grid.ends, claim, grid, claim.where)
    was, now, rows = figures_by(each_pair, claim, grid, claim.where)
    pairs = np.flatnonzero(moved := np.nan_to_num((now - was) * rows))
    # The two directions of a pair would be drawn on top of each other, so they are one link.
    ends, link = np.unique(np.sort(grid.ends[pairs], axis=1), axis=0, return_inverse=True)
    moves = np.bincount(link.ravel(), moved[pairs], len(ends))
    order = np.argsort(-np.abs(moves), kind="stable")[:_MOST_LINKS]
    order = order[np.abs(moves[order]) > _LEAST_MOVE * np.abs(moves).max(initial=0)]
    linked = np.unique(ends[order])
    pull = np.bincount(ends.ravel(), moves.repeat(2), len(grid.names))
    own = grid.places(finding.nodes) if finding.nodes else linked[np.argsort(-np.abs(pull[linked]))]
    rose = np.nan_to_num(node_now - node_was)
    titles = usual_title(finding), observed_title(finding)

    def figures(node: int) -> str:
        sides = zip(titles, (node_was[node], node_now[node]), strict=True)
        return "<br>".join(f"{title}: {claim.written(e)}" for title, e in sides if np.isfinite(e))

    return Moves(
        {(grid.names[ends[n, 0]], grid.names[ends[n, 1]]): float(moves[n]) for n in order},
        {grid.names[node]: float(rose[node]) for node in own},
        {grid.names[node]: figures(node) for node in np.union1d(own, linked)},
        # In green, more errors or delays would pass for more traffic.
        palette.UNUSUAL if claim.measure else palette.GREEN,
    )


def moves_words(finding: Finding) -> str:
    """The caption of a picture of its moves."""
    if measure := finding.claim.measure:
        return f"Where the {measure.words} changed most"
    return "The new links" if finding.kind == "links" else "The links that changed most"


def move_traces(
    moves: Moves,
    places: Mapping[str, Point],
    naming: Naming,
    paths: Callable[[Point, Point], list[Points]] = lambda *ends: [ends],
) -> list[Piece]:
    """Lines and markers for all that has a place. `paths` gives the lines that draw a link."""
    # By the sign of a move. Shapes and dashes tell them apart without colour.
    looks = {
        1: ("Rose", moves.rise_colour, "solid", "triangle-up"),
        -1: ("Fell", palette.LOSS, "dot", "triangle-down"),
        0: ("Unchanged", palette.GREY, "solid", "circle"),
    }
    largest = max(map(abs, moves.links.values()), default=1)
    lines: dict[tuple[int, float], list[Points]] = defaultdict(list)
    for (one, other), move in moves.links.items():
        if one in places and other in places:
            width = _WIDTHS[min(int(len(_WIDTHS) * abs(move) / largest), len(_WIDTHS) - 1)]
            lines[int(np.sign(move)), width] += paths(places[one], places[other])
    traces = []
    for (sign, width), own in sorted(lines.items(), key=lambda each: each[0][1]):
        name, colour, dash, _ = looks[sign]
        in_key = width == max(each for way, each in lines if way == sign)
        drawn = line(apart(own), palette.faded(colour, 0.75), width, dash)
        traces.append(drawn | {"name": name, "showlegend": in_key})

    def markers(nodes: Iterable[str], colour: str, size: int, symbol: str = "circle") -> Piece:
        placed = [node for node in nodes if node in places]
        tips = [f"<b>{literal(naming.node(n))}</b><br>{moves.figures[n]}" for n in placed]
        return dots([places[node] for node in placed], colour, size, symbol, tips=tips)

    traces.append(markers((n for n in moves.figures if n not in moves.nodes), palette.GREY, 6))
    size = 13 if len(moves.nodes) <= _MOST_ON_A_RING else 9
    for sign, (_, colour, _, symbol) in looks.items():
        nodes = (node for node, move in moves.nodes.items() if np.sign(move) == sign)
        traces.append(markers(nodes, colour, size, symbol))
    return traces


def links_figure(claim: Links, naming: Naming) -> Figure:
    """The new links on a ring, all alike however little they carry."""
    links, nodes = dict.fromkeys(claim.pairs, 1.0), dict.fromkeys(claim.nodes, 0.0)
    moves = Moves(links, nodes, dict.fromkeys(nodes, ""), palette.UNUSUAL)
    drawn = ring_figure(claim, moves, naming)
    drawn["layout"]["showlegend"] = False
    return drawn


def ring_figure(claim: Claim, moves: Moves, naming: Naming) -> Figure:
    """A finding's moves on a ring, or between its two sets of nodes."""
    linked = list(dict.fromkeys(node for pair in moves.links for node in pair))
    order = (_along_links(claim) if isinstance(claim, Links) else linked)[:_MOST_ON_A_RING]
    sides = [order[len(order) // 2 :][::-1], order[: len(order) // 2]]
    if claim.where.partners and claim.where.partners != claim.where.nodes:
        groups = claim.where.nodes, claim.where.partners
        sides = [[n for n in linked if n in group][: _MOST_ON_A_RING // 2] for group in groups]
    # Heights are even, rather than angles, so that the names at the top and bottom stay apart.
    heights = [1 - (2 * np.arange(len(side)) + 1) / max(len(side), 1) for side in sides]
    places = {
        node: (way * np.sqrt(1 - y * y), y)
        for way, side, ys in zip((-1, 1), sides, heights, strict=True)
        for node, y in zip(side, ys, strict=True)
    }
    names = scatter(
        [(x + 0.08 * np.sign(x), y) for x, y in places.values()],
        "text",
        text=[literal(naming.node(node), LONGEST_NAME) for node in places],
        textposition=["middle right" if x > 0 else "middle left" for x, _ in places.values()],
        textfont={"size": 12},
    )
    return plane([*move_traces(moves, places, naming), names], [-2.6, 2.6], [-1, 1])


def _along_links(claim: Links) -> list[str]:
    """Depth first, from the node with most new links, so that a ring is drawn as one."""
    order: dict[str, None] = {}
    waiting = [claim.nodes[0]]
    while waiting:
        if (node := waiting.pop()) not in order:
            order[node] = None
            waiting += [other for pair in claim.pairs if node in pair for other in pair]
    return list(order)
