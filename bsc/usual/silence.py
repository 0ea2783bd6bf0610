"""When a run of empty windows is unusual. Batch and online detection share this one rule.

A window is *due* if most windows at its phase of the rhythm were active; without a rhythm, all are.
A pause is a silence if it misses clearly more due windows than any remembered pause but the
longest, which may itself have been an outage. Only the windows before the pause are consulted.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np

from bsc.times.calendar import Calendar
from bsc.times.values import Time
from bsc.times.windows import Window
from bsc.usual.peers import RECENT, WARM_UP
from bsc.usual.rhythm import CYCLES, windows_a_day
from bsc.usual.time_off import CLEARLY_LONGER, PauseLog
from bsc.usual.totals import usual_of

# A detector holds at least this many windows, so a resumed watch knows what a batch does.
_REMEMBERED = 100
# A silence does not make the next one ordinary, until so many are remembered that they are a habit.
_SILENCES_THAT_MAKE_A_HABIT = 5
# In days: a working day may end this much early, or start this much late.
_SLACK_AROUND_TIME_OFF = 2 / 24
# Where fewer links than this were due, none at all is within chance: e⁻⁵ is under 1%.
_FEWEST_LINKS_MISSED = 5
# A stream that pauses now and then does so in its quietest hours, and not always the same ones. So
# there a silence must miss this share of a typical window's links.
_LEAST_SHARE_MISSED = 0.75
# A stray row with a wrong year makes a pause of millions of windows. The rest are not looked at.
_FURTHEST = 100_000
# Most pauses are decided by their first windows, so windows are looked at in batches of this many.
_AT_A_TIME = 512


class Size(NamedTuple):
    """A window's number of links, and their total weight."""

    links: float
    total: float
    ordinary: bool = True
    """Whether it may be a peer."""


@dataclass(frozen=True)
class Silence:
    """An unusual run of empty windows. Its fields count in window numbers."""

    last_active: int
    window: int
    """The empty window that makes it unusual."""
    first: int
    last: int
    """The first and last due windows that were empty."""
    label: str | None
    """The expected period that accounts for it."""
    habit: "Habit" = field(repr=False, compare=False)

    @property
    def start(self) -> Time:
        """The start of its first window."""
        return self.habit.window.start(self.first)

    @property
    def end(self) -> Time:
        """The start of its last window."""
        return self.habit.window.start(self.last)

    @property
    def windows(self) -> int:
        """How many windows it spans."""
        return self.last - self.first + 1


class Pauses:
    """Takes the active windows in time order, and judges the pause after the latest."""

    def __init__(self, calendar: Calendar, periods: Sequence[int]) -> None:
        """`periods` are those that the rhythm may have."""
        self._calendar, self._reach = calendar, CYCLES * max(periods, default=0)
        self._sizes: dict[int, Size] = {}
        self._rhythm: Sequence[int] = ()
        self.log = PauseLog()

    def add(self, index: int, size: Size, rhythm: Sequence[int]) -> Silence | None:
        """Gives the silence that this window ends, if any."""
        index = int(index)
        if silence := self.ended_by(index):
            remembered = [each for each in self.log.silences if each in self._sizes]
            self.log.silences = [*remembered, silence.last_active]
        if self._sizes:
            self.log.note(self._pause_before(index), self._calendar.window)
        self.recall({index: size}, rhythm)
        return silence

    def recall(self, sizes: Mapping[int, Size], rhythm: Sequence[int]) -> None:
        """Take in earlier active windows by their numbers, without judging their pauses."""
        if self.log.first_active is None:
            self.log.first_active = int(min(sizes))
        self._sizes.update(sorted(sizes.items()))
        self._rhythm, horizon = rhythm, max(sizes) - self._reach
        while len(self._sizes) > _REMEMBERED and (oldest := next(iter(self._sizes))) <= horizon:
            del self._sizes[oldest]

    def if_it_lasts(self) -> Silence | None:
        """The silence that it would be if no row came any more. Expected windows are left out."""
        habit = self._habit()
        return habit.silence(habit.last_active + _FURTHEST, ongoing=True) if habit else None

    def ended_by(self, index: int) -> Silence | None:
        """The silence, if it was one, between the latest active window and this one."""
        if index - 1 in self._sizes or not (habit := self._habit()):
            return None
        if self.log.is_time_off(self._pause_before(index), self._calendar, habit.period):
            return None
        return habit.silence(index)

    def _pause_before(self, index: int) -> range:
        return range(int(next(reversed(self._sizes))) + 1, index)

    def _habit(self) -> "Habit | None":
        if len(self._sizes) < WARM_UP:
            return None
        outages = {each for each in self.log.silences if each in self._sizes}
        if len(outages) >= _SILENCES_THAT_MAKE_A_HABIT:
            outages = set()
        return Habit(self._sizes, max(self._rhythm, default=1), self._calendar, outages)


