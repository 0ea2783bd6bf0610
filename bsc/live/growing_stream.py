"""A growing file as a stream that gets longer, for the dashboard."""

from collections import deque
from dataclasses import replace
from pathlib import Path

from bsc.errors import InputError
from bsc.limits import MAX_SNAPSHOTS
from bsc.live.bookmarks import Bookmark
from bsc.live.feed import Feed
from bsc.live.first_rows import Cutting
from bsc.live.sources import FileSource
from bsc.live.wall_clock import WallClock
from bsc.reading import ReadOptions
from bsc.reading.filters.conditions import filter_words
from bsc.stream.build import Stream, as_duration, stream_of, unit_of
from bsc.stream.snapshot import Snapshot

# A file may be followed for months, so only the latest warnings are kept.
_NOTICES_KEPT = 20


class GrowingStream:
    """Keeps every closed window, across truncation and rotation.

    `passed` holds the fingerprints of the rotated files to leave out: by default, all there are.
    """

    def __init__(
        self,
        path: Path,
        options: ReadOptions,
        cutting: Cutting,
        clock: WallClock | None = None,
        passed: tuple[str, ...] | None = None,
    ) -> None:
        self.notices: deque[str] = deque(maxlen=_NOTICES_KEPT)
        source = FileSource(path)
        source.bookmark = Bookmark(passed=passed)
        self.feed = Feed(source, options, cutting, self.notices.append, clock)
        self._window = cutting.window
        self._snapshots: list[Snapshot] = []
        self._stream: Stream | None = None

    def poll(self) -> Stream | None:
        """The closed windows so far: the same object until another closes, `None` before any."""
        while len(self._snapshots) <= MAX_SNAPSHOTS:
            self._snapshots += self.feed.poll()
            if not self.feed.busy:
                return self._current()
        raise InputError(
            f"The file has passed the limit of {MAX_SNAPSHOTS:,} snapshots.",
            "Widen {window}, or use `bsc watch`, which has no such limit.",
        )

    def _current(self) -> Stream | None:
        if self.feed.reading and len(self._snapshots) > len(self._stream or ()):
            windower, options = self.feed.reading.windower, self.feed.reading.layout.options
            stream = stream_of(
                self._snapshots,
                windower.directed,
                windower.window,
                unit_of(options.weight),
                self.feed.cutting.ties,
                as_written=self.feed.offsets is None,
                by=None if options.by is None else str(options.by),
                filters=filter_words(options),
            )
            duration = None if stream.dated else as_duration(self._window, stream.window)
            self._stream = replace(stream, duration=duration)
        return self._stream
