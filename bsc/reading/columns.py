"""Columns of text that are made only when asked for.

Inference needs a few rows of every column, and the events every row of a few. So a table holds
a function that gives either, and a wide file is never converted whole.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from bsc.errors import InputError
from bsc.wording import quoted

Fetch: TypeAlias = Callable[[Sequence[int], np.ndarray | None], list[pa.ChunkedArray]]
"""Takes column positions, and sorted row positions or `None` for all. Returns those cells."""

# Spreadsheets and web pages leave no-break and zero-width spaces around values.
PADDING = " \t\r\n\u00a0\u202f\u3000\u200b\ufeff\0"


def stored(columns: Sequence[pa.ChunkedArray]) -> Fetch:
    """A `Fetch` for columns that are already in memory."""
    return lambda places, rows: [take(columns[place], rows) for place in places]


def selected(fetch: Fetch, chosen: np.ndarray) -> Fetch:
    """A `Fetch` for only the `chosen` rows of another."""
    return lambda places, rows: fetch(places, chosen if rows is None else chosen[rows])


def rearranged(fetch: Fetch, size: int, layout: Sequence[int | str | pa.ChunkedArray]) -> Fetch:
    """Each new column is an old one by its place, one text in every row, or its own cells."""

    def fetch_anew(places: Sequence[int], rows: np.ndarray | None) -> list[pa.ChunkedArray]:
        wanted = [layout[place] for place in places]
        old = [each for each in wanted if isinstance(each, int)]
        fetched, count = iter(fetch(old, rows) if old else ()), size if rows is None else len(rows)
        return [
            next(fetched)
            if isinstance(each, int)
            else pa.chunked_array([pa.repeat(each, count)])
            if isinstance(each, str)
            else take(each, rows)
            for each in wanted
        ]

    return fetch_anew


def stacked(parts: Sequence[Fetch], sizes: Sequence[int]) -> Fetch:
    """Runs of rows, one below the other. A run with no wanted row is not touched."""

    def fetch(places: Sequence[int], rows: np.ndarray | None) -> list[pa.ChunkedArray]:
        runs = [parts[run](places, own) for run, own in _by_run(sizes, rows)]
        return [
            pa.chunked_array([chunk for run in runs for chunk in run[place].chunks], pa.string())
            for place in range(len(places))
        ]

    return fetch


def take(column: pa.ChunkedArray, rows: np.ndarray | None) -> pa.ChunkedArray:
    """Rows in order, chunk by chunk: Arrow's own `take` first copies the whole column."""
    if rows is None:
        return column
    runs = _by_run(list(map(len, column.chunks)), rows)
    return pa.chunked_array([column.chunk(run).take(own) for run, own in runs], column.type)


def _by_run(
    sizes: Sequence[int], rows: np.ndarray | None
) -> Iterator[tuple[int, np.ndarray | None]]:
    """Each run that holds a wanted row, with those rows counted from its own start."""
    starts = np.cumsum([0, *sizes])
    cuts = starts if rows is None else np.searchsorted(rows, starts)
    for run in np.flatnonzero(np.diff(cuts)).tolist():
        yield run, None if rows is None else rows[cuts[run] : cuts[run + 1]] - starts[run]


def spread(size: int, most: int) -> np.ndarray:
    """Up to `most` evenly spaced positions among `size`, as a sample of sorted rows needs."""
    return np.linspace(0, size - 1, min(size, most)).astype(int)


def text_column(cells: Sequence[str]) -> pa.ChunkedArray:
    """Python strings as an Arrow column. Invalid Unicode raises `InputError`."""
    try:
        array = pa.array(cells, pa.string())
    except UnicodeEncodeError as error:
        raise InputError(f"{quoted(error.object)} is not valid Unicode. Re-export it.") from error
    return array if isinstance(array, pa.ChunkedArray) else pa.chunked_array([array])


def trimmed(cells: pa.Array | pa.ChunkedArray) -> pa.Array | pa.ChunkedArray:
    return pc.utf8_trim(cells, PADDING)


def distinct(column: pa.ChunkedArray) -> tuple[np.ndarray, pa.Array]:
    """Each row's position among the column's distinct values, and those values trimmed."""
    if not len(column):
        return np.empty(0, np.int32), pa.array([], pa.string())
    chunks = column.dictionary_encode().chunks
    codes = np.concatenate([chunk.indices.to_numpy() for chunk in chunks])
    return codes, trimmed(chunks[-1].dictionary)


def distinct_texts(column: pa.ChunkedArray) -> tuple[np.ndarray, np.ndarray]:
    """Like `distinct`, but as sorted `str` objects. Values that differ in padding are merged."""
    codes, padded = distinct(column)
    values = padded.unique().sort()
    return pc.index_in(padded, values).to_numpy()[codes], values.to_numpy(zero_copy_only=False)


def flags(condition: pa.Array) -> np.ndarray:
    """An Arrow condition as a NumPy mask, false where it is null."""
    return condition.fill_null(False).to_numpy(zero_copy_only=False)


def matches(cells: pa.Array, pattern: str) -> np.ndarray:
    """Which cells contain a match of the regular expression."""
    return flags(pc.match_substring_regex(cells, pattern))
