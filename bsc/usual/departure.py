"""Tables of a window's nodes and pairs beside their usual, in the data's own units."""

from functools import cached_property

import numpy as np
import pandas as pd

from bsc.usual.matrix import PairMatrix
from bsc.usual.totals import Compared, Level, usual_of


class Departure:
    """A window beside its peers."""

    def __init__(self, window: Compared) -> None:
        self.window, self.total = window, window.total
        self._matrix = PairMatrix([window.now, *window.peers])

    @cached_property
    def nodes(self) -> pd.DataFrame:
        """`node` and the fields of a `Level` for its pairs' weight, furthest from usual first."""
        table = self._levels(self._matrix.by_node.toarray())
        table.insert(0, "node", pd.Series(self._matrix.names, dtype=object))
        return _furthest_first(table, table["usual"])

    @cached_property
    def pairs(self) -> pd.DataFrame:
        """`source`, `target` and the fields of a `Level`, furthest from usual first."""
        ends = self._matrix.names[self._matrix.ends]
        table = pd.DataFrame(ends, columns=["source", "target"], dtype=object)
        table = table.join(self._levels(self._matrix.weights.toarray()))
        return _furthest_first(table, table["usual"])

    @property
    def scale(self) -> float:
        """The window's total weight over the usual one."""
        return self.total.now / self.total.usual if self.total.usual else 1

    @property
    def shifted_pairs(self) -> pd.DataFrame:
        """`pairs`, ordered with the change in overall volume taken out."""
        return _furthest_first(self.pairs, self.pairs["usual"] * self.scale)

    @cached_property
    def moved(self) -> Level:
        """The share of the weight that lies on other pairs than usual.

        Each peer is measured against the others; a single one has moved nothing.
        """
        weights = self._matrix.weights.toarray()
        totals = weights.sum(axis=1, keepdims=True)
        now, *others = np.divide(weights, totals, out=np.zeros_like(weights), where=totals > 0)
        pooled, count = sum(others), len(others)
        rests = [usual_of(pooled - each, count - 1) if count > 1 else each for each in others]
        gaps = [np.abs(each - rest).sum() / 2 for each, rest in zip(others, rests, strict=True)]
        return Level.of(np.abs(now - usual_of(pooled, count)).sum() / 2, gaps)

    def _levels(self, weights: np.ndarray) -> pd.DataFrame:
        now, others, covered = weights[0], weights[1:], self.window.now.covered
        usual = usual_of(others.sum(axis=0), len(others), covered)
        columns = now, usual, covered * others.min(axis=0), covered * others.max(axis=0)
        return pd.DataFrame(dict(zip(Level._fields, columns, strict=True)))


def _furthest_first(table: pd.DataFrame, expected: pd.Series) -> pd.DataFrame:
    """By the signals' own measure, the gap between square roots."""
    gaps = np.abs(np.sqrt(table["now"].to_numpy()) - np.sqrt(expected.to_numpy()))
    return table.iloc[np.argsort(-gaps, kind="stable")].reset_index(drop=True)
