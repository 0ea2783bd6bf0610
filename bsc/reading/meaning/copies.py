"""Rows that were exported twice."""

from dataclasses import replace

import numpy as np
import pandas as pd

from bsc.errors import Adjustment, Message
from bsc.reading.cells.numbers import parse_numbers
from bsc.reading.columns import distinct, matches, spread
from bsc.reading.events import Events
from bsc.reading.options import NONE, ReadOptions
from bsc.reading.row_keys import hashed, key_column, lack_key, mixed
from bsc.reading.table import Table
from bsc.reading.vocabulary import has_word
from bsc.wording import counted, quoted

# Removing more than this share of the rows suggests a column that holds no ids.
_MOST_LIKELY_REMOVED = 0.8
_ROWS_SEARCHED_FOR_IDS, _FEWEST_UNNAMED_IDS = 5000, 20
# A few rows may have been corrected under their old id.
_MOST_EDGES_PER_ID = 1.02
_ID_WORDS = {"id", "uid", "uuid", "guid", "key", "ref", "reference", "hash", "no", "nr"}
_CODE = r"^(\d{8,}|[^\s:]*(\pL[^\s:]*\d|\d[^\s:]*\pL)[^\s:]*)$"
_DIGITS = r"^\d{5,}$"
# Times are multiples of round numbers, and their remainders by a prime are not.
_PRIME = 1_000_003
_ROWS_COMPARED, _DEVIATIONS_BEYOND_CHANCE = 400_000, 4


def without_repeats(table: Table, roles: ReadOptions, file_times: np.ndarray) -> Table:
    """The first of each set of rows that are the same by `roles.unique`."""
    assert roles.unique is not None
    column = key_column(table, roles.unique)
    keys = hashed(table, table.names if column is None else [column])
    if column is None and roles.time == NONE:
        # A row's time is then its file's, and the same pair at another time is no repeat.
        moments = pd.factorize(file_times)[0]
        keys = mixed(keys, moments[table.file_numbers(np.arange(len(table)))])
    kept = lack_key(table, column)
    kept[~kept] = ~_repeated(keys[~kept])
    removed = len(table) - int(kept.sum())
    if column is not None and removed > _MOST_LIKELY_REMOVED * len(table):
        rows = f"{removed:,} of {counted(len(table), 'row')}"
        cause = f"Left out {rows}, as they repeat a value of {quoted(column)}."
        remedy = "Check that {unique} names a column with an id for each row."
        table = table.warned(cause, remedy, kind="many_repeats")
    return table.take(np.flatnonzero(kept)) if removed else table


def without_copies(events: Events, table: Table) -> Events:
    """Equal rows with the same id count once. Without an id, they are only counted for a warning.

    Rows are equal whatever an export has added to them: its own stamp, or the row's number.
    """
    if not (ids := id_columns(events, table)):
        return _noting_repeats(events, table)
    added = _stamps(events, table) + [name for name, is_position in ids.items() if is_position]
    alike, edges = _alike(events)
    for name in ids if len(alike) else ():
        compared = [
            each for each in events.short_other_columns if each == name or each not in added
        ]
        copies = alike[_repeated(mixed(edges, hashed(table, compared, events.edge_rows[alike])))]
        if len(copies) and len(copies := copies[~lack_key(table, name)[events.edge_rows[copies]]]):
            cause = f"Left out {counted(len(copies), 'row')} that came again with the same"
            remedy = "Set {unique:none} to count every copy."
            events = events.noting(Adjustment(f"{cause} {quoted(name)}.", remedy, kind="copies"))
            events = events.take(np.delete(np.arange(len(events)), copies))
            return replace(events, rows_removed={"duplicates": len(copies)})
    return events


def _stamps(events: Events, table: Table) -> list[str]:
    """The columns that have one value in each file."""
    if len(table.files) < 2:
        return []
    rows = spread(len(table), _ROWS_SEARCHED_FOR_IDS)
    files = table.file_numbers(rows)
    return [
        name
        for name in events.short_other_columns
        if len(pd.unique(mixed(hashed(table, [name], rows), files))) == len(pd.unique(files))
    ]


