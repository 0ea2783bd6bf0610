import math

import numpy as np
import pytest

from bsc.detection.change.threshold import LagScore, epsilon, mix_lags
from bsc.detection.flagging.judge import Judge, PhiScores
from bsc.detection.signals.tracker import Activity, WindowRecord
from bsc.times.calendar import Calendar
from bsc.times.windows import STEPS


def judge_all(scores, adaptive=True, period=0, turnover=0.0):
    judge = Judge(0.05, adaptive, Calendar(STEPS), period)
    return [
        judge.judge(
            Activity(WindowRecord(t, 1, 1.0), period=period, phi_period=period),
            PhiScores([LagScore(t - 1, 1.0, phi)], 10, turnover),
        )[0]
        for t, phi in enumerate(scores)
    ]


def alarms(*arguments, **options):
    return [t for t, verdict in enumerate(judge_all(*arguments, **options)) if verdict["alarm"]]


def test_epsilon_reference_value():
    assert epsilon([200], [3], True, 1, 0.05, "paper")[0] == pytest.approx(10.434251, abs=1e-6)


def test_only_the_conditional_epsilon_is_held_above_minus_log_delta():
    assert epsilon([5], [1], False, 1, 1e-6, "conditional")[0] == pytest.approx(-math.log(1e-6))
    assert epsilon([5], [1], False, 1, 1e-6, "paper")[0] < -math.log(1e-6)


@pytest.mark.parametrize("seed", range(5))
def test_where_change_is_constant_only_the_first_score_and_a_leap_alarm(seed):
    scores = np.random.default_rng(seed).normal(230, 20, 40)
    scores[30] = 2000
    assert alarms(scores) == [0, 30]
    assert alarms(scores, adaptive=False) == list(range(40))
    assert [v["warmup"] for v in judge_all(scores)] == [True] * 5 + [False] * 35


def test_a_first_score_owed_to_absent_nodes_is_no_alarm():
    assert alarms([230.0] * 5, turnover=0.3) == []


def test_a_score_reached_at_the_same_phase_before_is_routine():
    scores = np.tile([-3.0, -2, -4, -3, -2, 300, -3], 5)
    scores[30] = 300
    assert alarms(scores, period=7) == [5, 30]
    assert len(alarms(scores)) == 6


@pytest.mark.parametrize("adaptive", [True, False])
def test_threshold_is_never_below_epsilon(adaptive):
    verdicts = judge_all([-5.0] * 12 + [9.0], adaptive)
    assert {(v["threshold"], v["alarm"]) for v in verdicts} == {(10, False)}


def test_lags_average_the_exponentiated_scores():
    phi, strongest = mix_lags([LagScore(8, 0.5, 1.0), LagScore(5, 0.5, 3.0)], None)
    assert (phi, strongest) == (pytest.approx(math.log((math.e + math.e**3) / 2)), 1)


def test_a_lag_reaching_past_the_last_alarm_counts_as_zero():
    assert mix_lags([LagScore(8, 0.5, 0), LagScore(5, 0.5, 900)], 6)[0] == math.log(0.5)
    assert mix_lags([LagScore(9, 0.5, 0), LagScore(6, 0.5, 900)], 6)[0] > 899


def test_a_new_level_of_change_alarms_twice_and_a_leap_above_it_again():
    scores = np.random.default_rng(0).normal(100, 5, 70)
    scores[50:] *= 4
    scores[56] *= 5
    assert alarms(scores) == [0, 50, 51, 56]
