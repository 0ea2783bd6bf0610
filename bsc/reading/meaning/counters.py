"""Weights that are running totals, such as a router's counters, and the traffic between them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from bsc.errors import Adjustment, Message
from bsc.reading.columns import distinct_texts, spread
from bsc.reading.events import Events
from bsc.reading.meaning.weights import is_rate
from bsc.reading.table import Table
from bsc.times.windows import DAY
from bsc.wording import quoted

_PAIRS_TESTED, _FEWEST_STEPS, _FEWEST_STEPS_PER_PAIR = 200, 20, 3
# Ordinary traffic falls about as often as it rises. A counter falls only when it restarts.
_RISES_PER_RESTART, _RISES_PER_DIP, _LEAST_SHARE_RISING = 5, 100, 0.2
# A counter that is read seldom must start within this many of its gains from 0.
_MOST_GAINS_AT_FIRST = 3
_LABELS_TRIED, _SHARE_GROWING = 8, 0.8
_PAIRS_WATCHED, _READINGS_WATCHED = 12, 96
_COUNTER = ["source", "target", "label"]
_READING = [*_COUNTER, "time", "total"]


def find_counters(events: Events, table: Table) -> Events:
    """Guess whether the weights are counters, and which column tells a pair's counters apart."""
    asked = events.guesses.counters
    if events.weights is None or asked is False or not len(events):
        return events
    if asked is None and (events.ends is not None or is_rate(events.guesses.weight)):
        return events
    pairs = pd.Series(events.sources.astype(np.int64) * len(events.names) + events.targets)
    tested = events.take(pairs.isin(pairs.iloc[spread(len(pairs), _PAIRS_TESTED)]).to_numpy())
    readings = _readings(tested, table, None)
    labels = events.short_other_columns[:_LABELS_TRIED] if asked or _grow(readings) else []
    for label in None, *labels:
        steps = _steps(_readings(tested, table, label) if label else readings)
        if _keep_rising(steps):
            if asked or _cannot_be_growth(steps, events.dated):
                return replace(events, counter_label=label).guessing(counters=True)
            return events.noting(_doubt(events))
    return events


def as_differences(
    events: Events, table: Table, label: str | None, earlier: list[list]
) -> tuple[Events, list[list]]:
    """Each row weighs what its counter gained since the last reading, and the first weighs 0.

    `earlier` has a growing file's latest readings, and they are returned for its next piece.
    """
    readings = _readings(events, table, label)
    if earlier:
        readings = pd.concat([pd.DataFrame(earlier, columns=_READING), readings], ignore_index=True)
    steps = _steps(readings)
    gains = steps["gain"].mask(steps["restart"], steps["total"]).clip(lower=0).fillna(0)
    weights = gains.to_numpy()[len(earlier) :]
    latest = readings.dropna().sort_values("time", kind="stable").groupby(_COUNTER).tail(1)
    note = Adjustment(
        f"{quoted(events.guesses.weight)} is a running total for each pair"
        f"{f' and {quoted(label)}' if label else ''}, so each row weighs what it gained since "
        "the last, allowing for restarts.",
        "Set {counters:false} to use the values as they are.",
        kind="counters",
    )
    events = replace(events, weights=weights, idle=weights == 0)
    return events.noting(note), latest.to_numpy().tolist()


def watched_for_counters(
    events: Events, table: Table, earlier: list[list]
) -> tuple[Events, list[list]]:
    """A file's first rows may be too few to tell. So a few pairs are watched, and judged once."""
    if len(earlier) >= _READINGS_WATCHED or is_rate(events.guesses.weight):
        return events, earlier
    readings = [*earlier]
    pairs = {tuple(each[:2]) for each in earlier}
    for row in _readings(events, table, None).dropna().to_numpy().tolist():
        if len(readings) < _READINGS_WATCHED and len(pairs | {tuple(row[:2])}) <= _PAIRS_WATCHED:
            pairs.add(tuple(row[:2]))
            readings.append(row)
    enough = len(readings) >= _READINGS_WATCHED
    if enough and _keep_rising(_steps(pd.DataFrame(readings, columns=_READING))):
        events = events.noting(_doubt(events))
    return events, readings


def _doubt(events: Events) -> Message:
    return Message(
        f"{quoted(events.guesses.weight)} keeps rising for each pair, but is used as it is.",
        "If it is a running total, set {counters:true}.",
        kind="may_be_counters",
    )


def _readings(events: Events, table: Table, label: str | None) -> pd.DataFrame:
    labels: np.ndarray | str = ""
    if label is not None and label in table.names:
        codes, values = distinct_texts(table.column(label, events.edge_rows))
        labels = values[codes]
    times = events.times.view(np.int64) if events.dated else events.times
    ends = events.names[events.sources], events.names[events.targets]
    return pd.DataFrame(dict(zip(_READING, (*ends, labels, times, events.weights), strict=True)))


def _steps(readings: pd.DataFrame) -> pd.DataFrame:
    """Adds the `wait` and `gain` since a counter's last reading, and whether it is a `restart`."""
    ordered = readings.dropna().sort_values("time", kind="stable")
    before = ordered.groupby(_COUNTER)[["time", "total"]].shift().reindex(readings.index)
    totals, gains = readings["total"], readings["total"] - before["total"]
    # A smaller fall is a correction, unless the counter had hardly begun.
    low = (totals < before["total"] / 2) | (totals <= gains.clip(lower=0).quantile(0.9))
    wait = readings["time"] - before["time"]
    return readings.assign(wait=wait, gain=gains, restart=(gains < 0) & low)


def _keep_rising(steps: pd.DataFrame) -> bool:
    # Rows of one moment may be sorted by their amounts, which shows nothing.
    later, gains = steps["wait"] > 0, steps["gain"]
    rises, restarts = (later & (gains > 0)).sum(), steps["restart"].sum()
    return bool(
        later.sum() >= max(_FEWEST_STEPS, _FEWEST_STEPS_PER_PAIR * gains.isna().sum())
        and steps["total"].min() >= 0
        and rises >= max(_LEAST_SHARE_RISING * gains.count(), _RISES_PER_RESTART * restarts)
        and rises >= _RISES_PER_DIP * ((gains < 0).sum() - restarts)
    )


def _grow(readings: pd.DataFrame) -> bool:
    """Whether most pairs' values are larger later on, as with several counters in each."""
    late = readings["time"] > readings["time"].median()
    means = readings.groupby([*_COUNTER, late])["total"].mean()
    return bool((means.groupby(level=_COUNTER).diff().dropna() > 0).mean() >= _SHARE_GROWING)


def _cannot_be_growth(steps: pd.DataFrame, dated: bool) -> bool:
    """Rents and yearly traffic can keep rising too, but not every day, and not from nothing."""
    daily = dated and steps["wait"].median() <= DAY
    first_total = steps["total"][steps["gain"].isna()].mean()
    starts_at_zero = first_total <= _MOST_GAINS_AT_FIRST * steps["gain"].mean()
    return bool(daily or starts_at_zero or steps["restart"].any())
