"""Windows, times and messages on a zone's clock."""

import numpy as np
import pandas as pd
import pytest

import bsc
from bsc.errors import InputError
from bsc.figures.axis.time_axis import TimeAxis
from bsc.reading import ReadOptions, Upload, parse_time
from bsc.reading.incremental import infer_layout
from bsc.stream.known_events import placed_events, read_known_events
from bsc.times.windows import as_element, parse_window
from bsc.times.zones import known_zone
from tests.live.helpers import as_saved, restored

BERLIN = "Europe/Berlin"
HOUR = pd.Timedelta(hours=1)


def frame(times):
    return pd.DataFrame({"source": "a", "target": "b", "time": times})


def csv(times):
    return Upload("rows.csv", frame(list(times)).to_csv(index=False).encode())


def autumn(freq="10min"):
    return pd.date_range("2024-10-26", "2024-10-29", freq=freq, tz=BERLIN, inclusive="left")


def sizes(stream):
    return [int(snapshot.weights.sum()) for snapshot in stream.snapshots]


@pytest.mark.parametrize("width", ["15min", "45min", "1h", "90min", "2h", "6h", "1d", "1w", "1mo"])
@pytest.mark.parametrize(
    "zone",
    [
        BERLIN,
        "America/Havana",
        "America/Sao_Paulo",
        "Australia/Lord_Howe",
        "Pacific/Apia",
        "+05:45",
    ],
)
def test_windows_follow_one_another_through_every_change_of_clocks(zone, width):
    window = parse_window(width, True, zone)
    times = np.arange("2011-01-01", "2012-01-15", np.timedelta64(15, "m"), "M8[us]")
    indices = window.indices(times)
    assert set(np.diff(indices)) <= {0, 1}
    firsts = np.flatnonzero(np.diff(indices)) + 1
    some = firsts[np.diff(firsts, prepend=0) != np.median(np.diff(firsts))][:50]
    for first in [*some, *firsts[:3]]:
        assert as_element(window.start(indices[first])) == times[first]


@pytest.mark.parametrize(
    ("zone", "day", "hours"),
    [
        (BERLIN, "2024-03-31", 23),
        (BERLIN, "2024-10-27", 25),
        ("America/Sao_Paulo", "2018-11-04", 23),
        ("America/Havana", "2023-11-05", 25),
        ("Australia/Lord_Howe", "2024-04-07", 24.5),
    ],
)
def test_a_day_is_as_long_as_its_clock_says(zone, day, hours):
    window = parse_window("1d", True, zone)
    index = window.index(parse_time(day, True, zone))
    assert str(window.start(index).date()) == day
    assert window.end(index) - window.start(index) == hours * HOUR


def test_hours_are_neither_merged_nor_empty_and_keep_their_phase():
    stream = bsc.read_stream(frame(autumn()), window="1h", timezone=BERLIN)
    assert sizes(stream) == [6] * 73
    indices = np.array([each.index for each in stream.snapshots])
    phases = stream.window.on_clock(indices) % 24
    assert phases.tolist() == [each.time.hour for each in stream.snapshots]


def test_longer_windows_stay_aligned_to_local_midnight():
    stream = bsc.read_stream(frame(autumn()), window="6h", timezone=BERLIN)
    assert [each.time.hour for each in stream.snapshots] == [0, 6, 12, 18] * 3


NOTATIONS = {
    "offsets": lambda times: csv(time.isoformat() for time in times),
    "wall clock": lambda times: csv(times.strftime("%Y-%m-%d %H:%M")),
    "epoch": lambda times: csv(int(time.timestamp()) for time in times),
    "typed": lambda times: frame(times.tz_convert("Asia/Tokyo")),
    "parquet": lambda times: Upload("rows.parquet", frame(times).to_parquet()),
    "mixed": lambda times: csv(
        time.isoformat() if place % 2 else time.strftime("%Y-%m-%d %H:%M")
        for place, time in enumerate(times)
    ),
}


@pytest.mark.parametrize("notation", NOTATIONS)
def test_every_notation_gives_the_same_local_windows(notation):
    stream = bsc.read_stream(NOTATIONS[notation](autumn()), window="1h", timezone=BERLIN)
    assert stream.inspect()["first_time"] == "2024-10-26T00:00:00+02:00"
    assert sizes(stream) == [6] * 73
    assert stream.zone_words == "times in Europe/Berlin"


