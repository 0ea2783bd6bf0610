"""The options `where`, `without` and `by`.

They apply once all rows have been read, so a filter changes no guess about the file.
"""

import difflib
import unicodedata
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from bsc.errors import InputError, Message
from bsc.reading.columns import distinct, distinct_texts
from bsc.reading.events import Events, WatchedColumn
from bsc.reading.filters.comparing import check_comparable, meeting
from bsc.reading.filters.conditions import Condition, conditions_of, filter_words, nodes_left_out
from bsc.reading.table import Table
from bsc.wording import listing, quoted

_VALUES_LISTED = 5
# Each costs a pass over the column or the names, and a long list is rarely typed by hand.
_VALUES_CHECKED = 10
_NAMES_COMPARED = 5000


class NoRowLeft(InputError):
    """The filters remove every row."""


def filtered(events: Events, table: Table, whole: bool = True) -> Events:
    """The edges that pass the filters in `events.guesses`, with the others counted.

    In a piece of a growing file, which is not `whole`, all stay, and `filtered_out` marks them.
    """
    events = _with_columns_found(events, table)
    if not (filter_words(events.guesses) and (whole or len(events))):
        return events
    passing, doubts = np.ones(len(events), bool), []
    for condition in conditions_of(events.guesses):
        codes, cells = distinct(table.column(condition.column))
        codes = codes[events.edge_rows]
        meets = meeting(condition, cells, events)[codes]
        if whole:
            check_comparable(condition, cells)
            if not meets.any():
                cause = f"No row passes the filter {quoted(condition)}. {_commonest(codes, cells)}"
                raise NoRowLeft(cause, "Change {where}.")
            doubts += _absent_values(events, condition, codes, cells)
        passing &= meets
    nodes = [unicodedata.normalize("NFC", name) for name in nodes_left_out(events.guesses)]
    nodes = [events.aliases.get(name, name) for name in nodes]
    left_out = pd.Index(events.names, dtype=object).isin(nodes)
    kept = passing & ~(left_out[events.sources] | left_out[events.targets])
    if not whole:
        return replace(events, filtered_out=~kept)
    if not (kept & (events.sources != events.targets)).any():
        phrases = "; ".join(filter_words(events.guesses))
        raise NoRowLeft(
            f"No row that links two nodes is left by the filters: {quoted(phrases, 200)}.",
            "Change {where} or {without}.",
        )
    removed = {"filtered_out": ~passing, "nodes_left_out": passing & ~kept}
    return replace(
        events.take(kept).without_unused_names(),
        two_way_unfiltered=events.two_way,
        rows_removed=events.rows_removed | {why: int(rows.sum()) for why, rows in removed.items()},
        warnings=(*events.warnings, *doubts, *_absent_nodes(events, nodes)),
    )


def _with_columns_found(events: Events, table: Table) -> Events:
    """Spells the options' columns as the file does, and reads the watched one."""
    options = events.guesses
    where = [
        str(replace(each, column=table.find(each.column, "filter", "Check {where}.")))
        for each in conditions_of(options)
    ]
    watched = None
    if options.by is not None:
        name = table.find(options.by, "values to watch", "Check {by}.")
        codes, values = distinct_texts(table.column(name))
        watched = WatchedColumn(name, codes[events.edge_rows], values)
    options = replace(options, where=where, by=watched.name if watched else None)
    return replace(events, guesses=options, by=watched)


def _commonest(codes: np.ndarray, cells: pa.Array) -> str:
    counts = np.bincount(codes, minlength=len(cells))
    top = np.argsort(-counts, kind="stable")[: min(_VALUES_LISTED, np.count_nonzero(counts))]
    listed = ", ".join(f"{quoted(cells[place].as_py())} ({counts[place]:,})" for place in top)
    return f"The column's commonest values are {listed}."


def _absent_values(
    events: Events, condition: Condition, codes: np.ndarray, cells: pa.Array
) -> list[Message]:
    """Warn of values that no row has, since a misspelt one would silently keep the wrong rows."""
    if condition.orders or (condition.comparison == "=" and len(condition.values) == 1):
        return []
    absent = [
        value
        for value in condition.values[:_VALUES_CHECKED]
        if not meeting(replace(condition, comparison="=", values=(value,)), cells, events).any()
    ]
    cause = (
        f"No row has {listing(absent)} in {quoted(condition.column)}. {_commonest(codes, cells)}"
    )
    return [Message(cause, "Check {where}.", kind="absent_values")] if absent else []


def _absent_nodes(events: Events, nodes: list[str]) -> list[Message]:
    """Warn of nodes in `without` that do not occur. It is no error: an export may lack a node."""
    names = set(events.names) if nodes else set()
    if not (absent := [name for name in nodes if name not in names]):
        return []
    # The nodes of a two-sided stream have their side in front, as in "user 5".
    wanted = absent[0].casefold()
    near = [name for name in events.names if f" {name.casefold()}".endswith(f" {wanted}")]
    near = near or difflib.get_close_matches(absent[0], events.names[:_NAMES_COMPARED].tolist(), 1)
    hint = f" Did you mean {quoted(near[0])}?" if near else ""
    cause = f"There is no node {listing(absent, _VALUES_LISTED)} to leave out.{hint}"
    return [Message(cause, "Check {without}.", kind="absent_nodes")]
