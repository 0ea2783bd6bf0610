"""From a source of bytes to closed windows, with every lost row reported."""

import time
from collections.abc import Callable
from dataclasses import replace

from bsc.errors import InputError, Message
from bsc.live.first_rows import Cutting, FirstRows, Reading
from bsc.live.lateness import lateness_for, longest_likely_delay, parse_lateness
from bsc.live.sources import CHUNK_BYTES, Chunk, FileSource, PipeSource
from bsc.live.wall_clock import WallClock
from bsc.live.windowing import Placement, Windower, placeable
from bsc.reading import Events, ReadOptions
from bsc.stream.build import check_min_weight, in_range, is_directed
from bsc.stream.snapshot import Snapshot
from bsc.stream.ties import check_ties, with_ties
from bsc.times.own_zone import WrittenOffsets
from bsc.times.values import plain_time
from bsc.times.windows import as_time, span_of
from bsc.times.zones import known_zone
from bsc.wording import counted, first_few

# A quoted value may span a few lines. With more than this, its closing quote is probably missing.
_LINES_HELD_WITHOUT_WARNING = 20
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
        self._lateness = parse_lateness(cutting.lateness)
        self._reading: Reading | None = None
        self._longest_delay = 0.0
        """Among the late rows whose times are likely to be right, in seconds."""
        self.offsets: WrittenOffsets | None = None
        """The offsets from UTC that this run's rows were written with."""
        self.started_over = False
        """Whether some of the rows came from a file that has since been truncated or replaced."""
        self.ended = False
        self.busy = False
        """Whether the last poll got anywhere, so that another is worth making at once."""
        self._warn, self._clock, self._resumable = warn, clock, resumable
        self._now = clock.now if clock else time.time
        options = replace(options, timezone=known_zone(cutting.timezone))
        self._first_rows = FirstRows(options, cutting, self._say_once)
        self._final = False
        self._tried: tuple[bytes, bool] = b"", False
        self._held_since: float | None = None
        """Since when whole lines have waited for a layout, or for a quote to close."""
        self._said: set[str] = set()

    @property
    def reading(self) -> Reading | None:
        """`None` until the layout is known. Set it to resume; the lateness stays this feed's."""
        return self._reading

    @reading.setter
    def reading(self, reading: Reading | None) -> None:
        self._reading = reading
        if reading:
            reading.windower.wait_for(self._lateness)

    @property
    def lateness_needed(self) -> str | None:
        """The value that would have kept the late rows, if it is longer than the one in use."""
        if not self.reading or self._longest_delay <= self._lateness:
            return None
        return lateness_for(self._longest_delay, self.reading.layout.dated)

    def wait_differently(self, lateness: str | None, clock: WallClock | None) -> None:
        """Change the lateness and the clock for rows still to come. Closed windows stay closed."""
        self._lateness = parse_lateness(lateness)
        self.cutting, self._clock = replace(self.cutting, lateness=lateness), clock
        if self.reading:
            self.reading.windower.wait_for(self._lateness)

    def poll(self) -> list[Snapshot]:
        """The windows closed by what has arrived since the last call."""
        chunk = self.source.peek()
        self._final = chunk.last and not self.source.endless
        if (reading := self.reading) is None:
            # Nothing is consumed yet, so a caller can save the inferred layout first.
            self.reading = self._infer_reading(chunk)
            self.busy = self.reading is not None
            return []
        self.busy, closed = chunk.last, []
        if not reading.new_file or self._first_rows.recognise(reading, chunk, self._final):
            closed = self._take(reading, chunk)
        if self._final:
            self.ended = True
            closed += self._reported(reading, reading.windower.finish(not self._resumable))
        elif chunk.last:
            self._warn("The file was truncated or replaced. Reading the new one from its start.")
            self.source.start_over()
            reading.line, reading.new_file, self.started_over = 1, True, True
        elif not self.busy:
            closed = self._close_without_rows(reading.windower)
            self.busy = bool(closed)
        return [with_ties(each, reading.windower.directed, self.cutting.ties) for each in closed]

    def is_overdue(self, index: int | None) -> bool:
        """Whether all that came has been read, and the clock is past this window and its grace."""
        if not (self._clock and self.reading) or index is None or self.busy or self._held_since:
            return False
        return self._clock.is_past(index, self.reading.windower, self.reading.arrived)

    def _close_without_rows(self, windower: Windower) -> list[Snapshot]:
        """By a lateness that has been shortened, or by the clock."""
        # Rows that are out of step may yet take the stream back, so their windows must stay.
        closed = [] if windower.out_of_step else windower.close_those_over()
        while (oldest := windower.oldest_open) is not None and self.is_overdue(oldest):
            closed += windower.close_through(oldest)
        return closed

    def _infer_reading(self, chunk: Chunk) -> Reading | None:
        if chunk.data != self._tried[0]:
            self._held_since = self._now()
        attempt = chunk.data, self._held_for_the_grace()
        full = len(chunk.data) >= CHUNK_BYTES
        if attempt == self._tried and not (self._final or full):
            return None
        self._tried = attempt
        reading = self._first_rows.infer(chunk.data, self._final, full, quiet=attempt[1])
        if reading:
            self._tried, self._held_since = (b"", False), None
        return reading

    def _held_for_the_grace(self) -> bool:
        return bool(self._clock and self._held_since and self._clock.has_waited(self._held_since))

    def _take(self, reading: Reading, chunk: Chunk) -> list[Snapshot]:
        size = self._readable(reading, chunk)
        if chunk.last and chunk.data[size:].strip():
            reading.rows += 1
            reading.unreadable_rows += 1
            self._warn("Skipped the unfinished last line of the old file.")
        if not size:
            return []
        lines = chunk.data[:size]
        reading.layout, events = reading.layout.advance(lines, reading.line)
        self.source.consume(lines)
        self.busy, reading.new_file = True, False
        reading.line += reading.layout.count_lines(lines)
        reading.rows += events.rows
        if events.filtered_out is not None:
            reading.filtered_rows += int(events.filtered_out.sum())
        self._report_unreadable(reading, events)
        return self._place(reading, events) if len(events) else []

    def _readable(self, reading: Reading, chunk: Chunk) -> int:
        """A pipe's end also ends its last line; a file's unended line may be half-written."""
        layout, data = reading.layout, chunk.data
        if self._final:
            return len(data)
        whole, size = layout.whole_lines(data, ended=chunk.last), layout.complete(data)
        full = len(data) >= CHUNK_BYTES
        if chunk.last or (not size and (full or self._held_for_the_grace())):
            size = whole
        if full and not size:
            raise InputError(f"Line {reading.line} never ends. Check that this is an edge list.")
        if size == whole:
            self._held_since = None
        elif size or not self._held_since:
            self._held_since = self._now()
        elif layout.count_lines(data[:whole]) > _LINES_HELD_WITHOUT_WARNING:
            cause = f"Line {reading.line} opens a quote. Later rows wait for it to close."
            self._say_once(Message(cause, kind="open_quote"))
        return size

    def _place(self, reading: Reading, readable: Events) -> list[Snapshot]:
        windower = reading.windower
        wanted = in_range(readable, self.cutting.start, self.cutting.end)
        events = placeable(wanted, windower.window)
        if lost := len(wanted) - len(events):
            reading.unreadable_rows += lost
            self._warn(f"Skipped {counted(lost, 'row')} with a time too large for any window.")
        reached = self._clock.reached(windower, reading.arrived) if self._clock else None
        outcome = windower.add(events, reached)
        if outcome.late:
            self._report_late(reading, events, outcome)
        if len(readable) > lost + len(outcome.late) + outcome.repeats:
            reading.arrived = self._now()
        if outcome.repeats:
            self._say_once(Message("Some rows repeat earlier ones. Each counts once."))
        if readable.offsets:
            self._note_offsets(readable.offsets, windower.window.zone)
        if self.cutting.directed is None and not windower.directed and is_directed(events):
            self._say_once(
                Message(
                    "Pairs now appear in both directions, but the first rows looked undirected, "
                    "so directions are ignored.",
                    "To choose for yourself, set {directed:true} or {directed:false}.",
                )
            )
        return self._reported(reading, outcome)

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
            self._say_once(Message(f"{cause} times are shown in UTC.", remedy, kind="offsets"))
        elif zone in names and len(names) > 1:
            cause = f"The offset has changed ({listed}), but windows are still cut"
            self._say_once(Message(f"{cause} at {zone}.", remedy, kind="offset_changed"))

    def _report_late(self, reading: Reading, events: Events, outcome: Placement) -> None:
        window, last_closed = reading.windower.window, reading.windower.last_closed or 0
        reading.late_rows += len(outcome.late)
        first = as_time(events.times[outcome.late[0]], window.zone)
        cause = (
            f"Left out {counted(len(outcome.late), 'late row')} ({reading.late_rows:,} so far), "
            f"the first at time {plain_time(first)}: windows before "
            f"{plain_time(window.end(last_closed))} are closed."
        )
        # While no rows come, the clock carries the stream's time on.
        pause = self._clock.pause(reading.arrived) if self._clock else 0
        start, end = span_of(window, last_closed)
        limit = longest_likely_delay(end - start)
        likely = [delay + pause for delay in outcome.delays if delay <= limit]
        self._longest_delay = max([self._longest_delay, *likely])
        advice = []
        if likely and (needed := self.lateness_needed):
            advice.append(f"To keep such rows, set {{lateness:{needed}}}.")
        if very_old := len(outcome.late) - len(likely):
            needed = lateness_for(max(outcome.delays) + pause, events.dated)
            advice.append(
                f"Keeping {counted(very_old, 'very old row')} would take {{lateness:{needed}}}, "
                "so check for wrong times."
            )
        self._warn(Message(cause, " ".join(advice)))

    def _reported(self, reading: Reading, outcome: Placement) -> list[Snapshot]:
        if outcome.aside:
            rows = sum(count for _, count in outcome.aside)
            first = plain_time(reading.windower.window.start(outcome.aside[0][0]))
            self._warn(
                f"Set aside {counted(rows, 'row')} dated far ahead, the first in the window at "
                f"{first}. Such a row is used only if the stream reaches its time."
            )
        return outcome.closed

    def _report_unreadable(self, reading: Reading, events: Events) -> None:
        if events.rows_skipped:
            reading.unreadable_rows += events.rows_skipped
            kind = "row" if events.rows_without_partner else "unreadable row"
            self._warn(
                f"Skipped {counted(events.rows_skipped, kind)} "
                f"({reading.unreadable_rows:,} so far), first at {events.skipped[0]}."
            )
        for doubt in events.warnings:
            if doubt.kind != "skipped_rows":  # Those were counted just above.
                self._say_once(doubt)

    def _say_once(self, message: Message) -> None:
        """Once for each kind, whatever values it quotes, so that what was said stays bounded."""
        if message.kind not in self._said:
            self._said.add(message.kind)
            self._warn(message)
