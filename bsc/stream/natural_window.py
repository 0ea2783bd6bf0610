"""The unit of time that a person would read a stream in: days for a year, hours for a week."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from bsc.reading.events import Events
from bsc.stream import advice
from bsc.times.windows import (
    SECOND,
    ClockWindow,
    MonthWindow,
    NumberWindow,
    Window,
    as_element,
    parse_window,
)

_MONTH_UNITS = ("1y", "1mo")
_CLOCK_UNITS = ("1w", "1d", "1h", "1min", "1s")
_DAY_SECONDS = 86_400
_MONTH_SECONDS = 30 * _DAY_SECONDS
# With this many windows, the warm-up and the first turns of a rhythm leave most to be judged.
_WANTED_WINDOWS = 100
# A timeline is about this many pixels wide.
_MOST_WINDOWS = 1500
# Separate pairs have 1 partner a node. Below this, a window is mostly such pairs.
_FEWEST_PARTNERS = 1.5
# From this many edges on, even separate pairs give steady totals.
_PLENTY_OF_EDGES = 100
# Counting the edges of every window would cost as much as cutting the stream.
_WINDOWS_SAMPLED = 5


def natural_window(events: Events) -> Window:
    """The automatic window, narrowed to a calendar unit where the data can fill it.

    Narrowing goes unit by unit until there are `_WANTED_WINDOWS`. It goes on from there as far
    as days while the windows stay full, because a one-day event is lost in a week.
    """
    line = advice.timeline(events)
    chosen = advice.default_window(events, line)
    on_a_clock = events.dated or advice.looks_like_seconds(line)
    if not on_a_clock or events.ends is not None or advice.comes_in_steps(events, line):
        return chosen
    for unit in _units(line, events.dated, events.zone):
        if _seconds(unit) >= _seconds(chosen):
            continue
        windows = len(np.unique(chosen.indices(line.times)))
        enough = windows >= _WANTED_WINDOWS
        if windows == len(line.times) or (enough and _seconds(unit) < _DAY_SECONDS):
            break
        first, last = unit.indices(line.times[[0, -1]])
        if last - first >= _MOST_WINDOWS:
            break
        edges, nodes = _usual_size(events, line, unit)
        if _is_too_thin(edges, nodes, events) or (enough and edges < advice.WANTED_EDGES):
            break
        chosen = unit
    return chosen


def _units(line: advice.Timeline, dated: bool, zone: str | None) -> Iterator[Window]:
    """From wide to narrow. Readings taken every 10 seconds end at 10 seconds, not at 1."""
    if dated:
        yield from (parse_window(text, dated, zone) for text in _MONTH_UNITS)
    gaps = np.diff(line.times)
    gaps = gaps / np.timedelta64(SECOND, "us") if dated else gaps
    spacing = float(np.median(gaps))
    for text in _CLOCK_UNITS:
        unit = parse_window(text, dated, zone)
        if _seconds(unit) < spacing:
            if spacing.is_integer() and not (gaps % spacing).any():
                yield parse_window(int(spacing), dated, zone)
            return
        yield unit


def _seconds(window: Window) -> float:
    """A window's width. A month counts as 30 days, which is enough to put units in order."""
    if isinstance(window, MonthWindow):
        return window.months * _MONTH_SECONDS
    if isinstance(window, ClockWindow):
        return window.microseconds / SECOND
    return window.width if isinstance(window, NumberWindow) else 0


def _usual_size(events: Events, line: advice.Timeline, window: Window) -> np.ndarray:
    """Its edges and its nodes, measured on the windows whose rows are nearest the median."""
    numbers, starts = np.unique(window.indices(line.times), return_index=True)
    rows = np.add.reduceat(line.counts, starts)
    nearest = np.argsort(np.abs(rows - np.median(rows)), kind="stable")[:_WINDOWS_SAMPLED]
    sizes = []
    for number in numbers[nearest]:
        start, end = as_element(window.start(number)), as_element(window.end(number))
        inside = np.flatnonzero((events.times >= start) & (events.times < end))
        sources, targets = events.sources[inside], events.targets[inside]
        sizes.append((_count_edges(sources, targets), len(np.union1d(sources, targets))))
    return np.median(sizes, axis=0)


def _is_too_thin(edges: float, nodes: float, events: Events) -> bool:
    """Whether the usual window is a few scraps of the graph. A small graph seen whole is not."""
    separate_pairs = 2 * edges < _FEWEST_PARTNERS * nodes
    if edges >= (_PLENTY_OF_EDGES if separate_pairs else advice.FEWEST_EDGES):
        return False
    return 2 * edges < _count_edges(events.sources, events.targets)


def _count_edges(sources: np.ndarray, targets: np.ndarray) -> int:
    pairs = sources.astype(np.int64) << 32 | targets
    return len(pd.unique(pairs[sources != targets]))
