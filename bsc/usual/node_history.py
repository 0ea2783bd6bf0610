"""One node through the stream: its activity against the usual, and its partners."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bsc.stream.snapshot import Snapshot
from bsc.usual.matrix import PairMatrix
from bsc.usual.totals import Level


@dataclass(frozen=True, eq=False)
class NodeHistory:
    """One node's weight in each snapshot, and the nodes that it links to."""

    levels: list[Level]
    """For each snapshot, the weight of its pairs against the windows that are usual then.

    The first has no usual, which is NaN.
    """
    partners: pd.DataFrame
    """Columns `node`, `weight` and `windows`, heaviest first."""

    @classmethod
    def of(
        cls, node: str, snapshots: Sequence[Snapshot], peers: Sequence[Sequence[int]]
    ) -> NodeHistory:
        """`peers` holds, for each snapshot, the rows of those that say what is usual then."""
        matrix = PairMatrix([each.whole for each in snapshots])
        pairs, ends = np.nonzero(matrix.ends == place_of(node, matrix.names))
        own = matrix.weights[:, pairs].tocoo()
        totals = own.sum(axis=1)
        levels = [
            Level.of(now, totals[list(rows)].tolist(), snapshot.covered)
            for now, rows, snapshot in zip(totals, peers, snapshots, strict=True)
        ]
        partners = pd.Series(matrix.names[matrix.ends[pairs, 1 - ends]][own.col], dtype=object)
        links = pd.DataFrame({"node": partners, "weight": own.data, "windows": own.row})
        table = links.groupby("node", as_index=False).agg({"weight": "sum", "windows": "nunique"})
        return cls(
            levels, table.sort_values("weight", ascending=False, kind="stable", ignore_index=True)
        )


def place_of(node: str, names: np.ndarray) -> int | None:
    """A node's position in a snapshot's sorted names, or `None`."""
    place = int(np.searchsorted(names, np.array(node, dtype=object)))
    return place if place < len(names) and names[place] == node else None
