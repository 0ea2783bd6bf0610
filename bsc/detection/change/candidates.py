"""The ways of sorting flips into cells that the change hypothesis may use, each with its price.

The guarantee needs Σ exp(−price) ≤ 1 over everything that could have been offered for a given
sum graph. What the sum graph alone decides is free but for its place in a list; what looks at
either snapshot pays for its whole description.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from bsc.codes.cells import block_count, cell_count, cell_keys
from bsc.codes.integer import integer_length
from bsc.codes.partition import partition_complexity
from bsc.detection.change.bisection import find_bisection
from bsc.detection.change.dense_sets import dense_sets
from bsc.detection.change.outliers import outliers
from bsc.detection.change.pair import Pair

_FAMILY_WEIGHTS = (3, 3, 1, 1, 1)
"""The prior weight of each family in `list_candidates`. The two kinds of partition can show any
change of structure, and so get more than the three that each look for one shape."""


class Candidate(NamedTuple):
    """One way of sorting the flips into cells, and the nats that it costs to name it."""

    marks: np.ndarray
    """A number for each node, the same for those that are to be shown as one group."""
    keys: np.ndarray | None
    """Each flip's cell; or `None` if `marks` are a partition's labels, whose cells those are."""
    cells: int
    price: float = 0.0
    rewired: np.ndarray | None = None
    """Which nodes, if the claim is that a few changed their contacts."""

    @property
    def labels(self) -> np.ndarray:
        """The partition of the nodes by which to show it."""
        return np.unique(self.marks, return_inverse=True)[1]

    def flip_keys(self, pair: Pair) -> np.ndarray:
        if self.keys is None:
            return cell_keys(pair.flips, self.marks, pair.sum_graph.directed)
        return self.keys


def list_candidates(
    pair: Pair,
    joint_partitions: dict[int, np.ndarray],
    joint_k: int,
    own_before: np.ndarray,
    own_after: np.ndarray,
) -> list[Candidate]:
    """All candidates. The size of each family depends on the sum graph alone."""
    joint = joint_partitions[joint_k].astype(np.int64)
    # Each snapshot's own labels, from 1, since 0 marks a node that it lacks.
    was, now = np.zeros((2, len(joint)), np.int64)
    was[pair.before], now[pair.after] = own_before.astype(int) + 1, own_after.astype(int) + 1
    markings = was, now, was * (now.max() + 1) + now
    families = (
        [by_partition(pair, labels) for labels in joint_partitions.values()],
        [by_partition(pair, *refine(joint, marks)) for marks in markings],
        [_by_dense_set(pair, joint, inside) for inside in dense_sets(pair.sum_graph, joint)],
        [_by_outliers(pair, joint, inside) for inside in outliers(pair.sum_graph, joint)],
        [_by_bisection(pair, joint)],
    )
    offered = [each for each in zip(_FAMILY_WEIGHTS, families, strict=True) if each[1]]
    total = sum(weight for weight, _ in offered)
    return [
        each._replace(price=each.price + math.log(total / weight * len(family)))
        for weight, family in offered
        for each in family
    ]


def by_partition(pair: Pair, labels: np.ndarray, price: float = 0.0) -> Candidate:
    """The candidate with a cell for each pair of blocks."""
    return Candidate(labels, None, cell_count(block_count(labels), pair.sum_graph.directed), price)


def refine(blocks: np.ndarray, marks: np.ndarray) -> tuple[np.ndarray, float]:
    """Split each block by its nodes' marks, at Σ over blocks of L_N(parts) + L_NML(part labels)."""
    width = int(marks.max()) + 1
    keys = blocks * width + marks
    counts = np.bincount(keys)
    [parts] = counts.nonzero()
    sizes, parents, block_sizes = counts[parts], parts // width, np.bincount(blocks)
    price = sum(map(_parts_length, block_sizes.tolist(), np.bincount(parents).tolist()))
    counts[parts] = np.arange(len(parts))
    return counts[keys], price - float((sizes * np.log(sizes / block_sizes[parents])).sum())


@lru_cache(maxsize=65536)
def _parts_length(nodes: int, parts: int) -> float:
    return integer_length(parts) + partition_complexity(nodes, parts)


def _by_dense_set(pair: Pair, blocks: np.ndarray, inside: np.ndarray) -> Candidate:
    """Two cells: the flips within the set, and all others."""
    sources, targets = pair.at_flips(inside)
    return Candidate(np.where(inside, -1, blocks), (sources & targets).astype(np.int64), 2)


def _by_outliers(pair: Pair, blocks: np.ndarray, inside: np.ndarray) -> Candidate:
    """Three cells: the set's flips within a block, its flips between blocks, and all others."""
    keys = np.logical_or(*pair.at_flips(inside)) * (1 + np.not_equal(*pair.at_flips(blocks)))
    return Candidate(2 * blocks + inside, keys, 3, rewired=inside)


def _by_bisection(pair: Pair, blocks: np.ndarray) -> Candidate:
    """Three cells: one block's flips beside the cut, its flips across it, and all others."""
    block, far, price = find_bisection(pair, blocks)
    keys = np.logical_and(*pair.at_flips(blocks == block)) * (1 + np.not_equal(*pair.at_flips(far)))
    return Candidate(np.where(far, -1, blocks), keys, 3, price)