class Habit:
    """When a stream has been active, and for how long it has paused."""

    def __init__(
        self, sizes: dict[int, Size], period: int, calendar: Calendar, outages: set[int]
    ) -> None:
        """`outages` holds the last active window before each pause that is not learned from."""
        self._outages = outages
        self.window: Window = calendar.window
        self._calendar, self._sizes = calendar, np.array(list(sizes.values()), float)
        self._active = np.array(list(sizes))
        self._on_clock = self.window.on_clock(self._active)
        self.last_active = int(self._active[-1])
        self.period, self._due_phases = period, _due_phases(self._on_clock, period)
        if not len(self._due_phases):
            self.period, self._due_phases = 1, np.zeros(1, np.int64)

    def usual(self, index: int) -> Size:
        """What this window would have held; nothing if it was not due."""
        [phase] = self.window.on_clock(np.array([index])) % self.period
        if phase not in self._due_phases:
            return Size(0, 0)
        alike = self._sizes[self._on_clock % self.period == phase]
        ordinary = alike[alike[:, 2] > 0]
        peers = (ordinary if len(ordinary) else alike)[-(CYCLES if self.period > 1 else RECENT) :]
        return Size(*usual_of(peers[:, :2].sum(axis=0), len(peers)).tolist())

    def silence(self, stop: int, ongoing: bool = False) -> Silence | None:
        """If all windows after the last active one and before `stop` are empty."""
        label_of, label = self._calendar.label, None
        pause = range(self.last_active + 1, stop)
        ordinary = (index for index in self._due(pause) if not label_of(index))
        if (decisive := self._decisive(ordinary)) is None:
            if ongoing or (decisive := self._decisive(self._due(pause))) is None:
                return None
            label = next(filter(None, map(label_of, self._due(pause))))
        last = decisive if ongoing else next(self._due(pause[::-1]))
        return Silence(self.last_active, decisive, next(self._due(pause)), last, label, self)

    def _decisive(self, missed: Iterator[int]) -> int | None:
        """The one among these empty windows at which they become too many."""
        links, fewest = 0.0, float(_FEWEST_LINKS_MISSED)
        if np.count_nonzero(np.diff(self._active) > 1) > 1:
            fewest = max(fewest, _LEAST_SHARE_MISSED * float(np.median(self._sizes[:, 0])))
        allowed = max(CLEARLY_LONGER * self._ordinary_pause, self._slack)
        for count, index in enumerate(missed, 1):
            if links < fewest:
                links += self.usual(index).links
            if count > allowed and links >= fewest:
                return index
        return None

    @property
    def _slack(self) -> int:
        """The windows that may be missed if the pause starts near the usual time off."""
        slack = int(_SLACK_AROUND_TIME_OFF * (windows_a_day(self.window) or 0))
        opening = range(self.last_active + 1, self.last_active + slack + 2)
        return slack if self.period > 1 and len([*self._due(opening)]) < len(opening) else 0

    def _due(self, windows: range) -> Iterator[int]:
        for at in range(0, min(len(windows), _FURTHEST), _AT_A_TIME):
            some = windows[at : at + _AT_A_TIME]
            indices = np.arange(some.start, some.stop, some.step)
            phases = self.window.on_clock(indices) % self.period
            yield from indices[np.isin(phases, self._due_phases)].tolist()

    @cached_property
    def _ordinary_pause(self) -> int:
        """The due windows missed by the second longest of the pauses that it learns from."""
        missed = self._due_before(self._on_clock[1:]) - self._due_before(self._on_clock[:-1] + 1)
        # The hour that the clocks skip in spring is no empty window.
        missed = np.clip(missed, 0, np.diff(self._active) - 1)
        longest_first = np.argsort(-missed, kind="stable")[: np.count_nonzero(missed)]
        ordinary = (
            int(missed[each]) for each in longest_first if not self._is_outage_or_expected(each)
        )
        return next(islice(ordinary, 1, None), 0)

    def _is_outage_or_expected(self, place: int) -> bool:
        if self._active[place] in self._outages:
            return True
        pause = range(self._active[place] + 1, self._active[place + 1])[:_AT_A_TIME]
        return bool(self._calendar) and any(map(self._calendar.label, pause))

    def _due_before(self, on_clock: np.ndarray) -> np.ndarray:
        cycles, phases = np.divmod(on_clock, self.period)
        return cycles * len(self._due_phases) + np.searchsorted(self._due_phases, phases)


def _due_phases(active: np.ndarray, period: int) -> np.ndarray:
    """The phases at which most windows were active. Empty until each has come round twice."""
    span = np.arange(max(active[0], active[-1] + 1 - CYCLES * period), active[-1] + 1)
    if len(span) < 2 * period:
        return np.empty(0, np.int64)
    seen = np.bincount(span % period, np.isin(span, active), period)
    return np.flatnonzero(2 * seen > np.bincount(span % period, minlength=period))
