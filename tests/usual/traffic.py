"""Generated counts on fixed pairs, to plant faults in."""

import numpy as np
import pandas as pd

import bsc
from tests import streams

MONDAY = pd.Timestamp("2025-03-03")
OAK = "n007"


def counts(times, factor, seed, rate=8.0):
    """`factor` gets a window's number, its time and the rows' ends, and scales the pairs' rates."""
    rng = np.random.default_rng(seed)
    pairs = streams.frame([streams.draw(rng, np.full((20, 20), 0.3), directed=True)])
    rates = rng.gamma(4, rate / 4, len(pairs))
    parts = [
        pairs.assign(time=time, weight=rng.poisson(rates * factor(number, time, pairs)))
        for number, time in enumerate(times)
    ]
    return pd.concat(parts, ignore_index=True).query("weight > 0")


def daily(factor, days, seed, start=MONDAY, **options):
    return counts(pd.date_range(start, periods=days), factor, seed, **options)


def at_oak(rows):
    return (rows["source"] == OAK) | (rows["target"] == OAK)


def oak_times(factors):
    """Scales one node's pairs on the days that `factors` lists."""
    return lambda day, _, pairs: np.where(at_oak(pairs), factors.get(day, 1), 1)


def one_row_each(rows, seed, hours=(0, 24)):
    """A row for each count, at a random time of its day."""
    single = rows.loc[rows.index.repeat(rows["weight"])].drop(columns="weight")
    offsets = np.random.default_rng(seed).uniform(*hours, len(single))
    single["time"] += pd.to_timedelta(offsets, "h").floor("s")
    return single.sort_values("time", ignore_index=True)


def scored(rows, window="1d", **scoring):
    stream = bsc.read_stream(rows, window=window, directed=True)
    return bsc.fit(stream, k="1,2", cache=False, workers=1).score(**scoring)


def strong(result):
    """The incidents that are well above chance, which flags a share δ of the windows."""
    return [each for each in result.incidents if each.surprise > 1]
