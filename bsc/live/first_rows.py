"""Infers the layout, the window and the direction of a growing file from its first rows."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from bsc.errors import InputError
from bsc.live.losses import Losses
from bsc.live.row_reader import Input, Position, RowReader, has_enough_lines
from bsc.live.sources import Chunk
from bsc.live.windowing import Windower, placeable
from bsc.reading import AmbiguousTimeFormat, ColumnError, Events, ReadOptions, Upload, read_events
from bsc.reading.filters import NoRowLeft
from bsc.reading.incremental import Layout, infer_layout
from bsc.stream import advice
from bsc.stream.direction import is_directed
from bsc.stream.time_range import in_range
from bsc.stream.warnings import own_zone_note
from bsc.times.windows import EachTime, Window, parse_window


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
class FeedReading:
    """How a feed is read, and how far it has come."""

    position: Position
    windower: Windower
    rows: int = 0
    late_rows: int = 0
    unreadable_rows: int = 0
    arrived: float | None = None
    """When the last row came that was not late, repeated or unreadable, in seconds from 1970."""
    filtered_rows: int = 0
    """Those that `where` or `without` removed."""
    losses: Losses = field(default_factory=Losses)

    @property
    def layout(self) -> Layout:
        return self.position.layout


@dataclass(frozen=True)
class FirstRows:
    """Works out how to read a feed. This is done once, when the first window has ended."""

    options: ReadOptions
    cutting: Cutting
    say_once: Callable[..., None]
    """Takes a `Message`, or the parts of one."""

    def layout(self, files: list[Chunk], final: bool) -> Layout | None:
        """That of the first file that shows one, or `None` until there are rows enough."""
        must_decide, failure = final or _are_full(files), None
        for data in _samples(files):
            try:
                if layout := infer_layout(data, self.options, ended=final):
                    return layout
            except ColumnError as error:
                if has_enough_lines(data) or isinstance(error, AmbiguousTimeFormat):
                    raise
                failure = error
        if must_decide:
            raise failure or InputError("No rows came. Each needs a source, a target and a time.")
        return None

    def infer(
        self, files: list[Chunk], layout: Layout, final: bool, quiet: bool
    ) -> FeedReading | None:
        """How to cut the rows of these files, or `None` if it is better to wait for more.

        Waiting is useless if they are `final`, if they fill a chunk, or if the source has been
        `quiet` for the grace period.
        """
        must_decide = final or _are_full(files)
        position = Position(layout, new_file=len(files) > 1)
        if final:
            everything = layout.read(files[0].data)
        else:
            pieces = RowReader(Input(None, list(files)), replace(position), self.options).ahead()
            everything = _joined([each for each in pieces if len(each)] or [layout.read(b"")])
        if everything.ends is not None:
            raise InputError(
                "Edges that have an end time cannot be followed as the file grows.",
                "Set {until:none} to use only their start times.",
            )
        events = in_range(everything, self.cutting.start, self.cutting.end)
        passing = events if events.filtered_out is None else events.take(~events.filtered_out)
        window = self._window(passing or events, must_decide)
        if window is None or (len(_sizes(events, window)) < 2 and not (must_decide or quiet)):
            return None
        if everything.filtered_out is not None:
            rows = _as_one_file(files)
            rows = rows if final else rows[: layout.complete(rows)]
            # The first file may have been left before its first row.
            if len(layout.read(rows)):
                self._check_filters(rows, final)
        directed = self.cutting.directed
        if directed is None:
            directed = is_directed(everything)
        if self.cutting.window is None or self.cutting.directed is None:
            kind = "directed" if directed else "undirected"
            self.say_once(f"Inferred from the first rows: window {window}, {kind}.")
        if self.cutting.timezone is None and window.zone:
            self.say_once(own_zone_note(window.zone))
        return FeedReading(position, Windower(window, directed, self.cutting.min_weight))

    def _check_filters(self, rows: bytes, final: bool) -> None:
        """As for a whole file, except that rows which pass may still come."""
        try:
            read_events(Upload("the first rows", rows), self.options)
        except NoRowLeft as error:
            if final:
                raise
            self.say_once(error.message.after("In the first rows:"))
        except ColumnError:
            # A whole file is refused for many unreadable rows. A feed reports them and goes on.
            return

    def _window(self, events: Events, must_decide: bool) -> Window | None:
        if self.cutting.window is not None:
            window = parse_window(self.cutting.window, events.dated, events.zone)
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
        window = parse_window(window, events.dated, events.zone)
        sizes = _sizes(events, window)
        if must_decide or (len(sizes) > 1 and np.median(sizes[:-1]) >= advice.FEWEST_EDGES):
            return window
        self.say_once(
            "Waiting for enough rows to choose a window.", "Set {window} to start without waiting."
        )
        return None


def _sizes(events: Events, window: Window) -> np.ndarray:
    """The rows in each window that has any. Raises if the window is too narrow for all times."""
    placed = placeable(events, window)
    return np.unique(window.indices((placed or events).times), return_counts=True)[1]


def _are_full(files: list[Chunk]) -> bool:
    return Chunk(b"".join(each.data for each in files)).full


def _samples(files: list[Chunk]) -> Iterator[bytes]:
    for first, file in enumerate(files):
        yield _as_one_file(files[first:])
        if first + 1 < len(files):
            # A truncation may have parted a header from its rows.
            yield file.data + files[first + 1].data


def _as_one_file(files: list[Chunk]) -> bytes:
    """The first file, and the rows of the next for as long as they have the same header."""
    data = files[0].data
    header = data[: data.find(b"\n") + 1]
    for later in files[1:]:
        if not (header and later.data.startswith(header) and data.endswith(b"\n")):
            break
        data += later.data[len(header) :]
    return data


def _joined(pieces: list[Events]) -> Events:
    """With only what it takes to choose a window and a direction."""
    if len(pieces) == 1:
        return pieces[0]
    ends = np.hstack([each.names[np.stack([each.sources, each.targets])] for each in pieces])
    names, codes = np.unique(ends, return_inverse=True)
    sources, targets = codes.reshape(2, -1).astype(np.int32)
    first, times = pieces[0], np.concatenate([each.times for each in pieces])
    removed = [each.filtered_out for each in pieces if each.filtered_out is not None]
    return Events(
        names,
        sources,
        targets,
        times,
        ends=first.ends,
        directed=first.directed,
        guesses=first.guesses,
        zone=first.zone,
        filtered_out=np.concatenate(removed) if removed else None,
    )
