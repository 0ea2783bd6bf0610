import math

import numpy as np
import pytest

from benchmarks.accuracy.error_rates import false_alarm_rate, type_one_error, type_two_error
from bsc.evaluation.metrics import AlarmCounts, auc, benefits, tally


def test_benefit_falls_with_distance_in_windows_not_rows():
    windows = np.array([0, 1, 2, 3, 4, 9, 10])
    assert benefits(windows, np.array([3])).tolist() == [0, 0, 0, 1, 0, 0, 0]
    assert benefits(windows, np.array([4, 2]), 2).tolist() == [0, 0.5, 1, 0.5, 1, 0, 0]


@pytest.mark.parametrize(
    ("scores", "expected"),
    [([0, 9, 1, 2], 1), ([5, 0, 1, 2], 0), ([3, 3, 3, 3], 0.5), ([0, 1, 1, 2], 0.5)],
)
def test_auc_of_known_rankings(scores, expected):
    assert auc(np.array(scores), np.array([0, 1, 0, 0])) == expected


@pytest.mark.parametrize("seed", range(10))
def test_auc_is_the_area_traced_by_lowering_the_threshold(seed):
    rng = np.random.default_rng(seed)
    scores = rng.integers(8, size=40)
    benefit = benefits(np.arange(40), rng.choice(40, 3), tolerance=3)
    raised = scores >= np.arange(8, -1, -1)[:, None]
    earned, false = raised @ benefit / benefit.sum(), raised[:, benefit == 0].mean(axis=1)
    assert auc(scores, benefit) == pytest.approx(np.diff(false) @ (earned[1:] + earned[:-1]) / 2)


@pytest.mark.parametrize("benefit", [[], [0, 0], [1, 0.5]])
def test_auc_needs_both_kinds_of_window(benefit):
    assert math.isnan(auc(np.arange(len(benefit)), np.array(benefit)))


def test_tally_counts_a_change_once():
    windows, changes = np.arange(10), np.array([2, 2, 7])
    alarms = np.isin(windows, [1, 2, 4, 8])
    assert tally(windows, alarms, changes) == AlarmCounts(1, 1, 3, 8)
    assert tally(windows, alarms, changes, tolerance=2) == AlarmCounts(2, 0, 1, 4)
    assert tally(windows, alarms, changes[:0]) == AlarmCounts(0, 0, 4, 10)


def test_error_rates_over_trials():
    trials = [
        AlarmCounts(1, 0, 0, 10),
        AlarmCounts(0, 1, 3, 10),
        AlarmCounts(1, 0, 1, 10),
        AlarmCounts(1, 0, 0, 10),
    ]
    assert type_one_error(trials) == 0.5
    assert type_two_error(trials) == 0.25
    assert false_alarm_rate(trials) == 0.1
    assert math.isnan(type_two_error([AlarmCounts(0, 0, 1, 10)]))
