"""Measures the signals of each window, against the last window and against what is usual.

docs/signals.md describes the method, and docs/usual.md the choice of a window's peers.
"""

import math
from collections import deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import TypeAlias

import numpy as np

from bsc.detection.signals.contrast import Background, Contrast
from bsc.detection.signals.history import HISTORY, LAST, USUAL, RecentRecords, WindowRecord
from bsc.detection.signals.kinds import (
    KINDS,
    NOTABLE,
    PAIRS,
    lesser,
    off_usual,
    signal_scores,
    surprise_of,
)
from bsc.detection.signals.link_memory import LINK_MEMORY, LinkMemory
from bsc.detection.signals.reference import Reference
from bsc.stream.snapshot import Snapshot
from bsc.times.calendar import Calendar
from bsc.times.values import Time
from bsc.usual.peers import LASTING, RECENT, WARM_UP, Mover, PastWindows, Peers, Standing
from bsc.usual.recurring import RecurringDays
from bsc.usual.rhythm import Series, look_back, periods_to_try
from bsc.usual.time_off import bulk_ratio, is_first_time_off
from bsc.usual.totals import Compared, Keyed

SIGNALS = tuple(KINDS)
FAR = 3.0
"""A gap this many standard deviations from its centre is far off, by the three-sigma rule."""
_STILL_OFF = 0.5
"""A departure goes on, flagged or not, while the surprise against the usual alone is above this."""
_PARTIAL = 0.75
"""A first window with less than this share of the second's weight may have begun late."""
_BACK = 0.3
"""With no more surprise than this against the usual alone, a window is plainly ordinary."""
_TOTAL_STILL_OFF = math.log(1.25)
"""After a change of groups, a total that differs from the usual by a quarter is news in itself."""

_Against: TypeAlias = Callable[[Peers], Reference]
"""Scores the present window against any peers."""


@dataclass(frozen=True, eq=False)
class Activity:
    """How a window's traffic stands against the stream's past. It does not depend on λ or δ."""

    record: WindowRecord
    last: Snapshot | None = None
    peers: tuple[Snapshot, ...] = ()
    """The snapshots that make what is usual, the latest first."""
    former: tuple[Snapshot, ...] = ()
    """For a departure, those that made the usual earlier on, to which it may be a return."""
    period: int = 0
    """That of its `Peers`."""
    rhythm_is_new: bool = False
    new_edges: np.ndarray | None = None
    """The positions of the edges that link known nodes for the first time."""
    recent_new_links: tuple[int, ...] = ()
    signals: Mapping[str, float] = field(default_factory=dict)
    """Every signal but `groups`, from the mean over the last window and the usual."""
    after_regrouping: Mapping[str, float] = field(default_factory=dict)
    """Replaces `signals` just after a change of groups, while the usual still shows the old groups.
    It takes the nearer of the two references, unless the total is still far off."""
    from_usual: Mapping[str, float] = field(default_factory=dict)
    """The signals against the usual alone."""
    clock_shift: int = 0
    """What changes of the clocks add to the window's number, to give its phase."""
    phi_period: int = 0
    """The period at which its Φ may be routine."""
    phi_is_moot: bool = False
    """Whether its links differ from the last window's for a known reason, so that Φ says nothing:
    the first night or weekend begins or ends, or the window is unfinished."""
    distance: float = 0.0
    """That of its `Contrast` with the usual."""
    recovery: Mover | None = None
    """If it is ordinary and the window before was far off, what moved most on the way back."""
    usual_total: float = 0.0

    @property
    def is_lull(self) -> bool:
        """Whether the window's total weight is below its usual."""
        return self.record.total < self.usual_total


