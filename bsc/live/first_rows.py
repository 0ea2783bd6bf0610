"""Infers the layout, the window and the direction of a growing file from its first rows."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from bsc.errors import InputError, Message
from bsc.live.sources import Chunk
from bsc.live.windowing import Windower, placeable
from bsc.reading import AmbiguousTimeFormat, ColumnError, Events, ReadOptions, Upload, read_events
from bsc.reading.filters import NoRowLeft
from bsc.reading.incremental import Layout, infer_layout
from bsc.stream import advice
from bsc.stream.build import in_range, is_directed
from bsc.times.windows import EachTime, Window, parse_window

# With fewer lines than this, a layout that cannot be told may only need more of them.
_ENOUGH_LINES = 20


@dataclass(frozen=True)
class Cutting:
    """The options of `build_stream`, and `lateness`. `None` means infer, or no bound."""

    window: str | float | None = None
    directed: bool | None = None
    min_weight: float | None = None
    ties: str | None = None
    start: str | None = None
    end: str | None = None
    lateness: str | float | None = None
    timezone: str | None = None


@dataclass
class Reading:
    """How a feed is read, and how far it has come."""

    layout: Layout
    windower: Windower
    new_file: bool = False
    """Whether the next line opens a file other than the one that `layout` came from."""
    line: int = 1
    rows: int = 0
    late_rows: int = 0
    unreadable_rows: int = 0
    arrived: float | None = None
    """When the last row came that was not late, repeated or unreadable, in seconds from 1970."""
    filtered_rows: int = 0
    """Those that `where` or `without` removed."""


@dataclass(frozen=True)
class FirstRows:
    """Works out how to read a feed. This is done once, when the first window has ended."""

    options: ReadOptions
    cutting: Cutting
    say_once: Callable[[Message], object]

    def infer(self, data: bytes, final: bool, full: bool, quiet: bool) -> Reading | None:
        """How to read this data, or `None` if it is better to wait for more rows.

        Waiting is useless if the data is `final`, if it makes a `full` chunk, or if the source has
        been `quiet` for the grace period.
        """
        must_decide = final or full
        layout = self._layout(data, final, must_decide)
        if layout is None:
            if must_decide:
                raise InputError("No rows came. Each needs a source, a target and a time.")
            return None
        rows = data if final else data[: layout.complete(data)]
        everything = layout.read(rows)
        if everything.ends is not None:
            raise InputError(
                "Edges that have an end time cannot be followed as the file grows.",
                "Set {until:none} to use only their start times.",
            )
        events = in_range(everything, self.cutting.start, self.cutting.end)
        window = self._window(_passing(events) or events, must_decide)
        if window is None:
            return None
        if len(_sizes(events, window)) < 2 and not (must_decide or quiet):
            return None
        if everything.filtered_out is not None:
            self._check_filters(rows, final)
        directed = self.cutting.directed
        if directed is None:
            directed = is_directed(everything)
        if self.cutting.window is None or self.cutting.directed is None:
            kind = "directed" if directed else "undirected"
            cause = f"Inferred from the first rows: window {window}, {kind}."
            self.say_once(Message(cause, kind="inferred"))
        return Reading(layout, Windower(window, directed, self.cutting.min_weight))

    def recognise(self, reading: Reading, chunk: Chunk, final: bool) -> bool:
        """Fit the layout to a new file, which may lack the header or order its columns anew.

        Returns whether its lines can be read now.
        """
        layout, data = reading.layout, chunk.data
        if layout.dialect is None:
            return True
        bare = replace(layout, dialect=replace(layout.dialect, first_line=1))
        events = bare.read(data if final else data[: layout.complete(data)])
        header_lines = max(layout.dialect.first_line - 1, 1)
        headed = bool(events.skipped) and events.skipped[0].line <= header_lines
        found: Layout | None = bare if len(events) else None
        if headed:
            with suppress(ColumnError):
                options = replace(layout.options, header=self.options.header)
                found = infer_layout(data, options)
            if found:
                found = replace(found, decimal_commas=layout.decimal_commas | found.decimal_commas)
        reading.layout = found or layout
        return found is not None or chunk.last or _has_enough_lines(data)

    def _check_filters(self, rows: bytes, final: bool) -> None:
        """As for a whole file, except that rows which pass may still come."""
        try:
            read_events(Upload("the first rows", rows), self.options)
        except NoRowLeft as error:
            if final:
                raise
            self.say_once(Message(error.message.after("In the first rows:"), kind="no_row_left"))
        except ColumnError:
            # A whole file is refused for many unreadable rows. A feed reports them and goes on.
            return

    def _layout(self, data: bytes, final: bool, must_decide: bool) -> Layout | None:
        try:
            return infer_layout(data, self.options, ended=final)
        except AmbiguousTimeFormat:
            raise
        except ColumnError:
            if must_decide or _has_enough_lines(data):
                raise
            return None

    def _window(self, events: Events, must_decide: bool) -> Window | None:
        if self.cutting.window is not None:
            window = parse_window(self.cutting.window, events.dated, self.cutting.timezone)
            if isinstance(window, EachTime):
                raise InputError(
                    "A growing stream needs windows of a fixed width.",
                    "Set one, such as {window:1} or {window:1d}.",
                )
            return window
        if not len(events):
            if must_decide:
                raise InputError("No row lies in the time range.", "Change {start} or {end}.")
            return None
        line = advice.timeline(events)
        window = advice.default_window(events, line)
        if isinstance(window, EachTime):
            gap = np.diff(line.times).min() if len(line.times) > 1 else 1
            seconds = gap / np.timedelta64(1, "s") if isinstance(gap, np.timedelta64) else gap
            window = parse_window(f"{seconds:.12g}", events.dated)
        window = parse_window(window, events.dated, self.cutting.timezone)
        sizes = _sizes(events, window)
        if must_decide or (len(sizes) > 1 and np.median(sizes[:-1]) >= advice.FEWEST_EDGES):
            return window
        self.say_once(
            Message(
                "Waiting for enough rows to choose a window.",
                "Set {window} to start without waiting.",
            )
        )
        return None


def _passing(events: Events) -> Events:
    return events if events.filtered_out is None else events.take(~events.filtered_out)


def _sizes(events: Events, window: Window) -> np.ndarray:
    """The rows in each window that has any. Raises if the window is too narrow for all times."""
    placed = placeable(events, window)
    return np.unique(window.indices((placed or events).times), return_counts=True)[1]


def _has_enough_lines(data: bytes) -> bool:
    return max(data.count(b"\n"), data.count(b"\r")) >= _ENOUGH_LINES
