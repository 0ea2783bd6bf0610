"""Adjacency matrices: arrays, sparse matrices and square tables."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from bsc.errors import InputError
from bsc.reading.cells.numbers import parse_numbers
from bsc.reading.columns import trimmed
from bsc.reading.formats.frames import frame_table
from bsc.reading.options import LITERAL_NAMES, NONE
from bsc.reading.sizes import check_size
from bsc.reading.table import Table

FORMAT = "adjacency matrix"
# Below this width, a square of numbers is more likely a short edge list.
_SURELY_A_MATRIX = 6
# A smaller table is always an edge list.
_SMALLEST_MATRIX = 3


def is_matrix(array: Any) -> bool:
    """Whether it is a square of numbers, or a stack of them with time on its first axis."""
    is_square = array.ndim in (2, 3) and array.shape[-1] == array.shape[-2]
    return is_square and array.dtype.kind in "biuf"


def array_table(array: Any) -> Table:
    """A matrix, a stack of them, or an edge list with a row for each edge."""
    if is_matrix(array):
        return _matrix_table(array)
    if isinstance(array, np.ndarray):
        if array.ndim == 3 and is_matrix(by_step := np.moveaxis(array, 2, 0)):
            return _matrix_table(by_step)
        if array.ndim == 2 or (array.ndim == 1 and array.dtype.names):
            check_size(len(array), array.shape[-1] if array.ndim == 2 else 1)
            return replace(frame_table(pd.DataFrame(array)), format="array")
    raise InputError(
        f"Cannot use an array of shape {array.shape} and type {array.dtype}. Give numbers in the "
        "shape (steps, nodes, nodes), or an edge list with a row for each edge."
    )


def _matrix_table(matrix: Any, names: Sequence[str] | None = None) -> Table:
    """The non-zero entries of a matrix, or of a stack with time on its first axis."""
    if hasattr(matrix, "tocoo"):
        entries = matrix.tocoo(copy=True)
        entries.sum_duplicates()
        places, weights = entries.coords, entries.data
    else:
        check_size(int(np.count_nonzero(matrix)), 4)
        places = np.nonzero(matrix)
        weights = np.asarray(matrix)[places]
    weights = weights.astype(float)
    present = (weights != 0) & ~np.isnan(weights)
    *steps, sources, targets = (axis[present] for axis in places)
    weights = weights[present]
    ahead, back = np.lexsort((targets, sources, *steps)), np.lexsort((sources, targets, *steps))
    symmetric = all(
        np.array_equal(one[ahead], other[back])
        for one, other in ((sources, targets), (targets, sources), (weights, weights))
    )
    if names is not None:
        sources, targets = (np.array(names, object)[ends] for ends in (sources, targets))
    frame = pd.DataFrame({"source": sources, "target": targets, "weight": weights})
    if steps:
        frame["step"] = steps[0]
    stated = replace(LITERAL_NAMES, time="step" if steps else NONE, weight="weight")
    return replace(
        frame_table(frame), format=FORMAT, stated=stated, symmetric=symmetric, stepwise=bool(steps)
    )


def edges_if_matrix(table: Table) -> Table:
    """A table that is an adjacency matrix, with or without node names, as its edges."""
    size, width = len(table), len(table.names)
    if size < _SMALLEST_MATRIX or width not in (size, size + 1) or len(table.broken):
        return table
    names, order = list(table.names[-size:]), list(range(size))
    if has_labels := width > size:
        labels = trimmed(table.column(table.names[0])).to_pylist()
        if sorted(labels) != sorted(names):
            return table
        order = [labels.index(name) for name in names]
    chunks = [chunk for column in table.columns(names) for chunk in column.chunks]
    values, readable = parse_numbers(trimmed(pa.concat_arrays(chunks)))
    matrix = np.where(readable, values, 0).reshape(size, size).T[order]
    like_edges = size < _SURELY_A_MATRIX and (matrix.trace() or matrix.max() > 1)
    if not has_labels and (like_edges or not readable.all()):
        return table
    is_named = has_labels or table.named or table.stated.header
    return replace(_matrix_table(matrix, names if is_named else None), warnings=table.warnings)
