"""The reader's entry points, which turn a file or a Python object into events."""

from dataclasses import asdict, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from bsc.errors import InputError, Message
from bsc.options import OPTIONS
from bsc.reading.assembly import assemble
from bsc.reading.cells.times import known_format
from bsc.reading.events import Events
from bsc.reading.filters import filtered
from bsc.reading.filters.conditions import filter_words
from bsc.reading.formats.objects import snapshot_table, table_of
from bsc.reading.formats.periods import with_periods_as_rows
from bsc.reading.formats.sheets import naming_the_sheet
from bsc.reading.inference.file_times import file_times
from bsc.reading.inference.parent_rows import with_parents_owners
from bsc.reading.inference.roles import infer_roles
from bsc.reading.meaning import as_meant
from bsc.reading.meaning.copies import without_repeats
from bsc.reading.meaning.weights import settled
from bsc.reading.options import BLANKS, NONE, SEPARATOR_NAMES, ReadOptions
from bsc.reading.sizes import within_memory
from bsc.reading.table import Table
from bsc.times.zones import known_zone
from bsc.wording import counted, listing, quoted

_SPLIT_NAMES = SEPARATOR_NAMES | {"\\n": "\n", BLANKS: BLANKS, NONE: NONE}
# A file without a header, of over 10 lines, is no table if over a third of them do not line up.
_FEW_LINES, _LINES_PER_BROKEN = 10, 3


def read_events(data: object, options: ReadOptions | None = None) -> Events:
    """Read a path, an `Upload`, a list of either, a DataFrame, networkx graphs or matrices."""
    return events_and_table(data, options, most_cells=0)[0]


@within_memory()
def events_and_table(
    data: object, options: ReadOptions | None, most_cells: int
) -> tuple[Events, Table | None]:
    """The events, and the table that they were read from unless it has over `most_cells`."""
    options = checked(options)
    with naming_the_sheet(table := opened(data, options)):
        events = events_of(table, options)
    kept = table if len(table) * len(table.names) <= most_cells else None
    # Arrow would hold on to the table's memory while NumPy asks for more.
    del table
    pa.default_memory_pool().release_unused()
    return events, kept


def opened(data: object, options: ReadOptions) -> Table:
    """The data as a table of text with one row for each record, before any role is inferred."""
    return with_parents_owners(with_periods_as_rows(table_of(data, options), options), options)


def read_edges(edges: object, options: ReadOptions | None = None) -> Events:
    """One snapshot's edges, possibly none, all at time 0 and named as in a whole stream."""
    table = snapshot_table(edges)
    if not len(table):
        nothing = np.empty(0, np.int32)
        names, times = np.empty(0, object), np.empty(0, np.int64)
        return Events(names, nothing, nothing, times, directed=table.directed)
    options = checked(options)
    roles = infer_roles(table, options).roles
    # A guess that changed from one snapshot to the next would rename its nodes.
    split = options.split or table.stated.split
    roles = replace(roles, time=NONE, until=NONE, two_sided=options.two_sided, split=split)
    table = replace(table, origins=None)
    return settled(filtered(assemble(_one_way(table), roles, np.zeros(1, np.int64)), table))


def checked(options: ReadOptions | None) -> ReadOptions:
    """The options, validated and in their usual spelling. An empty text counts as not given."""
    given = {key: value for key, value in asdict(options or ReadOptions()).items() if value != ""}
    options = ReadOptions(**given)
    if options.header is not None and not str(options.header).isdecimal():
        raise InputError(f"The header is a line number, or 0, not {quoted(options.header)}.")
    for name in ("two_sided", "keep_case", "counters", "spread"):
        if (value := getattr(options, name)) not in (None, True, False):
            raise InputError(f"{OPTIONS[name].label} is true or false, not {quoted(value)}.")
    for text in (options.split, options.missing):
        if (
            not isinstance(text, str | None)
            or not str(text).replace("\t", "").replace("\n", "").isprintable()
        ):
            raise InputError(f"Cannot use {quoted(text)}.", "Give {split} and {missing} as text.")
    # Refuses a malformed filter before a large file is read.
    filter_words(options)
    return replace(
        options,
        by=None if options.by == NONE else options.by,
        timezone=known_zone(options.timezone),
        header=None if options.header is None else int(options.header),
        time_format=options.time_format and known_format(options.time_format),
        split=options.split and _SPLIT_NAMES.get(options.split.lower(), options.split),
    )


def events_of(table: Table, options: ReadOptions, strict: bool = True) -> Events:
    """Infer the roles and read the table's edges. `strict` is false for a growing file's start."""
    if not len(table):
        raise InputError("There are no data rows. Give a source, a target and a time on each row.")
    if len(table.broken) == len(table):
        raise table.error(
            f"From line {table.lines[0]} on, no row has the right number of fields.",
            "Look for an open quote, or set {separator} and {header}.",
        )
    ragged = _LINES_PER_BROKEN * len(table.broken) > len(table) > _FEW_LINES
    if ragged and not table.named and strict:
        raise table.error(
            f"This is not a table: {len(table.broken):,} of {counted(len(table), 'line')} do not "
            f"hold the {len(table.names)} fields of the others, first line "
            f"{table.lines[table.broken[0]]}.",
            "Give a source, a target and a time on each line, or set {separator}.",
        )
    roles, doubts, node_columns, guessed_ends = infer_roles(table, options, growing=not strict)
    times = file_times(table.files if roles.time == NONE else (), options.time_format)
    if roles.time == NONE and len(table.files) > 1:
        order = listing([table.files[place] for place in np.argsort(times, kind="stable")], 3)
        unit = "one snapshot" if len(set(times)) == len(times) else "part of its folder's snapshot"
        cause = (
            f"There is no time column, so each of {counted(len(times), 'file')} is {unit}, "
            f"in the order {order}."
        )
        doubts.append(Message(cause, kind="time"))
    elif roles.time == NONE and options.time is None and not table.stepwise:
        raise table.error(
            "There is no time column, so this is a single snapshot.",
            "Name the column with {time}, or give several files, a folder or an archive with one "
            "snapshot in each file.",
        )
    whole = replace(table, origins=None)
    table = replace(_one_way(whole), warnings=(*table.warnings, *doubts))
    removed = {}
    if roles.unique not in (None, NONE):
        rows, table = len(table), without_repeats(table, roles, times)
        removed["duplicates"] = rows - len(table)
    events = assemble(table, roles, times, strict, node_columns)
    events = replace(events, rows_removed=removed, table_rows=len(whole), guessed_ends=guessed_ends)
    return as_meant(events, whole, strict)


def _one_way(table: Table) -> Table:
    """Keep one direction of a symmetric table, so that its edges are not counted twice."""
    if not table.symmetric:
        return table
    ahead = pc.less_equal(table.column("source"), table.column("target")).to_numpy()
    return table.take(np.flatnonzero(ahead))
