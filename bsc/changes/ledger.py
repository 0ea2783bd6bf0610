"""Recent windows' totals, worked out once each, and the evidence that they depart from usual."""

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from statistics import median
from typing import NamedTuple

import numpy as np
import pandas as pd

from bsc.changes.evidence import WINDOWS_LEARNED, Yardstick, expected_of
from bsc.stream.snapshot import Snapshot
from bsc.usual.totals import (
    Compared,
    Keyed,
    Tally,
    Totals,
    by_node,
    by_pair,
    names_of,
    side_by_side,
    whole_ratio,
)

NODES_KEPT = 20
"""How many nodes a window has in `result.nodes`."""
NODE_COLUMNS = ("time", "node", "observed", "usual", "evidence")

# A window's peers lie at most a few periods back, so this many serve all the windows learned from.
_SNAPSHOTS_HELD = 8 * WINDOWS_LEARNED


class Judged(NamedTuple):
    """One window's totals, with the evidence that each departs from the usual."""

    totals: Totals
    yardstick: Yardstick
    evidence: np.ndarray


class Ledger:
    """Holds a bounded number of windows, so it may be walked along a stream of any length."""

    def __init__(self) -> None:
        self._keyed: Callable[[Snapshot], Keyed] = lru_cache(_SNAPSHOTS_HELD)(Keyed)
        self._tallied = lru_cache(_SNAPSHOTS_HELD)(lambda tally, each: tally(self._keyed(each)))
        self.totals = lru_cache(4 * WINDOWS_LEARNED)(self._totals)
        self.ratio = lru_cache(2 * WINDOWS_LEARNED)(lambda w: whole_ratio(self.totals(w, by_node)))
        self._past_totals = lru_cache(2 * WINDOWS_LEARNED)(self._past_totals_of)

    def judge(self, window: Compared, past: Sequence[Compared], tally: Tally) -> Judged:
        """`past` holds the `WINDOWS_LEARNED` windows before this one, in time order."""
        totals, ratio = self.totals(window, tally), self.ratio(window)
        unit = median(self._keyed(peer).median_weight for peer in window.peers)
        earlier = [self._past_totals(each, tally) for each in past]
        yardstick = Yardstick(totals, ratio, earlier, unit)
        expected = expected_of(totals.observed, totals.usual, ratio)
        return Judged(totals, yardstick, yardstick.evidence(totals.observed, expected))

    def names_and_ends(self, window: Compared) -> tuple[np.ndarray, np.ndarray]:
        """The nodes of a window's totals, and for each of its pairs, the places of both ends."""
        nodes, pairs = self.totals(window, by_node), self.totals(window, by_pair)
        windows = map(self._keyed, (window.now, *window.peers))
        keys = np.concatenate([each.nodes[each.snapshot.edges] for each in windows])[pairs.first]
        ends = pd.Index(nodes.keys).get_indexer(keys.ravel()).reshape(-1, 2)
        return names_of(window, nodes, slice(None)), ends

    def top_nodes(
        self, window: Compared, past: Sequence[Compared], count: int | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """The names of the nodes of most evidence, and their rows of a `node_table`."""
        totals, _, evidence = self.judge(window, past, by_node)
        top = np.argsort(-evidence, kind="stable")[:count]
        figures = totals.observed, totals.usual, totals.usual * self.ratio(window), evidence
        return names_of(window, totals, top), np.column_stack(figures)[top]

    def _totals(self, window: Compared, tally: Tally) -> Totals:
        tallies = [self._tallied(tally, each) for each in (window.now, *window.peers)]
        return side_by_side(tallies, window.now.covered)

    def _past_totals_of(self, window: Compared, tally: Tally) -> Totals:
        totals = self.totals(window, tally)
        return totals._replace(usual=totals.usual * self.ratio(window))


def node_table(names: np.ndarray, figures: np.ndarray) -> pd.DataFrame:
    """What `Ledger.top_nodes` gives, as a table."""
    table = pd.DataFrame(figures, columns=["observed", "usual", "expected", "evidence"])
    table.insert(0, "node", pd.Series(names, dtype=object))
    return table


def node_evidence(windows: Iterable[tuple[Compared, bool]], count: int) -> pd.DataFrame:
    """The top nodes of each window after the first, with its `time` and `row`.

    Each window comes with whether later ones learn from it how far totals stray.
    """
    ledger, past = Ledger(), deque[Compared](maxlen=WINDOWS_LEARNED)
    found, times = [(np.empty(0, object), np.empty((0, 4)))], []
    for window, teaches in windows:
        found.append(ledger.top_nodes(window, past, count))
        times.append(window.now.time)
        if teaches:
            past.append(window)
    rows = np.repeat(np.arange(len(found)), [len(names) for names, _ in found])
    table = node_table(*map(np.concatenate, zip(*found, strict=True)))
    return table.assign(time=pd.Series(times).to_numpy()[rows - 1], row=rows)
