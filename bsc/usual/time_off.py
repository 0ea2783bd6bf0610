"""Nights and weekends, known by the clock while no rhythm accounts for them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd

from bsc.times.calendar import Calendar
from bsc.times.windows import Window
from bsc.usual.rhythm import windows_a_day
from bsc.usual.totals import Compared, Keyed, usual_of

CLEARLY_LONGER = 1.4
"""Nights differ in length, so only a pause this many times another is unlike it."""

# In days: how long a night off may last, and a weekend off.
_NIGHT, _WEEKEND = (2 / 24, 1), (1, 3)
# In days: a night is looked for back beyond a long weekend, and a weekend in the last two weeks.
_EARLIER_NIGHTS, _EARLIER_WEEKENDS = (1, 2, 3, 4), (7, 14)
_WEEK = 7
# The hours by which work may have ended, and by which it has begun.
_EVENING, _MORNING = 16, 10
# A smaller change in the bulk of the traffic is not put down to a night or a weekend.
_LEAST_MOVE, _SIGMAS = 1.1, 3
# Some streams are busier at weekends, but hardly by more than this factor.
_BUSIEST_WEEKEND = 3


def bulk_ratio(now: Keyed, peers: Sequence[Keyed]) -> float:
    """How the bulk of the traffic stands to its usual. A few heavy pairs hardly move it.

    It is exactly 1 if the difference is slight, or is what chance does to a few rows.
    """
    own, *others = (each.bulk for each in (now, *peers))
    usual = usual_of(sum(others), len(others), now.snapshot.covered)
    small, large = sorted((own, usual))
    # The root of a count has a standard deviation of a half. The lightest link stands for one row.
    noise = math.sqrt(now.snapshot.weights.min()) / 2
    plain = large > _LEAST_MOVE * small and math.sqrt(large) - math.sqrt(small) > _SIGMAS * noise
    return own / usual if plain and small else 1.0


def is_first_time_off(window: Compared, period: int, ratio: float, calendar: Calendar) -> bool:
    """Whether the calendar accounts for a move of the whole, in the stream's first week.

    That is so between a weekend and working days. Between a night and a day it is so only if the
    peers are just the latest windows (`period` is 0), the night being the quieter.
    """
    now, *peers = (pd.Timestamp(each.time) for each in (window.now, *window.peers))
    if ratio == 1:
        return False
    if (
        ratio < _BUSIEST_WEEKEND
        if calendar.is_weekend(now)
        else any(map(calendar.is_weekend, peers))
    ):
        return True
    quiet = [now] if ratio < 1 else peers
    within_a_day = now - peers[0] < pd.Timedelta(days=1)
    return within_a_day and not period and any(not _MORNING <= t.hour < _EVENING for t in quiet)


@dataclass
class PauseLog:
    """The stream's long pauses in the last two weeks, and its recent silences.

    With short windows, this reaches much further back than a detector's other memory.
    """

    first_active: int | None = None
    long_pauses: list[list[int]] = field(default_factory=list)
    """The first empty window of each, and the active one after it."""
    silences: list[int] = field(default_factory=list)
    """The last active window before each remembered silence."""

    def note(self, pause: range, window: Window) -> None:
        """Remember this run of empty windows, if it is long enough to be a night."""
        if (a_day := windows_a_day(window)) and len(pause) >= _NIGHT[0] * a_day:
            horizon = pause.start - max(_EARLIER_WEEKENDS) * a_day
            recent = [each for each in self.long_pauses if each[1] > horizon]
            self.long_pauses = [*recent, [pause.start, pause.stop]]

    def is_time_off(self, pause: range, calendar: Calendar, period: int) -> bool:
        """Whether it is the stream's first night or weekend, or is like an earlier one.

        `period` is that of the rhythm, which is the better judge once it covers a day or a week.
        """
        if not (a_day := windows_a_day(calendar.window)) or self.first_active is None:
            return False
        days, seen = len(pause) / a_day, (pause.start - self.first_active) / a_day
        if _NIGHT[0] <= days < _NIGHT[1] and period < a_day:
            return seen < 1 or self._recurs(pause, [a_day * each for each in _EARLIER_NIGHTS])
        if _WEEKEND[0] <= days < _WEEKEND[1] and period < _WEEK * a_day:
            middle = calendar.window.start(pause[len(pause) // 2])
            at_a_weekend = not isinstance(middle, pd.Timestamp) or calendar.is_weekend(middle)
            first = at_a_weekend and seen < _WEEK
            return first or self._recurs(pause, [a_day * each for each in _EARLIER_WEEKENDS])
        return False

    def _recurs(self, pause: range, lags: list[float]) -> bool:
        return any(
            start + lag < pause.stop and pause.start < stop + lag
            for start, stop in self.long_pauses
            if 1 / CLEARLY_LONGER <= len(pause) / (stop - start) <= CLEARLY_LONGER
            for lag in lags
        )
