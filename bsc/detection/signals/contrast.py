"""A window beside a reference of one or more others: all that the signals measure from."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bsc.detection.signals.shares import largest_shift, sign_shares, value_shares
from bsc.usual.peers import Mover
from bsc.usual.totals import Compared, Keyed, by_node, by_pair, names_of, side_by_side

# Typical links added to each window, since the mean weight of a few is mostly chance.
_PSEUDO_LINKS = 30
# A node moves by itself if, for its size, it moves this many times as much as the rest.
_TIMES_THE_REST = 3


class Background(NamedTuple):
    """What the stream's past says of a window, whichever peers it is set beside."""

    unit: float
    """The weight of a typical link."""
    total: float
    """That of a typical window."""
    new_links: int
    """The links that join known nodes for the first time."""
    known_links: int
    """All links between known nodes, the new ones included."""


class Contrast:
    """The window `now` beside `peers`, the earlier windows that stand for the usual."""

    def __init__(self, now: Keyed, peers: Sequence[Keyed], background: Background) -> None:
        self.window = window = Compared(now.snapshot, tuple(peer.snapshot for peer in peers))
        self.background = background
        self.total = total = window.total
        self.links = links = window.level(lambda each: len(each.edges))
        pseudo_weight = _PSEUDO_LINKS * background.unit
        self.total_ratio = (total.now + pseudo_weight) / (total.usual + pseudo_weight)
        links_ratio = (links.now + _PSEUDO_LINKS) / (links.usual + _PSEUDO_LINKS)
        self.heaviness_ratio = self.total_ratio / links_ratio
        """Of the weight per link."""
        self.steadiness = math.sqrt(min(max(total.now, total.usual) / background.total, 1))
        """Below 1 in a quiet period such as a night, whose size varies more by chance."""
        pairs, self.nodes = (
            side_by_side([tally(each) for each in (now, *peers)], now.snapshot.covered)
            for tally in (by_pair, by_node)
        )
        norm = math.sqrt(total.now) * math.sqrt(total.usual)
        # Not a dot product: that wakes BLAS's threads, which then spin on the workers' cores.
        shared = float((np.sqrt(pairs.observed) * np.sqrt(pairs.usual)).sum())
        self.cosine = min(shared / norm, 1) if norm else 1
        """Between the roots of the pairs' weights. Roots keep one heavy pair from deciding all."""
        self._node_gaps = np.abs(np.sqrt(self.nodes.observed) - np.sqrt(self.nodes.usual))
        self._furthest = at = int(self._node_gaps.argmax())
        self.furthest_node = float(self.nodes.observed[at]), float(self.nodes.usual[at])
        """The weight and usual weight of the node for which their roots differ most."""
        self.values = largest_shift(*window, value_shares)
        """Among those of a watched column."""
        self.signs = largest_shift(*window, sign_shares)

    @property
    def distance(self) -> float:
        """How far the window is from its usual: the whole, or the few nodes that are furthest."""
        # The whole counts double, since a person notices the total first.
        whole = 2 * abs(math.sqrt(self.total.now) - math.sqrt(self.total.usual))
        return max(float(np.linalg.norm(self._node_gaps, 4)), whole)

    @property
    def mover(self) -> Mover:
        """The furthest node, unless it only moved with the rest, as a hub does in a storm."""
        (observed, usual), total = self.furthest_node, self.total
        own, rest = abs(observed - usual), abs(total.now - total.usual - (observed - usual))
        if own < rest or own * (total.usual - usual) <= _TIMES_THE_REST * rest * usual:
            return Mover(None, total.now > total.usual)
        return Mover(str(names_of(self.window, self.nodes, self._furthest)), observed > usual)
