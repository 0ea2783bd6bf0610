"""Which of the data's rows make up a window, a node, a pair or a part of a change summary."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from bsc.reading import Events
from bsc.reading.clocks import on_zone_clock
from bsc.stream.cutting import linking_rows, rows_by_window
from bsc.stream.stream import Stream
from bsc.stream.time_range import chosen_rows
from bsc.usual.where import BOTH, Where


@dataclass(frozen=True, eq=False)
class PlacedRows:
    """The rows that count in a stream, each in its window. Every choice gives fewer of them."""

    table: pd.DataFrame
    """`row` (its place in `SourceRows`), `window` (its number), `source`, `target`, `weight`.

    The ends are positions in `names`. An interval has a line for each window that it touches.
    """
    names: pd.Index
    directed: bool

    @classmethod
    def of(cls, events: Events, stream: Stream, start: object = None, end: object = None) -> Self:
        """`stream` was cut from `events`, with this time range."""
        chosen = chosen_rows(on_zone_clock(events, stream.window.zone), start, end)
        proper = linking_rows(chosen, None if stream.counts.zero_counts else 0)
        rows, windows, weights = rows_by_window(chosen, proper, stream.window)
        columns = {
            "row": chosen.edge_rows[rows],
            "window": windows,
            "source": chosen.sources[rows],
            "target": chosen.targets[rows],
            "weight": 1.0 if weights is None else np.abs(weights),
        }
        names = pd.Index(events.names, dtype=object)
        placed = cls(pd.DataFrame(columns), names, stream.directed and not events.mirrored)
        return placed._on_edges_of(stream) if stream.counts.below_min_weight else placed

    @property
    def rows(self) -> np.ndarray:
        """Their places in `SourceRows`, each once and in the order of the file."""
        return np.unique(self.table["row"].to_numpy())

    @property
    def ends(self) -> np.ndarray:
        return self.table[["source", "target"]].to_numpy()

    @property
    def keys(self) -> np.ndarray:
        """A number for each line's pair."""
        return pair_keys(self.ends, self.names, self.directed)

    def in_windows(self, numbers: Iterable[int]) -> Self:
        """Only the rows in the windows with these numbers."""
        return self._only(self.table["window"].isin(list(numbers)).to_numpy())

    def on_pairs(self, sources: Sequence[str], targets: Sequence[str]) -> Self:
        """Where direction does not count, the rows that run the other way are included."""
        ends = np.column_stack([self.names.get_indexer(each) for each in (sources, targets)])
        return self._only(np.isin(self.keys, pair_keys(ends, self.names, self.directed)))

    def within(self, where: Where) -> Self:
        """Only the rows on the pairs that `where` names."""
        where = where if self.directed else where._replace(way=BOTH)
        return self._only(where.holds(self.names.to_numpy(), self.ends)) if where.nodes else self

    def heaviest_pairs(self, most: int) -> list[tuple[str, str]]:
        """The source and target of the `most` heaviest pairs, heaviest first."""
        totals = self.table["weight"].groupby(self.keys).sum().nlargest(most)
        sources, targets = np.divmod(totals.index.to_numpy(), len(self.names) + 1)
        return list(zip(self.names[sources], self.names[targets], strict=True))

    def _on_edges_of(self, stream: Stream) -> Self:
        """Without the rows of pairs that stayed below the minimum weight in their window."""
        kept, keys = np.zeros(len(self.table), bool), self.keys
        lines_by_window = self.table.groupby("window").indices
        for snapshot in (each.whole for each in stream.snapshots):
            ends = self.names.get_indexer(snapshot.names)[snapshot.edges]
            lines = lines_by_window[snapshot.index]
            kept[lines] = np.isin(keys[lines], pair_keys(ends, self.names, self.directed))
        return self._only(kept)

    def _only(self, kept: np.ndarray) -> Self:
        return replace(self, table=self.table[kept])


def pair_keys(ends: np.ndarray, names: pd.Index, directed: bool) -> np.ndarray:
    """A number for each pair of places in `names`. An unknown name, −1, matches no known one."""
    sources, targets = ends.T if directed else (np.minimum(*ends.T), np.maximum(*ends.T))
    return sources.astype(np.int64) * (len(names) + 1) + targets
