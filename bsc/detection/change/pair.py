"""Two snapshots as their sum graph plus the direction of each flip."""

from dataclasses import dataclass

import numpy as np

from bsc.blocks.graph import Graph
from bsc.stream.snapshot import Snapshot


@dataclass(frozen=True, eq=False)
class Pair:
    """Its nodes are those active in either snapshot, by name: an order that favours neither.

    It holds no names itself, so it can be sent to another machine.
    """

    before: np.ndarray
    """Where the earlier snapshot's nodes stand among the pair's."""
    after: np.ndarray
    sum_graph: Graph
    flips: np.ndarray
    """The node pairs linked in just one of the two."""
    gained: np.ndarray
    """For each flip, whether it is the later snapshot that has the link."""

    def at_flips(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A value by node, at each flip's source and at its target."""
        return values.take(self.flips[:, 0]), values.take(self.flips[:, 1])


def names_of_pair(before: Snapshot, after: Snapshot) -> np.ndarray:
    """The names of the nodes of `make_pair`'s result, in its order."""
    return _merge(before.names, after.names)[0]


def make_pair(before: Snapshot, after: Snapshot, directed: bool) -> Pair:
    """The two snapshots' sum graph, and the direction of each flip."""
    names, positions = _merge(before.names, after.names)
    at_before, at_after = positions[: len(before.names)], positions[len(before.names) :]
    old, new = (
        at.take(snapshot.edges[:, 0]) * len(names) + at.take(snapshot.edges[:, 1])
        for at, snapshot in ((at_before, before), (at_after, after))
    )
    keys, slots = _merge(old, new)
    counts = np.bincount(slots).astype(np.int32)
    in_after = np.zeros(len(keys), bool)
    in_after[slots[len(old) :]] = True
    edges = np.empty((len(keys), 2), np.int32)
    edges[:, 0], edges[:, 1] = np.divmod(keys, len(names))
    flipped = counts == 1
    sum_graph = Graph(len(names), edges, counts, 2, directed)
    return Pair(at_before, at_after, sum_graph, edges.compress(flipped, axis=0), in_after[flipped])


def _merge(first: np.ndarray, second: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The union of two sorted arrays, and where each of their items stands in it."""
    both = np.concatenate([first, second])
    # A stable sort merges two sorted runs in linear time, which np.unique does not.
    order = both.argsort(kind="stable")
    ordered = both[order]
    is_new = np.concatenate([[True], ordered[1:] != ordered[:-1]])
    positions = np.empty(len(both), np.int64)
    positions[order] = is_new.cumsum() - 1
    return ordered[is_new], positions
