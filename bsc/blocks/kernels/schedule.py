"""The search itself: rounds of splitting past a k and merging back down to it."""

import math

import numpy as np

from bsc.blocks.kernels.clusters import cluster, degree_points, embed
from bsc.blocks.kernels.length import measure
from bsc.blocks.kernels.merges import merge
from bsc.blocks.kernels.misfits import split_off_misfits
from bsc.blocks.kernels.moves import GREEDY, LEAST_GAIN, SHAKEN, STRICT, UNPOOLED, move_nodes
from bsc.blocks.kernels.state import BlockState, Network, network_of, partition_of, random_below
from bsc.jit import Edges, Integers, compiled, kernel

NEIGHBOURS, DEGREE, STARS, MISFITS = range(4)
FIRST_WAYS = (NEIGHBOURS, DEGREE) + 2 * (NEIGHBOURS, STARS) + (NEIGHBOURS, MISFITS)
LATER_WAYS = (NEIGHBOURS, STARS, NEIGHBOURS, MISFITS, DEGREE, NEIGHBOURS, STARS, MISFITS)
"""The ways of splitting, in the order tried: in the first round, and in the others."""

SECOND_START = LATER_WAYS.index(DEGREE)
"""This round starts afresh for the smallest k, where a core and a periphery often win."""

SPLIT_SWEEPS, PASSING_SWEEPS, FINAL_SWEEPS, POLISH_SWEEPS = 3, 2, 5, 3
"""The most sweeps after a split, on the way to a wanted k, at one, and in each half of a polish."""

PATIENCE, NOTABLE = 6, 1e-3
"""The search ends after this many rounds in a row that cut no length by this share."""

ROUNDS, HASTY_ROUNDS = 16, 6
MISSES, HASTY_MISSES = 3, 1
"""The most rounds, and how many values of k a round may fail to improve before it ends."""
HASTY_FROM_NODES, HASTY_UP_TO_DEGREE = 1000, 3
"""A large graph that is nearly a forest costs much for each edge, and care adds little there."""

FEWEST_NEW_BLOCKS, MORE_NEW_BLOCKS = 3, 6
"""A round splits well past its k, by a varying number, so that the merges have a choice."""
KEPT_BY_A_MERGE = 0.6
"""Nodes move again before the blocks fall below this share, as each merge dates the prices."""
CLOSE_TO_RECORD, POLISHES_A_ROUND = 1.05, 3
"""Polishing is slow and gains little. So it is for lengths within this factor of the record, and
for about this many values of k, however many there are."""


@compiled
def find_partitions(
    edges: Edges,
    counts: Integers,
    nodes: int,
    trials: int,
    directed: bool,
    ks: Integers,
    seed: int,
) -> np.ndarray:
    """A row of labels for each k.

    The *record* for a k is its shortest partition so far. Each round starts from the record of one
    k, its *anchor*. At first, every record is a single block.
    """
    np.random.seed(seed)  # Compiled code has a generator of its own in each thread.
    network = network_of(edges, counts, nodes, trials, directed)
    best, lengths = np.zeros((len(ks), nodes), np.uint16), np.full(len(ks), np.inf)
    thorough = nodes < HASTY_FROM_NODES or 2 * len(edges) > HASTY_UP_TO_DEGREE * nodes
    rounds = ROUNDS if thorough else HASTY_ROUNDS
    idle = 0
    for turn in range(rounds):
        if turn == SECOND_START:
            start = np.zeros(nodes, np.uint16)
            anchor = 1 if ks[0] == 1 and len(ks) > 1 else 0
            goal = ks[anchor] + 1
        else:
            anchor = _anchor(nodes, ks, lengths, turn)
            start = best[anchor]
            goal = ks[anchor] + max(FEWEST_NEW_BLOCKS, ks[anchor] // 2)
            goal += random_below(MORE_NEW_BLOCKS) if thorough else 0
        partition = _grow(network, partition_of(network, start), min(goal, nodes), turn)
        progress = _descend(network, partition, ks, anchor, best, lengths, thorough)
        idle = 0 if progress > NOTABLE else idle + 1
        if idle == PATIENCE:
            break
    return best


@kernel
def _grow(network: Network, partition: BlockState, goal: int, turn: int) -> BlockState:
    """Split until there are `goal` blocks, at most doubling them at a time."""
    _, prices = measure(network, partition)
    step = turn
    while len(partition.sizes) < goal:
        k = len(partition.sizes)
        extra = min(goal - k, max(FEWEST_NEW_BLOCKS, k))
        # Each list holds MISFITS, the one way that cannot fail to add blocks.
        way = LATER_WAYS[step % len(LATER_WAYS)] if turn else FIRST_WAYS[step % len(FIRST_WAYS)]
        if way == NEIGHBOURS:
            cluster(network, partition, embed(network, partition), extra)
        elif way == DEGREE:
            cluster(network, partition, degree_points(network), extra)
        else:
            split_off_misfits(network, partition, prices, extra, way == STARS)
        partition = partition_of(network, partition.labels)
        _, prices = move_nodes(
            network, partition, GREEDY if way == MISFITS else UNPOOLED, SPLIT_SWEEPS
        )
        step += 1
    return partition


@kernel
def _descend(
    network: Network,
    partition: BlockState,
    ks: np.ndarray,
    anchor: int,
    best: np.ndarray,
    lengths: np.ndarray,
    thorough: bool,
) -> float:
    """Merge down through `ks`, keeping each new record, until too many up to `anchor` set none.

    Returns the largest share by which a record fell.
    """
    progress, misses_left = 0.0, MISSES if thorough else HASTY_MISSES
    length, prices = move_nodes(network, partition, GREEDY, PASSING_SWEEPS)
    for slot in range(len(ks) - 1, -1, -1):
        if ks[slot] > len(partition.sizes):
            continue
        while len(partition.sizes) > ks[slot]:
            wanted = max(ks[slot], int(KEPT_BY_A_MERGE * len(partition.sizes)))
            merge(network, partition, prices, wanted)
            partition = partition_of(network, partition.labels)
            sweeps = FINAL_SWEEPS if wanted == ks[slot] else PASSING_SWEEPS
            length, prices = move_nodes(network, partition, GREEDY, sweeps)
        record = lengths[slot]
        close = length < CLOSE_TO_RECORD * record and abs(length - record) > LEAST_GAIN
        if thorough and close and (slot == anchor or random_below(len(ks)) < POLISHES_A_ROUND):
            for mode in (SHAKEN, STRICT):
                length, prices = move_nodes(network, partition, mode, POLISH_SWEEPS)
        if length < record - LEAST_GAIN:
            progress = max(progress, 1 - length / record)
            lengths[slot] = length
            labels = partition_of(network, partition.labels).labels
            for node in range(network.nodes):
                best[slot, node] = labels[node]
        elif slot <= anchor:
            misses_left -= 1
            if misses_left == 0 or length < record + LEAST_GAIN:  # Below a tie lies nothing new.
                break
    return progress


@kernel
def _anchor(nodes: int, ks: np.ndarray, lengths: np.ndarray, turn: int) -> int:
    """Which k a round starts from: in turn the largest, any, and the one likely to be chosen."""
    if turn < 2 or turn % 3 == 0:
        return len(ks) - 1
    if turn % 3 == 1:
        return random_below(len(ks))
    merits = np.zeros(len(ks))
    for slot in range(len(ks)):
        # The second term is close to ln C_Z, which `measure` leaves out.
        merits[slot] = -lengths[slot] - ks[slot] * (1 + math.log(nodes / ks[slot])) / 2
    return int(merits.argmax())
