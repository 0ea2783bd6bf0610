"""A window beside a reference of one or more others: all that the signals measure from."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bsc.detection.signals.shares import Shift, largest_shift, sign_shares, value_shares
from bsc.usual.peers import Mover
from bsc.usual.totals import Compared, Keyed, Totals, by_node, by_pair, names_of, side_by_side

# Typical links added to each window, since the mean weight of a few is mostly chance.
_PSEUDO_LINKS = 30
# A node moves by itself if, for its size, it moves this many times as much as the rest.
_TIMES_THE_REST = 3


class Scale(NamedTuple):
    """The weight of a typical link, and that of a typical window."""

    unit: float
    total: float


class Novelty(NamedTuple):
    """A window's links between nodes that were seen before."""

    new: int
    known: int
    """All of them, the new ones included."""


class Contrast(NamedTuple):
    """The figures from which each gap is measured."""

    window: Compared
    unit: float
    """A typical link's weight."""
    steadiness: float
    """Below 1 in a quiet period such as a night, whose size varies more by chance."""
    novelty: Novelty
    total_ratio: float
    heaviness_ratio: float
    """Of the weight per link."""
    links: int
    usual_links: float
    cosine: float
    """Between the roots of the pairs' weights. Roots keep one heavy pair from deciding all."""
    nodes: Totals
    furthest: int
    """The place in `nodes` of the one whose root of weight is furthest from its usual."""
    values: Shift
    """Among those of a watched column."""
    signs: Shift

    @property
    def node_roots(self) -> tuple[float, float]:
        """The roots of the furthest node's weight and of its usual."""
        observed, usual = self.nodes.observed[self.furthest], self.nodes.usual[self.furthest]
        return math.sqrt(observed), math.sqrt(usual)

    @property
    def distance(self) -> float:
        """How far the window is from its usual: the whole, or the few nodes that are furthest."""
        gaps = np.abs(np.sqrt(self.nodes.observed) - np.sqrt(self.nodes.usual))
        total = self.window.total
        # The whole counts double, since a person notices the total first.
        whole = 2 * abs(math.sqrt(total.now) - math.sqrt(total.usual))
        return max(float(np.linalg.norm(gaps, 4)), whole)

    @property
    def mover(self) -> Mover:
        """The furthest node, unless it only moved with the rest, as a hub does in a storm."""
        observed, usual = self.nodes.observed[self.furthest], self.nodes.usual[self.furthest]
        total = self.window.total
        own, rest = abs(observed - usual), abs(total.now - total.usual - (observed - usual))
        if own < rest or own * (total.usual - usual) <= _TIMES_THE_REST * rest * usual:
            return Mover(None, total.now > total.usual)
        return Mover(str(names_of(self.window, self.nodes, self.furthest)), bool(observed > usual))


def contrast_with(peers: Sequence[Keyed], now: Keyed, scale: Scale, novelty: Novelty) -> Contrast:
    """The window `now` beside `peers`, the earlier windows that stand for the usual."""
    window = Compared(now.snapshot, tuple(peer.snapshot for peer in peers))
    pairs, nodes = (
        side_by_side([tally(each) for each in (now, *peers)], now.snapshot.covered)
        for tally in (by_pair, by_node)
    )
    unit = scale.unit
    total, links = window.total, window.level(lambda each: len(each.edges))
    total_ratio = (total.now + _PSEUDO_LINKS * unit) / (total.usual + _PSEUDO_LINKS * unit)
    links_ratio = (links.now + _PSEUDO_LINKS) / (links.usual + _PSEUDO_LINKS)
    norm = math.sqrt(total.now) * math.sqrt(total.usual)
    shared = float(np.sqrt(pairs.observed) @ np.sqrt(pairs.usual))
    return Contrast(
        window=window,
        unit=unit,
        steadiness=math.sqrt(min(max(total.now, total.usual) / scale.total, 1)),
        novelty=novelty,
        total_ratio=total_ratio,
        heaviness_ratio=total_ratio / links_ratio,
        links=len(now.pairs),
        usual_links=links.usual,
        cosine=min(shared / norm, 1) if norm else 1,
        nodes=nodes,
        furthest=int(np.abs(np.sqrt(nodes.observed) - np.sqrt(nodes.usual)).argmax()),
        values=largest_shift(*window, value_shares),
        signs=largest_shift(*window, sign_shares),
    )