def test_a_growing_file_places_the_repeated_hour_however_it_is_split():
    data = NOTATIONS["wall clock"](autumn("30min")).data
    layout, times = infer_layout(data, ReadOptions(timezone=BERLIN)), []
    for number, line in enumerate(data.splitlines(keepends=True)[:60], 1):
        layout, events = restored(as_saved(layout)).advance(line, number)
        times += list(events.times)
    assert times == [time.to_datetime64() for time in autumn("30min")[:59]]


def test_ranges_and_known_events_are_on_the_zones_clock():
    options = {"window": "1d", "timezone": BERLIN, "start": "2024-10-27", "end": "2024-10-27"}
    assert sizes(bsc.read_stream(frame(autumn("1h")), **options)) == [25]
    listed = Upload("events.csv", b"time,label\n2024-10-26 12:00,local\n2024-10-26T12:00Z,utc\n")
    placed = placed_events(read_known_events(listed, True), True, BERLIN)
    assert [time.hour for time, _ in placed] == [12, 14]


@pytest.mark.parametrize(
    ("data", "zone"),
    [
        (NOTATIONS["offsets"](autumn()), "Europe/Berlin"),
        (NOTATIONS["offsets"](autumn().tz_convert("Asia/Kolkata")), "+05:30"),
        (NOTATIONS["typed"](autumn()), "Asia/Tokyo"),
        (NOTATIONS["parquet"](autumn().tz_convert("Europe/Paris")), "Europe/Paris"),
    ],
)
def test_windows_follow_the_data_s_own_zone(data, zone):
    stream = bsc.read_stream(data, window="1d")
    assert stream.digest == bsc.read_stream(data, window="1d", timezone=zone).digest
    assert stream.literal_options == {"timezone": "UTC"}


def test_offsets_of_no_single_zone_are_cut_in_utc_with_a_warning():
    stream = bsc.read_stream(csv(["2024-01-01T10:00+09:00", "2024-01-01T10:00-08:00"]), window="1d")
    assert stream.snapshots[0].time.tzinfo is None and stream.zone_words == "times in UTC"
    assert any("No single time zone" in warning for warning in stream.warnings)


@pytest.mark.parametrize("notation", NOTATIONS)
def test_data_in_utc_gets_no_warning(notation):
    times = autumn().tz_convert("UTC")
    data = frame(times) if notation == "typed" else NOTATIONS[notation](times)
    assert not any("timezone" in each for each in bsc.read_stream(data, window="1h").warnings)


@pytest.mark.parametrize(
    ("text", "name"),
    [("europe/berlin", BERLIN), ("UTC-7", "-07:00"), ("+0530", "+05:30"), ("utc", "UTC")],
)
def test_spellings_of_a_zone(text, name):
    assert known_zone(text) == name


@pytest.mark.parametrize(
    ("times", "zone", "message"),
    [
        (["2024-01-01"], "Berlin", "Did you mean Europe/Berlin"),
        (["2024-01-01"], "+25:00", "Unknown time zone"),
        (["2024-01-01"], "Europe", "Unknown time zone"),
        ([1, 2, 3], BERLIN, "plain numbers"),
    ],
)
def test_refusals(times, zone, message):
    with pytest.raises(InputError, match=message):
        bsc.read_stream(csv(times), time="time", timezone=zone)


def test_a_monitor_takes_the_repeated_hour_twice():
    monitor = bsc.Monitor(window="1h", timezone=BERLIN)
    times = [monitor.update([], f"2024-10-27 0{hour}:00").time for hour in (1, 2, 2, 3)]
    assert [time.isoformat()[11:] for time in times] == [
        *("01:00:00+02:00", "02:00:00+02:00", "02:00:00+01:00", "03:00:00+01:00")
    ]
    with pytest.raises(InputError, match="does not come after"):
        monitor.update([], "2024-10-27 03:00")


def test_the_axis_shows_the_wall_clock_and_never_runs_back():
    axis = TimeAxis(bsc.read_stream(frame(autumn()), window="30min", timezone=BERLIN))
    assert axis.x == sorted(set(axis.x)) and axis.x[0].startswith("2024-10-26T00:00")
    assert axis.labels[0] == "26 Oct 2024 00:00"
    assert {"27 Oct 2024 02:00+02:00", "27 Oct 2024 02:00+01:00"} < set(axis.labels)
    assert [each["text"] for each in axis.figure([])["layout"]["annotations"]] == ["Berlin time"]
