"""A table that is already added up by pair and period has its count as the weight."""

import numpy as np
import pytest

import bsc
from bsc.demos.streams import DEMOS
from bsc.reading import Upload
from bsc.ui.state.sources import demo_csv
from tests import streams


@pytest.mark.parametrize("name", DEMOS)
def test_a_demo_s_download_opens_with_the_demo_s_weights(name):
    demo = DEMOS[name]().stream
    again = bsc.read_stream([Upload("demo.csv", demo_csv(name))], window=demo.window)
    assert again.unit == demo.unit
    assert [each.total for each in again.snapshots] == [each.total for each in demo.snapshots]


@pytest.mark.parametrize(
    ("values", "unit"),
    [
        (lambda rows, rng: rng.geometric(0.4, len(rows)), "trips"),
        (lambda rows, rng: rng.integers(1, 9, len(rows)), None),
        (lambda rows, rng: rng.choice([200, 201, 302, 404, 500], len(rows)), None),
        (lambda rows, rng: rows.groupby(["source", "target"]).ngroup() + 1, None),
        (lambda rows, rng: rows["time"].dt.day_of_year, None),
    ],
    ids=["counts", "grades", "codes", "the pair's id", "the day's number"],
)
def test_only_counts_are_taken(values, unit):
    rows = streams.weekly(days=14).drop(columns="weight")
    assert bsc.read_stream(rows.assign(trips=values(rows, np.random.default_rng(0)))).unit == unit


def test_rows_that_are_single_events_are_counted():
    rows = streams.weekly(days=14).sample(frac=2, replace=True, random_state=0)
    rows = rows.drop(columns="weight").assign(
        hops=np.random.default_rng(0).geometric(0.4, len(rows))
    )
    assert bsc.read_stream(rows).unit is None
