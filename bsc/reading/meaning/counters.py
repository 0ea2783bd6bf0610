"""Weights that are running totals, such as a router's counters, and the traffic between them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from bsc.errors import Adjustment
from bsc.reading.columns import spread
from bsc.reading.events import Events
from bsc.reading.meaning.weights import is_strength
from bsc.wording import quoted

_PAIRS_TESTED, _FEWEST_STEPS, _FEWEST_STEPS_PER_PAIR = 200, 20, 3
# Ordinary traffic falls about as often as it rises. A counter falls only when it restarts.
_RISES_PER_RESTART, _RISES_PER_DIP, _LEAST_SHARE_RISING = 8, 100, 0.2
_READING = ["source", "target", "time", "total"]


def are_counters(events: Events) -> bool:
    """Whether each pair's weight keeps rising, apart from restarts."""
    if events.weights is None or events.ends is not None or is_strength(events.guesses.weight):
        return False
    pairs = pd.Series(events.sources.astype(np.int64) * len(events.names) + events.targets)
    tested = pairs.isin(pairs.iloc[spread(len(pairs), _PAIRS_TESTED)]).to_numpy()
    readings = _readings(events.take(tested))
    totals, before = readings["total"], _previous(readings)
    steps, rises = before.count(), (totals > before).sum()
    restarts = _are_restarts(totals, before).sum()
    return bool(
        steps >= max(_FEWEST_STEPS, _FEWEST_STEPS_PER_PAIR * before.isna().sum())
        and totals.min() >= 0
        and rises >= max(_LEAST_SHARE_RISING * steps, _RISES_PER_RESTART * restarts)
        and rises >= _RISES_PER_DIP * ((totals < before).sum() - restarts)
    )


def as_differences(events: Events, earlier: list[list]) -> tuple[Events, list[list]]:
    """Each row weighs what its pair gained since its last reading. A first reading gains nothing.

    `earlier` has a growing file's latest readings, and they are returned for its next piece.
    """
    readings = _readings(events)
    if earlier:
        readings = pd.concat([pd.DataFrame(earlier, columns=_READING), readings], ignore_index=True)
    totals, before = readings["total"], _previous(readings)
    gains = (totals - before).mask(_are_restarts(totals, before), totals).clip(lower=0).fillna(0)
    weights = gains.to_numpy()[len(earlier) :]
    # A piece may end among the rows of one moment, so those of the moment before are kept too.
    ages = readings.groupby(_READING[:2])["time"].rank(method="dense", ascending=False)
    note = Adjustment(
        f"{quoted(events.guesses.weight)} is a running total for each pair, so each row weighs "
        "what it gained since the last, allowing for restarts.",
        "Set {counters:false} to use the values as they are.",
        kind="counters",
    )
    events = replace(events, weights=weights, idle=weights == 0)
    return events.noting(note), readings[ages <= 2].to_numpy().tolist()


def _readings(events: Events) -> pd.DataFrame:
    times = events.times.view(np.int64) if events.dated else events.times
    columns = events.names[events.sources], events.names[events.targets], times, events.weights
    return pd.DataFrame(dict(zip(_READING, columns, strict=True)))


def _previous(readings: pd.DataFrame) -> pd.Series:
    """Each row's last total. A pair with several rows at one moment has several counters."""
    ordered = readings.sort_values("time", kind="stable")
    ordered["counter"] = ordered.groupby(_READING[:3]).cumcount()
    counters = [ordered[name] for name in ("source", "target", "counter")]
    known = ordered["total"].groupby(counters).ffill()
    return known.groupby(counters).shift().sort_index()


def _are_restarts(totals: pd.Series, before: pd.Series) -> pd.Series:
    """A smaller fall is a correction, unless the counter had hardly begun."""
    usual_gain = (totals - before).clip(lower=0).quantile(0.9)
    return (totals < before) & ((totals < before / 2) | (totals <= usual_gain))
