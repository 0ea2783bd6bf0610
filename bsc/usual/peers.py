"""Which earlier windows are a window's peers.

They are those at the same phase of the rhythm, or else the latest. A window that departed from
the usual is nobody's peer until the departure has lasted. docs/usual.md gives the rules.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from statistics import median
from typing import Any, NamedTuple, Self, TypeVar

import numpy as np

from bsc.stream.snapshot import Snapshot
from bsc.times.calendar import Calendar
from bsc.usual.rhythm import CYCLES, calendar_periods

RECENT = 8
"""Without a rhythm, a window's peers are this many of the latest ordinary snapshots."""
LASTING = 5
"""A departure that goes on for this many windows, and for a whole period, is the new usual."""
FEWEST_KEPT = 60
"""This many snapshots are kept, however short the rhythm."""
WARM_UP = 5
"""The first few windows have too little past to be judged by."""

_PERIODS_KEPT = CYCLES + 1
"""The extra period stands in for a window that is kept out of the usual."""
_FEWEST_PEERS = 2
"""One earlier window alone may have been an exception, so it does not make a rhythm's usual."""
_WEEKEND_DAYS = 2
_SHARE_THAT_DIFFERS = 0.2
"""Weekends differ if this share of their windows do. Their nights are like any other."""
_STRAY_DEVIATIONS, _LEAST_STRAY = 5, 0.25
"""A total is a stray if it is this many median deviations from the others, and a quarter off."""

_Window = TypeVar("_Window")


class Peers(NamedTuple):
    """The windows that make a usual."""

    snapshots: Sequence[Snapshot]
    """The latest first."""
    period: int = 0
    """The number of windows between them, or `MONTHLY` or `FORTNIGHTLY`; 0 for the latest."""


class Mover(NamedTuple):
    """What moved most in a window. With both defaults, it may also be that nothing moved far."""

    node: str | None = None
    """`None` if it was the whole."""
    rose: bool = False


class Standing(NamedTuple):
    """How a window stood to the usual, which decides whose peer it may be."""

    run: int = 0
    """How many windows in a row, ending with this one, have departed from the usual."""
    lasted: bool = False
    """Whether that run has just become the new usual."""
    returned: bool = False
    """Whether it ended a change that had lasted, so that the former usual holds again."""
    excluded: bool = False
    """Whether it is nobody's peer: it is expected, unfinished, or a recurring day."""
    weekend: bool = False
    """Whether it lies in a weekend that differs from the working days."""
    follows_partial: bool = False
    """Whether it is the second window, and shows that the data began inside the first."""
    mover: Mover = Mover()

    @classmethod
    def from_json(cls, saved: Sequence[Any]) -> Self:
        standing = cls(*saved)
        return standing._replace(mover=Mover(*standing.mover))


