"""A set of pairs that a sentence can name, and its weight in any window."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from bsc.stream.snapshot import Snapshot

BOTH, SENT, RECEIVED = "both", "sent", "received"


class Where(NamedTuple):
    """The pairs between `nodes` and `partners`. With no nodes, it is the whole graph."""

    nodes: tuple[str, ...] = ()
    """Strongest first."""
    partners: tuple[str, ...] = ()
    """The other ends. If empty, they are any nodes; if equal to `nodes`, the pairs lie within."""
    way: str = BOTH
    """`both`, or only what `nodes` `sent` or `received`."""

    @property
    def between_groups(self) -> bool:
        """Whether its pairs are those between two groups of nodes, or within one."""
        return len(self.nodes) > 1 and bool(self.partners)

    def holds(self, names: np.ndarray, edges: np.ndarray) -> np.ndarray:
        """Which of these edges it holds. They are rows of positions in `names`."""
        own, other = (
            pd.Index(names, object).isin(side) if side else np.ones(len(names), bool)
            for side in (self.nodes, self.partners)
        )
        sources, targets = edges.T
        sent, received = own[sources] & other[targets], own[targets] & other[sources]
        return {SENT: sent, RECEIVED: received, BOTH: sent | received}[self.way]

    def weight_in(self, snapshot: Snapshot) -> float:
        return float(snapshot.weights[self.holds(snapshot.names, snapshot.edges)].sum())


WHOLE = Where()
