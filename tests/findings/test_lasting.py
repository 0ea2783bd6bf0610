"""A lasting change shows in the order of the windows, and not only in their mean."""

import numpy as np

from bsc.findings.lasting import is_lasting

NOISE = np.random.default_rng(0).random(200)


def test_five_high_windows_in_a_row_last():
    values = NOISE + np.isin(np.arange(200), range(100, 105))
    assert is_lasting(values, range(100, 105), range(100))
    assert not is_lasting(-values, range(100, 105), range(100))


def test_two_huge_windows_among_five_do_not():
    values = NOISE + 1000 * np.isin(np.arange(200), (100, 104))
    assert not is_lasting(values, range(100, 105), range(100), cost=12)


def test_a_short_stream_can_still_show_a_change():
    assert is_lasting(np.repeat([5.0, 9.0], 6), range(6, 12), range(6), cost=12)
