"""Groups as a network, with the weight between them against its usual level."""

import math
from collections.abc import Sequence

import numpy as np

from bsc.figures.drawing import palette
from bsc.figures.drawing.plot import Figure, Piece
from bsc.figures.networks.network import Place, ring_network
from bsc.stream.snapshot import Snapshot
from bsc.stream.stream import Stream
from bsc.summary.groups import Groups
from bsc.usual.totals import usual_of
from bsc.wording import amount, counted, pair_words

# More groups could not be told apart in a picture.
MOST_GROUPS = 20

# A weight departs from the usual if it differs by this factor, which a reader would notice, and by
# this many standard deviations, which chance seldom gives.
_FACTOR, _DEVIATIONS = 1.25, 3
# Of the whole weight: a pair of groups that carries less is not worth a colour or a word.
_NEGLIGIBLE = 0.003
# Lines lighter than this share of the heaviest are left to the matrix.
_FAINT = 0.04
_COLOURS = {1: palette.GAIN, 0: palette.GREY, -1: palette.LOSS}
_COLOUR_KEY = "Blue is more than usual, orange less."


class GroupNetwork:
    """Beyond `MOST_GROUPS`, the least active groups are counted with the nodes that have none."""

    def __init__(self, stream: Stream, groups: Groups) -> None:
        self._stream, self._groups, self._names = stream, groups, groups.names[:MOST_GROUPS]
        self._rest = len(self._names)
        colours = list(map(palette.category, range(self._rest)))
        # The stream's own count includes nodes that have no edge in any snapshot.
        if np.count_nonzero(groups.table["group"] <= MOST_GROUPS) < stream.nodes and any(
            self._rest in self._labels(each.whole.names) for each in stream.snapshots
        ):
            self._names.append("Other nodes")
            colours.append(palette.GREY)
        self._places = {n: Place(n / len(colours), colour) for n, colour in enumerate(colours)}

    def picture(self, rows: Sequence[int], peers: Sequence[int] = ()) -> tuple[Figure, str]:
        """The mean window of `rows`, and a sentence on its largest departure from its `peers`."""
        own, others = ([self._stream.snapshots[row].whole for row in e] for e in (rows, peers))
        now = self._summed(own) / len(own)
        usual = usual_of(self._summed(others), len(others), own[0].covered) if others else now
        typical = np.median(np.concatenate([each.weights for each in own]))
        gaps, levels = _departures(now, usual, typical / len(own)), np.maximum(now, usual)
        edges, sentence = dict[tuple[int, int], Piece](), "Much the same as usual."
        largest_gap, directed = divmod(np.abs(gaps).argmax(), len(gaps)), self._stream.directed
        for source, target in np.argwhere(levels > 0).tolist():
            cell, one, other = (source, target), self._names[source], self._names[target]
            where = f"within {one}" if source == target else pair_words(one, other, directed)
            way = int(np.sign(gaps[cell]))
            figures = amount(now[cell]) + (f", usually {amount(usual[cell])}" if others else "")
            words = {"title": f"{figures}, {where}", "figure": amount(now[cell])}
            edges[cell] = _look(levels[cell] / levels.max(), way) | words
            if way and cell == largest_gap:
                sentence = f"{'More' if way > 0 else 'Less'} {where} ({figures}). {_COLOUR_KEY}"
        active = np.unique(np.concatenate([each.names for each in own]))
        sizes = np.bincount(self._labels(active), minlength=len(self._names)).tolist()
        discs = {
            group: (self._names[group], size, f"{counted(size, 'node')} active")
            for group, size in enumerate(sizes)
        }
        figure = ring_network(discs, edges, self._places, directed, max(*sizes, 1))
        return figure | {"ordered": True}, sentence

    def _labels(self, nodes: np.ndarray) -> np.ndarray:
        labels = self._groups.labels_of(nodes)
        return np.where(labels < 0, self._rest, np.minimum(labels, self._rest))

    def _summed(self, snapshots: Sequence[Snapshot]) -> np.ndarray:
        """The weight from each group to each; if undirected, only in the table's upper half."""
        size = len(self._names)
        table = np.zeros(size**2)
        for each in snapshots:
            ends = self._labels(each.names)[each.edges]
            ends = ends if self._stream.directed else np.sort(ends, axis=1)
            table += np.bincount(ends @ [size, 1], each.weights, size**2)
        return table.reshape(size, size)


def _departures(now: np.ndarray, usual: np.ndarray, noise: float) -> np.ndarray:
    """The signed gap between square roots, or 0 where the weight is about usual.

    `noise` is roughly the variance of a weight over its mean.
    """
    small, large = np.sort([now, usual], axis=0)
    gaps = np.sqrt(now) - np.sqrt(usual)
    clear = (large > _FACTOR * small) & (2 * np.abs(gaps) > _DEVIATIONS * noise**0.5)
    return gaps * (clear & (large > _NEGLIGIBLE * usual.sum()))


def _look(share: float, way: int) -> Piece:
    """Of a line with this share of the heaviest's weight, which rose (1), fell (−1) or neither."""
    colour, weight = _COLOURS[way], math.sqrt(share)
    return {
        "width": round(0.7 + 5.3 * weight, 2),
        "color": palette.faded(colour, 0.8 if way else 0.2 + 0.5 * weight),
        "fill": palette.faded(colour, 0.25 + 0.5 * weight if way else 0.1 + 0.6 * weight),
        "faint": bool(share < _FAINT and not way),
    }