def _noting_repeats(events: Events, table: Table) -> Events:
    """A large file is judged by a sample, which takes all of a row's repeats or none."""
    one_in, sample = len(events) // _ROWS_COMPARED + 1, events
    if one_in > 1:
        lots = events.sources + events.targets + events.times.view(np.int64) % _PRIME
        sample = events.take(lots % one_in == 0)
    alike, edges = _alike(sample)
    if not len(alike):
        return events
    rows = sample.edge_rows[alike]
    keys = mixed(edges, hashed(table, events.short_other_columns, rows))
    files = table.file_numbers(rows)
    repeats, within_files = (int(_repeated(each).sum()) for each in (keys, mixed(keys, files)))
    told_apart = repeats < _repeated(edges).sum()
    if not repeats or (not told_apart and one_in == 1 and _is_chance(events, repeats)):
        return events
    overlap = repeats - within_files > within_files * len(table.files)
    amount = f"{counted(repeats, 'row')} ({100 * repeats / len(sample):.2g}%)"
    cause = (
        f"{'The files overlap. ' * overlap}An earlier row is repeated exactly by {amount}"
        f"{f' of a sample of {len(sample):,}' * (one_in > 1)}. No id shows that these are "
        "copies, so they all count."
    )
    remedy = "Set {unique:rows} to count each once."
    return events.noting(Message(cause, remedy, kind="overlap" if overlap else "repeats"))


def _alike(events: Events) -> tuple[np.ndarray, np.ndarray]:
    """The edges that have an equal, and a key for each."""
    edges = _edge_keys(events)
    alike = np.flatnonzero(pd.Index(edges).duplicated(keep=False))
    return alike, edges[alike]


def id_columns(events: Events, table: Table) -> dict[str, bool]:
    """The columns that look like ids, and in which no value stands for two different edges.

    Each name maps to whether that column may merely number the rows of its file.
    """
    rows, firsts = np.unique(events.edge_rows[:_ROWS_SEARCHED_FOR_IDS], return_index=True)
    edges, names, found = _edge_keys(events, firsts), events.short_other_columns, {}
    for name, cells in zip(names, table.columns(names, rows) if names else (), strict=True):
        codes, values = distinct(cells)
        filled = matches(values, ".")[codes]
        ambiguous = len(pd.unique(mixed(edges, codes)[filled])) > _MOST_EDGES_PER_ID * len(values)
        if ambiguous or 2 * filled.sum() <= len(filled):
            continue
        numbers, readable = parse_numbers(values)
        counts_up = readable.all() and (np.diff(numbers) > 0).all()
        same_width = readable.all() and len(set(map(len, values.to_pylist()))) == 1
        coded = counts_up or matches(values, _DIGITS if same_width else _CODE).all()
        named = has_word(name, _ID_WORDS)
        if named or (coded and len(values) >= _FEWEST_UNNAMED_IDS):
            found[name] = bool(counts_up and not named and numbers[0] <= 1)
    return found


def _edge_keys(events: Events, chosen: np.ndarray | slice = slice(None)) -> np.ndarray:
    keys = events.sources[chosen].astype(np.uint64)
    for column in events.targets, events.times, events.ends, events.weights:
        if column is not None:
            keys = mixed(keys, column[chosen].view(f"u{column.itemsize}"))
    return keys


def _is_chance(events: Events, repeats: int) -> bool:
    """Whether about as many rows are alike if the times are shuffled, as coarse times allow."""
    order = np.random.default_rng(0).permutation(len(events))
    ends = None if events.ends is None else events.ends[order]
    chance = _repeated(_edge_keys(replace(events, times=events.times[order], ends=ends))).sum()
    return bool(abs(repeats - chance) <= _DEVIATIONS_BEYOND_CHANCE * np.sqrt(chance + 1))


def _repeated(keys: np.ndarray) -> np.ndarray:
    return pd.Index(keys).duplicated()
