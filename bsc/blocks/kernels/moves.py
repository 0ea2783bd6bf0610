"""Moving single nodes between blocks. No move empties a block."""

import math

import numpy as np

from bsc.blocks.kernels.length import (
    ABOVE_ANY_DENSITY,
    Prices,
    cell_savings,
    inner_saving,
    measure,
    saving,
    update_savings,
    x_log_x,
)
from bsc.blocks.kernels.state import BlockState, Network, signed
from bsc.jit import inlined_kernel, kernel

UNPOOLED = 0
"""Every cell has its own density, so structure too faint to pay for a superedge can grow."""
GREEDY = 1
"""A move must shorten the code, with each cell free to be a superedge or not."""
SHAKEN = 2
"""As GREEDY, but a move that costs x nats is still made with chance exp(−x)."""
STRICT = 3
"""As GREEDY, but a cell denser than a superedge must be one, as in the real code."""

LEAST_GAIN = 1e-6
"""Lengths that differ by fewer nats are equal but for rounding."""
_RANKING_TIE = 1e-9
"""The same for the costs by which blocks are ranked."""
_RANKING_ERROR = 1
"""The nats by which a ranked cost may be wrong. A node that prefers its home by more is left alone
until a neighbour moves."""
_BIAS_SHARE = 0.7
"""The share of `_bias` that counts. More would have more moves priced exactly, which is slow."""
_EDGES_OF_EMPTY_CELL = 0.2
"""An empty cell counts as holding this much of an edge, so an edge there is dear but allowed."""


@kernel
def move_nodes(
    network: Network, partition: BlockState, mode: int, sweeps: int
) -> tuple[float, Prices]:
    """Sweep until no node moves, at most `sweeps` times, and `measure` the result."""
    length, prices = measure(network, partition)
    weakest = prices.weakest if mode == STRICT else ABOVE_ANY_DENSITY
    held = Prices(prices.background, prices.edge, prices.pair, prices.mark, weakest, prices.memo)
    skipped = np.zeros(network.nodes, np.uint8)
    for done in range(sweeps):
        if not _sweep(network, partition, held, mode, skipped):
            if done == 0:
                return length, prices
            break
    return measure(network, partition)


@kernel
def _sweep(
    network: Network, partition: BlockState, prices: Prices, mode: int, skipped: np.ndarray
) -> int:
    """Offer each node that is not `skipped` its likeliest block, and return how many moved.

    Blocks are ranked with the cell densities held still, which needs no logarithm. Unless
    UNPOOLED, a promising move is then priced exactly.
    """
    exact = mode != UNPOOLED
    labels, sizes, _ = partition
    k, sides = len(sizes), network.sides
    saved = cell_savings(network, partition, prices)
    edge_costs, pair_costs = rates(network, partition, prices, saved, exact)
    # What each block costs a node that has no edge, and what it costs the node at hand.
    log_sizes, base_costs, costs = np.zeros(k), np.zeros(k), np.zeros(k)
    for block in range(k):
        log_sizes[block] = math.log(sizes[block])
        for other in range(k):
            base_costs[other] += sizes[block] * pair_costs[block, other]
    tally, touched = np.zeros(sides * k, np.uint32), np.zeros(sides * k + 1, np.uint32)
    # By kind of leaf: the move that was next when one last stayed, and whether that one is skipped.
    kinds = k * sides * k * network.trials + 1
    moved, stayed_at, skips = 0, np.zeros(kinds, np.uint32), np.zeros(kinds, np.uint8)
    for node in range(network.nodes):
        home = signed(labels[node])
        if skipped[node] or sizes[home] == 1:
            continue
        # Until the next move, a leaf stays if one like it did. Sparse graphs are mostly leaves.
        kind = _leaf_kind(network, labels, node, k) if mode != SHAKEN else 0
        if kind and stayed_at[kind] == moved + 1:
            skipped[node] = skips[kind]
            continue
        count = _count_edges(network, labels, node, k, tally, touched)
        for block in range(k):
            costs[block] = base_costs[block] - pair_costs[home, block] - log_sizes[block]
        for position in range(count):
            column, edges = touched[position], float(tally[touched[position]])
            for block in range(k):
                costs[block] += edges * edge_costs[column, block]
        staying, costs[home] = costs[home], np.inf
        target, leaving = 0, np.inf
        for block in range(k):
            if costs[block] < leaving:
                target, leaving = block, costs[block]
        bias = _bias(partition, saved, tally, touched, count, home, target) if exact else 0.0
        allowance = -math.log(1 - np.random.random()) if mode == SHAKEN else 0.0
        doubt = bias + allowance + (_RANKING_ERROR if mode >= SHAKEN else 0)
        skipped[node] = leaving > staying + doubt + _RANKING_ERROR
        if leaving < staying + doubt - _RANKING_TIE and (
            not exact
            or _gain(network, partition, prices, saved, tally, home, target)
            > LEAST_GAIN - allowance
        ):
            _move(network, partition, node, target, tally, skipped)
            for block in range(k):
                base_costs[block] += pair_costs[target, block] - pair_costs[home, block]
            if exact:
                update_savings(network, partition, prices, saved, home, k)
                update_savings(network, partition, prices, saved, target, k)
            moved += 1
        else:
            stayed_at[kind], skips[kind] = moved + 1, skipped[node]
        for position in range(count):
            tally[touched[position]] = 0
    return moved


