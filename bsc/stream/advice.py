"""Choosing a window, and spotting times that would mislead."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from bsc import limits
from bsc.reading.events import Events
from bsc.times.windows import EachTime, NumberWindow, Window, as_element, parse_window
from bsc.times.zones import to_wall_clock

# The automatic window aims at this many snapshots, so that most come after the warm-up.
WANTED_SNAPSHOTS = 24
# A first snapshot, five scores of warm-up, and one to judge.
FEWEST_SNAPSHOTS = 7
# Ten whole windows, and a first and a last that the data may not fill.
FEWEST_FOR_A_STORY = 12
# An edge that appears or vanishes adds at most ln 2 nats to Φ, and ε is seldom below 7.
FEWEST_EDGES = 10
# Three times that leaves room for an alarm when only some of the edges change.
WANTED_EDGES = 30
# Rules of thumb for whether times are steps, such as rounds or years. Up to 60 distinct times may
# be steps however they are spaced, and up to 2,000 if they are regular. Whole numbers that lie
# more than 10 apart are more likely readings of a clock.
_FEW_TIMES, _MOST_STEPS, _WIDEST_STEP = 60, 2000, 10
# Times are outliers beyond a gap this many times the span of the central 90% of rows.
_OUTLIER_GAP, _CENTRAL_QUANTILES = 2, (0.05, 0.95)
# Plain numbers that span from three hours to some thirty years are nearly always seconds.
_SPAN_OF_SECONDS = 3 * 3600, 1e9
# For plain numbers, widths are tried over this many powers of ten, down from the span.
_POWERS_TRIED = 9
# Counting the edges of every window would cost as much as cutting the stream.
_WINDOWS_SAMPLED = 9

_CALENDAR = (
    *("100y", "10y", "5y", "1y", "3mo", "1mo", "1w", "1d", "6h", "3h", "1h", "30min", "15min"),
    *("5min", "1min", "15s", "5s", "1s", "100ms", "10ms", "1ms", "100us", "10us", "1us"),
)
_SECONDS = (364 * 86400, 91 * 86400, 28 * 86400, 604800, 86400, 21600, 10800, 3600, 1800, 900, 300)


@dataclass(frozen=True)
class Timeline:
    """The distinct times of some events, without the outliers."""

    times: np.ndarray
    counts: np.ndarray
    outlying_times: np.ndarray
    outlying_rows: int


def timeline(events: Events) -> Timeline:
    """The events' distinct times and their counts of rows, with stray times set apart."""
    marks = events.times if events.ends is None else np.concatenate([events.times, events.ends])
    # Sorting dates as integers is several times faster.
    ticks, counts = np.unique(_numeric(marks), return_counts=True)
    times, usual = ticks.view(marks.dtype), slice(None)
    if not events.stepwise:
        usual = _usual_part(ticks.astype(float), counts)
    outliers = np.delete(times, usual)
    return Timeline(times[usual], counts[usual], outliers, int(counts.sum() - counts[usual].sum()))


def _numeric(times: np.ndarray) -> np.ndarray:
    return times.view(np.int64) if times.dtype.kind == "M" else times


def _usual_part(ticks: np.ndarray, counts: np.ndarray) -> slice:
    shares = np.cumsum(counts) / counts.sum()
    low, high = np.searchsorted(shares, _CENTRAL_QUANTILES)
    if low == high:
        return slice(None)
    gaps = np.flatnonzero(np.diff(ticks) > _OUTLIER_GAP * (ticks[high] - ticks[low]))
    return slice(
        gaps[gaps < low].max(initial=-1) + 1, gaps[gaps >= high].min(initial=len(ticks)) + 1
    )


def default_window(events: Events, line: Timeline) -> Window:
    """One snapshot per time if the data comes in steps, otherwise `round_window`."""
    if not comes_in_steps(events, line):
        return round_window(events, line)
    # Prefer a width that cuts the same way, as it keeps its meaning when the file grows.
    for text in ("1y", "1mo", "1w", "1d", "1h") if events.dated else ("1",):
        window = parse_window(text, events.dated, events.zone)
        indices = window.indices(line.times)
        gaps = np.diff(indices)
        aligned = all(
            as_element(window.start(index)) == time
            for index, time in zip(indices, line.times, strict=True)
        )
        if aligned and (not len(gaps) or np.median(gaps) == 1 or gaps.sum() < 2 * len(indices)):
            return window
    return EachTime(zone=events.zone)


