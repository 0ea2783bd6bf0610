"""One window of a stream, as a graph that stands on its own."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from bsc.times.values import Time

OTHER_VALUES = "other values"
"""The last key of `Snapshot.by_value`, if values had to be pooled."""

# Of a float's 53 bits, the rest are left for the rounding errors of a sum.
_WEIGHT_BITS = 40
# A weight's square must not overflow.
_HEAVIEST = 1e150


@dataclass(frozen=True, eq=False)
class Snapshot:
    """A graph without self-loops on the nodes active in one window.

    Its form is canonical, so nothing computed from it can depend on the order of rows.
    """

    time: Time
    """The window's start."""
    index: int
    """The window's number. Lags count these, so empty windows count too."""
    names: np.ndarray
    """The active nodes: distinct `str` objects in code-point order."""
    edges: np.ndarray
    """Sorted, distinct int32 rows of positions in `names`; smaller first if undirected."""
    weights: np.ndarray
    """For each edge, the sum of its rows' absolute weights, or else their number. Φ ignores it."""
    uncut: Snapshot | None = None
    """The window with all its ties, if this holds only the strong ones."""

    by_value: Mapping[str, float] = field(default_factory=dict)
    """With `--by`, the weight of each value of that column, heaviest first."""
    negative: float = 0.0
    """How much of the weight came from rows with a negative weight."""
    negative_by_node: Mapping[str, float] = field(default_factory=dict)
    """The same at each of the nodes that have most of it."""
    covered: float = 1.0
    """If the data stops inside this window, the share of a window's rows that is due by then."""

    @cached_property
    def total(self) -> float:
        """The weight of all its edges."""
        return float(self.weights.sum())

    @property
    def signed_total(self) -> float:
        """The sum of its rows' weights with their signs, as a spreadsheet gives it."""
        return self.whole.total - 2 * self.negative

    @property
    def whole(self) -> Snapshot:
        """The window with all its edges, even if this snapshot holds only the strong ties."""
        return self.uncut or self


def make_snapshot(
    time: Time,
    index: int,
    names: np.ndarray,
    sources: np.ndarray,
    targets: np.ndarray,
    directed: bool,
    weights: np.ndarray | None = None,
) -> Snapshot:
    """Build a snapshot from positions in the sorted `names`, dropping loops and adding repeats."""
    proper = sources != targets
    sources, targets = sources[proper].astype(np.int64), targets[proper].astype(np.int64)
    if not directed:
        sources, targets = np.minimum(sources, targets), np.maximum(sources, targets)
    pairs, slots = np.unique(sources * len(names) + targets, return_inverse=True)
    totals = np.bincount(slots, None if weights is None else np.abs(weights[proper]), len(pairs))
    ends = np.column_stack(np.divmod(pairs, max(len(names), 1)))
    active, local = np.unique(ends.ravel(), return_inverse=True)
    edges = local.reshape(-1, 2).astype(np.int32)
    return Snapshot(time, index, names[active], edges, without_last_bits(totals))


def without_last_bits(totals: np.ndarray) -> np.ndarray:
    """Round sums so that the order of addition does not show, and cap them against overflow."""
    fractions, powers = np.frexp(np.minimum(totals, _HEAVIEST, dtype=float))
    return np.ldexp(np.round(np.ldexp(fractions, _WEIGHT_BITS)), powers - _WEIGHT_BITS)
