"""What a part can be made of: nodes, what they send or receive, pairs, and pairs of groups."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from bsc.changes.ledger import Judged, Ledger
from bsc.usual.totals import Compared, Keyed, Tally, by_end, by_node, by_pair, name_keys, names_of
from bsc.usual.where import RECEIVED, SENT

NODES, PAIRS, CELLS = "nodes", "pairs", "cells"
# A pair of groups with this share of the weight is the whole, and not a part of it.
_NEARLY_ALL = 0.9
_BY_END: dict[str, Tally] = {SENT: partial(by_end, 0), RECEIVED: partial(by_end, 1)}


class Partition(NamedTuple):
    """Groups that were found without a look at later windows."""

    names: np.ndarray
    labels: np.ndarray


class Kind(NamedTuple):
    """Candidates of one kind. Each is a set of pairs, listed as `owners` beside `pairs`."""

    judged: Judged
    owners: np.ndarray
    pairs: np.ndarray


@dataclass(frozen=True, eq=False)
class Contrast:
    """A window beside the usual. Its nodes and pairs are those with weight in either."""

    window: Compared
    past: Sequence[Compared]
    directed: bool
    partition: Partition | None
    ledger: Ledger

    @cached_property
    def nodes(self) -> Judged:
        return self._judge(by_node)

    @cached_property
    def names(self) -> np.ndarray:
        return names_of(self.window, self.ledger.totals(self.window, by_node), slice(None))

    @cached_property
    def ends(self) -> np.ndarray:
        """For each pair, the places of its two nodes."""
        windows = map(self.ledger.keyed, (self.window.now, *self.window.peers))
        keys = np.concatenate([each.nodes[each.snapshot.edges] for each in windows])
        keys = keys[self.ledger.totals(self.window, by_pair).first]
        nodes = pd.Index(self.ledger.totals(self.window, by_node).keys)
        return nodes.get_indexer(keys.ravel()).reshape(-1, 2)

    @cached_property
    def kinds(self) -> Mapping[str, Kind]:
        pairs = np.arange(len(self.ends))
        kinds = {NODES: Kind(self.nodes, self.ends.ravel(), pairs.repeat(2))}
        if self.directed:
            for end, (name, tally) in enumerate(_BY_END.items()):
                kinds[name] = Kind(self._judge(tally), self.ends[:, end], pairs)
        kinds[PAIRS] = Kind(self._judge(by_pair), pairs, pairs)
        if self.partition and self.partition.labels.any():
            judged = self._judge(self._by_cell)
            kinds[CELLS] = Kind(judged, self._cells(self.groups[self.ends]), pairs)
        return kinds

    @cached_property
    def groups(self) -> np.ndarray:
        """Each node's group. The last is for nodes outside the partition."""
        return self._groups_of(self.nodes.totals.keys)

    @cached_property
    def group_count(self) -> int:
        return int(self._labels[-1]) + 1

    @cached_property
    def lasting_cells(self) -> np.ndarray:
        """For each cell, whether most nodes of both its groups are active now and usually.

        A cell with nearly all the weight is the whole, and so does not count either.
        """
        if CELLS not in self.kinds:
            return np.empty(0, bool)
        totals = self.nodes.totals
        votes = np.where((totals.observed > 0) & (totals.usual > 0), 1, -1)
        lasting = np.bincount(self.groups, votes, self.group_count) > 0
        cells = self.kinds[CELLS].judged.totals
        is_a_part = cells.usual < _NEARLY_ALL * cells.usual.sum()
        return np.outer(lasting, lasting).ravel() & is_a_part

    def _judge(self, tally: Tally) -> Judged:
        return self.ledger.judge(self.window, self.past, tally)

    @cached_property
    def _labels(self) -> np.ndarray:
        assert self.partition
        labels = self.partition.labels.astype(np.int64)
        return np.append(labels, labels.max() + 1)

    @cached_property
    def _members(self) -> pd.Index:
        assert self.partition
        return pd.Index(name_keys(self.partition.names))

    def _groups_of(self, nodes: np.ndarray) -> np.ndarray:
        return self._labels[self._members.get_indexer(nodes)]

    def _cells(self, groups: np.ndarray) -> np.ndarray:
        """Both directions between two groups make one cell."""
        one, other = groups.T
        return np.minimum(one, other) * self.group_count + np.maximum(one, other)

    def _by_cell(self, window: Keyed) -> tuple[np.ndarray, np.ndarray]:
        cells = self._cells(self._groups_of(window.nodes)[window.snapshot.edges])
        count = self.group_count**2
        return np.arange(count), np.bincount(cells, window.snapshot.weights, count)
