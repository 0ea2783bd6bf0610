"""Tells a backlog that is still being written from a live feed."""

import math
from contextlib import suppress
from pathlib import Path
from time import monotonic, sleep, time

import numpy as np

from bsc.live.lateness import is_jumbled

# A backlog's times run at least this many times as fast as the clock.
_PACE = 30
# Step numbers say nothing of the clock, so a window of them counts as at least this many seconds.
_STEP_SECONDS = 60
_PAUSE_SECONDS = 1.0
# Rows that stay in order are a replay, whose windows are wanted as it runs.
_LONGEST_IN_ORDER, _LONGEST_JUMBLED = 5, 300
_ROWS_SAMPLED = 100
_POLL_SECONDS = 0.1


class Rush:
    """Rows that keep coming, with times that run far faster than the clock."""

    def __init__(self, path: Path | None) -> None:
        self._unseen_path = path
        self._began = self._rushed_at = self._came_at = -math.inf
        self._last_time = 0.0
        self._sample: list[np.ndarray] = []
        """Of the times since it began. Empty once it is no longer waited for."""

    def note(self, times: np.ndarray, window_width: float, dated: bool) -> None:
        now = monotonic()
        times = times if dated else times * max(_STEP_SECONDS / window_width, 1)
        if (gap := min(now - self._came_at, _PAUSE_SECONDS)) < _PAUSE_SECONDS:
            times = np.append(self._last_time, times)
        self._came_at, self._last_time = now, times[-1]
        if np.ptp(times) <= _PACE * gap:
            return
        begins = not self._sample and now - self._rushed_at >= _PAUSE_SECONDS
        if begins or self._sample:
            self._sample.append(times[:: len(times) // _ROWS_SAMPLED + 1].copy())
        self._began, self._rushed_at = now if begins else self._began, now

    def goes_on(self, idle: bool) -> bool:
        """Whether to wait for more of it. If no rows came just now, this waits a moment itself."""
        if self._was_already_written():
            self._sample, self._rushed_at = [], -math.inf
        now = monotonic()
        lasted = now - self._began
        if now - self._rushed_at >= _PAUSE_SECONDS or lasted > _LONGEST_JUMBLED:
            self._sample = []
        elif self._sample and lasted > _LONGEST_IN_ORDER:
            times = np.concatenate(self._sample)
            # A live feed with a slow sender is jumbled too, but covers little time.
            if not is_jumbled(times) or np.ptp(times) <= _PACE * lasted:
                self._sample = []
        if self._sample and idle:
            sleep(_POLL_SECONDS)
        return bool(self._sample)

    def _was_already_written(self) -> bool:
        """The file's date is trusted only at the first look, as a server's clock may differ."""
        path, self._unseen_path = self._unseen_path, None
        with suppress(OSError):
            return path is not None and time() - path.stat().st_mtime >= _PAUSE_SECONDS
        return False
