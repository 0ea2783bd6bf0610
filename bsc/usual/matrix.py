"""Many windows under one numbering of their nodes and pairs."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from bsc.stream.snapshot import Snapshot
from bsc.usual.totals import usual_of


class PairMatrix:
    """The sparse matrix of weights, with a row for each snapshot and a column for each pair."""

    def __init__(self, snapshots: Sequence[Snapshot]) -> None:
        self.snapshots = snapshots
        codes, names = pd.factorize(np.concatenate([each.names for each in snapshots]), sort=True)
        own = np.split(codes, np.cumsum([len(each.names) for each in snapshots[:-1]]))
        keys = [c[each.edges] @ [len(names), 1] for c, each in zip(own, snapshots, strict=True)]
        columns, pairs = pd.factorize(np.concatenate(keys), sort=True)
        self.names = np.asarray(names, object)
        """Of all nodes, in code-point order."""
        self.ends = np.column_stack(np.divmod(pairs, len(names)))
        """For each column, the positions of its two nodes in `names`."""
        starts = np.cumsum([0, *map(len, keys)])
        weights = np.concatenate([each.weights for each in snapshots])
        self.weights = sparse.csr_array((weights, columns, starts), (len(snapshots), len(pairs)))
        """A pair that is linked with a weight of zero has an entry too."""

    @cached_property
    def incidence(self) -> sparse.csr_array:
        """A row for each pair, with a 1 in the columns of its two nodes."""
        count = len(self.ends)
        entries = np.ones(2 * count), self.ends.ravel(), np.arange(0, 2 * count + 1, 2)
        return sparse.csr_array(entries, (count, len(self.names)))

    @cached_property
    def presence(self) -> np.ndarray:
        """For each pair, the number of snapshots that link it."""
        return np.bincount(self.weights.indices, minlength=len(self.ends))

    def mean(self, rows: Sequence[int] | np.ndarray) -> Snapshot:
        """The usual window of these rows, at the time of the first."""
        chosen = self.weights[np.asarray(rows)]
        present, pairs = np.unique(chosen.indices, return_inverse=True)
        weights = usual_of(np.bincount(pairs, chosen.data), len(rows))
        active, ends = np.unique(self.ends[present].ravel(), return_inverse=True)
        first = self.snapshots[min(rows)]
        return Snapshot(first.time, first.index, self.names[active], ends.reshape(-1, 2), weights)
