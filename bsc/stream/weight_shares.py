"""How each window's weight divides: among a column's values, and by sign."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bsc.reading.events import Events
from bsc.stream.snapshot import OTHER_VALUES, Snapshot, without_last_bits

# Enough for statuses, countries or ports, and it bounds what a column of ids adds to a state file.
MOST_VALUES = 50


def with_shares(
    snapshots: Sequence[Snapshot],
    events: Events,
    rows: np.ndarray,
    indices: np.ndarray,
    weights: np.ndarray | None,
    directed: bool,
) -> list[Snapshot]:
    """The snapshots with `by_value` and `negative` filled in.

    `rows` are the events that make up the snapshots, with their window numbers and weights.
    """
    if events.by is None and (weights is None or not (weights < 0).any()):
        return list(snapshots)
    order = np.argsort(indices, kind="stable")
    starts = np.searchsorted(indices[order], [snapshot.index for snapshot in snapshots])
    copies = 2 if directed and events.mirrored else 1
    weights = copies * (np.ones(len(rows)) if weights is None else weights)
    return [
        _with_own_shares(snapshot, events, rows[own], weights[own])
        for snapshot, own in zip(snapshots, np.split(order, starts)[1:], strict=True)
    ]


def _with_own_shares(
    snapshot: Snapshot, events: Events, rows: np.ndarray, weights: np.ndarray
) -> Snapshot:
    if (below := weights < 0).any():
        ends = np.concatenate([events.sources[rows[below]], events.targets[rows[below]]])
        by_node = _heaviest(events.names, ends, np.tile(weights[below], 2))
        by_node.pop(OTHER_VALUES, None)
        negative = float(without_last_bits(-weights[below].sum()))
        snapshot = replace(snapshot, negative=negative, negative_by_node=by_node)
    if events.by is None:
        return snapshot
    return replace(snapshot, by_value=_heaviest(events.by.values, events.by.codes[rows], weights))


def _heaviest(values: np.ndarray, codes: np.ndarray, weights: np.ndarray) -> dict[str, float]:
    """`values` are sorted, so those of equal weight stay in that order. The pool comes last."""
    present, places = np.unique(codes, return_inverse=True)
    values, totals = values[present], without_last_bits(np.bincount(places, np.abs(weights)))
    order = np.argsort(-totals, kind="stable")
    named = order[((totals > 0) & (values != OTHER_VALUES))[order]][:MOST_VALUES]
    shares = dict(zip(values[named].tolist(), totals[named].tolist(), strict=True))
    pooled = float(without_last_bits(np.delete(totals, named).sum()))
    return shares | {OTHER_VALUES: pooled} if pooled else shares
