"""From a source's bytes to rows, across half-written lines and from one file to the next."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, field, replace

from bsc.errors import InputError
from bsc.live.new_file import layout_of_new_file, renamed_roles, without_header
from bsc.live.sources import Chunk, FileSource, PipeSource
from bsc.reading import Events, ReadOptions
from bsc.reading.events import SkippedRow
from bsc.reading.incremental import Layout
from bsc.reading.options import NONE
from bsc.wording import quoted

# With fewer lines than this, a layout that cannot be told may only need more of them.
_ENOUGH_LINES = 20
# A quoted value may span a few lines. With more than this, its closing quote is probably missing.
_LINES_HELD_WITHOUT_WARNING = 20
_LONGEST_FIRST_LINE = 2**16


@dataclass
class Position:
    """Where the rows stand in their file, and how that file is read."""

    layout: Layout
    new_file: bool = False
    """Whether the next line opens a file other than the one that `layout` came from."""
    line: int = 1
    unfinished: bytes = b""
    """The old file's last line, if it had no end. The rest of it may open the new file."""
    header: bytes = b""
    """All of a file that was left before its first row. Its rows may open the new file."""
    previous: tuple[Layout, int] | None = None
    """The layout of the file before, and its next line."""
    unusable: str | None = None
    """Why none of this file's rows can be read."""
    first_weight: str | int | None = None
    """The weight column of the stream's first file, once another file has begun."""

    @property
    def lacks_weights(self) -> bool:
        return self.layout.options.weight == NONE and self.first_weight not in (None, NONE)


@dataclass
class Input:
    """A source, preceded by what was taken from it before anyone knew how to read it.

    Those bytes are kept here because a rotation may destroy their file.
    """

    source: FileSource | PipeSource | None
    held: list[Chunk] = field(default_factory=list)
    """One for each file. All but the latest are the last of their file."""

    def peek(self) -> Chunk:
        if self.held and (self.held[0].last or not self.source):
            return self.held[0]
        chunk = self.source.peek() if self.source else Chunk(b"")
        return chunk._replace(data=self.held[0].data + chunk.data) if self.held else chunk

    def consume(self, data: bytes) -> None:
        if self.held:
            first = self.held.pop(0)
            rest, data = first.data[len(data) :], data[len(first.data) :]
            if rest or first.last:
                self.held.insert(0, first._replace(data=rest))
        if self.source and data:
            self.source.consume(data)

    def start_over(self) -> None:
        if self.held:
            self.held.pop(0)
        elif isinstance(self.source, FileSource):
            self.source.start_over()

    def with_held(self, chunk: Chunk) -> list[Chunk]:
        """What is held, and then this chunk of the source."""
        if not self.held or self.held[-1].last:
            return [*self.held, chunk]
        return [*self.held[:-1], chunk._replace(data=self.held[-1].data + chunk.data)]

    def hold(self, chunk: Chunk) -> None:
        assert isinstance(self.source, FileSource), "a pipe keeps its own bytes"
        self.held = self.with_held(chunk)
        self.source.consume(chunk.data)
        if chunk.last:
            self.source.start_over()


