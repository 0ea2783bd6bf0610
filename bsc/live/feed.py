"""From a source of bytes to closed windows, with every lost row reported."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from bsc.errors import InputError, Message
from bsc.live.bookmarks import Bookmark
from bsc.live.first_rows import Cutting, FeedReading, FirstRows
from bsc.live.lateness import FIRST_WAIT, lateness_for, longest_likely_delay, parse_lateness
from bsc.live.losses import IF_EMPTY, LATE, MISSING_FILE, UNREADABLE, LostRows
from bsc.live.row_reader import Input, RowReader
from bsc.live.rush import Rush
from bsc.live.sources import Chunk, FileSource, PipeSource
from bsc.live.wall_clock import WallClock
from bsc.live.windowing import placeable
from bsc.reading import Events, ReadOptions
from bsc.reading.incremental import Layout
from bsc.stream.build import check_min_weight
from bsc.stream.direction import is_directed
from bsc.stream.snapshot import Snapshot
from bsc.stream.ties import check_ties, with_ties
from bsc.stream.time_range import in_range
from bsc.times.own_zone import WrittenOffsets
from bsc.times.values import plain_time
from bsc.times.windows import as_time, in_seconds
from bsc.times.zones import known_zone
from bsc.wording import counted, first_few

# A backlog is held until all of it has been read. Beyond this many rows, its times are read ahead
# instead, so that the windows to which nothing is still to come can close and free their memory.
_ROWS_HELD = 500_000
# Fewer rows may all be about new nodes by chance.
_ROWS_TO_TELL_STREAMS_APART = 20
_OFFSETS_NAMED = 3


class Feed:
    """Reads a source as it grows, and gives its windows as they close.

    With a `clock`, windows also close when no rows come. If `resumable`, more rows may follow the
    end of the input in a later run.
    """

    def __init__(
        self,
        source: FileSource | PipeSource,
        options: ReadOptions,
        cutting: Cutting,
        warn: Callable[[str], object],
        clock: WallClock | None = None,
        resumable: bool = False,
    ) -> None:
        check_min_weight(cutting.min_weight)
        check_ties(cutting.ties)
        self.source, self.cutting = source, cutting
        self.input = Input(source)
        self._lateness = parse_lateness(cutting.lateness)
        self.reading: FeedReading | None = None
        """`None` until the layout is known."""
        self._longest_delay = 0.0
        """Among the late rows whose times are likely to be right, in seconds."""
        self.offsets: WrittenOffsets | None = None
        """The offsets from UTC that this run's rows were written with."""
        self.started_over = False
        """Whether some of the rows came from a file that has since been truncated or replaced."""
        self.ended = False
        self.busy = False
        """Whether the last poll got anywhere, so that another is worth making at once."""
        self.behind = False
        """Whether more rows are known to be waiting."""
        self.awaits_writer = False
        """Whether windows are held because a backlog is still being written."""
        self.steady_nodes: set[str] = set()
        """Set on resuming. The rows of a new file or a pipe must then have one of these."""
        self._in_same_file = False
        """Whether it still reads the file that it resumed in."""
        self._warn, self._clock, self._resumable = warn, clock or WallClock(None), resumable
        self._options = replace(options, timezone=known_zone(cutting.timezone))
        self._first_rows = FirstRows(self._options, cutting, self._say_once)
        self._tried: tuple[list[Chunk], bool] = [], False
        self._held_since: float | None = None
        """Since when whole lines have waited for a layout, or for a quote to close."""
        self._ahead: list[tuple[int, int]] = []
        """For each piece of a long backlog, the rows read by its end, and its first window."""
        self._rush = Rush(source.path)
        self._said: set[str] = set()

    def resume(
        self, bookmark: Bookmark | None, held: list[Chunk], reading: FeedReading | None
    ) -> None:
        """Go on from where an earlier run stood. The lateness stays this feed's."""
        if isinstance(self.source, FileSource) and bookmark:
            self.source.bookmark, self.input.held = bookmark, held
            # An older state does not list the rotated files that it has passed.
            self.source.since = (reading and reading.arrived) or self.source.since
        elif reading:
            reading.position.line, reading.position.new_file = 1, True
            reading.windower.expect_replay()
        if reading:
            self._begin(reading)

    def _begin(self, reading: FeedReading) -> None:
        self.reading = reading
        self._in_same_file = self.source.endless and not reading.position.new_file
        reading.windower.wait_for(self._lateness)
        self._reader = RowReader(self.input, reading.position, self._options, self._warn)

    @property
    def lateness_needed(self) -> str | None:
        """The value that would have kept the late rows, if it is longer than the one given."""
        if not self.reading or self._longest_delay <= (self._lateness or 0):
            return None
        return lateness_for(self._longest_delay, self.reading.layout.dated)

    def wait_differently(self, lateness: str | None, clock: WallClock) -> None:
        """Change the lateness and the clock for rows still to come. Closed windows stay closed."""
        self._lateness, self._clock = parse_lateness(lateness), clock
        if self.reading:
            self.reading.windower.wait_for(self._lateness)

    def poll(self) -> list[Snapshot]:
        """The windows closed by what has arrived since the last call."""
        if (reading := self.reading) is None:
            # No row is placed yet, so a caller can save the inferred layout first.
            self._infer_reading()
            return []
        windower = reading.windower
        if windower.last_closed is not None:
            reading.losses.forget_before(windower.last_closed)
        rows, chunk = self._reader.read(self._held_for_the_grace())
        if rows or not (self._held_since and self._reader.awaits_quote):
            self._held_since = self._clock.now() if self._reader.awaits_quote else None
        for events in rows:
            self._take(reading, events, chunk)
        if chunk.gap:
            self._report_gap(reading, chunk)
        self._in_same_file &= not chunk.last
        self.ended = chunk.last and not self.source.endless
        self.started_over |= chunk.last and self.source.endless
        # What is still to come through a pipe cannot be known.
        self.behind = self.source.endless and (chunk.last or chunk.full)
        # A pipe cannot be read ahead, so only this bounds what a fast writer makes it hold.
        has_room = self.source.endless or windower.backlog.total() <= _ROWS_HELD
        may_wait = has_room and not (self.behind or self.ended)
        self.awaits_writer = may_wait and self._rush.goes_on(idle=not rows)
        if not self.awaits_writer:
            windower.settle(self._to_come(reading))
        self.busy = bool(rows or windower.closed or chunk.last or self.awaits_writer)
        if self.ended:
            windower.finish(not self._resumable)
        elif not self.busy:
            self._close_without_rows(reading)
            self.busy = bool(windower.closed)
        if aside := windower.aside:
            first = plain_time(windower.window.start(next(iter(aside))))
            self._warn(
                f"Set aside {counted(aside.total(), 'row')} dated far ahead, the first in the "
                f"window at {first}. Such a row is used only if the stream reaches its time."
            )
        closed, windower.closed, windower.aside = windower.closed, [], Counter()
        return [with_ties(each, windower.directed, self.cutting.ties) for each in closed]

    def is_overdue(self, index: int) -> bool:
        """Whether all that came has been read, and the clock is past this window and its grace."""
        if not self.reading or self.busy or self._held_since:
            return False
        return self._clock.is_past(index, self.reading.windower, self.reading.arrived)

    def _close_without_rows(self, reading: FeedReading) -> None:
        """By a lateness that has been shortened, or by the clock."""
        windower = reading.windower
        # Rows that are out of step may yet take the stream back, so their windows must stay.
        if windower.current is not None and not windower.out_of_step:
            windower.close_those_over(windower.current)
            # Else rows that are stamped with their day alone would be scored a whole day later.
            pause = self._clock.since(reading.arrived)
            if windower.learns and pause >= max(windower.lateness, FIRST_WAIT):
                windower.close_before(windower.current)
        while (oldest := windower.oldest_open) is not None and self.is_overdue(oldest):
            windower.close_before(oldest + 1)

    def _infer_reading(self) -> None:
        chunk = self.source.peek()
        files, final = self.input.with_held(chunk), chunk.last and not self.source.endless
        if files != self._tried[0]:
            self._held_since = self._clock.now()
        attempt, self.busy = (files, self._held_for_the_grace()), False
        if attempt == self._tried and not (chunk.last or chunk.full):
            return
        self._tried = attempt
        layout = self._first_rows.layout(files, final)
        if layout and (reading := self._first_rows.infer(files, layout, final, quiet=attempt[1])):
            self._tried, self._held_since, self.busy = ([], False), None, True
            self._begin(reading)
        elif self.source.endless and (chunk.last or (chunk.data and _has_row(files[-1], layout))):
            self.input.hold(chunk)
            self.busy = True

    def _held_for_the_grace(self) -> bool:
        return bool(self._held_since and self._clock.pause(self._held_since))

    def _take(self, reading: FeedReading, events: Events, chunk: Chunk) -> None:
        self._check_same_stream(events, chunk)
        reading.rows += events.rows
        if events.filtered_out is not None:
            reading.filtered_rows += int(events.filtered_out.sum())
        self._report_unreadable(reading, events)
        if len(events):
            self._place(reading, events)

    def _to_come(self, reading: FeedReading) -> float:
        """The first window that the rows still waiting may be for."""
        self._ahead = [each for each in self._ahead if self.behind and each[0] > reading.rows]
        if not self.behind:
            return math.inf
        if not self._ahead and reading.windower.backlog.total() > _ROWS_HELD:
            rows, windower = reading.rows, reading.windower
            for events in self._reader.ahead():
                rows += events.rows
                indices = windower.window.indices(placeable(events, windower.window).times)
                if windower.last_closed is not None:
                    indices = indices[indices > windower.last_closed]
                self._ahead += [(rows, int(indices.min()))] if len(indices) else []
        return min((first for _, first in self._ahead), default=-math.inf)

    def _check_same_stream(self, events: Events, chunk: Chunk) -> None:
        if not (self.steady_nodes and len(events)):
            return
        strangers = self.steady_nodes.isdisjoint(events.names)
        if strangers and not self._in_same_file and len(events) >= _ROWS_TO_TELL_STREAMS_APART:
            raise InputError(
                "The state belongs to another stream: these rows have none of its nodes.",
                "Name another {state}.",
            )
        # Rows of the old file do not vouch for a file that follows it.
        if (self._in_same_file or not strangers) and not (chunk.last or chunk.full):
            self.steady_nodes = set()

    def _place(self, reading: FeedReading, readable: Events) -> None:
        windower = reading.windower
        wanted = in_range(readable, self.cutting.start, self.cutting.end)
        events = placeable(wanted, windower.window)
        if lost := len(wanted) - len(events):
            reading.unreadable_rows += lost
            sentence = f"Skipped {counted(lost, 'row')} with a time too large for any window."
            self._warn(sentence)
            reading.losses.add(
                LostRows(UNREADABLE, sentence, 0, windower.current, windower.current)
            )
        late, repeats = windower.add(events, self._clock.reached(windower, reading.arrived))
        if windower.lateness and len(events):
            self._rush.note(in_seconds(events.times), windower.width, windower.dated)
        if late:
            self._report_late(reading, events, late)
        if len(readable) > lost + len(late) + repeats:
            reading.arrived = self._clock.now()
        if repeats:
            self._say_once("Some rows repeat earlier ones. Each counts once.")
        if readable.offsets:
            self._note_offsets(readable.offsets, windower.window.zone)
        if self.cutting.directed is None and not windower.directed and is_directed(events):
            self._say_once(
                "Pairs now appear in both directions, but the first rows looked undirected, so "
                "directions are ignored.",
                "To choose for yourself, set {directed:true} or {directed:false}.",
            )

    def _note_offsets(self, found: WrittenOffsets, zone: str | None) -> None:
        """Only rows with a new offset are added to the sample, so that it stays bounded."""
        if self.offsets and set(found.names) <= set(self.offsets.names):
            return
        earlier = self.offsets.sample if self.offsets else {}
        self.offsets = WrittenOffsets(earlier | found.sample)
        names = self.offsets.names
        listed = first_few(names, _OFFSETS_NAMED)
        # A place is asked for, since the offset of the rows so far changes when the clocks do.
        remedy = "For local days and hours, set {timezone} to the place, such as Europe/Berlin."
        if zone is None and not self.offsets.all_utc:
            cause = f"The times carry an offset from UTC ({listed}), but windows are cut and"
            self._say_once(f"{cause} times are shown in UTC.", remedy, kind="offsets")
        elif zone in names and len(names) > 1:
            cause = f"The offset has changed ({listed}), but windows are still cut"
            self._say_once(f"{cause} at {zone}.", remedy, kind="offset_changed")

    def _report_late(self, reading: FeedReading, events: Events, late: dict[int, float]) -> None:
        windower, times = reading.windower, events.times[list(late)]
        reading.late_rows += len(times)
        cause = (
            f"Left out {counted(len(times), 'late row')} ({reading.late_rows:,} so far), "
            f"the first at time {plain_time(as_time(times[0], windower.window.zone))}: windows "
            f"before {plain_time(windower.window.end(windower.last_closed or 0))} are closed."
        )
        if (in_seconds(times) > windower.replayed_until).any():
            reading.losses.add(LostRows(LATE, cause, 0, windower.current, windower.current))
        # While no rows come, the clock carries the stream's time on.
        pause = self._clock.pause(reading.arrived)
        advice, limit = [], longest_likely_delay(windower.width)
        likely = [delay + pause for delay in late.values() if delay <= limit]
        self._longest_delay = max([self._longest_delay, *likely])
        if likely and windower.learns and not pause and max(likely) <= windower.longest_wait:
            advice.append("From now on, windows wait long enough for such rows.")
        elif likely and (needed := self.lateness_needed):
            advice.append(f"To keep such rows, set {{lateness:{needed}}}.")
        if very_old := len(late) - len(likely):
            needed = lateness_for(max(late.values()) + pause, events.dated)
            advice.append(
                f"Keeping {counted(very_old, 'very old row')} would take {{lateness:{needed}}}, "
                "so check for wrong times."
            )
        self._warn(Message(cause, " ".join(advice)))

    def _report_gap(self, reading: FeedReading, chunk: Chunk) -> None:
        sentence, windower = f"Rows may be lost: {chunk.gap}.", reading.windower
        if chunk.doubt != IF_EMPTY:
            self._warn(sentence)
        elif self._clock.since(reading.arrived) > max(windower.width, FIRST_WAIT):
            # The file was seen to stand still, so a silence before the next one is real.
            return
        reading.losses.add(
            LostRows(MISSING_FILE, sentence, None, windower.current, None, chunk.doubt)
        )

    def _report_unreadable(self, reading: FeedReading, events: Events) -> None:
        windower = reading.windower
        placed = placeable(events, windower.window)
        indices = windower.window.indices(placed.times)
        if len(placed):
            reading.losses.end_at(int(indices[0]))
        if len(placed) and placed.weights is None and reading.position.lacks_weights:
            sentence = "The weights are lost: the new file has no column for them."
            self._say_once(sentence, kind="no_weights")
            reading.losses.add(
                LostRows(UNREADABLE, sentence, None, int(indices.min()), int(indices.max()))
            )
        if events.rows_skipped:
            reading.unreadable_rows += events.rows_skipped
            kind = "row" if events.rows_without_partner else "unreadable row"
            sentence = (
                f"Skipped {counted(events.rows_skipped, kind)} "
                f"({reading.unreadable_rows:,} so far), first at {events.skipped[0]}."
            )
            self._warn(sentence)
            if count := events.rows_skipped - events.rows_without_partner:
                rows, edges = np.unique(placed.edge_rows, return_index=True)
                end = max(len(rows) + events.rows_skipped, rows.max(initial=-1) + 1)
                gaps = np.diff([-1, *rows, end]) - 1
                windows = indices[edges].tolist()
                before = windower.current if windower.current is not None else [*windows, None][0]
                reading.losses.add_unreadable(sentence, count, gaps, [before, *windows, None])
        for doubt in events.warnings:
            if doubt.kind != "skipped_rows":  # Those were counted just above.
                self._say_once(doubt)

    def _say_once(self, cause: str, remedy: str = "", kind: str = "") -> None:
        """Once for each kind, whatever values it quotes, so that what was said stays bounded."""
        message = cause if isinstance(cause, Message) else Message(cause, remedy, kind=kind)
        if message.kind not in self._said:
            self._said.add(message.kind)
            self._warn(message)


def _has_row(file: Chunk, layout: Layout | None) -> bool:
    """A bookmark after a bare header would also fit the next file."""
    return bool(layout and len(layout.read(file.data[: layout.complete(file.data)])))
