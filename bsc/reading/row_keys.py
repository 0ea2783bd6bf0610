"""What makes two rows the same under the option `unique`."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from bsc.reading.columns import distinct, matches
from bsc.reading.table import Table

WHOLE_ROWS = "rows"
"""As `unique`: compare every column."""

# What exports write where a row has no id.
_BLANK = r"^(|-|NA|N/A|n/a|NaN|nan|null|NULL|None|\\N)$"
# Large and odd, so that the same cells in another order give another key.
_MIXER = np.uint64(0x9E3779B97F4A7C15)


def key_column(table: Table, unique: str | int) -> str | None:
    """The column that `unique` names, or `None` for whole rows."""
    if str(unique).strip().lower() == WHOLE_ROWS:
        return None
    remedy = f"Give {{unique}} a column of ids, or set {{unique:{WHOLE_ROWS}}}."
    return table.find(unique, "rows' ids", remedy)


def hashed(table: Table, names: Sequence[str], rows: np.ndarray | None = None) -> np.ndarray:
    """A uint64 for each row's cells in these columns, the same in every process."""
    keys = np.zeros(len(table) if rows is None else len(rows), np.uint64)
    for cells in table.columns(names, rows) if names else ():
        codes, values = distinct(cells)
        texts = values.to_numpy(zero_copy_only=False)
        keys = mixed(keys, pd.util.hash_array(texts, categorize=False)[codes])
    return keys


def mixed(keys: np.ndarray, numbers: np.ndarray) -> np.ndarray:
    return pd.util.hash_array(keys * _MIXER + numbers.astype(np.uint64))


def lack_key(table: Table, column: str | None) -> np.ndarray:
    """Which rows never count as repeats, because their id is blank or they are broken."""
    lacking = np.zeros(len(table), bool)
    if column is not None:
        codes, values = distinct(table.column(column))
        lacking = matches(values, _BLANK)[codes]
    lacking[table.broken] = True
    return lacking


def edge_keys(table: Table, unique: str | int, lines: np.ndarray) -> np.ndarray:
    """A key for each edge of a piece of a growing file. `lines` says where each edge came from."""
    column = key_column(table, unique)
    keys = hashed(table, table.names if column is None else [column])
    if len(blank := np.flatnonzero(lack_key(table, column))):
        keys[blank] = mixed(hashed(table, table.names, blank), table.lines[blank])
    # The edges of a row that lists several nodes are no repeats of each other.
    place_in_row = np.arange(len(lines)) - np.searchsorted(lines, lines)
    return mixed(keys[np.searchsorted(table.lines, lines)], place_in_row)
