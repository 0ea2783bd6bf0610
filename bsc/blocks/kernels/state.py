"""The graph and its partition, as the kernels hold them.

A directed graph has two *sides*, edges out and edges in; an undirected one has one. Either way
the last side is the first one reversed, which lets one loop serve both.
"""

from typing import NamedTuple

import numpy as np

from bsc.jit import kernel

MEMO_BITS = 13
"""`Network.memo` has 2¹³ rows, few enough to stay in the processor's cache."""


class Network(NamedTuple):
    """A graph as lists of neighbours. An entry of such a list is an *arc*."""

    nodes: int
    sides: int
    trials: int
    starts: np.ndarray
    """Where the list of each (node, side) begins in the four arrays below."""
    owners: np.ndarray
    sides_of: np.ndarray
    neighbours: np.ndarray
    weights: np.ndarray
    memo: np.ndarray
    """Rows of (m, n, NML length) for the cells priced last."""


class BlockState(NamedTuple):
    """Each node's block, each block's number of nodes, and the edges between blocks."""

    labels: np.ndarray
    sizes: np.ndarray
    links: np.ndarray
    """Edges by (side, block, other block). An undirected edge counts from both its ends."""


@kernel
def network_of(
    edges: np.ndarray, counts: np.ndarray, nodes: int, trials: int, directed: bool
) -> Network:
    sides = 2 if directed else 1
    starts = np.zeros(nodes * sides + 1, np.uint32)
    for edge in range(len(edges)):
        for end in range(2):
            starts[edges[edge, end] * sides + end % sides] += 1
    for row in range(nodes * sides):
        starts[row + 1] += starts[row]
    owners, neighbours = np.zeros(2 * len(edges), np.uint32), np.zeros(2 * len(edges), np.uint32)
    sides_of, weights = np.zeros(len(owners), np.uint8), np.zeros(len(owners), np.uint8)
    for edge in range(len(edges)):
        for end in range(2):
            row = edges[edge, end] * sides + end % sides
            starts[row] -= 1
            owners[starts[row]], neighbours[starts[row]] = edges[edge, end], edges[edge, 1 - end]
            sides_of[starts[row]], weights[starts[row]] = end % sides, counts[edge]
    memo = np.zeros((1 << MEMO_BITS, 3))
    return Network(nodes, sides, trials, starts, owners, sides_of, neighbours, weights, memo)


@kernel
def partition_of(network: Network, groups: np.ndarray) -> BlockState:
    """Count the edges between any `groups` of nodes, and number those by first node."""
    labels, number = np.zeros(network.nodes, np.uint16), np.zeros(groups.max() + 1, np.uint32)
    k = 0
    for node in range(network.nodes):
        if number[groups[node]] == 0:
            k += 1
            number[groups[node]] = k
        labels[node] = number[groups[node]] - 1
    sizes, links = np.zeros(k), np.zeros((network.sides, k, k))
    for label in labels:
        sizes[label] += 1
    for arc in range(len(network.owners)):
        side, node, neighbour = network.sides_of[arc], network.owners[arc], network.neighbours[arc]
        links[side, labels[node], labels[neighbour]] += network.weights[arc]
    return BlockState(labels, sizes, links)


@kernel
def signed(index: int) -> int:
    """An unsigned index as int64, so that a kernel which receives it is compiled only once."""
    return int(np.int64(index))


@kernel
def random_below(limit: int) -> int:
    return int(np.random.random() * limit)
