"""Cutting events into snapshots, with every row accounted for."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bsc import limits
from bsc.errors import InputError
from bsc.reading.events import FLOAT_STEP, Events
from bsc.reading.sizes import ROW_BYTES, check_memory
from bsc.stream.snapshot import Snapshot, make_snapshot
from bsc.stream.weight_shares import with_shares
from bsc.times.windows import EachTime, Window, in_seconds, span_of

# Weights such as 0.1 + 0.7 must reach a minimum of 0.8 in any order of addition.
_ROUNDING = 1e-9
_SELDOM = ("duplicates", "filtered_out", "nodes_left_out", "zero_counts")
_TICK = np.timedelta64(1, "us")


@dataclass(frozen=True)
class RowCounts:
    """What became of the data rows. Each is counted once."""

    kept: int = 0
    repeated: int = 0
    """Rows whose edge another row already gave in the same window."""
    self_loops: int = 0
    unreadable: int = 0
    out_of_range: int = 0
    below_min_weight: int = 0
    without_partner: int = 0
    """Rows that lack a source or a target."""
    duplicates: int = 0
    """Rows that were taken for copies of others."""
    filtered_out: int = 0
    """Rows that fail a condition of `where`."""
    nodes_left_out: int = 0
    """Other rows, whose source or target is named in `without`."""
    zero_counts: int = 0
    """Rows which say that nothing passed between their nodes."""

    @property
    def total(self) -> int:
        """The number of data rows."""
        return sum(vars(self).values())

    def as_dict(self) -> dict[str, int]:
        """The counts by name. Those that few files have are left out while they are 0."""
        return {name: n for name, n in vars(self).items() if n or name not in _SELDOM}


def cut(
    events: Events, window: Window, directed: bool, min_weight: float | None = None
) -> tuple[tuple[Snapshot, ...], RowCounts]:
    """The non-empty snapshots in order of time, and what became of each row."""
    check_memory(len(events) * ROW_BYTES)
    proper = linking_rows(events, min_weight)
    rows, indices, weights = rows_by_window(events, proper, window)
    slots, numbers = pd.factorize(indices, sort=True)
    if len(numbers) > limits.MAX_SNAPSHOTS:
        raise _too_many_snapshots(window)
    sources, targets = events.sources[rows], events.targets[rows]
    if not directed:
        sources, targets = np.minimum(sources, targets), np.maximum(sources, targets)
    pairs, distinct_pairs = pd.factorize(sources.astype(np.int64) * len(events.names) + targets)
    edges, distinct_edges = pd.factorize(slots * len(distinct_pairs) + pairs)
    first = np.empty(len(distinct_edges), np.int64)
    first[edges[::-1]] = np.arange(len(edges))[::-1]
    heavy_rows, counting = len(proper), slice(None)
    sizes = np.bincount(edges, None if weights is None else np.abs(weights))
    if min_weight is not None:
        totals = np.bincount(edges, weights)
        heavy = totals >= min_weight - _ROUNDING * abs(min_weight)
        counting = heavy[edges]
        first, heavy_rows = first[heavy], _count_distinct(rows[counting])
    first = first[np.argsort(slots[first], kind="stable")]
    snapshots = []
    for group in np.split(first, np.flatnonzero(np.diff(slots[first])) + 1) if len(first) else ():
        index = int(indices[group[0]])
        ends, totals = (sources[group], targets[group]), sizes[edges[group]]
        if directed and events.mirrored:
            ends, totals = (np.hstack(ends), np.hstack(ends[::-1])), np.tile(totals, 2)
        start = window.start(index)
        snapshots.append(make_snapshot(start, index, events.names, *ends, directed, totals))
    placed = rows[counting], indices[counting], None if weights is None else weights[counting]
    snapshots = with_shares(snapshots, events, *placed, directed)
    loops = int(np.count_nonzero(events.sources == events.targets))
    kept = _count_distinct(rows[first])
    counts = RowCounts(
        kept=kept,
        repeated=heavy_rows - kept,
        self_loops=loops,
        zero_counts=len(events) - len(proper) - loops,
        unreadable=events.rows_skipped - events.rows_without_partner,
        without_partner=events.rows_without_partner,
        below_min_weight=len(proper) - heavy_rows,
        **events.rows_removed,
    )
    return tuple(snapshots), counts


def _count_distinct(rows: np.ndarray) -> int:
    return int(np.count_nonzero(np.bincount(rows)))


def linking_rows(events: Events, min_weight: float | None = None) -> np.ndarray:
    """The rows that link two nodes. A count of 0 does not, unless a minimum weight decides."""
    linking = events.sources != events.targets
    if events.idle is not None and min_weight is None:
        linking &= ~events.idle
    return np.flatnonzero(linking)


def rows_by_window(
    events: Events, rows: np.ndarray, window: Window
) -> tuple[np.ndarray, np.ndarray, np.ndarray | None]:
    """Rows with their window numbers and weights. An interval is in each window that it touches."""
    first = window.indices(events.times[rows])
    weights = None if events.weights is None else events.weights[rows]
    if events.ends is None or not len(rows):
        return rows, first, weights
    ends = events.ends[rows]
    if events.open_ends:
        ends = ends - (_TICK if events.dated else FLOAT_STEP * np.maximum(np.abs(ends), 1))
    spans = np.maximum(window.indices(ends).astype(float) - first, 0) + 1
    if spans.max() > limits.MAX_SNAPSHOTS:
        raise _too_many_snapshots(window)
    if spans.sum() > limits.MAX_INTERVAL_WINDOWS:
        raise InputError(
            f"With the window {window} the intervals cover more than the limit of "
            f"{limits.MAX_INTERVAL_WINDOWS:,} windows in all.",
            "Use a wider window, or set {start} and {end}.",
        )
    check_memory(spans.sum() * ROW_BYTES)
    spans = spans.astype(np.int64)
    offsets = np.arange(spans.sum()) - np.repeat(np.cumsum(spans) - spans, spans)
    rows, indices = np.repeat(rows, spans), np.repeat(first, spans) + offsets
    weights = None if weights is None else np.repeat(weights, spans)
    if weights is not None and events.lengths is not None:
        starts = in_seconds(events.times[rows])
        inside = _time_inside(starts, starts + events.lengths[rows], indices, window)
        weights = weights * inside / np.bincount(rows, inside)[rows]
    return rows, indices, weights


def _time_inside(
    starts: np.ndarray, stops: np.ndarray, indices: np.ndarray, window: Window
) -> np.ndarray:
    """How long each interval is in its window. It is never quite 0, so shares can be taken."""
    if isinstance(window, EachTime):
        return np.ones(len(indices))
    slots, numbers = pd.factorize(indices)
    opens, closes = np.array([span_of(window, index) for index in numbers.tolist()]).T
    lengths = np.minimum(stops, closes[slots]) - np.maximum(starts, opens[slots])
    return np.maximum(lengths, FLOAT_STEP)


def _too_many_snapshots(window: Window) -> InputError:
    return InputError(
        f"The window {window} gives more than the limit of {limits.MAX_SNAPSHOTS:,} snapshots.",
        "Use a wider window, or set {start} and {end}.",
    )
