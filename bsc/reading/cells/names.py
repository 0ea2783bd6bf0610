"""Node names as text. Only invisible or accidental differences between cells are removed."""

import unicodedata
from collections.abc import Collection

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from bsc.reading.columns import flags, matches
from bsc.reading.options import NONE

PLACEHOLDERS = (
    *("-", "--", "---", "–", "—", "?", "-1", "\\N", "N/A", "n/a", "#N/A", "<NA>", "(null)"),
    *("(empty)", "(none)", "(blank)", "(unknown)", "[deleted]", "[removed]"),
    *("#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!"),
)
"""What exports write where there is no node. No real node is likely to have such a name."""

# How pandas saves an id column that once had a gap, and how NumPy saves any.
_FLOAT_ID = r"^(-?\d{1,15}\.0+|-?\d\.\d{15,}e\+(0\d|1[0-4])|)$"
# Most columns fail on their first cells, which spares matching the rest.
_TRIAL_CELLS = 50


def node_names(cells: pa.Array) -> pa.Array:
    """A column's trimmed cells as names. `NA`, `null`, `007` and `7` are four different nodes."""
    if matches(cells[:_TRIAL_CELLS], _FLOAT_ID).all() and matches(cells, _FLOAT_ID).all():
        numbers = pc.if_else(pc.equal(cells, ""), None, cells).cast(pa.float64())
        if pc.all(pc.equal(pc.floor(numbers), numbers)).as_py():
            return numbers.cast(pa.int64()).cast(pa.string()).fill_null("")
    accented = ~flags(pc.string_is_ascii(cells))
    if not accented.any():
        return cells
    # macOS stores é as two characters.
    composed = [
        unicodedata.normalize("NFC", name).replace("\u00a0", " ")
        for name in cells.filter(accented).to_pylist()
    ]
    return pc.replace_with_mask(cells, accented, pa.array(composed, pa.string()))


def placeholders(missing: str | None, names: pa.Array) -> Collection[str]:
    """What stands for no node among these names: the usual marks, and those in `missing`."""
    if missing == NONE:
        return ()
    # If there is a node -2, then -1 is a node too.
    negative_ids = pc.any(pc.equal(names, "-2")).as_py()
    usual = [mark for mark in PLACEHOLDERS if not (negative_ids and mark == "-1")]
    return [*usual, *(mark.strip() for mark in (missing or "").split(",") if mark.strip())]


def are_among(names: pa.Array, marks: Collection[str]) -> np.ndarray:
    return flags(pc.is_in(names, pa.array(list(marks), pa.string())))


def hold_something(cells: pa.Array) -> np.ndarray:
    """Which cells are neither empty nor one of the usual placeholders."""
    return ~are_among(cells, ("", *PLACEHOLDERS))
