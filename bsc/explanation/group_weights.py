"""The weight between groups, in a window or a period, against its usual level."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bsc.stream.build import Stream
from bsc.stream.snapshot import Snapshot
from bsc.summary.groups import Groups
from bsc.usual.totals import usual_of
from bsc.wording import amount, capitalised, pair_words

# More groups could not be told apart in a picture.
MOST_GROUPS = 20

# A weight departs from the usual if it differs by this factor, which a reader would notice, and by
# this many standard deviations, which chance seldom gives.
_FACTOR = 1.25
_DEVIATIONS = 3
# Of the whole weight: a pair of groups that carries less is not worth a colour or a word.
_NEGLIGIBLE = 0.003


class Between(NamedTuple):
    """Square tables of weight per window; if undirected, only their upper halves."""

    names: list[str]
    directed: bool
    sizes: np.ndarray
    now: np.ndarray
    usual: np.ndarray
    noise: float
    """Roughly the variance of `now` over its mean."""

    @property
    def departures(self) -> np.ndarray:
        """The signed gap between square roots, or 0 where the weight is about usual."""
        small, large = np.sort([self.now, self.usual], axis=0)
        gaps = np.sqrt(self.now) - np.sqrt(self.usual)
        clear = (large > _FACTOR * small) & (2 * np.abs(gaps) > _DEVIATIONS * self.noise**0.5)
        return gaps * (clear & (large > _NEGLIGIBLE * self.usual.sum()))

    def where(self, source: int, target: int) -> str:
        """As in "within Sales" or "from Sales to Support"."""
        one, other = self.names[source], self.names[target]
        return f"within {one}" if source == target else pair_words(one, other, self.directed)

    def figures(self, source: int, target: int) -> str:
        """As in "120, usually 40", or just "120" if it is compared with nothing but itself."""
        now, usual = amount(self.now[source, target]), amount(self.usual[source, target])
        return now if self.usual is self.now else f"{now}, usually {usual}"

    def sentence(self, most: int = 2) -> str:
        """The `most` largest departures from the usual, in words."""
        gaps = self.departures
        order = np.argsort(-np.abs(gaps), axis=None, kind="stable")[:most]
        clauses = [
            f"{'more' if gaps[cell] > 0 else 'less'} {self.where(*cell)} ({self.figures(*cell)})"
            for cell in (divmod(int(key), len(gaps)) for key in order)
            if gaps[cell]
        ]
        return capitalised("; ".join(clauses) or "much the same as usual") + "."


class GroupWeights:
    """Adds up the weight between groups.

    Beyond `MOST_GROUPS`, the least active groups are counted with the nodes that have none.
    """

    def __init__(self, stream: Stream, groups: Groups) -> None:
        self._stream, self._groups = stream, groups
        self.named = min(len(groups.names), MOST_GROUPS)
        named = np.count_nonzero(groups.table["group"] <= self.named)
        # The stream's own count includes nodes that have no edge in any snapshot.
        rest = named < stream.nodes and any(
            self._labels(each.whole.names).max() == self.named for each in stream.snapshots
        )
        self._names = groups.names[: self.named] + (["Other nodes"] if rest else [])

    def at(self, row: int, peers: Sequence[int]) -> Between:
        """Against the rows that say what is usual then. Sizes count active nodes."""
        snapshot, *others = (self._stream.snapshots[each].whole for each in (row, *peers))
        if not others:
            return self.over([row])
        summed = np.sum(list(map(self._table, others)), axis=0)
        return self.over([row])._replace(usual=usual_of(summed, len(others), snapshot.covered))

    def over(self, rows: Sequence[int]) -> Between:
        """A period's mean window, against nothing but itself."""
        snapshots = [self._stream.snapshots[row].whole for row in rows]
        now = np.array(sum(map(self._table, snapshots))) / len(rows)
        active = np.unique(np.concatenate([each.names for each in snapshots]))
        sizes = np.bincount(self._labels(active), minlength=len(self._names))
        typical = np.median(np.concatenate([each.weights for each in snapshots]))
        return Between(self._names, self._stream.directed, sizes, now, now, typical / len(rows))

    def _labels(self, nodes: np.ndarray) -> np.ndarray:
        labels = self._groups.labels_of(nodes)
        return np.where(labels < 0, self.named, np.minimum(labels, self.named))

    def _table(self, snapshot: Snapshot) -> np.ndarray:
        ends, size = self._labels(snapshot.names)[snapshot.edges], len(self._names)
        ends = ends if self._stream.directed else np.sort(ends, axis=1)
        return np.bincount(ends @ [size, 1], snapshot.weights, size**2).reshape(size, size)
