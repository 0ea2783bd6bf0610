"""Merging blocks, the cheapest pair first."""

import numpy as np

from bsc.blocks.kernels.length import (
    Prices,
    cell_savings,
    inner_saving,
    saving,
    update_savings,
    x_log_x,
)
from bsc.blocks.kernels.state import BlockState, Network
from bsc.jit import inlined_kernel, kernel


@kernel
def merge(network: Network, partition: BlockState, prices: Prices, wanted: int) -> None:
    """Relabel the nodes into `wanted` blocks. The partition needs a recount afterwards."""
    labels, sizes, _ = partition
    k = len(sizes)
    saved = cell_savings(network, partition, prices)
    size_terms, merged_into = np.zeros(k), np.arange(k)
    # The gain of a pair, the lesser block first, is infinite until it is priced.
    gains, priced_at = np.full((k, k), -np.inf), np.zeros((k, k))
    for block in range(k):
        size_terms[block], gains[block, block + 1 :] = x_log_x(sizes[block]), np.inf
    for step in range(1, k - wanted + 1):
        for one in range(k):
            for two in range(one + 1, k):
                if gains[one, two] == np.inf:
                    gains[one, two] = _gain(network, partition, prices, saved, size_terms, one, two)
                    priced_at[one, two] = step
        # A merge shifts the gains of other pairs a little: recheck only those about to win.
        kept, gone = divmod(int(gains.argmax()), k)
        while priced_at[kept, gone] < step:
            gains[kept, gone] = _gain(network, partition, prices, saved, size_terms, kept, gone)
            priced_at[kept, gone] = step
            kept, gone = divmod(int(gains.argmax()), k)
        _join(partition, kept, gone)
        size_terms[kept] = x_log_x(sizes[kept])
        update_savings(network, partition, prices, saved, kept, k)
        update_savings(network, partition, prices, saved, gone, k)
        for other in range(k):
            gains[min(gone, other), max(gone, other)] = -np.inf
            if other != kept and sizes[other] > 0:
                gains[min(kept, other), max(kept, other)] = np.inf
            if merged_into[other] == gone:
                merged_into[other] = kept
    for node in range(network.nodes):
        labels[node] = merged_into[labels[node]]


@inlined_kernel
def _gain(
    network: Network,
    partition: BlockState,
    prices: Prices,
    saved: np.ndarray,
    size_terms: np.ndarray,
    one: int,
    two: int,
) -> float:
    """The nats saved by merging two blocks."""
    sizes, links, trials, sides = partition.sizes, partition.links, network.trials, network.sides
    size = sizes[one] + sizes[two]
    gain = x_log_x(size) - size_terms[one] - size_terms[two]
    for side in range(sides):
        gain -= saved[side, one, two]
        for other in range(len(sizes)):
            m = links[side, one, other] + links[side, two, other]
            if m > 0 and other != one and other != two:
                gain += saving(m, trials * size * sizes[other], prices)
                gain -= saved[side, one, other] + saved[side, two, other]
    within = links[0, one, one] + links[0, one, two] + links[0, two, one] + links[0, two, two]
    gain += inner_saving(within, size, trials, sides, prices)
    return gain - saved[0, one, one] - saved[0, two, two]


@kernel
def _join(partition: BlockState, kept: int, gone: int) -> None:
    _, sizes, links = partition
    for side in range(len(links)):
        for other in range(len(sizes)):
            links[side, kept, other] += links[side, gone, other]
            links[side, gone, other] = 0
        for other in range(len(sizes)):
            links[side, other, kept] += links[side, other, gone]
            links[side, other, gone] = 0
    sizes[kept] += sizes[gone]
    sizes[gone] = 0