class SignalTracker:
    """Takes windows in time order, holding a bounded number of snapshots and records."""

    def __init__(self, rhythm: str | int, calendar: Calendar) -> None:
        self._calendar = calendar
        self._periods = periods_to_try(rhythm, calendar.window)
        self._finds_rhythm = rhythm in ("auto", "month")
        self.past = PastWindows(calendar, self._periods, self._finds_rhythm)
        longest = max(self._periods, default=0)
        self._history = RecentRecords(max(HISTORY, look_back(longest) + 1, self.past.reach + 1))
        self._series = Series(self._periods)
        self._keyed: dict[int, Keyed] = {}
        self._link_memory = LinkMemory()
        self._not_in_link_memory: deque[int] = deque(maxlen=LINK_MEMORY)
        """Recalled windows. Their links are read only when `update` needs them."""
        self._stood_out: dict[int, WindowRecord] = {}
        """The records of the recurring days, which may be older than all others."""
        self._recurring = RecurringDays(rhythm == "month") if self.past.day else None

    @property
    def records(self) -> list[WindowRecord]:
        """The numbers kept of recent windows, in time order. `recall` takes them back."""
        held = self._stood_out | {each.window: each for each in self._history.records}
        return [held[window] for window in sorted(held)]

    @property
    def snapshots(self) -> dict[int, Snapshot]:
        """The snapshots that later windows can be compared with, by their numbers."""
        recurring = self._recurring.snapshots if self._recurring else ()
        return {each.index: each for each in recurring} | self.past.kept

    def recall(self, snapshots: Sequence[Snapshot], records: Iterable[WindowRecord]) -> None:
        """Resume from saved `snapshots` and `records`, as if `update` had just seen them."""
        by_window = {record.window: record for record in records}
        for record in by_window.values():
            self._add_record(record)
        for snapshot in snapshots:
            if snapshot.index in by_window:
                self._hold_if_recurring(snapshot.whole, by_window[snapshot.index])
        for snapshot in snapshots[-max(self.past.reach + 1, LINK_MEMORY) :]:
            self.past.keep(snapshot.whole)
            self._not_in_link_memory.append(snapshot.index)

    def update(self, snapshot: Snapshot, is_flagged: Callable[[Activity], bool]) -> Activity:
        """Measure the next non-empty window, and then add it to the past.

        `is_flagged` is asked once, since a flagged window is kept out of the usual.
        """
        while self._not_in_link_memory:
            recalled = self.past.kept[self._not_in_link_memory.popleft()]
            self._link_memory.add(self._with_keys(recalled))
        now = self._with_keys(snapshot.whole)
        new, known_links = self._link_memory.add(now)
        expected = self._calendar.label(snapshot.index) is not None
        record = WindowRecord(
            window=snapshot.index,
            links=len(now.pairs),
            total=now.snapshot.total,
            new_links=int(new.sum()),
            standing=Standing(excluded=expected or snapshot.covered < 1),
            expected=expected,
        )
        if self.past.kept:
            activity, against = self._measure(now, record, new, known_links)
            activity = self._with_standing(activity, snapshot.time, is_flagged(activity), against)
        else:
            # Until a working day shows otherwise, a weekend is taken to differ.
            weekend = bool(self.past.week) and self._calendar.is_weekend(snapshot.time)
            standing = record.standing._replace(weekend=weekend)
            activity = Activity(record._replace(standing=standing), usual_total=record.total)
            is_flagged(activity)
        self._add_record(activity.record)
        self.past.keep(now.snapshot)
        self._hold_if_recurring(now.snapshot, activity.record)
        if len(self._keyed) > 2 * len(self.past.kept):
            self._keyed = {at: each for at, each in self._keyed.items() if at in self.past.kept}
        return activity

    def _hold_if_recurring(self, snapshot: Snapshot, record: WindowRecord) -> None:
        """Keep a window that may be a peer for the same day of later months and fortnights.

        It must have stood out, and only briefly, or else have come as the earlier ones did.
        """
        run = record.standing.run
        stood_out = (run or "total" in record.far) and run < LASTING
        if self._recurring and not record.expected and (not run if record.recurring else stood_out):
            self._recurring.add(snapshot, record.standing.mover)
            records = self._stood_out | {record.window: record}
            self._stood_out = {
                each.index: records[each.index] for each in self._recurring.snapshots
            }

    def _add_record(self, record: WindowRecord) -> None:
        mix = record.gaps[LAST][PAIRS.name] if record.gaps else math.nan
        tick = self.past.tick(record.window)
        # The hour that the clocks skip in spring is no empty window, so this one stands for it.
        for each in range(min(self.past.tick(record.window - 1) + 1, tick), tick + 1):
            self._series.add(each, record.total, mix)
        self._history.add(record)
        self.past.note(record.window, record.standing)

    def _with_keys(self, snapshot: Snapshot) -> Keyed:
        if snapshot.index not in self._keyed:
            self._keyed[snapshot.index] = Keyed(snapshot)
        return self._keyed[snapshot.index]

    def _bulk_ratio(self, now: Keyed, peers: Sequence[Snapshot]) -> float:
        return bulk_ratio(now, list(map(self._with_keys, peers)))

    def _measure(
        self, now: Keyed, record: WindowRecord, new: np.ndarray, known_links: int
    ) -> tuple[Activity, _Against]:
        history, past, window = self._history, self.past, record.window
        before, typical = history.records[-1], history.typical_gaps()
        background = Background(*history.typical_weights(), record.new_links, known_links)

        def against(peers: Peers, kind: str = USUAL, present: Keyed = now) -> Reference:
            contrast = Contrast(present, list(map(self._with_keys, peers.snapshots)), background)
            return Reference(peers, contrast, typical[kind])

        last = against(Peers([past.kept[before.window]]), LAST)
        rhythm = self._periods
        if self._finds_rhythm and rhythm:
            figures = record.total / now.snapshot.covered, last.gaps[PAIRS.name], background.unit
            rhythm = self._series.rhythm(past.tick(window), *figures, before.rhythm)
        usual, weekend, first_time_off = self._usual_for(now, rhythm, against)

        nearer = lesser(usual.scores, last.scores)
        ends_weekend = before.standing.weekend and not self._calendar.is_weekend(now.snapshot.time)
        if ends_weekend and usual.scores["total"] > FAR:
            # A working day that is as quiet as the weekend is unusual, however near to it.
            nearer["total"] = usual.scores["total"]
        # A window before a pause, or one that is nobody's peer, says little about this one.
        last_is_a_guide = before.window == window - 1 and not (
            before.standing.excluded or before.standing.weekend or before.first_time_off
        )
        signals = signal_scores(_mean_scores(last, usual, before) if last_is_a_guide else nearer)
        after_regrouping = signals
        if usual.gaps["total"] < _TOTAL_STILL_OFF:
            after_regrouping = signal_scores(nearer)
        from_usual = usual.signals
        if first_time_off:
            # What is left once the usual is scaled to this window's bulk, such as one node's flood.
            share = self._bulk_ratio(now, usual.peers.snapshots) * now.snapshot.covered
            left = against(usual.peers, USUAL, Keyed(replace(now.snapshot, covered=share)))
            signals = after_regrouping = from_usual = lesser(left.signals, usual.signals)
        recurring = min(usual.peers.period, 0)
        mover = usual.contrast.mover if off_usual(usual.signals) >= NOTABLE else Mover()
        if recurring:
            # What sets it apart from ordinary days, which later such days must have in common. A
            # node that fell may be absent here, so that is taken from the last window.
            mover = against(past.peers(window, rhythm)).contrast.mover
            if not mover.rose:
                mover = last.contrast.mover
        record = record._replace(
            rhythm=rhythm,
            gaps={LAST: last.gaps, USUAL: usual.gaps},
            far=tuple(name for name, z in usual.scores.items() if z > FAR and not first_time_off),
            standing=Standing(
                excluded=record.standing.excluded or bool(recurring),
                weekend=weekend,
                follows_partial=len(history.records) == 1
                and before.total < _PARTIAL * record.total,
                mover=mover,
            ),
            recurring=recurring,
            first_time_off=first_time_off,
        )
        was_far_off = before.standing.run and before.far
        recovers = was_far_off and not recurring and surprise_of(from_usual) <= _BACK
        activity = Activity(
            record,
            last=last.peers.snapshots[0],
            peers=tuple(usual.peers.snapshots),
            period=usual.peers.period,
            rhythm_is_new=bool(rhythm) and not any(each.rhythm for each in history.records),
            new_edges=new.nonzero()[0].astype(np.int32),
            recent_new_links=tuple(r.new_links for r in islice(reversed(history.records), RECENT)),
            signals=signals,
            after_regrouping=after_regrouping,
            from_usual=from_usual,
            clock_shift=past.tick(window) - window,
            phi_period=past.week if ends_weekend else usual.peers.period,
            phi_is_moot=first_time_off or before.first_time_off or now.snapshot.covered < 1,
            recovery=last.contrast.mover if recovers else None,
            usual_total=usual.contrast.total.usual,
            distance=usual.contrast.distance,
        )
        return activity, against

    def _with_standing(
        self, activity: Activity, time: Time, flagged: bool, against: _Against
    ) -> Activity:
        """A departure starts at a flagged window, and goes on until the stream is back to usual."""
        record, before = activity.record, self._history.records[-1].standing
        so_far = 0 if before.lasted else before.run
        is_off = surprise_of(activity.from_usual) > _STILL_OFF
        # In the warm-up nothing is flagged, yet a window that is far off must not make the usual.
        early_fault = record.far and len(self._history.records) < WARM_UP
        departs = flagged or early_fault or (so_far and is_off)
        if not (departs or (is_off and self.past.has_changed)):
            return activity
        former = self.past.former(record.window, max(activity.period, 0))
        undoes = is_off and self.past.has_changed and former.snapshots
        returned = bool(undoes and against(former).surprise <= _STILL_OFF)
        standing = record.standing._replace(returned=returned)
        if self.past.is_in_first_week(record.window) and self._calendar.is_weekend(time):
            # It may be the weekend that makes it differ, which the next one will show.
            standing = standing._replace(weekend=True)
        if departs and not standing.returned:
            lasted = so_far + 1 >= max(LASTING, activity.period) and not standing.excluded
            standing = standing._replace(run=so_far + 1, lasted=lasted)
        record = record._replace(standing=standing)
        return replace(activity, record=record, former=tuple(former.snapshots))

    def _usual_for(
        self, now: Keyed, rhythm: Sequence[int], against: _Against
    ) -> tuple[Reference, bool, bool]:
        """The nearest of the possible usuals, and whether this is a weekend or a first time off."""
        past, snapshot = self.past, now.snapshot
        window = snapshot.index
        found = past.peers(window, rhythm)
        others = list(past.by_rhythm(window, rhythm, found))
        in_first_week = past.is_in_first_week(window)
        by_calendar = list(past.by_calendar(window, found)) if past.week else []
        ratio = self._bulk_ratio(now, found.snapshots) if by_calendar or in_first_week else 1
        others += by_calendar if ratio != 1 else []
        usual = min(map(against, [found, *others]), key=lambda each: each.surprise)
        compared = Compared(snapshot, tuple(found.snapshots))
        first_time_off = in_first_week and is_first_time_off(
            compared, usual.peers.period, ratio, self._calendar
        )
        weekend = bool(past.week) and self._calendar.is_weekend(snapshot.time)
        if weekend and not first_time_off and usual.peers.period != past.week:
            # Until a working day shows otherwise, a weekend is taken to differ.
            working = past.on_working_days(window)
            weekend = not working or self._bulk_ratio(now, working) != 1
        for recurrence in self._recurring.at(snapshot.time) if self._recurring else ():
            other = against(Peers(recurrence.snapshots, recurrence.period))
            if recurrence.due or other.surprise < usual.surprise:
                usual = other
        return usual, weekend, first_time_off


def _mean_scores(last: Reference, usual: Reference, before: WindowRecord) -> dict[str, float]:
    """Each gap's mean score over the two references."""
    # Where the last window was itself far off, coming back to the usual is no surprise.
    lower = lesser(usual.scores, last.scores)
    from_last = last.scores | {name: lower[name] for name in before.far}
    return {name: (score + from_last[name]) / 2 for name, score in usual.scores.items()}
