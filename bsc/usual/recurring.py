"""Days that stand out every month or every fortnight, such as those of a payroll run."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from bsc.stream.snapshot import Snapshot
from bsc.usual.peers import Mover, most_alike
from bsc.usual.rhythm import CYCLES, FORTNIGHTLY, MONTHLY

_EDGE_DAYS = 3
"""Unless a monthly rhythm is asked for, one is looked for only this near a month's ends."""
_MONDAY, _FRIDAY = 0, 4
_WEEKEND_DAYS = 2
_DAYS_IN = {MONTHLY: 31, FORTNIGHTLY: 14}

_Place = tuple[int, str, int, object]
"""`MONTHLY` or `FORTNIGHTLY`, a way of counting days, their count, and the time of day."""


class _StoodOut(NamedTuple):
    snapshot: Snapshot
    mover: Mover


class Recurrence(NamedTuple):
    """Earlier windows that stood out at the same place of a month or a fortnight."""

    snapshots: list[Snapshot]
    """The latest first."""
    period: int
    due: bool
    """Whether it is certain to come now, so that its absence is news too."""


class RecurringDays:
    """Holds the windows that stood out of late, by their place in the month and the fortnight."""

    def __init__(self, month_asked_for: bool) -> None:
        self._any_day = month_asked_for
        self._held: dict[_Place, list[_StoodOut]] = {}

    @property
    def snapshots(self) -> set[Snapshot]:
        return {each.snapshot for held in self._held.values() for each in held}

    def add(self, snapshot: Snapshot, mover: Mover) -> None:
        time = pd.Timestamp(snapshot.time)
        for place in self._places(time):
            self._held[place] = [_StoodOut(snapshot, mover), *self._held.get(place, ())][:CYCLES]
        for place in [each for each in self._held if not self._within_reach(each, time)]:
            del self._held[place]

    def at(self, time: pd.Timestamp) -> Iterator[Recurrence]:
        """What may recur at this time; nothing on an ordinary day."""
        found = {place: self._alike(place, time) for place in self._places(time)}
        months, fortnights = (
            max((found[place] for place in found if place[0] == period), key=len, default=[])
            for period in (MONTHLY, FORTNIGHTLY)
        )
        # Unless it is asked for, something must happen twice before it is expected again.
        if len(months) > 1 or (months and self._any_day):
            # On a working day at the very end of a month, dates and working days agree.
            unmistakable = time.weekday() <= _FRIDAY and time.day in (1, time.days_in_month)
            yield Recurrence(months, MONTHLY, unmistakable and len(months) > 1)
        if len(fortnights) > 1:
            # Two faults lie a fortnight apart by chance, but three in a row seldom do.
            yield Recurrence(fortnights, FORTNIGHTLY, len(fortnights) == CYCLES)

    def _places(self, time: pd.Timestamp) -> Iterator[_Place]:
        """The ways to say where a window lies. Recurring work keeps to one of them."""
        clock, since, until = time.time(), time.day - 1, time.days_in_month - time.day
        yield FORTNIGHTLY, "in the fortnight", time.toordinal() % _DAYS_IN[FORTNIGHTLY], clock
        if self._any_day or since < _EDGE_DAYS:
            yield MONTHLY, "after the start", since, clock
        if until < _EDGE_DAYS:
            yield MONTHLY, "before the end", until, clock
        if time.weekday() <= _FRIDAY:
            if since == 0 or (time.weekday() == _MONDAY and since <= _WEEKEND_DAYS):
                yield MONTHLY, "first working day", 0, clock
            if until == 0 or (time.weekday() == _FRIDAY and until <= _WEEKEND_DAYS):
                yield MONTHLY, "last working day", 0, clock

    def _alike(self, place: _Place, time: pd.Timestamp) -> list[Snapshot]:
        held = most_alike(self._within_reach(place, time), lambda each: each.mover)
        return [each.snapshot for each in held]

    def _within_reach(self, place: _Place, time: pd.Timestamp) -> list[_StoodOut]:
        reach = CYCLES * _DAYS_IN[place[0]] + _EDGE_DAYS
        return [
            each for each in self._held.get(place, ()) if (time - each.snapshot.time).days <= reach
        ]
