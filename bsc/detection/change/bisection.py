"""A bisection: a cut through one block, searched for directly, across which flips lean one way.

It shows a split or merge too faint for either snapshot's summary. Since the search looks at flip
directions, the cut pays for its description.
"""

import math

import numpy as np

from bsc.codes.bernoulli import entropy_length
from bsc.codes.cells import block_count
from bsc.detection.change.pair import Pair
from bsc.jit import Edges, Integers, compiled, kernel

_POWER_STEPS, _SWEEPS = 24, 3
"""The effort spent on finding a cut, and on polishing it. Any cut keeps the guarantee."""
_PULLS = (0.0, 0.25, 0.5, 1.0)
"""How strongly a node's links in the sum graph predict its side. The code mixes these."""


def find_bisection(pair: Pair, blocks: np.ndarray) -> tuple[int, np.ndarray, float]:
    """The block with the most telling cut, who is on the cut's far side, and the price of both."""
    graph, k = pair.sum_graph, block_count(blocks)
    within = blocks.take(graph.edges[:, 0]) == blocks.take(graph.edges[:, 1])
    links, counts = graph.edges.compress(within, axis=0), graph.counts[within]
    inner = np.equal(*pair.at_flips(blocks))
    flips, gained = pair.flips.compress(inner, axis=0), pair.gained[inner]
    block, sides, price = bisect_blocks(links, counts, flips, gained, blocks, k)
    return block, (blocks == block) & (sides == 1), price + math.log(k)


@compiled
def bisect_blocks(
    links: Edges, counts: Integers, flips: Edges, gained: Integers, blocks: Integers, k: int
) -> tuple[int, np.ndarray, float]:
    """The best block, its nodes' sides and their price. Only pairs within a block are given."""
    most, best_block, best_sides, best_price = -np.inf, 0, blocks, 0.0
    for layer in range(2):
        sides = _spectral_sides(flips, gained, layer, blocks, k)
        _polish(flips, gained, blocks, k, sides)
        prices = side_lengths(links, counts, blocks, k, sides)
        tallies = _tally(flips, gained, blocks, k, sides)
        for b in range(k):
            # The nats saved by separate gain rates across the cut and beside it.
            beside, across = tallies[b, 1, 0], tallies[b, 1, 1]
            all_beside, all_across = beside + tallies[b, 0, 0], across + tallies[b, 0, 1]
            apart = entropy_length(beside, all_beside) + entropy_length(across, all_across)
            worth = entropy_length(beside + across, all_beside + all_across) - apart - prices[b]
            if worth > most:
                most, best_block, best_sides, best_price = worth, b, sides, prices[b]
    return best_block, best_sides, best_price


@kernel
def _tally(
    flips: np.ndarray, gained: np.ndarray, blocks: np.ndarray, k: int, sides: np.ndarray
) -> np.ndarray:
    """Flips by block, by whether they are gains, and by whether they cross the cut."""
    tallies = np.zeros((k, 2, 2))
    for e in range(len(flips)):
        u, v = flips[e, 0], flips[e, 1]
        tallies[blocks[u], gained[e], sides[u] ^ sides[v]] += 1
    return tallies


@kernel
def _spectral_sides(
    flips: np.ndarray, gained: np.ndarray, layer: int, blocks: np.ndarray, k: int
) -> np.ndarray:
    """Cut every block at once by the slowest mode of a lazy random walk on gains or losses."""
    nodes, edges = len(blocks), flips[gained == layer]
    weight, value = np.ones(nodes), np.sin(1.0 + np.arange(nodes) ** 2)
    for u in edges.ravel():
        weight[u] += 1
    mass = np.bincount(blocks, weight)
    for _ in range(_POWER_STEPS):
        spread, sums = np.zeros(nodes), np.zeros(k)
        for e in range(len(edges)):
            spread[edges[e, 0]] += value[edges[e, 1]]
            spread[edges[e, 1]] += value[edges[e, 0]]
        value = value / 4 + spread / weight
        for u in range(nodes):
            sums[blocks[u]] += weight[u] * value[u]
        value -= (sums / mass)[blocks]
    return (value > 0).astype(np.int64)


@kernel
def _polish(
    flips: np.ndarray, gained: np.ndarray, blocks: np.ndarray, k: int, sides: np.ndarray
) -> None:
    """Move nodes to the likelier side, with Poisson rates of gains and losses across and beside."""
    nodes = len(blocks)
    for sweep in range(2 * _SWEEPS):
        sizes, leaning = np.zeros((k, 2)), np.zeros(nodes)
        for u in range(nodes):
            sizes[blocks[u], sides[u]] += 1
        tallies = _tally(flips, gained, blocks, k, sides)
        log_ratio, excess = np.zeros((k, 2)), np.zeros(k)
        for b in range(k):
            across = sizes[b, 0] * sizes[b, 1] + 1
            beside = (sizes[b, 0] * (sizes[b, 0] - 1) + sizes[b, 1] * (sizes[b, 1] - 1)) / 2 + 1
            for layer in range(2):
                near, far = (tallies[b, layer, 0] + 1) / beside, (tallies[b, layer, 1] + 1) / across
                log_ratio[b, layer] = math.log(near / far)
                excess[b] += near - far
        for e in range(len(flips)):
            u, v = flips[e, 0], flips[e, 1]
            leaning[u] += log_ratio[blocks[u], gained[e]] * (2 * sides[v] - 1)
            leaning[v] += log_ratio[blocks[u], gained[e]] * (2 * sides[u] - 1)
        # Half the nodes at a time, or neighbours would keep swapping past each other.
        for u in range(sweep % 2, nodes, 2):
            b = blocks[u]
            sizes[b, sides[u]] -= 1
            sides[u] = leaning[u] > excess[b] * (sizes[b, 1] - sizes[b, 0])
            sizes[b, sides[u]] += 1


@kernel
def side_lengths(
    links: np.ndarray, counts: np.ndarray, blocks: np.ndarray, k: int, sides: np.ndarray
) -> np.ndarray:
    """By block, the nats that say who is on which side; swapping the sides names the same cut.

    Nodes are coded in turn, each expected on the side that it has more sum-graph links to so far.
    """
    density, sizes, agreement = np.zeros(k), np.bincount(blocks), np.zeros(len(blocks))
    for e in range(len(links)):
        u, v, b = links[e, 0], links[e, 1], blocks[links[e, 0]]
        density[b] += 2 * counts[e] / (sizes[b] * (sizes[b] - 1))
        agreement[max(u, v)] += counts[e] if sides[u] == sides[v] else -counts[e]
    seen, lengths = np.zeros((k, 2)), np.zeros((k, len(_PULLS)))
    for u in range(len(blocks)):
        b, side = blocks[u], sides[u]
        if seen[b, 0] + seen[b, 1]:
            surplus = agreement[u] - density[b] * (seen[b, side] - seen[b, 1 - side])
            odds = math.log((seen[b, side] + 0.5) / (seen[b, 1 - side] + 0.5))
            for p in range(len(_PULLS)):
                lengths[b, p] += np.logaddexp(0.0, -odds - _PULLS[p] * surplus)
        seen[b, side] += 1
    mixed = np.full(k, -np.inf)
    for p in range(len(_PULLS)):
        mixed = np.logaddexp(mixed, -lengths[:, p])
    return math.log(len(_PULLS)) - mixed
