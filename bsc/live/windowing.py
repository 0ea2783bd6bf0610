"""Rows in order of arrival to closed windows."""

import math
from collections import Counter
from dataclasses import dataclass, field, replace
from itertools import repeat

import numpy as np

from bsc.live.lateness import delay_in, longest_likely_delay, longest_wait, wait_after
from bsc.reading import Events
from bsc.reading.events import WatchedColumn
from bsc.stream.coverage import SLICES, WINDOWS_CONSULTED, covered_share, slices_of
from bsc.stream.cutting import cut
from bsc.stream.snapshot import Snapshot
from bsc.times.windows import NumberWindow, Window, as_element, in_seconds, span_of

NEAR = 10
"""A single row moves the stream on by up to this many windows, besides the lateness."""

# The stream jumps to a far time after half a window's rows in a row, within these bounds. A wrong
# time or two must not move it, and a busy stream must not wait long.
_FEWEST_TO_JUMP, _MOST_TO_JUMP = 3, 100
# Rows of a backlog that lie beyond an unlikely gap are believed if they are this share of it.
_SHARE_BEYOND_A_GAP = 0.1
# These bound the memory that rows with wrong times can take.
_MOST_WINDOWS_ASIDE, _MOST_ROWS_ASIDE = 100, 100_000
# A row that is filtered out or counts 0 is kept as a self-loop: it moves the time on, with no edge.
_NO_EDGE = "", "", False, None
# A replay of a window is recognised by this many of its first rows.
_OPENING_ROWS = 16

Row = tuple[float, int, str, str, float, str | None, bool]
"""Its time, slice, source, target, weight and watched value, and whether a filter removes it."""


def placeable(events: Events, window: Window) -> Events:
    """Without the rows whose time is so large that windows there cannot be told apart."""
    if isinstance(window, NumberWindow) and (too_large := window.too_large(events.times)).any():
        return events.take(~too_large)
    return events


@dataclass
class OpenWindow:
    newest: float
    """The time of its latest row, in seconds."""
    rows: int = 0
    rows_reported: int = 0
    """As set aside."""
    weights: dict[tuple[str, str, bool, str | None], float] = field(default_factory=dict)
    """By source, target, whether the weight is negative, and the value in the watched column.

    Negative rows are summed apart, since a snapshot adds sizes and `min_weight` adds signs.
    """
    row_keys: list[int] = field(default_factory=list)
    """Under `unique`, the key of each of its rows."""
    slices: list[int] = field(default_factory=lambda: [0] * SLICES)
    """The number of its edges' rows in each slice of its time."""
    opening: list[Row] = field(default_factory=list)
    """Its first rows."""

    def add(self, row: Row) -> None:
        time, part, source, target, weight, value, filtered_out = row
        if filtered_out:
            self.weights[_NO_EDGE] = 0.0
        else:
            key = source, target, weight < 0, value
            self.weights[key] = self.weights.get(key, 0.0) + weight
            self.slices[part] += source != target
        if self.rows < _OPENING_ROWS and self.rows == len(self.opening):
            self.opening.append(row)
        self.rows += 1
        self.newest = max(self.newest, time)