class PastWindows:
    """The snapshots that may yet be peers, and how each stood. Their number is bounded."""

    def __init__(self, calendar: Calendar, periods: Sequence[int], by_calendar: bool) -> None:
        """`periods` are those that the rhythm may have."""
        self._window, self._is_weekend = calendar.window, calendar.is_weekend
        self.day, self.week = calendar_periods(self._window) if by_calendar else (0, 0)
        """In windows; 0 where the calendar has nothing to say."""
        self.reach = max(_PERIODS_KEPT * max(periods, default=0), self.week)
        """How many windows back a peer may lie."""
        self.kept: dict[int, Snapshot] = {}
        """By window number, oldest first."""
        self._window_at_tick: dict[int, int] = {}
        self._standings: dict[int, Standing] = {}
        self._departed: set[int] = set()
        self._at_weekends: set[int] = set()
        self._weekends_differ = False
        self._changes: list[int] = []
        """The first window of each change that has lasted and has not been undone."""

    def tick(self, window: int) -> int:
        """A window's number by the local clock, so that 09:00 keeps its phase in summer time."""
        return int(self._window.on_clock(np.array([window]))[0])

    def keep(self, snapshot: Snapshot) -> None:
        self.kept[snapshot.index] = snapshot
        self._window_at_tick[self.tick(snapshot.index)] = snapshot.index
        horizon = snapshot.index - self.reach
        while len(self.kept) > FEWEST_KEPT and (oldest := next(iter(self.kept))) < horizon:
            del self.kept[oldest]
            self._at_weekends.discard(oldest)
            self._window_at_tick.pop(self.tick(oldest), None)
        oldest = next(iter(self.kept))
        self._changes = [each for each in self._changes if each > oldest]
        if self.week and self._is_weekend(snapshot.time):
            self._at_weekends.add(snapshot.index)
        marks = [self._standings.get(each, Standing()).weekend for each in self._at_weekends]
        self._weekends_differ = sum(marks) > _SHARE_THAT_DIFFERS * len(marks)

    def note(self, window: int, standing: Standing) -> None:
        """Take in how the next window stood."""
        if standing.follows_partial:
            self._standings = dict.fromkeys(self._standings, Standing(excluded=True))
        self._standings[window] = standing
        if len(self._standings) > max(self.reach + 1, FEWEST_KEPT):
            self._departed.discard(oldest := next(iter(self._standings)))
            del self._standings[oldest]
        if standing.run:
            self._departed.add(window)
        if standing.lasted:
            run = list(islice(reversed(self._standings), standing.run))
            self._departed.difference_update(run)
            self._changes.append(run[-1])
        if standing.returned and self._changes:
            start = self._changes.pop()
            self._departed.update(each for each in self._standings if start <= each < window)

    def peers(self, window: int, rhythm: Sequence[int]) -> Peers:
        """By the longest period that has enough of them, or else the latest."""
        since = self._changes[-1] if self._changes else None
        for period in reversed(rhythm):
            ordinary = self._ordinary(self._at_phase(window, period))
            if since is not None and (changed := [each for each in ordinary if each >= since]):
                return self._as_peers(changed, period)
            if len(ordinary) >= _FEWEST_PEERS:
                return self._as_peers(ordinary, period)
        latest = list(islice(reversed(self.kept), FEWEST_KEPT))
        ordinary = self._ordinary(self._eligible(latest, window, 0))
        changed = [each for each in ordinary if since is None or each >= since]
        return self._as_peers(changed or ordinary or latest, 0)

    def by_rhythm(self, window: int, rhythm: Sequence[int], found: Peers) -> Iterator[Peers]:
        """Other windows that the rhythm may make usual, besides those `found`."""
        for period in (each for each in rhythm if each >= found.period):
            earlier = self._at_phase(window, period)
            # If two of the last three Mondays were unusual alike, that may be normal for a Monday.
            departed = [each for each in earlier[:CYCLES] if each in self._departed]
            if len(alike := most_alike(departed, lambda each: self._standings[each].mover)) > 1:
                yield self._as_peers(alike, period)
            # One window at the right phase may still be a better guide than several at others.
            if period > found.period:
                yield from self._any_of(earlier, period)

    def by_calendar(self, window: int, found: Peers) -> Iterator[Peers]:
        """The same time on earlier days and weekends, until the rhythm has `found` enough peers."""
        if self.day > max(found.period, 1):
            yield from self._any_of(self._at_phase(window, self.day), self.day)
        settled = found.period >= self.week and len(found.snapshots) >= CYCLES
        if self._weekends_differ and not settled and self._is_weekend(self._window.start(window)):
            days = self._eligible(self._steps_back(window, self.day, 7 * CYCLES), window, self.week)
            yield from self._any_of(self._at_phase(window, self.week), self.week)
            yield from self._any_of([each for each in days if each in self._at_weekends], self.week)

    def on_working_days(self, window: int) -> Sequence[Snapshot]:
        """The same time on the latest working days, which shows whether a weekend differs."""
        days = [
            each for each in self._steps_back(window, self.day, 7) if each not in self._at_weekends
        ]
        return self._as_peers(self._ordinary(days) or days, self.day).snapshots

    def is_in_first_week(self, window: int) -> bool:
        """Whether the calendar is still the only guide to nights and weekends."""
        return window - next(iter(self.kept), window) < self.week

    def former(self, window: int, period: int) -> Peers:
        """What was usual before the latest lasting change; without one, longest ago."""
        tick, step = self.tick(window), max(period, 1)
        alike = [self._window_at_tick[at] for at in self._window_at_tick if (tick - at) % step == 0]
        earlier = self._ordinary(self._eligible(sorted(alike, reverse=True), window, period))
        if self._changes:
            return self._as_peers([each for each in earlier if each < self._changes[-1]], period)
        return self._as_peers(earlier[-(CYCLES if period else RECENT) :], period)

    @property
    def has_changed(self) -> bool:
        """Whether a lasting change is in force, and the windows from before it are still kept."""
        return bool(self._changes)

    def _at_phase(self, window: int, period: int) -> list[int]:
        # Going back day by day may have to pass over a weekend.
        steps = _PERIODS_KEPT + _WEEKEND_DAYS * (period == self.day)
        return self._eligible(self._steps_back(window, period, steps), window, period)[
            :_PERIODS_KEPT
        ]

    def _steps_back(self, window: int, step: int, count: int) -> Iterator[int]:
        """The kept windows that lie whole steps before this one on the clock, the latest first."""
        tick = self.tick(window)
        ticks = range(tick - step, tick - step * count - 1, -step)
        return (self._window_at_tick[each] for each in ticks if each in self._window_at_tick)

    def _eligible(self, windows: Iterable[int], peer_of: int, period: int) -> list[int]:
        """Those that can be its peers. A weekend that differs is a peer only week by week."""
        standings = {each: self._standings.get(each, Standing()) for each in windows}
        eligible = [each for each, standing in standings.items() if not standing.excluded]
        if period == self.week:
            return eligible
        if self._weekends_differ and not self._is_weekend(self._window.start(peer_of)):
            return [each for each in eligible if each not in self._at_weekends]
        return [each for each in eligible if not standings[each].weekend]

    def _ordinary(self, windows: Iterable[int]) -> list[int]:
        return [each for each in windows if each not in self._departed]

    def _any_of(self, windows: Sequence[int], period: int) -> Iterator[Peers]:
        if windows:
            yield self._as_peers(self._ordinary(windows) or windows, period)

    def _as_peers(self, windows: Sequence[int], period: int) -> Peers:
        found = [self.kept[each] for each in windows[: CYCLES if period else RECENT]]
        return Peers(_without_strays(found), period)


def most_alike(windows: Sequence[_Window], mover_of: Callable[[_Window], Mover]) -> list[_Window]:
    """The most windows in which the same thing moved the same way. Unlike faults make no habit."""
    movers = list(map(mover_of, windows))
    commonest = max(movers, key=movers.count, default=None)
    return [each for each, mover in zip(windows, movers, strict=True) if mover == commonest]


def _without_strays(snapshots: Sequence[Snapshot]) -> Sequence[Snapshot]:
    """A fault that was not flagged, as in the warm-up, must not pull the mean away."""
    if len(snapshots) < CYCLES:
        return snapshots
    middle = median(each.total for each in snapshots)
    gaps = [abs(each.total - middle) for each in snapshots]
    limit = max(_STRAY_DEVIATIONS * median(gaps), _LEAST_STRAY * middle)
    return [each for each, gap in zip(snapshots, gaps, strict=True) if gap <= limit]
