"""Where a stream would be by now, so that windows can close when no row comes to close them."""

import math
import time
from collections.abc import Callable

from bsc.errors import InputError
from bsc.live.lateness import seconds_in
from bsc.live.windowing import Windower
from bsc.times.windows import DAY, SECOND, span_of
from bsc.wording import quoted


class WallClock:
    """Runs on from the newest row's own time, starting when the last row arrived.

    So neither a time zone nor a producer's lag matters. Only for rows that are older than any
    time zone explains is it the true time, by which all their windows are long over. Windows'
    ends are instants, so under a time zone a day of 23 or 25 hours ends at its own midnight.
    """

    def __init__(self, grace: str | None, now: Callable[[], float] = time.time) -> None:
        """With no `grace`, it closes no window."""
        if (seconds := math.inf if grace is None else seconds_in(grace)) is None:
            raise InputError(
                f"Cannot use {quoted(grace)} as a grace period.",
                "Give {grace} a duration above zero, such as 30s, 10min or 1h.",
            )
        self.grace, self.now, self._started = seconds, now, now()

    def since(self, moment: float | None) -> float:
        """In seconds, within this run: after a restart the producer gets the whole wait again."""
        return self.now() - max(moment or 0, self._started)

    def pause(self, arrived: float | None) -> float:
        """The seconds since the last row, if enough for this clock to close a window. Else 0."""
        return self.now() - (arrived or self._started) if self.since(arrived) >= self.grace else 0

    def is_past(self, index: int, windower: Windower, arrived: float | None) -> bool:
        """Whether this window, the lateness and the grace are over."""
        if windower.current is None or not self.pause(arrived):
            return False
        start, end = span_of(windower.window, index)
        lag = (arrived or self._started) - windower.open[windower.current].newest
        # The grace itself stands in for a wait that nobody has set and no row has called for.
        wait = windower.shown_delay if windower.learns else windower.lateness
        if windower.dated and lag > end - start + DAY / SECOND:
            # The true time says nothing of when a replay's late rows come, so they get their wait.
            if not windower.learns and self.pause(arrived) < wait + self.grace:
                return False
            lag = 0
        return self.now() - lag >= end + wait + self.grace

    def reached(self, windower: Windower, arrived: float | None) -> int | None:
        """The window that a row would be for, if the producer had merely paused."""
        if windower.current is None or arrived is None or self.grace == math.inf:
            return None
        return windower.current + int((self.now() - arrived) // windower.width)
