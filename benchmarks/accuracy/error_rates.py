"""Errors over many trials."""

import math
from collections.abc import Sequence

from bsc.evaluation.metrics import AlarmCounts


def type_one_error(trials: Sequence[AlarmCounts]) -> float:
    """The share of trials with any false alarm."""
    return _share(sum(trial.false_alarms > 0 for trial in trials), len(trials))


def type_two_error(trials: Sequence[AlarmCounts]) -> float:
    """The share of changes that were missed."""
    misses = sum(trial.misses for trial in trials)
    return _share(misses, misses + sum(trial.hits for trial in trials))


def false_alarm_rate(trials: Sequence[AlarmCounts]) -> float:
    """The share of quiet windows with an alarm: what δ bounds."""
    alarms = sum(trial.false_alarms for trial in trials)
    return _share(alarms, sum(trial.quiet_windows for trial in trials))


def _share(part: int, whole: int) -> float:
    return part / whole if whole else math.nan
