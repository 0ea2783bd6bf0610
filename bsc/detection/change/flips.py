"""Codes for the direction of each flip, once the sum graph is known."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bsc.codes.bernoulli import entropy_length, length_at_rate, nml_length
from bsc.codes.cells import cell_keys, tally
from bsc.codes.frontier import add_option, room_for
from bsc.codes.tables import order_by
from bsc.detection.change.candidates import Candidate
from bsc.detection.change.pair import Pair
from bsc.jit import Edges, Floats, FloatTable, Integers, IntegerTable, compiled


@dataclass(frozen=True, eq=False)
class FlipCells:
    """The cells that hold flips, those whose own code saves most coming first."""

    keys: np.ndarray
    gains: np.ndarray
    flips: np.ndarray
    saving: np.ndarray


def common_rate(pair: Pair, count_volume: bool) -> float:
    """The chance that a flip is a gain if nothing changed."""
    flips = len(pair.gained)
    return 0.5 if count_volume or not flips else int(np.count_nonzero(pair.gained)) / flips


def joint_length(pair: Pair, count_volume: bool) -> float:
    """L_joint: D·H(G/D), or D·ln 2 when a change of volume is to count."""
    gains, flips = int(np.count_nonzero(pair.gained)), len(pair.gained)
    return flips * math.log(2) if count_volume else entropy_length(gains, flips)


def flip_frontiers(pair: Pair, candidates: Sequence[Candidate], rate: float) -> np.ndarray:
    """The options of L(P) for each candidate, whose place in the list stands in column `K`."""
    return _code(pair, candidates, rate)[0]


def rank_flip_cells(pair: Pair, candidate: Candidate, rate: float) -> FlipCells:
    """A candidate's cells, by how much each saves against the common `rate` of gains."""
    keys, gains, flips, losses, order = _code(pair, [candidate], rate)[1]
    return FlipCells(keys[order], gains[order], flips[order].astype(np.int64), -losses[order])


def _code(
    pair: Pair, candidates: Sequence[Candidate], rate: float
) -> tuple[np.ndarray, tuple[np.ndarray, ...]]:
    cells = [each.cells for each in candidates]
    prices = np.array([each.price for each in candidates])
    # A row of keys is as long as the flips, so partitions, which come first, go by their labels.
    labels = [each.marks for each in candidates if each.keys is None]
    keys = [each.keys for each in candidates[len(labels) :]]
    table = room_for(sum(min(count, len(pair.flips)) + 4 for count in cells))
    filled, last = fill_flip_frontiers(
        table,
        np.array(labels, np.int64).reshape(len(labels), pair.sum_graph.nodes),
        np.array(keys, np.int64).reshape(len(keys), len(pair.flips)),
        np.array(cells),
        prices,
        pair.flips,
        pair.gained,
        pair.sum_graph.directed,
        rate,
    )
    return table[:filled].copy(), last


@compiled
def fill_flip_frontiers(
    table: FloatTable,
    partitions: IntegerTable,
    other_keys: IntegerTable,
    cell_counts: Integers,
    prices: Floats,
    ends: Edges,
    gained: Integers,
    directed: bool,
    rate: float,
) -> tuple[int, tuple[np.ndarray, ...]]:
    """The first j cells have an NML code each, and the rest share one.

    Returns how many rows are filled, and the last candidate's cells with their order.
    """
    filled = 0
    for row in range(len(prices)):
        cells, price = cell_counts[row], prices[row]
        if row < len(partitions):
            flip_keys = cell_keys(ends, partitions[row], directed)
        else:
            flip_keys = other_keys[row - len(partitions)]
        keys, gains, flips = tally(flip_keys, gained, cells)
        own, losses = np.zeros(len(keys)), np.zeros(len(keys))
        savers, gains_left, flips_left, coded = 0, 0.0, float(len(gained)), 0.0
        for cell in range(len(keys)):
            own[cell] = nml_length(gains[cell], flips[cell])
            losses[cell] = own[cell] - length_at_rate(gains[cell], flips[cell], rate)
            savers, gains_left = savers + (losses[cell] < 0), gains_left + gains[cell]
        order, vacant = order_by(losses, keys), cells - len(keys)
        for j in range(len(keys) + 1):
            data = coded + nml_length(gains_left, flips_left)
            # Cells without flips save nothing, so they rank between the savers and the losers.
            # Of that run only the ends can win, and the place beside each.
            first, last = j + (vacant if j > savers else 0), j + (vacant if j >= savers else 0)
            marked = first
            while marked <= last:
                filled = add_option(table, filled, row, marked, cells, price, data)
                marked = marked + 1 if marked == first else max(marked + 1, last - 1)
            if j < len(keys):
                coded += own[order[j]]
                gains_left, flips_left = gains_left - gains[order[j]], flips_left - flips[order[j]]
    return filled, (keys, gains, flips, losses, order)
