"""Making blocks from the nodes that fit their own block worst."""

import math

import numpy as np

from bsc.blocks.kernels.length import Prices, cell_savings, saving
from bsc.blocks.kernels.moves import rates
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
    k, saved = len(sizes), cell_savings(network, partition, prices)
    edge_costs, pair_costs = rates(network, partition, prices, saved, True)
    misfits, tally, burden = np.zeros(network.nodes), np.zeros(k), np.zeros(k)
    # What one member costs each block, over lying in the background.
    pooled = network.sides * network.trials * prices.pair
    for block in range(k):
        for other in range(k):
            burden[block] += sizes[other] * (pair_costs[other, block] - pooled)
        burden[block] -= math.log(sizes[block])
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
                    misfit += edges * max(edge_costs[side * k + other, block], 0.0)
                elif edges > 0:
                    misfit += saving(edges, network.trials * sizes[other], prices)
                    misfit -= edges * (prices.edge - edge_costs[side * k + other, block])
        # Luck lets later rounds try other hubs.
        misfits[node] = misfit * np.random.random() if stars else misfit
    return misfits
