"""Strong ties: for graphs in which nearly every pair is linked, and only the weights differ."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bsc.errors import InputError
from bsc.options import OPTIONS
from bsc.stream.snapshot import Snapshot, make_snapshot
from bsc.wording import quoted

# A rule of thumb: with this share of all pairs linked, groups show in the weights and hardly in the
# links. A graph of fewer nodes is that dense by chance.
_NEARLY_COMPLETE, _FEWEST_NODES = 0.6, 10
# Enough snapshots to tell what the usual one is like.
_SAMPLED = 200
# A pair that weighs just what is predicted must not pass by a rounding error.
_ROUNDING = 1e-9


def check_ties(ties: object) -> None:
    """Raise `InputError` unless the option `ties` is `all`, `strong` or not given."""
    if ties is not None and ties not in OPTIONS["ties"].choices:
        raise InputError(f"The ties must be all or strong, not {quoted(ties)}.")


def with_ties(snapshot: Snapshot, directed: bool, ties: str | None) -> Snapshot:
    """For `strong`, the pairs that weigh more than their nodes' totals predict.

    Where none does, as in a star, no tie is weaker than another and all are kept.
    """
    if ties != "strong":
        return snapshot
    (sources, targets), weights = snapshot.edges.T, snapshot.weights
    sent, received = (np.bincount(ends, weights, len(snapshot.names)) for ends in snapshot.edges.T)
    if not directed:
        sent = received = sent + received
    strong = weights > sent[sources] / (sent.sum() or 1) * received[targets] * (1 + _ROUNDING)
    if strong.all() or not strong.any():
        return snapshot
    links = snapshot.names, sources[strong], targets[strong], directed, weights[strong]
    cut = make_snapshot(snapshot.time, snapshot.index, *links)
    return replace(snapshot, names=cut.names, edges=cut.edges, weights=cut.weights, uncut=snapshot)


def wants_strong_ties(snapshots: Sequence[Snapshot], directed: bool) -> bool:
    """Whether the usual snapshot is nearly complete, with weights that tell its pairs apart."""

    def crowded(snapshot: Snapshot) -> bool:
        nodes = len(snapshot.names)
        density = len(snapshot.edges) / (nodes * (nodes - 1) / (1 if directed else 2))
        weighted = snapshot.weights.min() < snapshot.weights.max()
        return nodes >= _FEWEST_NODES and density >= _NEARLY_COMPLETE and weighted

    sample = snapshots[:: len(snapshots) // _SAMPLED + 1]
    return 2 * sum(bool(crowded(each.whole)) for each in sample) > len(sample)
