"""The command line's growing file, read once for all visitors."""

import threading
import time
from dataclasses import replace
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from bsc.errors import InputError
from bsc.live.first_rows import Cutting
from bsc.live.growing_stream import GrowingStream
from bsc.live.rotated_files import fingerprints_before
from bsc.live.waiting import Waiting
from bsc.reading import Events, ReadOptions, Upload
from bsc.reading.incremental import Layout
from bsc.reading.source_rows import read_cells
from bsc.stream.build import Stream
from bsc.times.values import Time
from bsc.ui.state import launch

# Enough rows for a preview and a filter's values, and quick to read again.
_HEAD_BYTES = 2**16
# Each way of reading the file keeps all its snapshots, so only the latest few stay in memory.
_READINGS_KEPT = 4

_chosen_waiting: dict[Path, Waiting] = {}
"""What a visitor last set for a file. It holds for all, since they share one reading of it."""


class FollowedFile:
    """A followed file whose errors are kept to be shown, along with all that it has read."""

    def __init__(self, path: Path, options: ReadOptions, cutting: Cutting) -> None:
        self.path, self.waiting = path, waiting_for(path)
        self.stream: Stream | None = None
        self.error: InputError | None = None
        self._options, self._cutting, self._lock = options, cutting, threading.Lock()
        self._growing = self._from_the_start()

    def poll(self) -> Stream | None:
        """Read any new rows. Gives the stream, or `None` until a window has closed."""
        with self._lock:
            try:
                self.stream = self._growing.poll()
                if waiting_for(self.path) != self.waiting:
                    self._wait_differently()
            except InputError as error:
                self.error = error.with_traceback(None)
            else:
                # Rows whose layout was refused are not tried again until there are more of them.
                if self._growing.feed.reading:
                    self.error = None
            return self.stream

    def _from_the_start(self) -> GrowingStream:
        cutting = replace(self._cutting, lateness=self.waiting.lateness)
        passed = _rotated_before_first_reading(self.path)
        return GrowingStream(self.path, self._options, cutting, self.waiting.clock(), passed)

    def _wait_differently(self) -> None:
        """The file is read again if that may win late rows back and loses nothing."""
        earlier, self.waiting = self.waiting, waiting_for(self.path)
        self._growing.feed.wait_differently(self.waiting.lateness, self.waiting.clock())
        _, late, _ = self.counts
        if late and self.can_read_again and self.waiting.keeps_more_than(earlier):
            fresh = self._from_the_start()
            if stream := fresh.poll():
                self._growing, self.stream = fresh, stream

    @property
    def notices(self) -> list[str]:
        """The latest, oldest first."""
        return list(self._growing.notices)

    @property
    def counts(self) -> tuple[int, int, int]:
        """All rows, late rows and unreadable rows."""
        reading = self._growing.feed.reading
        return (reading.rows, reading.late_rows, reading.unreadable_rows) if reading else (0, 0, 0)

    @property
    def filtered_rows(self) -> int:
        """How many rows the filters have removed."""
        reading = self._growing.feed.reading
        return reading.filtered_rows if reading else 0

    @property
    def lateness_needed(self) -> str | None:
        """The value that would have kept the late rows."""
        return self._growing.feed.lateness_needed

    @property
    def can_read_again(self) -> bool:
        """Whether the file still holds every row that was read."""
        return not self._growing.feed.started_over

    @property
    def silent_since(self) -> "Time | None":
        """The end of the last window with rows, once the next has stayed empty for the grace."""
        with self._lock:
            feed = self._growing.feed
            if not feed.reading or (current := feed.reading.windower.current) is None:
                return None
            end = feed.reading.windower.window.end(current)
            return end if feed.is_overdue(current + 1) else None

    @property
    def head(self) -> Events:
        """The first rows, for a preview and the guesses made from them.

        The offsets are those of all rows, as the first alone show no change of the clocks.
        """
        return replace(self._first_rows, offsets=self._growing.feed.offsets)

    @cached_property
    def first_cells(self) -> pa.Table:
        """The first rows with all their columns, to choose a filter from."""
        assert self._growing.feed.reading, "a window has closed"
        layout = self._growing.feed.reading.layout
        try:
            return read_cells(Upload(self.path.name, self._first_bytes(layout)), self._options)
        except OSError as error:
            raise InputError(f"Cannot read the file again: {error.strerror}.") from None

    def _first_bytes(self, layout: Layout) -> bytes:
        with self.path.open("rb") as file:
            data = file.read(_HEAD_BYTES)
        return data[: layout.complete(data)]

    @cached_property
    def _first_rows(self) -> Events:
        assert self._growing.feed.reading, "a window has closed"
        layout = self._growing.feed.reading.layout
        try:
            rows = layout.read(self._first_bytes(layout))
        except (OSError, InputError):
            nothing = np.zeros(0, np.int32)
            preview = pd.DataFrame(columns=list(layout.names))
            rows = Events(nothing, nothing, nothing, nothing, preview=preview)
        return replace(rows, guesses=layout.options, skipped=())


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
