"""Small sets of nodes with many flips among them.

Nothing here sees the direction of a flip. So a set costs only its place in a short list, where
spelling out its members would cost most of the evidence that it carries.
"""

import math

import numpy as np

from bsc.blocks.graph import Graph
from bsc.codes.cells import block_count
from bsc.jit import Floats, FloatTable, Integers, compiled, kernel

_DENSITY = 0.7
"""The share of a set's pairs that are expected to flip. Below 1, so a near-clique is found too."""
_SEEDS = 16
"""Sets are grown from this many links. Each costs a pass over all nodes for every member."""
_KEPT = 3
"""The sets on offer. Each one more raises the price of all of them."""
_SMALLEST, _TYPICAL_SIZE, _LARGEST = 4, 12.0, 64
"""A smaller set has too few flips to pay, and a larger one is left to the partitions. The typical
size sets the prior chance that a node is a member."""
_MOST_SUPPORT = 2.0
"""One very unlikely triangle should not outweigh several fairly unlikely ones."""


def dense_sets(graph: Graph, blocks: np.ndarray) -> list[np.ndarray]:
    """Sets with far more flips among their members than their blocks and degrees explain."""
    flips = graph.edges.compress(graph.counts == 1, axis=0).astype(np.int64)
    if len(flips) < _SMALLEST:
        return []
    blocks = np.asarray(blocks, np.int64)
    keys = np.sort((flips * graph.nodes + flips[:, ::-1]).ravel())
    sources, targets = np.divmod(keys, graph.nodes)
    weights, pair_costs = _flip_weights(sources, targets, blocks, 2 if graph.directed else 1)
    # Flips in both directions between two nodes count as one link of their joint weight.
    [firsts] = np.concatenate([[True], keys[1:] != keys[:-1]]).nonzero()
    weights = np.add.reduceat(weights, firsts)
    starts = np.concatenate([[0], np.bincount(sources[firsts], minlength=graph.nodes).cumsum()])
    ratios = np.exp(weights) * (1 - _DENSITY)
    found, scores = grow_dense_sets(starts, targets[firsts], weights, ratios, blocks, pair_costs)
    best_first = found[np.argsort(-scores, kind="stable")[: np.count_nonzero(scores)]]
    return list({inside.tobytes(): inside for inside in best_first}.values())[:_KEPT]


def _flip_weights(
    sources: np.ndarray, targets: np.ndarray, blocks: np.ndarray, directions: int
) -> tuple[np.ndarray, np.ndarray]:
    """A set's log-likelihood ratio: what each flip in it adds, and each pair of nodes takes."""
    k, sizes = block_count(blocks), np.bincount(blocks)
    cells = blocks[sources] * k + blocks[targets]
    possible = directions * (np.outer(sizes, sizes) - np.diag(sizes)).ravel()
    density = np.minimum((np.bincount(cells, minlength=k * k) + 0.5) / (possible + 1), _DENSITY)
    degrees = np.bincount(sources, minlength=len(blocks)) + 1.0
    activity = degrees / (np.bincount(blocks, degrees) / sizes)[blocks]
    chance = np.minimum(density[cells] * activity[sources] * activity[targets], _DENSITY)
    weights = np.log((1 - chance) / chance) + math.log(_DENSITY / (1 - _DENSITY))
    return weights, directions * np.log((1 - density) / (1 - _DENSITY)).reshape(k, k)


@compiled
def grow_dense_sets(
    starts: Integers,
    ends: Integers,
    weights: Floats,
    ratios: Floats,
    blocks: Integers,
    pair_costs: FloatTable,
) -> tuple[np.ndarray, np.ndarray]:
    """A set from each of the best supported links, and its score: 0 where there is none."""
    support = _triangle_support(starts, ends, ratios)
    found, scores = np.zeros((_SEEDS, len(blocks)), np.bool_), np.zeros(_SEEDS)
    for seed in range(_SEEDS):
        link = support.argmax()
        if support[link] == 0:
            break
        support[link] = 0
        first, second = int(np.searchsorted(starts, link, side="right")) - 1, ends[link]
        if not (found[:, first] & found[:, second]).any():
            inside, score = _grow(starts, ends, weights, blocks, pair_costs, first, second)
            if score > 0:
                found[seed], scores[seed] = inside, score
    return found, scores


@kernel
def _triangle_support(starts: np.ndarray, ends: np.ndarray, ratios: np.ndarray) -> np.ndarray:
    """For each link, on its busier end's row, how surprising its common neighbours are."""
    nodes = len(starts) - 1
    support, near = np.zeros(len(ends)), np.zeros(nodes)
    for u in range(nodes):
        for e in range(starts[u], starts[u + 1]):
            near[ends[e]] = ratios[e] * _TYPICAL_SIZE / nodes
        for e in range(starts[u], starts[u + 1]):
            v = ends[e]
            surplus = (starts[u + 1] - starts[u]) - (starts[v + 1] - starts[v])
            if ratios[e] > 1 and (surplus > 0 or (surplus == 0 and u < v)):
                total = 0.0
                for f in range(starts[v], starts[v + 1]):
                    total += min(near[ends[f]] * ratios[f], _MOST_SUPPORT)
                support[e] = total
        for e in range(starts[u], starts[u + 1]):
            near[ends[e]] = 0.0
    return support


@kernel
def _grow(
    starts: np.ndarray,
    ends: np.ndarray,
    weights: np.ndarray,
    blocks: np.ndarray,
    pair_costs: np.ndarray,
    first: int,
    second: int,
) -> tuple[np.ndarray, float]:
    """Add the best node while one helps, then drop those not worth naming.

    Returns who is in, and the set's log-likelihood ratio less the cost of naming its members.
    """
    nodes = len(blocks)
    inside = np.zeros(nodes, np.bool_)
    # What its flips with the members add for each node, and what the pairs cost one of each block.
    flip_gains, costs = np.zeros(nodes), np.zeros(len(pair_costs))
    naming = math.log(max(nodes / _TYPICAL_SIZE, 2.0))
    size, score, node, sign = 0, 0.0, first, 1
    while node >= 0:
        own_pair = pair_costs[blocks[node], blocks[node]] if sign < 0 else 0.0
        score += sign * (flip_gains[node] - costs[blocks[node]] + own_pair - naming)
        inside[node] = sign > 0
        size += sign
        for e in range(starts[node], starts[node + 1]):
            flip_gains[ends[e]] += sign * weights[e]
        for block in range(len(costs)):
            costs[block] += sign * pair_costs[blocks[node], block]
        node, best = (second if size == 1 and sign > 0 else -1), 0.0
        if node < 0 and sign > 0 and size < _LARGEST:
            for x in range(nodes):
                if not inside[x] and flip_gains[x] - costs[blocks[x]] > best:
                    node, best = x, flip_gains[x] - costs[blocks[x]]
        if node < 0:
            sign, best = -1, naming
            for x in range(nodes):
                if inside[x]:
                    gain = flip_gains[x] - costs[blocks[x]] + pair_costs[blocks[x], blocks[x]]
                    if gain < best:
                        node, best = x, gain
    return inside, score if size >= _SMALLEST else 0.0
