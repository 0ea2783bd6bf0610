import json

import numpy as np
import pandas as pd
import pytest

import bsc
from bsc.reading import ReadOptions, read_events
from bsc.stream.defaults import cut_by_default
from bsc.stream.natural_window import natural_window
from tests import streams


def rows_over(span, count, nodes=20, every="1s"):
    """Rows between random nodes at random times, which are rounded down to `every`."""
    rng = np.random.default_rng(0)
    times = pd.Timestamp("2024-01-01") + pd.Timedelta(span) * pd.Series(rng.random(count))
    sources, targets = streams.names(nodes)[rng.integers(nodes, size=(2, count))]
    return pd.DataFrame({"source": sources, "target": targets, "time": times.dt.floor(every)})


def window_of(data):
    return str(natural_window(read_events(data, ReadOptions())))


@pytest.mark.parametrize(
    ("rows", "window"),
    [
        (("365D", 20_000), "1d"),
        (("1000D", 50_000), "1d"),
        (("1000D", 15_000), "1w"),
        (("2000D", 100_000), "1w"),
        (("7D", 10_000), "1h"),
        (("5h", 15_000), "1min"),
        (("50min", 15_000, 20, "10s"), "10s"),
        (("4D", 20_000, 20, "15min"), "15min"),
        (("80D", 20_000, 20, "1D"), "1d"),
        (("365D", 2_000), "1w"),
        (("10D", 10_000, 400), "6h"),
        (("365D", 15_000, 3), "1d"),
    ],
)
@pytest.mark.slow
def test_the_unit_follows_the_span_the_spacing_and_how_full_a_window_is(rows, window):
    assert window_of(rows_over(*rows)) == window


def test_plain_seconds_get_hours_and_steps_stay_steps():
    rows = rows_over("7D", 10_000)
    rows["time"] = (rows["time"] - rows["time"].min()).dt.total_seconds().astype(int)
    assert window_of(rows) == "3600"
    assert window_of(streams.frame(streams.reshuffled())) == "1"


def test_read_stream_keeps_its_wider_window():
    assert str(bsc.read_stream(rows_over("365D", 20_000)).window) == "1w"


def test_strong_ties_of_a_cut_stream_are_those_of_cutting_it_anew():
    rows = rows_over("10D", 20_000, nodes=12)
    plain, strong = bsc.read_stream(rows), bsc.read_stream(rows, ties="strong")
    assert plain.crowded
    derived = cut_by_default(read_events(rows), {})
    assert (derived.digest, derived.inspect()) == (strong.digest, strong.inspect())


@pytest.mark.parametrize(
    "name", ["houston_flights2011", "ait_alerts_shaw", "cisco_bgpclear_june", "enron", "senate"]
)
def test_public_streams_open_on_the_window_that_is_listed_for_them(data_dir, name):
    folder = data_dir / "labelled" / name
    listed = json.loads((folder / "meta.json").read_text(encoding="utf-8"))["window"]
    assert window_of(folder / "edges.csv.gz") == listed
