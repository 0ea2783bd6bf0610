"""Rides among the docks of a small town, with positions that jitter from ride to ride."""

import numpy as np
import pandas as pd

DOCKS = [f"Dock {letter}" for letter in "ABCDEFGHIJKL"]
CLOSED = DOCKS[3]


def dock_places(north=41.88, east=-87.63, spread=0.03):
    offsets = np.random.default_rng(1).uniform(-spread, spread, (len(DOCKS), 2))
    return np.column_stack([north + offsets[:, 0], (east + offsets[:, 1] + 180) % 360 - 180])


def bike_rides(places=None):
    """From day 35 of 60, the rides of `CLOSED` go to the next dock."""
    places = dock_places() if places is None else places
    random, count = np.random.default_rng(0), 12_000
    minutes = np.sort(random.integers(0, 60 * 1440, count))
    ends = random.integers(0, len(DOCKS), (2, count))
    ends[(ends == DOCKS.index(CLOSED)) & (minutes >= 35 * 1440)] += 1
    rides = {"started_at": pd.Timestamp("2024-04-01") + pd.to_timedelta(minutes, "min")}
    for side, docks in zip(("start", "end"), ends, strict=True):
        north, east = (places[docks] + random.normal(0, 0.0003, (count, 2))).T
        rides[f"{side}_station_name"] = np.array(DOCKS)[docks]
        rides[f"{side}_lat"] = north.round(6)
        rides[f"{side}_lng"] = ((east + 180) % 360 - 180).round(6)
    return pd.DataFrame(rides)
