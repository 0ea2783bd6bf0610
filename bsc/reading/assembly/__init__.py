"""Turns a table, whose columns have their roles, into events. Unreadable rows are set aside.

Only the time format is inferred here. Everything else depends on one row at a time, so reading a
growing file piece by piece gives the same events as reading it whole.
"""

from dataclasses import replace

import numpy as np

from bsc.errors import InputError, Message
from bsc.reading.assembly.ends import Ends, NodeColumns
from bsc.reading.assembly.removals import are_additions, with_lifetimes
from bsc.reading.assembly.skips import Skips
from bsc.reading.assembly.spans import with_spans
from bsc.reading.cells.numbers import parse_numbers
from bsc.reading.cells.timesets import expand_timesets
from bsc.reading.columns import distinct
from bsc.reading.events import Events
from bsc.reading.options import NONE, ROLES, ReadOptions
from bsc.reading.row_keys import edge_keys
from bsc.reading.table import BOUNDS, EDGE_TYPE, Table
from bsc.wording import counted, quoted

_EDGE_TYPES = {"directed", "undirected", "mutual"}


def assemble(
    table: Table,
    roles: ReadOptions,
    file_times: np.ndarray,
    strict: bool = True,
    node_columns: NodeColumns | None = None,
) -> Events:
    """The table's edges. `file_times` has a time for each file, for use if no column has one.

    `strict` is true for a whole file, which is refused if many rows are unreadable, and false for a
    piece of a growing one.
    """
    if roles.two_sided is None:
        roles = replace(roles, two_sided=table.bipartite)
    shown, node_columns = table, node_columns or {}
    given = {name: value for name, value in vars(roles).items() if value is not None}
    table, roles = expand_timesets(_used_columns(table, roles, node_columns), roles)
    if roles.intervals is not None:
        given["intervals"] = roles.intervals
    skips = Skips(table, shown)
    ends = Ends(table, roles, skips)
    directed, two_way = _stated_direction(table)
    # At first each row is one edge, from its source cell to its target cell.
    events = Events(
        names=np.empty(0, object),
        sources=ends.source.codes,
        targets=ends.target.codes,
        times=file_times,
        directed=directed,
        mirrored=table.symmetric,
        stepwise=table.stepwise or set(shown.parts(roles.time)) <= set(table.partitions),
        format=table.format,
        preview=shown.preview(),
        guesses=replace(table.stated, **given),
        sheets=table.sheets,
        warnings=table.warnings,
    )
    added = are_additions(table, str(roles.until), skips)
    if added is not None and not strict:
        raise InputError(
            "A file whose rows add and remove edges cannot be followed.",
            "Give each edge a start and an end, or set {until:none} to take every row as an edge.",
        )
    if roles.time == NONE:
        times = file_times[table.file_numbers(np.arange(len(table)))]
        events = replace(events, times=times).guessing(time_format=table.stated.time_format)
    else:
        events = with_spans(events, roles if added is None else replace(roles, until=NONE), skips)
    events = _with_weights(skips.reported(events, strict), str(roles.weight), skips)
    if not skips.readable.all():
        events = events.take(skips.readable)
    events = ends.as_nodes(events)
    if two_way is not None:
        events = _both_ways(events, two_way[events.edge_rows])
    events = replace(events, node_table=ends.node_table(events, node_columns))
    if added is not None:
        events = with_lifetimes(events, added[events.edge_rows])
    if roles.unique not in (None, NONE) and not strict:
        keys = edge_keys(shown, str(roles.unique), table.lines[events.edge_rows])
        events = replace(events, row_keys=keys)
    if table.origins is not None:
        events = replace(events, origins=table.origins[events.edge_rows])
    return events


def _used_columns(table: Table, roles: ReadOptions, node_columns: NodeColumns) -> Table:
    names = [part for role in ROLES for part in table.parts(getattr(roles, role))]
    names += [name for name in table.names if name.lower() in ("type", EDGE_TYPE, BOUNDS)]
    return table.only(names + [name for pair in node_columns.values() for name in pair])


def _with_weights(events: Events, name: str, skips: Skips) -> Events:
    """A weight is NaN where its cell holds no number."""
    if name == NONE:
        return events
    table = skips.table
    codes, values = distinct(table.column(name))
    parsed, readable = parse_numbers(values, table.stated.separator == ";")
    # Graph formats define an edge without a weight to weigh 1.
    declared = table.stated.is_declared
    if len(missing := np.flatnonzero(~readable[codes] & skips.readable)):
        effect = "has weight 1" if declared else "is an edge, but adds nothing to the weight"
        cause = (
            f"No number in {quoted(name)} in {counted(len(missing), 'row')}, first at line "
            f"{table.lines[missing[0]]}. Such a row {effect}."
        )
        events = events.noting(Message(cause, kind="missing_weights"))
    return replace(events, weights=np.where(readable, parsed, 1.0 if declared else np.nan)[codes])


def _stated_direction(table: Table) -> tuple[bool | None, np.ndarray | None]:
    """What the file says, and in a directed graph the rows that it says go both ways."""
    for name in table.names:
        if name.lower() in ("type", EDGE_TYPE):
            codes, values = distinct(table.column(name))
            types = [value.lower() for value in values.to_pylist()]
            earlier = map(str.lower, table.earlier_cells.get(name, ()))
            if (said := {*types, *earlier} - {""}) and said <= _EDGE_TYPES:
                mixed = "directed" in said and len(said) > 1
                two_way = np.isin(types, ["undirected", "mutual"])[codes] if mixed else None
                return "directed" in said, two_way
    return False if table.symmetric else table.directed, None


def _both_ways(events: Events, two_way: np.ndarray) -> Events:
    """Each of these edges is followed by its reverse."""
    twice = np.repeat(np.arange(len(events)), 1 + (two_way & (events.sources != events.targets)))
    events, back = events.take(twice), np.diff(twice, prepend=-1) == 0
    sources = np.where(back, events.targets, events.sources)
    return replace(events, sources=sources, targets=np.where(back, events.sources, events.targets))
