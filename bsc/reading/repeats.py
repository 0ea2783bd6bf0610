"""Rows that were exported twice: noticing them, and counting them once."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from bsc.errors import Message
from bsc.reading.columns import distinct
from bsc.reading.options import NONE, ROLES, ReadOptions
from bsc.reading.row_keys import WHOLE_ROWS, hashed, key_column, lack_key, mixed
from bsc.reading.table import Table
from bsc.wording import counted, quoted

# Where exports overlap, nearly every row at a time that they share is a copy.
_SHARE_IN_AN_OVERLAP = 0.9
# Rows can be alike by chance, which shows within a file too. Copies must be this much more common.
_BEYOND_CHANCE = 2
# Removing more than this share of the rows suggests a column that holds no ids.
_MOST_LIKELY_REMOVED = 0.8


def without_repeats(table: Table, roles: ReadOptions, file_times: np.ndarray) -> Table:
    """The first of each set of rows that are the same by `roles.unique`."""
    assert roles.unique is not None
    column = key_column(table, roles.unique)
    keys = hashed(table, table.names if column is None else [column])
    if column is None and roles.time == NONE:
        # A row's time is then its file's, and the same pair at another time is no repeat.
        moments = pd.factorize(file_times)[0]
        keys = mixed(keys, moments[table.file_numbers(np.arange(len(table)))])
    keyed = np.flatnonzero(~lack_key(table, column))
    kept = np.ones(len(table), bool)
    kept[keyed] = ~pd.Index(keys[keyed]).duplicated()
    removed = len(table) - int(kept.sum())
    if column is not None and removed > _MOST_LIKELY_REMOVED * len(table):
        doubt = Message(
            f"Left out {removed:,} of {counted(len(table), 'row')}, as they repeat a value of "
            f"{quoted(column)}.",
            "Check that {unique} names a column with an id for each row.",
            kind="many_repeats",
        )
        table = replace(table, warnings=(*table.warnings, doubt))
    return table.take(np.flatnonzero(kept)) if removed else table


def repeats_across_files(table: Table, roles: ReadOptions) -> Message | None:
    """A warning if files overlap. Files that each are a snapshot share pairs by design."""
    if len(table.files) < 2 or roles.time == NONE:
        return None
    files = table.file_numbers(np.arange(len(table)))
    times = distinct(table.column(str(roles.time)))[0]
    rows = np.flatnonzero(_in_several_files(times, files))
    if not len(rows):
        return None
    used = [part for role in ROLES for part in table.parts(getattr(roles, role))]
    edges = hashed(table, used, rows)
    if not _copies(edges, files[rows]):
        return None
    others = [name for name in table.names if name not in used]
    for name in others:
        if count := _repeated_ids(table, name, files, rows, edges):
            # Braces would be taken for an option in the message.
            plain = name.lower() not in (WHOLE_ROWS, NONE) and not {*"{}"} & {*name}
            unique = name if plain else str(table.names.index(name) + 1)
            return _warning(count, f"with the same {quoted(name)}", unique)
    whole = mixed(edges, hashed(table, others, rows))
    count = _copies(whole, files[rows])
    within_files = len(rows) - len(pd.unique(mixed(whole, files[rows])))
    overlap = count >= _SHARE_IN_AN_OVERLAP * _copies(times[rows], files[rows])
    if overlap or count > _BEYOND_CHANCE * within_files * (len(table.files) - 1):
        return _warning(count, "alike in every column", WHOLE_ROWS)
    return None


def _in_several_files(codes: np.ndarray, files: np.ndarray) -> np.ndarray:
    """Which rows have a code that another file has too."""
    some_file = np.zeros(codes.max(initial=0) + 1, files.dtype)
    some_file[codes] = files
    shared = np.zeros(len(some_file), bool)
    shared[codes[some_file[codes] != files]] = True
    return shared[codes]


def _copies(keys: np.ndarray, files: np.ndarray) -> int:
    """The rows that would go if each key stayed only in the file that has most of it."""
    sizes = pd.DataFrame({"key": keys, "file": files}).value_counts(sort=False)
    return len(keys) - int(sizes.groupby(level="key", sort=False).max().sum())


def _repeated_ids(
    table: Table, name: str, files: np.ndarray, rows: np.ndarray, edges: np.ndarray
) -> int:
    """How many rows repeat an id, if this column has ids: one value never names two edges."""
    keyed = ~lack_key(table, name)
    codes = distinct(table.column(name))[0]
    repeats = int(keyed.sum()) - len(pd.unique(codes[keyed]))
    among = keyed[rows]
    ids, rows = codes[rows][among], rows[among]
    copies = _copies(mixed(edges[among], ids), files[rows])
    return copies if copies == repeats else 0


def _warning(count: int, how: str, unique: str) -> Message:
    return Message(
        f"The files overlap: {counted(count, 'row')} {'repeats' if count == 1 else 'repeat'} "
        f"across files, {how}. Every copy is counted, which can look like an incident.",
        f"Set {{unique:{unique}}} to count each row once.",
        kind="overlap",
    )
