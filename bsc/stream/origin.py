"""Where a stream's rows came from, so that their other columns can be read when they are wanted."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pyarrow as pa

from bsc.reading import Events, ReadOptions
from bsc.reading.formats.matrices import FORMAT as MATRIX
from bsc.reading.read import checked, events_and_table, opened
from bsc.reading.sizes import within_memory
from bsc.reading.source_rows import NoRows
from bsc.reading.table import Table

_MOST_CELLS_KEPT = 10_000_000

ReadColumns: TypeAlias = Callable[[Sequence[str], np.ndarray], list[pa.ChunkedArray]]
"""Takes the names of columns and sorted row positions, and gives those cells as text."""


@dataclass(frozen=True, eq=False)
class Origin:
    """The events that a stream was cut from, from `start` to `end`, and a way to their columns."""

    events: Events
    read: ReadColumns
    start: object = None
    end: object = None

    def __reduce__(self) -> tuple[type[None], tuple[()]]:
        """A pickled stream leaves its origin behind, as an open table cannot go with it."""
        return type(None), ()

    @property
    def columns(self) -> tuple[str, ...]:
        """The names of all the columns. A matrix has none."""
        return () if self.events.format == MATRIX else self.events.columns

    @property
    def other_columns(self) -> list[str]:
        return other_columns(self.events)


def other_columns(events: Events) -> list[str]:
    """The columns without a role. A matrix has none."""
    return [] if events.format == MATRIX else events.other_columns


def read_origin(data: object, options: ReadOptions, start: object, end: object) -> Origin:
    """Like `read_events`. A small table stays open, and a large one is read again if need be."""
    events, table = events_and_table(data, options, _MOST_CELLS_KEPT)
    if table is None:
        return Origin(events, partial(read_columns, data, options, events.table_rows), start, end)
    return Origin(events, partial(_cells, table), start, end)


@within_memory()
def read_columns(
    data: object, options: ReadOptions, size: int | None, names: Sequence[str], rows: np.ndarray
) -> list[pa.ChunkedArray]:
    """Read the data again. It had `size` rows the first time."""
    for each in data if isinstance(data, list | tuple) else [data]:
        if isinstance(each, str | PathLike) and Path(each).is_fifo():
            raise NoRows("A pipe can be read only once. Save it as a file first.")
    table = opened(data, checked(options))
    if size not in (None, len(table)) or not set(names) <= set(table.names):
        raise NoRows("The file has changed since it was read. Open it again.")
    return _cells(table, names, rows)


def _cells(table: Table, names: Sequence[str], rows: np.ndarray) -> list[pa.ChunkedArray]:
    return table.columns(names, None if len(rows) == len(table) else rows)
