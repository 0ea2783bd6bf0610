"""NumPy's .npy and .npz files, and SciPy's sparse matrices."""

from __future__ import annotations

import io
import tokenize
from dataclasses import replace
from typing import Any

import numpy as np

from bsc.errors import InputError, Message
from bsc.reading.containers.files import DAMAGE, natural_key
from bsc.reading.formats.joining import concatenate, with_steps
from bsc.reading.formats.matrices import array_table, is_matrix
from bsc.reading.options import ReadOptions
from bsc.reading.table import Table
from bsc.wording import listing, quoted


def recognises(data: bytes) -> bool:
    """Any zip file but a workbook or an .npz has been unpacked by now."""
    return data.startswith((b"\x93NUMPY", b"PK\x03\x04"))


def read(data: bytes, options: ReadOptions) -> Table:
    arrays, warnings = _arrays(data)
    table = concatenate([(key, array_table(array)) for key, array in arrays.items()])
    return replace(with_steps(table) if len(arrays) > 1 else table, warnings=tuple(warnings))


def _arrays(data: bytes) -> tuple[dict[str, Any], list[Message]]:
    """The arrays of an .npy or .npz file in natural order, and a warning about any left out."""
    try:
        loaded = np.load(io.BytesIO(data), allow_pickle=False)
        if isinstance(loaded, np.ndarray):
            return {"": loaded}, []
        if {"format", "shape", "data"} <= set(loaded):
            return {"": _load_sparse(data)}, []
        arrays = {key: np.asarray(loaded[key]) for key in sorted(loaded, key=natural_key)}
    except (*DAMAGE, KeyError, TypeError, SyntaxError, tokenize.TokenError) as error:
        raise InputError(
            "The NumPy file is damaged or holds pickled objects, which are never loaded "
            f"({quoted(error, 100)}). Save plain numeric arrays."
        ) from error
    used = {key: array for key, array in arrays.items() if array.ndim == 3 or is_matrix(array)}
    used = used or {key: array for key, array in arrays.items() if array.ndim == 2}
    if not used or (len(used) > 1 and any(array.ndim == 3 for array in used.values())):
        raise InputError(
            f"Cannot tell which of the arrays {listing(list(arrays))} is the stream. Save one "
            "stack of shape (steps, nodes, nodes), or one matrix for each step."
        )
    unused = [key for key in arrays if key not in used]
    cause = f"Left out the arrays {listing(unused)}."
    return used, [Message(cause, kind="arrays_left_out")] if unused else []


def _load_sparse(data: bytes) -> Any:
    from scipy import sparse

    matrix = sparse.load_npz(io.BytesIO(data))
    if hasattr(matrix, "check_format"):
        # Conversion trusts the index arrays.
        matrix.check_format(full_check=True)
    return matrix
