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
    size_terms, linked = np.zeros(k), np.zeros(k, np.uint32)
    gains, merged_into = np.zeros(k * k), np.zeros(k, np.uint32)
    for block in range(k):
        merged_into[block], size_terms[block] = block, x_log_x(sizes[block])
        for other in range(k):
            gains[block * k + other] = np.inf if block < other else -np.inf
    priced_at = np.zeros(k * k)
    for step in range(1, k - wanted + 1):
        for pair in range(k * k):
            if gains[pair] == np.inf:
                gains[pair] = _gain(network, partition, prices, saved, size_terms, linked, pair)
                priced_at[pair] = step
        # A merge shifts the gains of other pairs a little: recheck only those about to win.
        pair = int(gains.argmax())
        while priced_at[pair] < step:
            gains[pair] = _gain(network, partition, prices, saved, size_terms, linked, pair)
            priced_at[pair] = step
            pair = int(gains.argmax())
        kept, gone = pair // k, pair % k
        _join(partition, kept, gone)
        size_terms[kept] = x_log_x(sizes[kept])
        update_savings(network, partition, prices, saved, kept, k)
        update_savings(network, partition, prices, saved, gone, k)
        for other in range(k):
            gains[min(gone, other) * k + max(gone, other)] = -np.inf
            if other != kept and sizes[other] > 0:
                gains[min(kept, other) * k + max(kept, other)] = np.inf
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
    linked: np.ndarray,
    pair: int,
) -> float:
    """The nats saved by merging two blocks. `linked` is room for a list of blocks."""
    sizes, links, trials, sides = partition.sizes, partition.links, network.trials, network.sides
    one, two = pair // len(sizes), pair % len(sizes)
    size = sizes[one] + sizes[two]
    gain = x_log_x(size) - size_terms[one] - size_terms[two]
    for side in range(sides):
        gain -= saved[side, one, two]
        # Listing first spares the processor a branch that it cannot predict.
        count = 0
        for other in range(len(sizes)):
            linked[count], m = other, links[side, one, other] + links[side, two, other]
            count += (m > 0) & (other != one) & (other != two)
        for position in range(count):
            other = linked[position]
            m = links[side, one, other] + links[side, two, other]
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
