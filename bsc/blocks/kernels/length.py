"""The objective: the `conditional` summary's code length at λ = 1, and its local form."""

import math
from typing import NamedTuple

import numpy as np

from bsc.blocks.kernels.state import MEMO_BITS, BlockState, Network
from bsc.jit import inlined_kernel, kernel

ABOVE_ANY_DENSITY = 2.0
"""As `Prices.weakest`, this forces no cell to be a superedge."""
_SLOT_STRIDE = 397
"""A prime, which spreads cells of like size over the rows of the memo."""
_HALF_LOG_HALF_PI = 0.2258
"""ln(π/2)/2, the constant term in the series for the NML complexity."""


class Prices(NamedTuple):
    """The terms that tie all cells together. Held fixed, they make the length a sum over cells."""

    background: float
    """The density of the pooled cells."""
    edge: float
    """What an edge costs there, over a non-edge."""
    pair: float
    """What a non-edge costs there."""
    mark: float
    """The cost of one more superedge in the luckiness code."""
    weakest: float
    """The density of the sparsest superedge. Every denser cell must be a superedge too."""
    memo: np.ndarray


@kernel
def nml(m: float, n: float, memo: np.ndarray) -> float:
    """`_nml`, remembered: the same few cells come up again and again."""
    slot = int(m * _SLOT_STRIDE + n) & (1 << MEMO_BITS) - 1
    if memo[slot, 0] != m or memo[slot, 1] != n:
        memo[slot, 0], memo[slot, 1], memo[slot, 2] = m, n, _nml(m, n)
    return memo[slot, 2]


@kernel
def _nml(m: float, n: float) -> float:
    """The Bernoulli NML code of m > 0 edges in n pairs, by a series good to 0.01 nats."""
    log_n = math.log(n)
    length = m * (log_n - math.log(m)) + 0.5 * log_n + _HALF_LOG_HALF_PI + 0.5 / math.sqrt(n)
    return length - (n - m) * math.log(1 - m / n) if m < n else length


@kernel
def saving(m: float, n: float, prices: Prices) -> float:
    """The nats that a cell saves against lying in the background."""
    surplus = m - n * prices.background
    if surplus <= 0:
        return 0.0
    forced = m >= n * prices.weakest
    # χ² bounds the likelihood ratio from above, and spares most cells their logarithms.
    variance = n * prices.background * (1 - prices.background)
    if not forced and surplus * surplus < variance * prices.mark:
        return 0.0
    saved = m * prices.edge + n * prices.pair - nml(m, n, prices.memo) - prices.mark
    return saved if forced else max(saved, 0.0)


@kernel
def inner_saving(links: float, size: float, trials: int, sides: int, prices: Prices) -> float:
    """`saving` for the cell within a block."""
    return saving(links * sides / 2, trials * size * (size - 1) * sides / 2, prices)


@kernel
def cell_savings(network: Network, partition: BlockState, prices: Prices) -> np.ndarray:
    """`saving` for every cell, laid out as `links` is."""
    k = len(partition.sizes)
    saved = np.zeros((network.sides, k, k))
    for block in range(k):
        update_savings(network, partition, prices, saved, block, block + 1)
    return saved


@inlined_kernel
def update_savings(
    network: Network, partition: BlockState, prices: Prices, saved: np.ndarray, block: int, k: int
) -> None:
    """Bring `saved` up to date for the cells between one block and the first `k`."""
    sizes, links, trials, sides = partition.sizes, partition.links, network.trials, network.sides
    for side in range(sides):
        for other in range(k):
            m = links[side, block, other]
            if other == block:
                value = inner_saving(m, sizes[block], trials, sides, prices)
            else:
                value = saving(m, trials * sizes[block] * sizes[other], prices)
            saved[side, block, other] = saved[sides - 1 - side, other, block] = value


@kernel
def x_log_x(x: float) -> float:
    return x * math.log(x) if x > 0 else 0.0


@kernel
def measure(network: Network, partition: BlockState) -> tuple[float, Prices]:
    """The code length, less the terms that depend on k alone, and the prices at this partition."""
    k = len(partition.sizes)
    cells = k * k if network.sides == 2 else k * (k + 1) // 2
    present, possible, order = _cells_by_density(network, partition)
    m, n = 0.0, network.trials * network.nodes * (network.nodes - 1.0) * network.sides / 2
    for cell in order:
        m += present[cell]
    own_codes, density = 0.0, ABOVE_ANY_DENSITY
    shortest, marked, background, weakest = np.inf, 0.0, 0.0, ABOVE_ANY_DENSITY
    for j in range(len(order) + 1):
        counting = math.lgamma(n + 2) - math.lgamma(m + 1) - math.lgamma(n - m + 1)
        luckiness = x_log_x(max(j - 0.5, 0.0) + cells - j + 0.5)
        luckiness -= x_log_x(j - 0.5) + x_log_x(cells - j + 0.5)
        if own_codes + counting + luckiness < shortest:
            shortest = own_codes + counting + luckiness
            marked, background, weakest = float(j), (m + 0.5) / (n + 1), density
        if j < len(order):
            cell = order[j]
            own_codes += nml(present[cell], possible[cell], network.memo)
            m, n = m - present[cell], n - possible[cell]
            density = present[cell] / possible[cell]
    if n == 0 and marked == len(order):
        background = 0.5 * weakest  # Nothing is pooled: stay below every cell.
    for size in partition.sizes:
        shortest -= size * math.log(size / network.nodes)
    mark = max(math.log((cells - marked + 0.5) / (marked + 0.5)), 0.0)
    pair = -math.log(1 - background)
    edge = -math.log(background) - pair
    return shortest, Prices(background, edge, pair, mark, weakest, network.memo)


@kernel
def _cells_by_density(
    network: Network, partition: BlockState
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Edges and pairs of the cells that hold an edge, and their order, densest first."""
    sizes, k = partition.sizes, len(partition.sizes)
    present, possible, keys = np.zeros(k * k), np.zeros(k * k), np.zeros(k * k)
    filled = 0
    for block in range(k):
        for other in range(k if network.sides == 2 else block + 1):
            m, n = partition.links[0, block, other], sizes[block] * sizes[other]
            if other == block:
                m, n = m * network.sides / 2, (n - sizes[block]) * network.sides / 2
            if m > 0:
                present[filled], possible[filled] = m, n * network.trials
                keys[filled] = -m / n
                filled += 1
    return present, possible, ascending(keys, filled)


@kernel
def ascending(keys: np.ndarray, count: int) -> np.ndarray:
    """The order of the first `count` keys. A Shell sort: `np.argsort` takes seconds to compile."""
    order = np.arange(count)
    gap = count
    while gap > 1:
        gap = gap // 3 + 1
        for position in range(gap, count):
            item, place = order[position], position
            while place >= gap and keys[order[place - gap]] > keys[item]:
                order[place] = order[place - gap]
                place -= gap
            order[place] = item
    return order
