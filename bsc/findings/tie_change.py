"""Φ between two graphs of ties, with no compiled kernel.

The code lengths are those of docs/method.md. Only the search differs: Leiden's method gives the
partitions of the sum graph, and the flips' leading eigenvectors give the sets that changed.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.sparse.linalg import eigsh

from bsc.codes.bernoulli import length_at_rate, nml_length
from bsc.codes.cells import block_count, cell_count, cell_keys
from bsc.codes.luckiness import luckiness_length
from bsc.detection.change.candidates import refine
from bsc.detection.change.flips import common_rate, joint_length
from bsc.detection.change.pair import Pair, make_pair, names_of_pair
from bsc.detection.change.threshold import epsilon
from bsc.findings.ties import symmetric
from bsc.options import OPTIONS
from bsc.stream.snapshot import Snapshot
from bsc.summary.code import REFERENCE_LAMBDA
from bsc.summary.steady import leiden
from bsc.usual.where import Where

# A node belongs to a set if its entry in the eigenvector is this share of a large one.
_MEMBERSHIP, _LARGE = (0.2, 0.4), 0.97
# Of the flips: with this share between two sets, the change is theirs.
_MOSTLY = 0.7
FEWEST_IN_A_GROUP = 3

_nml_lengths = np.vectorize(nml_length, [float])
_lengths_at_rate = np.vectorize(length_at_rate, [float])


class TieChange(NamedTuple):
    ties: tuple[Snapshot, Snapshot]
    phi: float
    epsilon: float
    where: Where
    """The two sets of nodes between which the flips lean most, those with most flips first."""


def tie_change(before: Snapshot, after: Snapshot) -> TieChange:
    """Compare two graphs that have no direction."""
    pair = make_pair(before, after, directed=False)
    graph = pair.sum_graph
    joint = leiden(symmetric(graph.edges, graph.counts, graph.nodes), 1.0, 0)
    stayed = graph.edges[graph.counts > 1]
    # In this partition, two groups that parted or met are apart.
    apart = leiden(symmetric(stayed, np.ones(len(stayed)), graph.nodes), 1.0, 0)
    # A split that is the only change also sets the common rate of gains, and so would hide itself.
    count_volume = _is_local(pair, apart)
    rate = common_rate(pair, count_volume)
    # What the sum graph alone decides is free. What looks at the flips pays for its description.
    options = [(joint, 0.0), (apart, 0.0)]
    options += [(marks, refine(joint, marks)[1]) for marks in _markings(pair, rate)]
    lengths = np.array([_flips_length(pair, labels, rate) + price for labels, price in options])
    separate = -np.logaddexp.reduce(-lengths) + math.log(len(options))
    delta, k = OPTIONS["delta"].default, block_count(joint)
    [least] = epsilon([graph.nodes], [k], False, REFERENCE_LAMBDA, delta, "conditional")
    sets = _leaning_most(pair, options[lengths.argmin()][0], apart, rate)
    one, other = (tuple(names_of_pair(before, after)[each].tolist()) for each in sets)
    phi = joint_length(pair, count_volume) - separate
    return TieChange((before, after), phi, float(least), Where(one, other))


def _is_local(pair: Pair, labels: np.ndarray) -> bool:
    """Whether the net gain or loss of ties lies mostly between two blocks."""
    keys, gains, flips, _ = _cells(pair, labels, 0.5)
    net, (one, other) = 2 * gains - flips, np.divmod(keys, block_count(labels))
    between = np.max(net[one != other] * np.sign(net.sum()), initial=0)
    return bool(between >= _MOSTLY * abs(net.sum()))


def _flips_length(pair: Pair, labels: np.ndarray, rate: float) -> float:
    """The nats for the flips' directions, if the cells that gain most by it have their own rate."""
    _, gains, flips, savings = _cells(pair, labels, rate)
    order = np.argsort(-savings, kind="stable")
    gains, flips = np.append(0, gains[order]), np.append(0, flips[order])
    own = _nml_lengths(gains, flips).cumsum()
    rest = _nml_lengths(gains.sum() - gains.cumsum(), flips.sum() - flips.cumsum())
    cells = cell_count(block_count(labels), False)
    marks = luckiness_length(np.arange(len(own)), cells, REFERENCE_LAMBDA)
    return float((own + rest + marks).min())


def _cells(pair: Pair, labels: np.ndarray, rate: float) -> tuple[np.ndarray, ...]:
    """The key of each cell that has flips, its gains and flips, and what its own rate saves."""
    keys, cells = np.unique(cell_keys(pair.flips, labels, False), return_inverse=True)
    gains, flips = np.bincount(cells, pair.gained), np.bincount(cells)
    return keys, gains, flips, _lengths_at_rate(gains, flips, rate) - _nml_lengths(gains, flips)


def _markings(pair: Pair, rate: float) -> list[np.ndarray]:
    """Ways to mark each node as in neither set (0), in one (1) or in the other (2)."""
    nodes = pair.sum_graph.nodes
    leaning = symmetric(pair.flips, pair.gained - rate, nodes)
    if not leaning.data.any():
        return []
    vectors = eigsh(leaning, 2, which="BE", v0=np.sin(np.arange(nodes) + 1.0), tol=1e-3)[1].T
    return [
        np.where(np.abs(vector) > share * np.quantile(np.abs(vector), _LARGE), 1 + (vector < 0), 0)
        for vector in vectors
        for share in _MEMBERSHIP
    ]


def _leaning_most(
    pair: Pair, labels: np.ndarray, apart: np.ndarray, rate: float
) -> list[np.ndarray]:
    keys, _, _, savings = _cells(pair, labels, rate)
    # If one cell has most of the flips, it sets the common rate, and the others only seem to lean.
    savings = np.minimum(savings, _cells(pair, labels, 0.5)[-1])
    smaller = np.minimum(*np.bincount(labels)[np.array(np.divmod(keys, block_count(labels)))])
    key = keys[np.where(smaller >= FEWEST_IN_A_GROUP, savings, -1).argmax()]
    ends = pair.flips[cell_keys(pair.flips, labels, False) == key]
    blocks = divmod(key, block_count(labels))
    if blocks[0] == blocks[1]:
        # Flips within one set may be its two halves parting or meeting. The ties that stayed tell.
        parts = np.where(labels == blocks[0], 1 + apart, 0)
        keys = cell_keys(ends, parts, False)
        commonest = np.bincount(keys).argmax()
        if np.mean(keys == commonest) > _MOSTLY:
            labels, ends = parts, ends[keys == commonest]
            blocks = divmod(commonest, block_count(parts))
    flips = np.bincount(ends.ravel(), minlength=len(labels))
    order = np.argsort(-flips, kind="stable")[: np.count_nonzero(flips)]
    return [order[labels[order] == block] for block in blocks]