def comes_in_steps(events: Events, line: Timeline) -> bool:
    """Whether each distinct time is a snapshot of its own, as with files, years or rounds."""
    rows = np.median(line.counts)
    gaps = np.diff(_numeric(line.times))
    if events.stepwise or not len(gaps):
        return True
    consecutive = line.times.dtype.kind == "i" and np.median(gaps) == 1
    if events.ends is not None:
        return bool(consecutive and line.times[-1] - line.times[0] <= _MOST_STEPS)
    if len(line.times) <= _FEW_TIMES:
        midnights = events.dated and _are_midnights(line.times, events.zone)
        whole = midnights or (line.times.dtype.kind == "i" and gaps.min() <= _WIDEST_STEP)
        return bool(rows >= FEWEST_EDGES / 2 or (whole and len(gaps) < WANTED_SNAPSHOTS))
    regular = consecutive or (not events.dated and np.isclose(gaps, gaps[0]).all())
    enough = FEWEST_EDGES if consecutive else WANTED_EDGES
    return bool(regular and len(line.times) <= _MOST_STEPS and rows >= enough)


def _are_midnights(times: np.ndarray, zone: str | None) -> bool:
    shown = to_wall_clock(times, zone) if zone else times
    return bool((shown == shown.astype("datetime64[D]")).all())


def round_window(events: Events, line: Timeline) -> Window:
    """The widest round window that gives enough snapshots, short of making them too thin."""
    chosen, chosen_count = None, 0
    for window in _round_windows(line, events.dated, events.zone):
        indices = window.indices(line.times)
        count = int(np.count_nonzero(np.diff(indices))) + 1
        if events.ends is not None:
            longest = (window.indices(events.ends) - window.indices(events.times)).max()
            count = max(count, min(indices[-1] - indices[0], longest))
        if chosen is not None and (
            count > limits.MAX_SNAPSHOTS
            or (chosen_count >= FEWEST_SNAPSHOTS and _is_thin(events, window))
        ):
            break
        # Of two widths that cut the same way, the narrower describes the snapshots better.
        chosen, chosen_count = window, count
        if count >= WANTED_SNAPSHOTS or (events.ends is None and count == len(line.times)):
            break
    return chosen or EachTime(zone=events.zone)


def _round_windows(line: Timeline, dated: bool, zone: str | None) -> Iterator[Window]:
    """From wide to narrow."""
    if dated:
        yield from (parse_window(text, dated, zone) for text in _CALENDAR)
        return
    span, whole = float(line.times[-1]) - float(line.times[0]), line.times.dtype.kind == "i"
    if not 0 < span < math.inf:
        return
    if looks_like_seconds(line):
        yield from map(NumberWindow, _SECONDS)
        span = min(_SECONDS)
    widest = int(math.log10(span))
    for exponent in range(widest, widest - _POWERS_TRIED, -1):
        if exponent >= 0 or not whole:
            yield from (parse_window(f"{digit}e{exponent}", dated) for digit in (5, 2, 1))


def looks_like_seconds(line: Timeline) -> bool:
    """Whether times that are plain numbers probably count seconds."""
    shortest, longest = _SPAN_OF_SECONDS
    return shortest <= float(line.times[-1]) - float(line.times[0]) <= longest


def _is_thin(events: Events, window: Window) -> bool:
    """Whether the usual snapshot has few edges, and under half of what the stream ever shows."""
    indices = window.indices(events.times)
    if events.ends is not None:
        covered = window.indices(events.ends) - indices + 1
        return bool(covered.sum() / (np.ptp(indices) + 1) < WANTED_EDGES)
    # Rows bound edges from above, and a sample of windows is enough to count them.
    numbers, rows = np.unique(indices, return_counts=True)
    if np.median(rows) < WANTED_EDGES:
        return True
    pairs = events.sources.astype(np.int64) * len(events.names) + events.targets
    sample = numbers[np.linspace(0, len(numbers) - 1, _WINDOWS_SAMPLED).astype(int)]
    edges = np.median([len(np.unique(pairs[indices == number])) for number in sample])
    return bool(edges < WANTED_EDGES and 2 * edges < len(np.unique(pairs)))
