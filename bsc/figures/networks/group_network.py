"""Groups as a network, with the weight between them against its usual level."""

import math

import numpy as np

from bsc.explanation.group_weights import Between
from bsc.figures.drawing import palette
from bsc.figures.drawing.plot import Figure, Piece
from bsc.figures.networks.network import Disc, Place, ring_network
from bsc.wording import amount, counted

_COLOURS = {1: palette.GAIN, 0: palette.GREY, -1: palette.LOSS}
# Lines lighter than this share of the heaviest are left to the matrix.
_FAINT = 0.04


def group_figure(between: Between, named: int) -> Figure:
    """Any group after the first `named` is the remainder, in grey. A click reports its place."""
    count, levels = len(between.names), np.maximum(between.now, between.usual)
    places = {
        group: Place(group / count, palette.category(group) if group < named else palette.GREY)
        for group in range(count)
    }
    discs = [
        Disc(group, name, int(size), f"{counted(int(size), 'node')} active")
        for group, (name, size) in enumerate(zip(between.names, between.sizes, strict=True))
    ]
    departures, edges = between.departures, dict[tuple[int, int], Piece]()
    for source, target in np.argwhere(levels > 0).tolist():
        share, way = levels[source, target] / levels.max(), int(np.sign(departures[source, target]))
        colour, weight = _COLOURS[way], math.sqrt(share)
        edges[source, target] = {
            "width": round(0.7 + 5.3 * weight, 2),
            "color": palette.faded(colour, 0.8 if way else 0.2 + 0.5 * weight),
            "title": f"{between.figures(source, target)}, {between.where(source, target)}",
            "figure": amount(between.now[source, target]),
            "fill": palette.faded(colour, 0.25 + 0.5 * weight if way else 0.1 + 0.6 * weight),
            "faint": bool(share < _FAINT and not way),
        }
    largest = max(between.sizes.max(), 1)
    return ring_network(discs, edges, places, between.directed, largest) | {"ordered": True}