class RowReader:
    """Reads whole rows, and moves `position` on. `warn` is told of each change of file."""

    def __init__(
        self,
        input: Input,
        position: Position,
        given: ReadOptions,
        warn: Callable[[str], object] = lambda _: None,
    ) -> None:
        self._input, self._position, self._given, self._warn = input, position, given, warn
        self._warned_of_quote = self.awaits_quote = False
        """Whether whole lines were left unread, because a quote in them is still open."""

    def read(self, waited: bool = False) -> tuple[list[Events], Chunk]:
        """The rows that one look at the source gives, and the chunk that they came from.

        If the rows have `waited` for the grace period, an open quote no longer holds them.
        """
        added = self._added_to_previous()
        chunk, source, position = self._input.peek(), self._input.source, self._position
        ended = chunk.last and isinstance(source, PipeSource)
        data, rows = chunk.data, list[Events]()
        if position.new_file:
            data, rows = self._begin_file(chunk, ended)
        if not position.new_file:
            size = len(data) if ended else self._readable(data, chunk, waited)
            rows += self._take(data[:size])
            data = data[size:]
        self._input.consume(chunk.data[: len(chunk.data) - (0 if chunk.last else len(data))])
        if chunk.last and not ended:
            self._leave_file(data)
        return [*added, *rows], chunk

    def ahead(self) -> Iterator[Events]:
        """The rows that are waiting, which are left unread."""
        input = Input(copy(self._input.source), list(self._input.held))
        scout = RowReader(input, replace(self._position), self._given)
        while True:
            rows, chunk = scout.read()
            yield from rows
            if not (chunk.last or chunk.full):
                return

    def _added_to_previous(self) -> list[Events]:
        source, position = self._input.source, self._position
        if not isinstance(source, FileSource) or self._input.held or not position.previous:
            return []
        (layout, line), data = position.previous, source.peek_previous()
        if not (lines := data[: layout.complete(data)]):
            return []
        source.consume_previous(lines)
        lines, position.unfinished = position.unfinished + lines, b""
        layout, events = layout.advance(lines, line)
        position.previous = layout, line + layout.count_lines(lines)
        return [events]

    def _leave_file(self, rest: bytes) -> None:
        position = self._position
        self._warn("The file was truncated or replaced. Reading the new one from its start.")
        self._input.start_over()
        if position.new_file:
            # It had no row, but it may have begun a header or a line, or gone on with one.
            whole = position.layout.whole_lines(rest, ended=True)
            if whole and position.layout.whole_lines(position.header, ended=True):
                position.header = rest
            elif whole or position.header or not position.unfinished:
                position.header += rest
            position.unfinished += rest[whole:]
            position.previous = None
        else:
            position.unfinished = rest
            position.previous = None if position.unusable else (position.layout, position.line)
        position.new_file = True

    def _begin_file(self, chunk: Chunk, ended: bool) -> tuple[bytes, list[Events]]:
        """Gives the chunk's data and no rows, unless the old file's last line is settled now."""
        position, known = self._position, self._position.layout
        position.first_weight = position.first_weight or known.options.weight
        if self._goes_on_from_header(chunk.data):
            begun = position.header[known.whole_lines(position.header, ended=True) :]
            position.unfinished = position.unfinished.removesuffix(begun)
            ending, data = b"", position.header + chunk.data
        else:
            ending = self._end_of_unfinished_line(chunk.data)
            data = chunk.data[len(ending) :]
        unusable = None
        try:
            found = self._layout_of(data + b"\n" * ended)
        except InputError as error:
            found, unusable = None, error.message.cause
            if chunk.last or has_enough_lines(data):
                found = without_header(known)
        if found is None and not (chunk.full or (chunk.last and ending)):
            return chunk.data, []
        position.layout = without_header(known)
        rows = self._take(position.unfinished + ending) if position.unfinished.strip() else []
        position.unfinished, position.header, position.unusable = b"", b"", unusable
        position.new_file = found is None and not chunk.full
        position.layout, position.line = found or position.layout, 1
        if renamed := renamed_roles(known, position.layout):
            changes = (f"{quoted(new)} for {quoted(old)}" for old, new in renamed.items())
            self._warn(f"The new file has other columns. Taking {', '.join(changes)}.")
        if ending and position.layout == without_header(position.layout):
            # A header is passed over by its line's number, so only rows can count that line.
            position.line = 2
        return data, rows

    def _goes_on_from_header(self, data: bytes) -> bool:
        """Whether a truncation parted these rows from their header. A second header is no row."""
        joined = self._position.header + data
        with suppress(InputError):
            found = self._layout_of(joined) if self._position.header else None
            if found and found.dialect and found.dialect.first_line > 1:
                rows = found.read(joined[: found.complete(joined)])
                return all(each.line > found.dialect.first_line for each in rows.skipped)
        return False

    def _layout_of(self, data: bytes) -> Layout | None:
        position = self._position
        return layout_of_new_file(data, position.layout, self._given, position.first_weight)

    def _end_of_unfinished_line(self, data: bytes) -> bytes:
        """The first line, if it is the rest of a row that a rotation cut in two."""
        layout, start = without_header(self._position.layout), self._position.unfinished
        newline = "\n".encode(str(layout.options.encoding).removesuffix("-sig"))
        line, end, _ = data[:_LONGEST_FIRST_LINE].partition(newline)
        if not (start and end):
            return b""
        whole, first, second = (len(layout.read(each)) for each in (start + line, start, line))
        return line + end if whole and not (first and second) else b""

    def _take(self, lines: bytes) -> list[Events]:
        position = self._position
        if not lines:
            return []
        count = position.layout.count_lines(lines)
        if position.unusable:
            reason = f"the new file cannot be read: {position.unusable.rstrip('.')}"
            skipped = (SkippedRow("", position.line, reason),)
            events = replace(position.layout.read(b""), rows_skipped=count, skipped=skipped)
        else:
            position.layout, events = position.layout.advance(lines, position.line)
            if events.rows_without_partner:
                timeless = _rows_without_a_time(position.layout, lines, position.line)
                events = replace(events, rows_without_partner=events.rows_skipped - timeless)
        position.line += count
        return [events]

    def _readable(self, data: bytes, chunk: Chunk, waited: bool) -> int:
        """A file's unended line may be half-written."""
        layout, line = self._position.layout, self._position.line
        whole, size = layout.whole_lines(data, ended=chunk.last), layout.complete(data)
        if chunk.last or (not size and (chunk.full or waited)):
            size = whole
        if chunk.full and not size:
            raise InputError(f"Line {line} never ends. Check that this is an edge list.")
        self.awaits_quote = size < whole
        held = 0 if size or self._warned_of_quote else layout.count_lines(data[:whole])
        if held > _LINES_HELD_WITHOUT_WARNING:
            self._warned_of_quote = True
            self._warn(f"Line {line} opens a quote. Later rows wait for it to close.")
        return size


def _rows_without_a_time(layout: Layout, lines: bytes, first_line: int) -> int:
    """A row may lack a partner and be in order. One that also lacks a time is unreadable."""
    time = layout.options.time
    options = replace(layout.options, source=time, target=time, split=NONE)
    return replace(layout, options=options).read(lines, first_line).rows_skipped


def has_enough_lines(data: bytes) -> bool:
    return max(data.count(b"\n"), data.count(b"\r")) >= _ENOUGH_LINES
