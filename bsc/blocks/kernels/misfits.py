"""Making blocks from the nodes that fit their own block worst."""

import math

import numpy as np

from bsc.blocks.kernels.length import Prices, cell_savings, saving
from bsc.blocks.kernels.state import BlockState, Network, random_below, signed
from bsc.jit import kernel


@kernel
def split_off_misfits(
    network: Network, partition: BlockState, prices: Prices, extra: int, stars: bool
) -> None:
    """Relabel into about `extra` more blocks. The partition needs a recount afterwards.

    Each misfit becomes a block. With `stars`, its neighbours in one block become another.
    """
    labels, sizes, _ = partition
    misfits = _misfits(network, partition, prices, stars)
    k = fresh = len(sizes)
    while fresh < k + extra:
        node = int(misfits.argmax())
        if misfits[node] == -np.inf:
            return
        misfits[node] = -np.inf
        if labels[node] >= k:
            continue
        if sizes[labels[node]] > 1:
            sizes[labels[node]] -= 1
            labels[node] = fresh
            fresh += 1
        if stars:
            _detach_neighbours(network, partition, node, fresh)
            fresh += 1


@kernel
def _detach_neighbours(network: Network, partition: BlockState, hub: int, fresh: int) -> None:
    """Give the label `fresh` to the hub's neighbours in one block, drawn by their number."""
    labels, sizes, _ = partition
    first = signed(network.starts[hub * network.sides])
    last = signed(network.starts[(hub + 1) * network.sides])
    if first == last:
        return
    block = labels[network.neighbours[first + random_below(last - first)]]
    for arc in range(first, last):
        if block < len(sizes) and labels[network.neighbours[arc]] == block and sizes[block] > 1:
            sizes[block] -= 1
            labels[network.neighbours[arc]] = fresh


@kernel
def _misfits(network: Network, partition: BlockState, prices: Prices, stars: bool) -> np.ndarray:
    """Roughly what each node would save as a block of its own, or as the hub of a star."""
    labels, sizes, _ = partition
    worth, burden = _slopes(network, partition, prices)
    misfits, tally = np.zeros(network.nodes), np.zeros(len(sizes))
    for node in range(network.nodes):
        block = labels[node]
        misfit = 0.0 if stars else burden[block]
        for side in range(network.sides):
            row = node * network.sides + side
            for arc in range(network.starts[row], network.starts[row + 1]):
                tally[labels[network.neighbours[arc]]] += network.weights[arc]
            for arc in range(network.starts[row], network.starts[row + 1]):
                other = labels[network.neighbours[arc]]
                edges, tally[other] = tally[other], 0
                if stars:
                    misfit += edges * max(prices.edge - worth[side, block, other], 0.0)
                elif edges > 0:
                    misfit += saving(edges, network.trials * sizes[other], prices)
                    misfit -= edges * worth[side, block, other]
        # Luck lets later rounds try other hubs.
        misfits[node] = misfit * np.random.random() if stars else misfit
    return misfits


@kernel
def _slopes(
    network: Network, partition: BlockState, prices: Prices
) -> tuple[np.ndarray, np.ndarray]:
    """What one edge adds to each cell's saving, and what one member costs each block."""
    _, sizes, links = partition
    k, sides, trials = len(sizes), network.sides, network.trials
    saved = cell_savings(network, partition, prices)
    worth, burden = np.zeros((sides, k, k)), np.zeros(k)
    for side in range(sides):
        for block in range(k):
            for other in range(k):
                if saved[side, block, other] != 0:
                    n = trials * sizes[block] * (sizes[other] - (block == other))
                    density = links[side, block, other] / (n + 0.5)
                    pair = -math.log(1 - density)
                    worth[side, block, other] = prices.edge + math.log(density) + pair
                    burden[block] += trials * sizes[other] * (pair - prices.pair)
    for block in range(k):
        burden[block] -= math.log(sizes[block])
    return worth, burden
