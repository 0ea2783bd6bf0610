"""How much of its last window the data covers. A file and a live feed share this one rule.

Rows are not spread evenly over a window: by 09:00, an office has seen little of its day. So each
window is cut into slices, and earlier windows show what share of the rows is due by each slice.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from bsc.reading.events import Events
from bsc.times.windows import EachTime, Window, in_seconds, span_of

SLICES = 48
WINDOWS_CONSULTED = 28
"""Four weeks of days, so that every weekday counts alike."""

# A window is whole if it lacks less than this share of its rows, or if windows that hold this
# share of the rows stopped as early.
_NEGLIGIBLE = 0.1
# Keeps a ratio finite if the data stops before any row is usually due.
_LEAST_COVERED = 0.001


def slices_of(times: np.ndarray, indices: np.ndarray, window: Window) -> np.ndarray:
    """The slice of its window in which each time lies. `indices` are the windows' numbers."""
    places, numbers = pd.factorize(indices)
    spans = np.array([span_of(window, each) for each in numbers.tolist()]).reshape(-1, 2)
    start, end = spans[places].T
    widths = np.where(end > start, end - start, 1)
    return np.clip(((in_seconds(times) - start) / widths * SLICES).astype(int), 0, SLICES - 1)


def covered_share(earlier: Sequence[Sequence[int]] | np.ndarray, own: Sequence[int]) -> float:
    """From the number of rows in each slice of the last window, and of some `earlier` ones."""
    if not len(earlier) or not any(own):
        return 1.0
    rows, stop = np.array(earlier), int(np.flatnonzero(own)[-1])
    stopped_as_early = ~rows[:, stop + 1 :].any(axis=1)
    before, through = (rows[:, :end].sum() / rows.sum() for end in (stop, stop + 1))
    if 1 - through < _NEGLIGIBLE or rows[stopped_as_early].sum() > _NEGLIGIBLE * rows.sum():
        return 1.0
    # The data stops somewhere inside its last slice.
    share = np.clip(sum(own) * len(rows) / rows.sum(), before, through)
    return float(max(share, _LEAST_COVERED))


def covered_in_last(events: Events, window: Window) -> float:
    """The `covered_share` of the last window that has an edge."""
    if events.ends is not None or isinstance(window, EachTime):
        return 1.0
    times = events.times[events.sources != events.targets]
    indices = window.indices(times)
    numbers = np.sort(pd.unique(indices))[-WINDOWS_CONSULTED - 1 :]
    times, indices = times[indices >= numbers[0]], indices[indices >= numbers[0]]
    cells = np.searchsorted(numbers, indices) * SLICES + slices_of(times, indices, window)
    rows = np.bincount(cells, minlength=len(numbers) * SLICES).reshape(-1, SLICES)
    return covered_share(rows[:-1], rows[-1].tolist())