@kernel
def _leaf_kind(network: Network, labels: np.ndarray, node: int, k: int) -> int:
    """For a node with one edge, a number for its block and that edge's side, block and weight."""
    row = node * network.sides
    arc = network.starts[row]
    if network.starts[row + network.sides] != arc + 1:
        return 0
    column = (k if network.starts[row + 1] == arc else 0) + labels[network.neighbours[arc]]
    kind = signed(labels[node]) * network.sides * k + column
    return kind * network.trials + network.weights[arc]


@inlined_kernel
def _count_edges(
    network: Network, labels: np.ndarray, node: int, k: int, tally: np.ndarray, touched: np.ndarray
) -> int:
    """Tally a node's edges by side and block. Lists the columns `touched`; returns how many."""
    count = 0
    for side in range(network.sides):
        row = node * network.sides + side
        first, last = network.starts[row], network.starts[row + 1]
        if last > first + k:  # With more edges than blocks, it is quicker to list afterwards.
            for arc in range(first, last):
                tally[side * k + labels[network.neighbours[arc]]] += network.weights[arc]
            for block in range(k):
                touched[count] = side * k + block
                count += tally[side * k + block] > 0
        else:
            for arc in range(first, last):
                column = side * k + labels[network.neighbours[arc]]
                touched[count] = column
                count += tally[column] == 0
                tally[column] += network.weights[arc]
    return count


@inlined_kernel
def _bias(
    partition: BlockState,
    saved: np.ndarray,
    tally: np.ndarray,
    touched: np.ndarray,
    count: int,
    home: int,
    target: int,
) -> float:
    """About how much densities fitted with the node at home favour home (the second-order term)."""
    _, sizes, links = partition
    bias = 1 / sizes[home] + 1 / sizes[target]
    for position in range(count):
        column = touched[position]
        side = 1 if column >= len(sizes) else 0
        other, edges = column - side * len(sizes), float(tally[column])
        if saved[side, home, other] != 0:
            bias += edges * edges / links[side, home, other]
        if saved[side, target, other] != 0:
            bias += edges * edges / (links[side, target, other] + edges)
    return _BIAS_SHARE * bias


@kernel
def rates(
    network: Network, partition: BlockState, prices: Prices, saved: np.ndarray, pooled: bool
) -> tuple[np.ndarray, np.ndarray]:
    """What joining each block (last axis) costs a node, per edge and per node of another block."""
    sizes, k, sides = partition.sizes, len(partition.sizes), network.sides
    edge_costs, pair_costs = np.zeros((sides * k, k)), np.zeros((k, k))
    for block in range(k):
        for other in range(k if sides == 2 else block + 1):
            edge, pair = prices.edge, prices.pair
            if not pooled or saved[0, block, other] != 0:
                n = network.trials * sizes[block] * (sizes[other] - (block == other))
                m = partition.links[0, block, other]
                if m > 0:
                    density = m / (n + 0.5)
                else:
                    density = _EDGES_OF_EMPTY_CELL / (n + _EDGES_OF_EMPTY_CELL / prices.background)
                pair = -math.log(1 - density)
                edge = -math.log(density) - pair
            edge_costs[other, block] = edge_costs[(sides - 1) * k + block, other] = edge
            pair_costs[other, block] += network.trials * pair
            if sides == 2 or other != block:
                pair_costs[block, other] += network.trials * pair
    return edge_costs, pair_costs


@inlined_kernel
def _gain(
    network: Network,
    partition: BlockState,
    prices: Prices,
    saved: np.ndarray,
    tally: np.ndarray,
    home: int,
    target: int,
) -> float:
    """The nats saved by moving a node whose edges, by side and block, are in `tally`."""
    sizes, links, trials, sides = partition.sizes, partition.links, network.trials, network.sides
    k, left, joined = len(sizes), sizes[home] - 1, sizes[target] + 1
    gain = x_log_x(left) + x_log_x(joined) - x_log_x(left + 1) - x_log_x(joined - 1)
    within_home, within_target = links[0, home, home], links[0, target, target]
    for side in range(sides):
        for other in range(k):
            if other != home and other != target:
                edges, pairs = tally[side * k + other], trials * sizes[other]
                gain += saving(links[side, home, other] - edges, left * pairs, prices)
                gain += saving(links[side, target, other] + edges, joined * pairs, prices)
                gain -= saved[side, home, other] + saved[side, target, other]
        between = links[side, home, target] - tally[side * k + target]
        between += tally[(sides - 1 - side) * k + home]
        gain += saving(between, trials * left * joined, prices) - saved[side, home, target]
        within_home -= tally[side * k + home] * 2 / sides
        within_target += tally[side * k + target] * 2 / sides
    gain += inner_saving(within_home, left, trials, sides, prices) - saved[0, home, home]
    gain += inner_saving(within_target, joined, trials, sides, prices) - saved[0, target, target]
    return gain


@inlined_kernel
def _move(
    network: Network,
    partition: BlockState,
    node: int,
    target: int,
    tally: np.ndarray,
    skipped: np.ndarray,
) -> None:
    labels, sizes, links = partition
    k, sides, home = len(sizes), network.sides, labels[node]
    for side in range(sides):
        for other in range(k):
            edges = tally[side * k + other]
            if edges:
                links[side, home, other] -= edges
                links[side, target, other] += edges
                links[sides - 1 - side, other, home] -= edges
                links[sides - 1 - side, other, target] += edges
    labels[node] = target
    sizes[home] -= 1
    sizes[target] += 1
    for arc in range(network.starts[node * sides], network.starts[(node + 1) * sides]):
        skipped[network.neighbours[arc]] = 0
