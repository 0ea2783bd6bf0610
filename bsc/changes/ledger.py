"""Recent windows' totals, worked out once each, and the yardsticks that they give."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from statistics import median
from typing import NamedTuple

import numpy as np

from bsc.changes.evidence import MEMORY, PastTotals, Yardstick, expected_of
from bsc.stream.snapshot import Snapshot
from bsc.usual.totals import Compared, Keyed, Tally, Totals, by_node, side_by_side, whole_ratio

# A window's peers lie at most a few periods back, so this many snapshots serve `MEMORY` windows.
_SNAPSHOTS_HELD = 8 * MEMORY


class Judged(NamedTuple):
    """One window's totals, with the evidence that each departs from the usual."""

    totals: Totals
    yardstick: Yardstick
    expected: np.ndarray
    evidence: np.ndarray


class Ledger:
    """Holds a bounded number of windows, so it may be walked along a stream of any length."""

    def __init__(self) -> None:
        self.keyed: Callable[[Snapshot], Keyed] = lru_cache(_SNAPSHOTS_HELD)(Keyed)
        self._tallied = lru_cache(_SNAPSHOTS_HELD)(lambda tally, each: tally(self.keyed(each)))
        self.totals = lru_cache(4 * MEMORY)(self._totals)
        self.ratio = lru_cache(2 * MEMORY)(lambda each: whole_ratio(self.totals(each, by_node)))
        self._past_totals = lru_cache(2 * MEMORY)(self._past_totals_of)

    def judge(self, window: Compared, past: Sequence[Compared], tally: Tally) -> Judged:
        """`past` holds the `MEMORY` windows before this one, in time order."""
        totals, ratio = self.totals(window, tally), self.ratio(window)
        unit = median(self.keyed(peer).median_weight for peer in window.peers)
        earlier = [self._past_totals(each, tally) for each in past]
        yardstick = Yardstick.learn(totals, ratio, earlier, unit)
        expected = expected_of(totals.observed, totals.usual, ratio)
        return Judged(totals, yardstick, expected, yardstick.evidence(totals.observed, expected))

    def _totals(self, window: Compared, tally: Tally) -> Totals:
        tallies = [self._tallied(tally, each) for each in (window.now, *window.peers)]
        return side_by_side(tallies, window.now.covered)

    def _past_totals_of(self, window: Compared, tally: Tally) -> PastTotals:
        totals = self.totals(window, tally)
        return PastTotals(totals.keys, totals.observed, totals.usual * self.ratio(window))
