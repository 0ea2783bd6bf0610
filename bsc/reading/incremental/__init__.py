"""Reading a growing file: infer its layout once, then parse whole lines as they come.

layout = infer_layout(head)                 # None until a data line is complete
size = layout.complete(data)                # bytes up to the end of the last whole row
layout, events = layout.advance(data[:size], line)      # `line` numbers the first of them
line += layout.count_lines(data[:size])
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from bsc.errors import InputError, Message
from bsc.reading.assembly import assemble
from bsc.reading.clocks import on_zone_clock
from bsc.reading.containers.decoding import codec_name, decode, marked_encoding
from bsc.reading.containers.files import is_packed
from bsc.reading.events import Events
from bsc.reading.formats import delimited, is_json, read_table, records
from bsc.reading.formats.dialect import Dialect, head_lines, sniff
from bsc.reading.incremental import row_ends
from bsc.reading.incremental.notation import first_ids, with_steady_ids, with_steady_notation
from bsc.reading.meaning import Meaning
from bsc.reading.options import NONE, ReadOptions
from bsc.reading.read import checked, events_of
from bsc.times.zones import as_ticks, known_zone


@dataclass(frozen=True)
class Layout:
    """All that was inferred from the first lines. Later lines only add to it."""

    options: ReadOptions
    """With the encoding, the column roles and the time format filled in."""
    names: tuple[str, ...]
    dialect: Dialect | None
    """`None` for JSON Lines."""
    dated: bool
    directed: bool | None = None
    """What the file says about direction, if anything."""
    bipartite: bool = False
    lone_cr: bool = False
    """Whether lines end in a carriage return alone, so that no line feed need be waited for."""
    decimal_commas: dict[str, bool] = field(default_factory=dict)
    """Whether each column of numbers has a decimal comma, once some line has shown it."""
    first_ids: dict[str, list[str]] = field(default_factory=dict)
    last_tick: int | None = None
    """Under a time zone, the last row's time, which places rows in an hour that clocks repeat."""
    meaning: Meaning = field(default_factory=Meaning)
    only_ascii: bool = False
    """Whether the lines so far fit any encoding, so that a later one has to show it."""
    pending_warnings: tuple[Message, ...] = field(default=(), compare=False)
    """What was guessed about the encoding and ends, to warn of with the first rows. Not saved."""

    def whole_lines(self, data: bytes, ended: bool = False) -> int:
        """How many bytes of `data`, which starts at a line's start, are whole lines."""
        return row_ends.whole_lines(data, str(self.options.encoding), self.lone_cr or ended)

    def complete(self, data: bytes) -> int:
        """Like `whole_lines`, but stops before a row whose quoted field is still open."""
        size = self.whole_lines(data)
        if self.dialect is None:
            return size
        return row_ends.whole_rows(data[:size], str(self.options.encoding), self.dialect)

    def count_lines(self, data: bytes) -> int:
        """The number of line ends in `data`."""
        return decode(data, self.options.encoding)[0].count(b"\n")

    def read(self, data: bytes, first_line: int = 1) -> Events:
        """The events of `advance`, for a caller that will read no further rows."""
        return self.advance(data, first_line)[1]

    def advance(self, data: bytes, first_line: int = 1) -> tuple[Layout, Events]:
        """Whole rows as events, possibly none, and the layout for the rows after them.

        Unreadable rows are counted, never an error. The title and header are passed over by line
        number, so give a file's start as line 1.
        """
        text, encoding, doubts = decode(data, None if self.only_ascii else self.options.encoding)
        if self.dialect is None:
            table = records.read_json_lines(text, first_line, self.names)
        else:
            table = delimited.split_rows(text, self.dialect, first_line)
        said = (*self.pending_warnings, *doubts, *table.warnings)
        written = replace(table, directed=self.directed, bipartite=self.bipartite, warnings=said)
        table = with_steady_ids(written, self.first_ids)
        table, commas = with_steady_notation(table, self.options, self.decimal_commas)
        events = assemble(table, self.options, np.zeros(1, np.int64), strict=False)
        events = on_zone_clock(events, self.options.timezone, self.last_tick)
        meaning, events = self.meaning.advance(events, written)
        last = int(as_ticks(events.times)[-1]) if events.zone and len(events) else self.last_tick
        learned = replace(self, decimal_commas=commas, last_tick=last, meaning=meaning)
        if self.only_ascii and not data.isascii():
            options = replace(self.options, encoding=encoding)
            learned = replace(learned, options=options, only_ascii=False)
        return replace(learned, pending_warnings=()), events


def infer_layout(
    head: bytes, options: ReadOptions | None = None, ended: bool = False
) -> Layout | None:
    """Infer the layout from a file's first bytes, or return `None` if they hold no row yet.

    A half-written last line is ignored unless the file has `ended`. `ColumnError` means that these
    lines are not enough to infer the layout, though more lines might be.
    """
    options = checked(options)
    if is_packed(head):
        raise _cannot_follow("A compressed or binary file")
    marked = marked_encoding(head)
    if options.encoding and marked and marked.startswith(codec_name(options.encoding)):
        # Later lines carry no mark to say which way round UTF-16 is.
        options = replace(options, encoding=marked)
    likely = options.encoding or marked or "utf-8"
    lone_cr = row_ends.has_lone_cr(head, likely)
    if not ended:
        head = head[: row_ends.whole_lines(head, likely, lone_cr)]
    text, encoding, guessed = decode(head, options.encoding)
    dialect = None
    if options.separator is None and is_json(text):
        table = records.read_json_lines(text)
    elif text.lstrip().startswith((b"<?xml", b"<gexf", b"<graphml")):
        raise _cannot_follow("XML")
    else:
        table, dialect = read_table(head, options), sniff(head_lines(text), options)
        if table.format != delimited.FORMAT:
            raise _cannot_follow(f"This format ({table.format})")
    if not len(table):
        return None
    events = events_of(table, options, strict=False)
    if events.guesses.time == NONE:
        raise _cannot_follow("A file without a time column")
    if events.rows_skipped > len(events):
        # Raises the error that names the rows.
        events_of(table, options)
    known_zone(options.timezone, events.dated)
    chosen = replace(
        events.guesses, encoding=encoding, timezone=options.timezone or events.own_zone
    )
    direction = events.directed, table.bipartite
    layout = Layout(chosen, table.names, dialect, events.dated, *direction, lone_cr)
    guessed = [each for each in guessed if each.kind == "encoding"]
    meaning = Meaning(events.idle is not None, events.currency, events.counter_label)
    return replace(
        layout,
        first_ids=first_ids(table, chosen),
        meaning=meaning,
        only_ascii=not options.encoding and head.isascii(),
        pending_warnings=tuple(filter(None, (*guessed, events.guessed_ends))),
    )


def _cannot_follow(what: str) -> InputError:
    return InputError(f"{what} cannot be followed. Use delimited text or JSON Lines with times.")
