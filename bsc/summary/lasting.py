"""Whether a merge, split, birth or end shows in the edges of several windows on each side.

Two fits of one structure can differ, above all where hubs make blocks follow degree. So an event
that the partitions suggest is checked against the links themselves.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import entr

from bsc.stream.snapshot import Snapshot

FEWEST_WINDOWS = 3
"""On each side of an event. With fewer, a lasting change cannot be told from one odd window."""

# One or two nodes that move are no event for a group.
_FEWEST_NODES = 3
# This share of a side's windows must agree, which allows for an odd one.
_MOST_WINDOWS = 2 / 3
# Parts are mixed if they have this share of the links between them that free mixing would give.
_MIXED = 0.5
# They were apart if they had at most this share of the links between them that they have mixed.
_APART_OVER_MIXED = 0.5
# Nodes count as absent even if a stray one is active, up to this share of their later presence.
_ABSENT_OVER_PRESENT = 0.05


def joined(
    parts: Sequence[np.ndarray], apart: Sequence[Snapshot], together: Sequence[Snapshot]
) -> bool:
    """Whether these sets of nodes keep to themselves on one side, and mix on the other.

    Each side begins with its window next to the event.
    """
    sizes = np.array(list(map(len, parts)))
    if min(len(apart), len(together)) < FEWEST_WINDOWS or sizes.min() < _FEWEST_NODES:
        return False
    nodes, labels = pd.Index(np.concatenate(parts)), np.repeat(range(len(parts)), sizes)
    sides = [np.array([_crossing(s, nodes, labels) for s in side]) for side in (apart, together)]
    low, high = (side[:, 0].sum() / max(side[:, 2].sum(), 1) for side in sides)
    if high < _MIXED or low > _APART_OVER_MIXED * min(high, 1):
        return False
    below = [side[:, 0] <= (low + high) / 2 * side[:, 2] for side in sides]
    # The parts may have been picked for being apart, so the contrast must pay for naming them.
    pays = _contrast(*sides) > float(to_tell_apart(*sizes))
    return pays and _lasts(below[0]) and _lasts(~below[1])


def appeared(nodes: np.ndarray, absent: Sequence[Snapshot], present: Sequence[Snapshot]) -> bool:
    """Whether these nodes have next to no edge on one side, and many on the other."""
    if min(len(absent), len(present)) < FEWEST_WINDOWS or len(nodes) < _FEWEST_NODES:
        return False
    index = pd.Index(nodes)
    without, among = (
        np.array([(index.get_indexer(each.names) >= 0).mean() for each in side])
        for side in (absent, present)
    )
    usual = np.median(among)
    return without.mean() < _ABSENT_OVER_PRESENT * usual and _lasts(among > among[0] / 2)


def _crossing(snapshot: Snapshot, nodes: pd.Index, labels: np.ndarray) -> tuple[int, int, float]:
    """Of the edges among these nodes: those between parts, all, and those expected between."""
    ends = nodes.get_indexer(snapshot.names)[snapshot.edges]
    ends = labels[ends[(ends >= 0).all(axis=1)]]
    shares = np.bincount(ends.ravel()) / max(ends.size, 1)
    return int((ends[:, 0] != ends[:, 1]).sum()), len(ends), len(ends) * (1 - shares @ shares)


def _lasts(by_window: np.ndarray) -> bool:
    """Whether it is true next to the event, and in most windows of that side."""
    return bool(by_window[0] and by_window.mean() >= _MOST_WINDOWS)


def _contrast(*sides: np.ndarray) -> float:
    """The nats saved by giving each side a share of crossing edges of its own."""
    crossing, edges = np.array([side[:, :2].sum(axis=0) for side in sides]).T
    inside = edges - crossing
    return float(to_tell_apart(sum(crossing), sum(inside)) - to_tell_apart(crossing, inside).sum())


def to_tell_apart(*counts: np.ndarray | int) -> np.ndarray:
    """The nats needed to say which sort each item belongs to, given the count of each sort."""
    return sum(map(entr, counts)) - entr(sum(counts))
