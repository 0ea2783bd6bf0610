"""The command line's growing file, read once for all visitors."""

import threading
import time
from collections import deque
from dataclasses import replace
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import Any

import pyarrow as pa

from bsc.errors import InputError
from bsc.limits import MAX_SNAPSHOTS
from bsc.live.bookmarks import Bookmark
from bsc.live.feed import Feed
from bsc.live.first_rows import Cutting
from bsc.live.rotated_files import fingerprints_before
from bsc.live.sources import FileSource
from bsc.live.waiting import Waiting
from bsc.reading import Events, ReadOptions, Upload
from bsc.reading.filters.conditions import filter_words
from bsc.reading.incremental import Layout
from bsc.reading.source_rows import read_cells
from bsc.stream.build import as_duration, stream_of, unit_of
from bsc.stream.snapshot import Snapshot
from bsc.stream.stream import Stream
from bsc.times.values import Time
from bsc.ui.state import launch

# Enough rows for a preview and a filter's values, and quick to read again.
_HEAD_BYTES = 2**16
# Each way of reading the file keeps all its snapshots, so only the latest few stay in memory.
_READINGS_KEPT = 4
# A file may be followed for months, so only the latest warnings are kept.
_NOTICES_KEPT = 20

_chosen_waiting: dict[Path, Waiting] = {}
"""What a visitor last set for a file. It holds for all, since they share one reading of it."""


class FollowedFile:
    """Keeps every closed window, across truncation and rotation, and any error to be shown."""

    def __init__(self, path: Path, options: ReadOptions, cutting: Cutting) -> None:
        self.path, self.waiting = path, waiting_for(path)
        self.stream: Stream | None = None
        self.error: InputError | None = None
        self.notices: deque[str] = deque(maxlen=_NOTICES_KEPT)
        source = FileSource(path)
        source.bookmark = Bookmark(passed=_rotated_before_first_reading(path))
        cutting = replace(cutting, lateness=self.waiting.lateness)
        self.feed = Feed(source, options, cutting, self.notices.append, self.waiting.clock())
        self._options, self._lock, self._snapshots = options, threading.Lock(), list[Snapshot]()

    def poll(self) -> Stream | None:
        """The closed windows so far: the same object until another closes, `None` before any."""
        with self._lock:
            try:
                self._catch_up()
                if waiting_for(self.path) != self.waiting:
                    self._wait_differently()
            except InputError as error:
                self.error = error.with_traceback(None)
            else:
                # Rows whose layout was refused are not tried again until there are more of them.
                if self.feed.reading:
                    self.error = None
            return self.stream

    def _catch_up(self) -> None:
        while len(self._snapshots) <= MAX_SNAPSHOTS:
            self._snapshots += self.feed.poll()
            if not self.feed.busy:
                break
        else:
            raise InputError(
                f"The file has passed the limit of {MAX_SNAPSHOTS:,} snapshots.",
                "Widen {window}, or use `bsc watch`, which has no such limit.",
            )
        if (reading := self.feed.reading) and len(self._snapshots) > len(self.stream or ()):
            windower, options, given = reading.windower, reading.layout.options, self.feed.cutting
            unit = unit_of(options.weight)
            self.stream = replace(
                stream_of(self._snapshots, windower.directed, windower.window, unit, given.ties),
                as_written=self.feed.offsets is None,
                by=None if options.by is None else str(options.by),
                filter_words=filter_words(options),
                duration=None if windower.dated else as_duration(given.window, windower.window),
            )

    def _wait_differently(self) -> None:
        """The file is read again if that may win late rows back and loses nothing."""
        earlier, self.waiting = self.waiting, waiting_for(self.path)
        self.feed.wait_differently(self.waiting.lateness, self.waiting.clock())
        _, late, _ = self.counts
        if late and not self.feed.started_over and self.waiting.keeps_more_than(earlier):
            again = FollowedFile(self.path, self._options, self.feed.cutting)
            if again.poll():
                self.feed, self.notices = again.feed, again.notices
                self._snapshots, self.stream = again._snapshots, again.stream

    @property
    def counts(self) -> tuple[int, int, int]:
        """All rows, late rows and unreadable rows."""
        reading = self.feed.reading
        return (reading.rows, reading.late_rows, reading.unreadable_rows) if reading else (0, 0, 0)

    @property
    def filtered_rows(self) -> int:
        """How many rows the filters have removed."""
        return self.feed.reading.filtered_rows if self.feed.reading else 0

    @property
    def silent_since(self) -> "Time | None":
        """The end of the last window with rows, once the next has stayed empty for the grace."""
        with self._lock:
            if not (reading := self.feed.reading) or (current := reading.windower.current) is None:
                return None
            end = reading.windower.window.end(current)
            return end if self.feed.is_overdue(current + 1) else None

    @property
    def head(self) -> Events:
        """The first rows, for a preview and the guesses made from them.

        The offsets are those of all rows, as the first alone show no change of the clocks.
        """
        return replace(self._first_rows, offsets=self.feed.offsets)

    @cached_property
    def first_cells(self) -> pa.Table:
        """The first rows with all their columns, to choose a filter from."""
        try:
            return read_cells(Upload(self.path.name, self._first_bytes()), self._options)
        except OSError as error:
            raise InputError(f"Cannot read the file again: {error.strerror}.") from None

    @cached_property
    def _first_rows(self) -> Events:
        try:
            rows = self._layout.read(self._first_bytes())
        except (OSError, InputError):
            rows = self._layout.read(b"")
        return replace(rows, guesses=self._layout.options, skipped=())

    def _first_bytes(self) -> bytes:
        with self.path.open("rb") as file:
            data = file.read(_HEAD_BYTES)
        return data[: self._layout.complete(data)]

    @property
    def _layout(self) -> Layout:
        assert self.feed.reading, "a window has closed"
        return self.feed.reading.layout


@cache
def _rotated_before_first_reading(path: Path) -> tuple[str, ...]:
    """So a reading with other options also takes in the files that have been rotated since."""
    return fingerprints_before(time.time(), path)


def has_grown(earlier: Stream, stream: Stream) -> bool:
    """Whether a followed stream has merely grown: it then holds the very same snapshots."""
    return stream.snapshots[: len(earlier)] == earlier.snapshots


class NothingYet(InputError):
    """A followed file has no closed window yet, so there is nothing to show."""

    def __init__(self, live: FollowedFile) -> None:
        super().__init__("No window of that width has closed yet. Try a narrower one, or wait.")
        self.live = live


def waiting_for(path: Path) -> Waiting:
    """How long to wait for late rows: a visitor's choice, or else the command line's."""
    return _chosen_waiting.get(path) or Waiting(**launch.current.given("lateness", "grace"))


def choose_waiting(path: Path, **changes: str | None) -> None:
    """Takes effect at the next `poll`. Raises `InputError` for a bad duration."""
    _chosen_waiting[path] = replace(waiting_for(path), **changes)


_shared = lru_cache(maxsize=_READINGS_KEPT)(FollowedFile)


def follow(path: Path, options: ReadOptions, **cutting: Any) -> FollowedFile:
    """The one reading that all visitors with these options share."""
    return _shared(path, options, Cutting(**cutting))
