"""Sorting and hashing, as machine code."""

import numpy as np
import pandas as pd
import pytest

from bsc.codes.cells import tally
from bsc.codes.tables import order_by
from bsc.jit import Floats, Integers, compiled


@compiled
def with_tables(values: Floats, keys: Integers):
    return order_by(values, keys), tally(keys, values, len(keys))


@pytest.mark.parametrize("count", [0, 1, 2, 7, 64, 1000])
def test_sorting_and_hashing_agree_with_numpy_and_pandas(count):
    rng = np.random.default_rng(count)
    values = rng.integers(5, size=count).astype(float)
    keys = rng.choice(np.append(rng.integers(-(2**63), 2**63 - 1, count), 0), count)
    order, (cells, totals, counts) = with_tables(values, keys)
    expected = np.lexsort((keys, values))
    assert sorted(order) == list(range(count))
    np.testing.assert_equal((values[order], keys[order]), (values[expected], keys[expected]))
    by_key, ascending = pd.Series(values).groupby(keys), cells.argsort()
    np.testing.assert_array_equal(cells[ascending], np.unique(keys))
    np.testing.assert_array_equal(totals[ascending], by_key.sum())
    np.testing.assert_array_equal(counts[ascending], by_key.size())