@dataclass
class Windower:
    """A window closes when the stream's time is `lateness` past its end. Its rows are then late.

    A row that is out of step, far ahead or behind, waits in its own window. The stream goes there
    only after a run of such rows, so one wrong time cannot carry it off, and it can come back.

    With a lateness of 0, `add` closes windows row by row. With any other, they close only in
    `settle`, so rows that are waiting together are never late, whatever their order.
    """

    window: Window
    directed: bool
    min_weight: float | None
    current: int | None = None
    """The window that the stream is in. It stays in `open`, emptied, if it is closed early."""
    last_closed: int | None = None
    last_rows: int = 0
    open: dict[int, OpenWindow] = field(default_factory=dict)
    out_of_step: list[int] = field(default_factory=list)
    """The window of each row since the last that was in step."""
    stream_time: float | None = None
    """The latest time of a row that was in step, in seconds."""
    closed_slices: list[list[int]] = field(default_factory=list)
    """The `slices` of the latest closed windows, which show whether a last one is unfinished."""
    lateness: float = 0
    """In seconds. Change it with `wait_for`."""
    learns: bool = False
    """Whether the lateness follows `shown_delay`."""
    shown_delay: float = 0
    """The furthest that a row has been behind, among those that a wait could have kept."""
    closed: list[Snapshot] = field(default_factory=list, compare=False)
    """The windows that have closed, until the caller takes them."""
    aside: Counter[int] = field(default_factory=Counter, compare=False)
    """Likewise, how many more rows have turned out to wait in each window far ahead."""
    replayed_until: float = field(default=-math.inf, compare=False)
    """Rows up to this time may have been read in an earlier run."""
    _unreplayed: dict[int, tuple[list[Row], int]] = field(default_factory=dict, compare=False)
    """The opening of each window that may be replayed, and how much of it has come again."""
    _went_back: bool = field(default=False, compare=False)
    """Whether a row has come from before `replayed_until`. If not, equal rows are mere twins."""
    backlog: Counter[int] = field(default_factory=Counter, compare=False)
    """The rows in each window since the source last had nothing waiting."""
    _time_before_backlog: float | None = field(default=None, compare=False)
    _unsettled_times: list[np.ndarray] = field(default_factory=list, compare=False)
    _seen: set[int] = field(init=False, compare=False)
    """The row keys of all open windows together."""

    def __post_init__(self) -> None:
        self._seen = {key for own in self.open.values() for key in own.row_keys}

    @property
    def oldest_open(self) -> int | None:
        """The next window to close, among those that have rows and that the stream has reached."""
        oldest = min((index for index, own in self.open.items() if own.weights), default=None)
        return None if oldest is None or self.current is None or oldest > self.current else oldest

    @property
    def dated(self) -> bool:
        return not isinstance(self.window, NumberWindow)

    @property
    def width(self) -> float:
        """Of the current window, in seconds."""
        start, end = span_of(self.window, self.current or 0)
        return (end - start) or 1

    @property
    def longest_wait(self) -> float:
        """That it learns, in seconds."""
        return longest_wait(self.width, self.dated)

    @property
    def usual_rows(self) -> float:
        """In one of the latest closed windows."""
        return float(np.median([sum(each) for each in self.closed_slices] or [self.last_rows or 1]))

    def wait_for(self, lateness: float | None) -> None:
        """`None` waits for as long as the rows have shown to be needed."""
        self.learns, learned = lateness is None, wait_after(self.shown_delay, self.width)
        self.lateness = min(learned, self.longest_wait) if lateness is None else lateness

    def expect_replay(self) -> None:
        """A pipe's producer may start again from an earlier window, or go on where it was."""
        if self.stream_time is not None:
            self.replayed_until = self.stream_time
        self._unreplayed = {
            index: (list(own.opening), 0)
            for index, own in self.open.items()
            # Under `unique`, a replayed row is left out by its key.
            if own.opening and own.weights and not own.row_keys
        }

    def add(self, events: Events, reached: int | None = None) -> tuple[dict[int, float], int]:
        """Gives each late row's delay in seconds, by its position, and the number of repeats.

        `reached` is the window that a clock has come to. Rows near it are in step too.
        """
        late, repeats = dict[int, float](), 0
        indices, seconds = self.window.indices(events.times), in_seconds(events.times)
        self._went_back |= bool((seconds < self.replayed_until).any())
        no_edge = (
            np.zeros(len(events), bool) if events.filtered_out is None else events.filtered_out
        )
        if self.lateness:
            if not self.backlog:
                self._time_before_backlog = self.stream_time
            self.backlog.update(indices.tolist())
            self._unsettled_times.append(seconds[~no_edge & (seconds > self.replayed_until)])
        if events.idle is not None and self.min_weight is None:
            no_edge = no_edge | events.idle
        rows = zip(
            seconds.tolist(),
            slices_of(events.times, indices, self.window).tolist(),
            events.names[events.sources],
            events.names[events.targets],
            repeat(1.0) if events.weights is None else events.weights.tolist(),
            repeat(None) if events.by is None else events.by.values[events.by.codes],
            no_edge.tolist(),
            strict=False,
        )
        keys = repeat(None) if events.row_keys is None else events.row_keys.tolist()
        for position, (index, key, row) in enumerate(
            zip(indices.tolist(), keys, rows, strict=False)
        ):
            time, filtered_out = row[0], row[-1]
            if key in self._seen:
                repeats += 1
                continue
            if self.last_closed is not None and index <= self.last_closed:
                if not filtered_out:
                    late[position] = 0 if self.stream_time is None else self.stream_time - time
                continue
            if (own := self.open.get(index)) is None:
                own = self.open[index] = OpenWindow(time)
            own.add(row)
            if index in self._unreplayed:
                self._notice_replay(index, row)
            if key is not None:
                own.row_keys.append(key)
                self._seen.add(key)
            if index != self.current or self.out_of_step:
                self._follow_row(index, time, reached)
            elif self.stream_time is None or time > self.stream_time:
                self.stream_time = time
        return late, repeats

    def settle(self, to_come: float = math.inf) -> None:
        """Close what the added rows allow. `to_come` is the first window of any unread ones."""
        if self.current is None or not self.backlog:
            return
        self._go_to_end_of_backlog(self.current)
        self._learn_delay(self.current)
        # Rows that are out of step may yet take the stream back from where a stray row led it.
        if not self.out_of_step or self.open[self.current].rows >= _FEWEST_TO_JUMP:
            self.close_those_over(self.current, to_come)
        if to_come == math.inf:
            self.backlog.clear()
            if not self.out_of_step:
                self._set_aside()

    def close_those_over(self, stop: int, to_come: float = math.inf) -> None:
        """Close the windows before `stop` that the stream's time has passed by the lateness."""
        behind = sorted(index for index in self.open if index < stop)
        waiting = (index for index in behind if index >= to_come or not self.is_over(index))
        self.close_before(next(waiting, stop))

    def is_over(self, index: int) -> bool:
        """Whether the wait is over for a window before the current one."""
        if not self.lateness or self.stream_time is None:
            return not self.lateness
        return self.stream_time >= span_of(self.window, index)[1] + self.lateness

    def finish(self, trust_last_rows: bool) -> None:
        """At the end of input, no more rows can show whether the last ones were a real jump."""
        if self.current is None:
            return
        limit = max([self.current + self._near, *(self.out_of_step if trust_last_rows else [])])
        self.current = max(index for index in self.open if index <= limit)
        self.out_of_step = [index for index in self.out_of_step if index > limit]
        self.close_before(self.current + 1)
        if self.closed_slices and self.closed and self.closed[-1].index == self.current:
            covered = covered_share(self.closed_slices[:-1], self.closed_slices[-1])
            self.closed[-1] = replace(self.closed[-1], covered=covered)
        self._set_aside()

    def _notice_replay(self, index: int, row: Row) -> None:
        """A window whose first rows all come again starts afresh, since the rest will follow."""
        opening, matched = self._unreplayed.pop(index)
        if row != opening[matched] or not self._went_back:
            return
        if matched + 1 < len(opening):
            self._unreplayed[index] = opening, matched + 1
            return
        own = self.open[index] = OpenWindow(opening[0][0])
        for each in opening:
            own.add(each)

    def _go_to_end_of_backlog(self, here: int) -> None:
        """Its last rows need not be its latest, as in a file that is sorted by sender."""
        ahead = sorted(index for index in self.backlog if index > here and index in self.open)
        rows, enough = sum(self.backlog[index] for index in ahead), self._rows_to_jump(here)
        beyond_a_gap = max(enough, _SHARE_BEYOND_A_GAP * self.backlog.total())
        for index in ahead:
            likely = (index - here) * self.width <= longest_likely_delay(self.width)
            if rows < (enough if likely else beyond_a_gap):
                break
            here, rows = index, rows - self.backlog[index]
        if here != self.current:
            self.current, self.out_of_step = here, []
        if here in self.backlog:
            self.stream_time = max(self.open[here].newest, self.stream_time or -math.inf)

    def _learn_delay(self, here: int) -> None:
        times = np.concatenate([np.empty(0), *self._unsettled_times])
        self._unsettled_times = []
        reached = times[times < span_of(self.window, here)[1]]
        delay = delay_in(reached, self._time_before_backlog, self.longest_wait)
        self.shown_delay = max(self.shown_delay, delay)
        if self.learns:
            self.wait_for(None)

    def _follow_row(self, index: int, time: float, reached: int | None) -> None:
        was_out_of_step = bool(self.out_of_step)
        self._advance_if_in_step(index, time, reached)
        if self.current is not None and len(self.out_of_step) >= self._rows_to_jump(self.current):
            # To the run's earliest window, from where the rows that followed are judged again.
            run, self.current = self.out_of_step, min(self.out_of_step)
            self.stream_time = None
            for again in run[len(run) - 1 - run[::-1].index(self.current) :]:
                if again in self.open:
                    self._advance_if_in_step(again, span_of(self.window, again)[0], reached)
        if was_out_of_step and not (self.out_of_step or self.lateness):
            self._set_aside()

    def _advance_if_in_step(self, index: int, time: float, reached: int | None) -> None:
        here = index if self.current is None else self.current
        if index < here:
            in_step = not self.is_over(index)
        else:
            in_step = index <= max(here, here if reached is None else reached) + self._near
        if not in_step:
            self.out_of_step.append(index)
            return
        self.current, self.out_of_step = max(here, index), []
        self.stream_time = time if self.stream_time is None else max(self.stream_time, time)
        if not self.lateness:
            self.close_before(self.current)
        elif self.current != here:
            self.last_rows = self.open[here].rows

    @property
    def _near(self) -> int:
        """How many windows ahead a row is still in step. A prompt row leads by the lateness."""
        return NEAR + math.ceil((self.shown_delay if self.learns else self.lateness) / self.width)

    def _rows_to_jump(self, current: int) -> int:
        half_a_window = max(self.open[current].rows, self.last_rows) // 2
        return min(max(half_a_window, _FEWEST_TO_JUMP), _MOST_TO_JUMP)

    def _set_aside(self) -> None:
        """Report the rows that wait far ahead, and forget the furthest if there are too many."""
        assert self.current is not None
        limit = self.current + self._near
        ahead = sorted(index for index in self.open if index > limit)
        rows = 0
        for count, index in enumerate(ahead, 1):
            own = self.open[index]
            if own.rows > own.rows_reported:
                self.aside[index] += own.rows - own.rows_reported
                own.rows_reported = own.rows
            rows += own.rows
            too_many = count > _MOST_WINDOWS_ASIDE or rows > _MOST_ROWS_ASIDE
            if too_many and index not in self.out_of_step:
                self._forget_keys(self.open.pop(index))

    def close_before(self, stop: int) -> None:
        """Close the windows before this one, without waiting for later rows."""
        for index in sorted(index for index in self.open if index < stop):
            own = self.open[index] if index == self.current else self.open.pop(index)
            if own.weights:
                self.closed += self._snapshots(index, own)
                self.last_closed, self.last_rows, own.weights = index, own.rows, {}
                if any(own.slices):
                    self.closed_slices = [*self.closed_slices[-WINDOWS_CONSULTED:], own.slices]
                self._forget_keys(own)
        self.out_of_step = [index for index in self.out_of_step if index >= stop]

    def _forget_keys(self, own: OpenWindow) -> None:
        self._seen.difference_update(own.row_keys)
        own.row_keys = []

    def _snapshots(self, index: int, own: OpenWindow) -> tuple[Snapshot, ...]:
        """None, if the window has no edge."""
        pairs = np.array([key[:2] for key in own.weights], object)
        names, ends = np.unique(pairs, return_inverse=True)
        sources, targets = ends.reshape(-1, 2).T
        times = np.full(len(sources), as_element(self.window.start(index)))
        events = Events(names, sources, targets, times, np.array(list(own.weights.values())))
        watched = [key[3] for key in own.weights]
        if any(value is not None for value in watched):
            values, codes = np.unique(np.array([v or "" for v in watched], object), False, True)
            events = replace(events, by=WatchedColumn("", codes, values))
        return cut(events, self.window, self.directed, self.min_weight)[0]
