"""A window's weights beside the usual ones, added up by node, by pair or in any other way."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple, Self, TypeAlias, TypeVar

import numpy as np
import pandas as pd

from bsc.stream.snapshot import Snapshot

# A large odd multiplier, so that two pairs hardly ever share a key.
_PAIR_MIXER = 0x1E3779B97F4A7C15
_BULK_QUANTILE = 0.75

_Figures = TypeVar("_Figures", float, np.ndarray)


def usual_of(summed: _Figures, peers: int, covered: float = 1.0) -> _Figures:
    """The one definition of *usual*: the mean over the peers, from the sum over them.

    A mean adds up, so the usual of a node is that of its pairs together, and a sentence, a picture
    and a table agree. Faults cannot pull it away, since they are not chosen as peers. In an
    unfinished window, only the `covered` share of it is due yet.
    """
    return summed * covered / peers


class Level(NamedTuple):
    """A figure now, with its usual and its range among the peers."""

    now: float
    usual: float
    low: float
    high: float

    @classmethod
    def of(cls, now: float, in_peers: Sequence[float], covered: float = 1.0) -> Self:
        """Without a peer, all but `now` is NaN."""
        if not len(in_peers):
            return cls(float(now), math.nan, math.nan, math.nan)
        usual = usual_of(float(sum(in_peers)), len(in_peers), covered)
        return cls(float(now), usual, covered * min(in_peers), covered * max(in_peers))

    @property
    def outside(self) -> bool:
        """Whether it lies outside the range of the peers."""
        return not self.low <= self.now <= self.high


class Compared(NamedTuple):
    """A window, and its peers."""

    now: Snapshot
    peers: tuple[Snapshot, ...]

    def level(self, measure: Callable[[Snapshot], float]) -> Level:
        """Of any figure that grows with the rows, such as the total weight."""
        return Level.of(measure(self.now), list(map(measure, self.peers)), self.now.covered)

    @property
    def total(self) -> Level:
        """Of the total weight."""
        return self.level(lambda each: each.total)

    @property
    def is_weighted(self) -> bool:
        """Whether a weight says more than that a pair is linked."""
        return any((each.weights != 1).any() for each in (self.now, *self.peers))


def name_keys(names: np.ndarray) -> np.ndarray:
    """Nodes and pairs go by 64-bit hashes of names, so no table of all names has to grow.

    Hashes differ between processes. They are never saved, and only ever tested for equality.
    """
    return np.fromiter(map(hash, names.tolist()), np.int64, len(names))


class Keyed:
    """A snapshot whose nodes and pairs have keys that are the same in every window."""

    def __init__(self, snapshot: Snapshot) -> None:
        self.snapshot = snapshot
        self.nodes = name_keys(snapshot.names)

    @cached_property
    def pairs(self) -> np.ndarray:
        sources, targets = self.snapshot.edges.T
        return self.nodes.take(sources) * _PAIR_MIXER + self.nodes.take(targets)

    @cached_property
    def strengths(self) -> np.ndarray:
        return np.bincount(self.snapshot.edges.ravel(), self.snapshot.weights.repeat(2))

    @cached_property
    def median_weight(self) -> float:
        weights = self.snapshot.weights
        return float(np.median(weights[weights > 0])) if weights.any() else 1.0

    @cached_property
    def bulk(self) -> float:
        """The total weight, with the heaviest quarter of the links cut down to the next."""
        weights = self.snapshot.weights
        return float(
            np.minimum(weights, np.quantile(weights, _BULK_QUANTILE, method="lower")).sum()
        )


Tally: TypeAlias = Callable[[Keyed], tuple[np.ndarray, np.ndarray]]
"""Adds up a window's weights in one way. It gives keys, and a weight for each."""


def by_node(window: Keyed) -> tuple[np.ndarray, np.ndarray]:
    return window.nodes, window.strengths


def by_pair(window: Keyed) -> tuple[np.ndarray, np.ndarray]:
    return window.pairs, window.snapshot.weights


def by_end(end: int, window: Keyed) -> tuple[np.ndarray, np.ndarray]:
    """What each node sent (end 0) or received (end 1)."""
    snapshot = window.snapshot
    return window.nodes, np.bincount(snapshot.edges[:, end], snapshot.weights, len(window.nodes))


class Totals(NamedTuple):
    """Everything that has weight now or usually, in order of first appearance."""

    keys: np.ndarray
    observed: np.ndarray
    usual: np.ndarray
    places: np.ndarray
    """For each entry of the window's tally and then its peers', the place of its key."""

    @property
    def first(self) -> np.ndarray:
        """Where each key first stands, counting through the window and then its peers."""
        # Places are numbered as they appear, so their running maximum steps up at each new key.
        return np.maximum.accumulate(self.places).searchsorted(np.arange(len(self.keys)))


def side_by_side(tallies: Sequence[tuple[np.ndarray, np.ndarray]], covered: float) -> Totals:
    """The first tally, which is a window's, against the usual of the others."""
    keys, weights = (np.concatenate(each) for each in zip(*tallies, strict=True))
    places, distinct = pd.factorize(keys)
    own, count = len(tallies[0][0]), len(distinct)
    observed = np.bincount(places[:own], weights[:own], count)
    usual = usual_of(np.bincount(places[own:], weights[own:], count), len(tallies) - 1, covered)
    return Totals(distinct, observed, usual, places)


def names_of(window: Compared, nodes: Totals, places: np.ndarray | slice | int) -> np.ndarray:
    """The names of the nodes at these places of a window's totals by node."""
    return np.concatenate([each.names for each in (window.now, *window.peers)])[nodes.first[places]]


def whole_ratio(nodes: Totals) -> float:
    """How the whole stands to the usual: the median of the nodes' ratios.

    They are weighted by the root of their usual weight, so that neither one hub nor many tiny
    nodes set it. If most fell silent, it is the ratio of the totals, but at most 1.
    """
    known = nodes.usual > 0
    if not known.any():
        return 1.0
    ratios = nodes.observed[known] / nodes.usual[known]
    order = ratios.argsort(kind="stable")
    mass = np.sqrt(nodes.usual[known][order]).cumsum()
    middle = ratios[order[mass.searchsorted(mass[-1] / 2)]]
    return float(middle or min(nodes.observed.sum() / nodes.usual.sum(), 1))
