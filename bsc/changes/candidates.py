"""What a part can be made of: nodes, what they send or receive, pairs, and pairs of groups."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from bsc.changes.ledger import Judged, Ledger
from bsc.usual.totals import Compared, Keyed, by_end, by_node, by_pair, name_keys
from bsc.usual.where import RECEIVED, SENT

NODES, PAIRS, CELLS = "nodes", "pairs", "cells"
# A pair of groups with this share of the weight is the whole, and not a part of it.
_NEARLY_ALL = 0.9


class Grouping:
    """Groups that were found without a look at later windows. Any other node is in a last group."""

    def __init__(self, names: np.ndarray, labels: np.ndarray) -> None:
        self.count, self._members = int(labels.max()) + 2, pd.Index(name_keys(names))
        self._labels = np.append(labels.astype(np.int64), self.count - 1)

    def groups_of(self, nodes: np.ndarray) -> np.ndarray:
        return self._labels[self._members.get_indexer(nodes)]

    def cells_of(self, nodes: np.ndarray, edges: np.ndarray) -> np.ndarray:
        """A number for each edge's two groups. Both directions between them make one cell."""
        one, other = self.groups_of(nodes)[edges].T
        return np.minimum(one, other) * self.count + np.maximum(one, other)

    def by_cell(self, window: Keyed) -> tuple[np.ndarray, np.ndarray]:
        cells = self.cells_of(window.nodes, window.snapshot.edges)
        return np.arange(self.count**2), np.bincount(cells, window.snapshot.weights, self.count**2)


class Family(NamedTuple):
    """The candidates of one kind. Each is a set of pairs, listed as `owners` beside `pairs`."""

    judged: Judged
    owners: np.ndarray
    pairs: np.ndarray


class Candidates:
    """A window's `Family` of each kind. Its nodes and pairs have weight now or usually."""

    def __init__(
        self, window: Compared, past: Sequence[Compared], directed: bool, grouping: Grouping | None
    ) -> None:
        ledger = Ledger()
        self.directed, self.ratio = directed, ledger.ratio(window)
        self.names, self.ends = ledger.names_and_ends(window)
        judge, pairs = partial(ledger.judge, window, past), np.arange(len(self.ends))
        self.kinds = {NODES: Family(judge(by_node), self.ends.ravel(), pairs.repeat(2))}
        for end, way in enumerate((SENT, RECEIVED) if directed else ()):
            self.kinds[way] = Family(judge(partial(by_end, end)), self.ends[:, end], pairs)
        self.kinds[PAIRS] = Family(judge(by_pair), pairs, pairs)
        nodes, self.pairs = ledger.totals(window, by_node), ledger.totals(window, by_pair)
        if grouping and grouping.count > 2:
            cells = judge(grouping.by_cell)
            self.kinds[CELLS] = Family(cells, grouping.cells_of(nodes.keys, self.ends), pairs)
            self.groups = grouping.groups_of(nodes.keys)
            votes = np.where((nodes.observed > 0) & (nodes.usual > 0), 1, -1)
            lasting = np.bincount(self.groups, votes, grouping.count) > 0
            is_a_part = cells.totals.usual < _NEARLY_ALL * cells.totals.usual.sum()
            self.lasting_cells = np.outer(lasting, lasting).ravel() & is_a_part
            """For each cell, whether most nodes of both its groups are active now and usually."""
