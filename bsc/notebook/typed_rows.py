"""Some of the data's rows as a DataFrame that is ready for arithmetic."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from bsc.explanation.other_columns import MISSING, PROBABLY_MISSING
from bsc.reading.cells.numbers import parse_numbers
from bsc.reading.columns import matches
from bsc.stream.origin import Origin

# As numbers these would lose a leading zero or plus, or their last digits.
_CODE = r"^(0\d|\+\d{7}|\d{16})"


def typed_rows(origin: Origin, rows: np.ndarray) -> pd.DataFrame:
    """Columns that hold only numbers become numbers. Nodes stay text, like all the rest."""
    guesses = origin.events.guesses
    ends = [str(guesses.source), str(guesses.target)]
    nodes = {*ends, *(part for end in ends for part in end.split("+"))}
    columns = {
        name: cells.to_pylist() if name in nodes else _typed(cells.combine_chunks())
        for name, cells in zip(origin.columns, origin.read(origin.columns, rows), strict=True)
    }
    return pd.DataFrame(columns, index=rows)


def _typed(cells: pa.Array) -> np.ndarray | list[str]:
    trimmed = pc.utf8_trim_whitespace(cells.cast(pa.large_string()))
    missing = matches(trimmed, MISSING) | matches(trimmed, PROBABLY_MISSING)
    numbers, readable = parse_numbers(pc.if_else(missing, "", trimmed))
    if not readable.any() or not (readable | missing).all() or matches(trimmed, _CODE).any():
        return cells.to_pylist()
    return numbers if readable.all() else np.where(readable, numbers, np.nan)
