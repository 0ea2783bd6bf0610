"""What a fit knows of a stream, whatever λ and δ."""

import datetime as dt
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import islice

import numpy as np
import pandas as pd

from bsc.changes.evidence import WINDOWS_LEARNED
from bsc.changes.ledger import NODES_KEPT, node_evidence
from bsc.changes.summary import Changes
from bsc.engine.scoring import Scorer
from bsc.engine.settings import FitSettings
from bsc.engine.window_fit import WindowFit
from bsc.stream.stream import Stream
from bsc.summary.groups import Groups, steady_groups
from bsc.summary.identity import Identities
from bsc.usual.silence import Pauses, Silence
from bsc.usual.totals import Compared
from bsc.words.times import rhythm_words


class FittedStream:
    """A stream with the fit of each of its windows. A `row` is a position in `windows`."""

    def __init__(self, stream: Stream, settings: FitSettings, windows: Sequence[WindowFit]) -> None:
        self.stream = stream
        self.settings = settings
        self.windows = windows
        self.calendar = settings.calendar_for(stream.window)
        self._steady: tuple[dict[str, str], Groups] | None = None
        self._changes: dict[int, Changes] = {}
        self.positions = {window.own.snapshot.index: row for row, window in enumerate(windows)}
        self.scorer = Scorer(windows, stream.directed, settings.method)

    @property
    def periods(self) -> Sequence[int]:
        """The rhythm in force at the last window, shortest period first."""
        return self.windows[-1].activity.record.rhythm

    @property
    def rhythm_words(self) -> str:
        """The rhythm that was found or given, in words."""
        recurring = {each.activity.record.recurring for each in self.windows} - {0}
        return rhythm_words(self.stream.window, [*self.periods, *sorted(recurring)])

    @cached_property
    def silences(self) -> dict[int, Silence]:
        """The unusual runs of empty windows, each by the row that ends it."""
        pauses = Pauses(self.calendar, self.settings.periods_for(self.stream.window))
        first, end = self.stream.usual_range
        found = {}
        for row, window in enumerate(self.windows):
            # The years between the stream and a row with a stray time are no outage.
            in_range = first <= window.own.snapshot.time < end
            record = window.activity.record
            if in_range and (silence := pauses.add(record.window, record.size, record.rhythm)):
                found[row] = silence
        return found

    @cached_property
    def daily_activity(self) -> dict[dt.date, float]:
        """For a dated stream, each day's weight as a share of its usual."""
        sums = defaultdict[dt.date, np.ndarray](lambda: np.zeros(2))
        first, end = self.stream.usual_range
        for window in self.windows:
            if first <= (time := window.own.snapshot.time) < end:
                activity = window.activity
                sums[pd.Timestamp(time).date()] += activity.record.total, activity.usual_total
        shares = {day: total / usual for day, (total, usual) in sums.items() if usual}
        for silence in self.silences.values():
            days = pd.date_range(*(pd.Timestamp(t).date() for t in (silence.start, silence.end)))
            shares |= dict.fromkeys(days.date, 0.0)
        return shares

    def peers(self, row: int) -> list[int]:
        """The rows that the signals take as usual for this one."""
        return [self.positions[peer.index] for peer in self.windows[row].activity.peers]

    def past_of(self, row: int) -> list[Compared]:
        """The earlier windows from which a row's change summary learns how much totals vary."""
        earlier = (self.windows[each] for each in range(row - 1, 0, -1))
        return [
            each.compared
            for each in islice((each for each in earlier if each.teaches), WINDOWS_LEARNED)
        ][::-1]

    def changes_at(self, row: int) -> Changes | None:
        """A row's change summary, before λ drops any part. The first row gives `None`."""
        if row and row not in self._changes:
            stream, past = self.stream, self.past_of(row)
            self._changes[row] = self.windows[row].changes(past, stream.directed, stream.by)
        return self._changes.get(row)

    @cached_property
    def node_evidence(self) -> pd.DataFrame:
        """The nodes of each window that depart most from their usual weight."""
        return self.top_nodes(NODES_KEPT)

    def top_nodes(self, count: int) -> pd.DataFrame:
        """Like `node_evidence`, but with `count` nodes for each window."""
        return node_evidence(((each.compared, each.teaches) for each in self.windows[1:]), count)

    @cached_property
    def identities(self) -> Identities:
        """The numbers that follow supernodes from one window to the next."""
        names = [snapshot.names for snapshot in self.stream.snapshots]
        return Identities(names, [window.own.reference_labels for window in self.windows])

    def steady_groups(self, names: Mapping[str, str] | None = None) -> Groups:
        """The groups over the whole stream. They use later windows, so no alarm depends on them."""
        if self._steady is None or self._steady[0] != (names or {}):
            self._steady = dict(names or {}), steady_groups(self.stream, self.settings.seed, names)
        return self._steady[1]
