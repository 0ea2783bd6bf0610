"""The rows behind the edges, with all their columns. They are loaded only when asked for."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa

from bsc.errors import InputError
from bsc.reading.events import Events
from bsc.reading.formats.matrices import FORMAT as MATRIX
from bsc.reading.options import ReadOptions
from bsc.reading.read import checked, opened
from bsc.reading.sizes import within_memory


class NoRows(InputError):
    """The data has no rows to show. The message says why."""


@dataclass(frozen=True, eq=False)
class SourceRows:
    """The data's own rows. `Events.edge_rows` says which of them each edge came from."""

    cells: pa.Table
    """Every row and column of the data as text, whatever was skipped or filtered out."""

    def frame(self, rows: np.ndarray) -> pd.DataFrame:
        """These rows, with a `str` in every cell."""
        return pd.DataFrame(self.cells.take(pa.array(rows, pa.int64())).to_pydict(), dtype=object)


@within_memory()
def read_cells(data: object, options: ReadOptions | None = None) -> pa.Table:
    """Every row and column of the data as text. A matrix raises `NoRows`."""
    table = opened(data, checked(options))
    if table.format == MATRIX:
        raise NoRows("The data is a matrix, so it has no rows or other columns to show.")
    return pa.table(table.columns(), names=list(table.names))


def lined_up(cells: pa.Table, events: Events) -> SourceRows:
    """Pair cells with the events read from them. Raises `NoRows` if the file has since changed."""
    if events.table_rows not in (None, len(cells)):
        raise NoRows("The file has changed since it was read. Open it again to see its rows.")
    return SourceRows(cells)
