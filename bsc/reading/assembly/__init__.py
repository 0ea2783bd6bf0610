"""Turns a table, whose columns have their roles, into events. Unreadable rows are set aside.

Only the time format is inferred here. Everything else depends on one row at a time, so reading a
growing file piece by piece gives the same events as reading it whole.
"""

from __future__ import annotations

from dataclasses import asdict, replace

import numpy as np

from bsc.errors import InputError, Message
from bsc.reading.assembly.ends import Ends
from bsc.reading.assembly.node_table import NodeColumns, node_table_in
from bsc.reading.assembly.removals import are_additions, lifetimes
from bsc.reading.assembly.skips import Skips
from bsc.reading.assembly.spans import Spans, read_spans
from bsc.reading.cells.numbers import parse_numbers
from bsc.reading.cells.timesets import are_timesets, expand_timesets
from bsc.reading.columns import distinct, spread, trimmed
from bsc.reading.events import Events
from bsc.reading.options import NONE, ROLES, ReadOptions
from bsc.reading.row_keys import edge_keys
from bsc.reading.table import BOUNDS, EDGE_TYPE, Table
from bsc.wording import counted, quoted

_EDGE_TYPES = {"directed", "undirected", "mutual"}
_TIMESET_SAMPLE = 200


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
    roles = replace(
        roles, two_sided=table.bipartite if roles.two_sided is None else roles.two_sided
    )
    shown, asked = table, roles
    table = table.only(_used_columns(table, roles, node_columns or {}))
    if roles.time != NONE and _holds_timesets(table, str(roles.time)):
        table, roles = expand_timesets(table, roles)
    skips = Skips(table, shown)
    ends = Ends(table, roles, skips)
    added = are_additions(table, str(roles.until), skips)
    if added is not None and not strict:
        raise InputError(
            "A file whose rows add and remove edges cannot be followed.",
            "Give each edge a start and an end, or set {until:none} to take every row as an edge.",
        )
    if roles.time == NONE:
        spans = Spans(file_times[table.file_numbers(np.arange(len(table)))])
    else:
        spans = read_spans(table, roles if added is None else replace(roles, until=NONE), skips)
    readable = skips.readable()
    skipped = skips.report(strict)
    weights = _weights(table, str(roles.weight), readable, skips.warnings)
    directed, two_way = _stated_direction(table)
    names, rows, sources, targets = ends.pairs(readable, two_way)
    spans = spans.take(rows)
    if added is not None:
        added = added[rows]
        spans = lifetimes(sources, targets, spans, added, directed, skips.warnings)
    weights = None if weights is None else weights[rows]
    described = node_table_in(table, node_columns or {}, ends, names, rows, (sources, targets))
    origins = _origins(table, rows)
    if added is not None:
        origins = np.flatnonzero(added) if origins is None else origins[added]
        sources, targets = sources[added], targets[added]
        weights = None if weights is None else weights[added]
    keys = None
    if roles.unique not in (None, NONE) and not strict:
        keys = edge_keys(shown, str(roles.unique), table.lines[rows])
    used = replace(asked, time_format=spans.time_format, intervals=roles.intervals)
    return Events(
        names,
        sources,
        targets,
        spans.starts,
        weights,
        spans.ends,
        open_ends=spans.open_ends,
        directed=directed,
        mirrored=table.symmetric,
        stepwise=table.stepwise or set(shown.parts(asked.time)) <= set(table.partitions),
        rows_skipped=len(table) - int(readable.sum()),
        rows_without_partner=skips.without_partner,
        skipped=skipped,
        format=table.format,
        preview=shown.preview(),
        guesses=ReadOptions(**(_given(table.stated) | _given(used))),
        sheets=table.sheets,
        node_table=described,
        without_offset=spans.without_offset,
        offsets=spans.offsets,
        row_keys=keys,
        origins=origins,
        warnings=(*table.warnings, *skips.warnings),
    )


def _origins(table: Table, rows: np.ndarray) -> np.ndarray | None:
    """`rows` picks each edge's row, as a mask or by position."""
    if table.origins is not None:
        return table.origins[rows]
    if rows.dtype != bool:
        return rows
    return None if rows.all() else np.flatnonzero(rows)


def _given(options: ReadOptions) -> dict:
    return {key: value for key, value in asdict(options).items() if value is not None}


def _used_columns(table: Table, roles: ReadOptions, node_columns: NodeColumns) -> list[str]:
    return [
        *(part for role in ROLES for part in table.parts(getattr(roles, role))),
        *(name for name in table.names if name.lower() in ("type", EDGE_TYPE, BOUNDS)),
        *(name for pair in node_columns.values() for name in pair),
    ]


def _holds_timesets(table: Table, name: str) -> bool:
    rows = np.unique(spread(len(table), _TIMESET_SAMPLE))
    return are_timesets(trimmed(table.column(name, rows)))


def _weights(
    table: Table, name: str, wanted: np.ndarray, warnings: list[Message]
) -> np.ndarray | None:
    """NaN where a cell holds no number."""
    if name == NONE:
        return None
    codes, values = distinct(table.column(name))
    parsed, readable = parse_numbers(values, table.stated.separator == ";")
    # Graph formats define an edge without a weight to weigh 1.
    declared = table.stated.is_declared
    if len(missing := np.flatnonzero(~readable[codes] & wanted)):
        effect = "has weight 1" if declared else "is an edge, but adds nothing to the weight"
        cause = (
            f"No number in {quoted(name)} in {counted(len(missing), 'row')}, first at line "
            f"{table.lines[missing[0]]}. Such a row {effect}."
        )
        warnings.append(Message(cause, kind="missing_weights"))
    return np.where(readable, parsed, 1.0 if declared else np.nan)[codes]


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
