"""NumPy's .npy and .npz files, and SciPy's sparse matrices."""

import io
import tokenize
from typing import Any

import numpy as np

from bsc.errors import InputError
from bsc.reading.containers.files import DAMAGE, natural_key
from bsc.reading.errors import reporting
from bsc.reading.formats.joining import concatenate, with_steps
from bsc.reading.formats.matrices import array_table, is_matrix
from bsc.reading.options import ReadOptions
from bsc.reading.table import Table
from bsc.wording import listing


def recognises(data: bytes) -> bool:
    """Any zip file but a workbook or an .npz has been unpacked by now."""
    return data.startswith((b"\x93NUMPY", b"PK\x03\x04"))


def read(data: bytes, options: ReadOptions) -> Table:
    arrays = _arrays(data)
    used = {key: array for key, array in arrays.items() if array.ndim == 3 or is_matrix(array)}
    used = used or {key: array for key, array in arrays.items() if array.ndim == 2 or not key}
    if not used or (len(used) > 1 and any(array.ndim == 3 for array in used.values())):
        raise InputError(
            f"Cannot tell which of the arrays {listing(list(arrays))} is the stream. Save one "
            "stack of shape (steps, nodes, nodes), or one matrix for each step."
        )
    table = concatenate([(key, array_table(array)) for key, array in used.items()])
    if unused := [key for key in arrays if key not in used]:
        table = table.warned(f"Left out the arrays {listing(unused)}.", kind="arrays_left_out")
    return with_steps(table) if len(used) > 1 else table


@reporting(
    (*DAMAGE, KeyError, TypeError, SyntaxError, tokenize.TokenError),
    "The NumPy file is damaged or holds pickled objects, which are never loaded",
    "Save plain numeric arrays.",
)
def _arrays(data: bytes) -> dict[str, Any]:
    """By name, in natural order. A file of just one array or sparse matrix gives it no name."""
    from scipy import sparse

    loaded = np.load(io.BytesIO(data), allow_pickle=False)
    if isinstance(loaded, np.ndarray):
        return {"": loaded}
    if not {"format", "shape", "data"} <= set(loaded):
        return {key: np.asarray(loaded[key]) for key in sorted(loaded, key=natural_key)}
    matrix = sparse.load_npz(io.BytesIO(data))
    if hasattr(matrix, "check_format"):
        # Conversion trusts the index arrays.
        matrix.check_format(full_check=True)
    return {"": matrix}
