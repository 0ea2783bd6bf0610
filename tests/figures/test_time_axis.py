import numpy as np
import pandas as pd
import pytest

import bsc
from bsc.figures.axis.time_axis import TimeAxis, window_as_duration

HOURS = [24 * day + hour for day in range(3) for hour in range(9, 17)]


def stream_at(times, **options):
    return bsc.read_stream(pd.DataFrame({"source": "a", "target": "b", "time": times}), **options)


@pytest.mark.parametrize("dated", [False, True])
def test_nights_fold_to_marked_breaks_and_the_slider_keeps_pace(dated):
    seconds = 3600 * np.array(HOURS)
    times = pd.Timestamp("2024-05-01") + pd.to_timedelta(seconds, "s") if dated else seconds
    time = TimeAxis(stream_at(times, window="1h"))
    slots = (np.array(time.x) - time.x[0]) / (time.x[1] - time.x[0])
    assert slots.tolist() == [place for place, (_, row) in enumerate(time.stops) if row % 1 == 0]
    assert slots[-1] == 27
    layout = time.figure([])["layout"]
    assert [note["text"] for note in layout["annotations"]] == ["//", "//"]
    ticks = dict(zip(layout["xaxis"]["ticktext"], layout["xaxis"]["tickvals"], strict=True))
    assert ticks["2 May 2024, 09:00" if dated else "Day 2, 09:00"] == time.x[8]


def test_short_gaps_stay_as_they_are():
    assert TimeAxis(stream_at([0, 1, 4, 5, 6], window=1)).x == [0, 1, 4, 5, 6]


def test_only_numbers_that_look_like_seconds_are_offered_as_a_clock():
    assert window_as_duration(stream_at(3600 * np.array(HOURS), window=1800)) == "30min"
    assert window_as_duration(stream_at(range(1946, 2020), window=1)) is None
