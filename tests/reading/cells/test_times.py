import datetime as dt

import pandas as pd
import pytest

from bsc.errors import InputError
from bsc.reading import AmbiguousTimeFormat, parse_time
from tests.reading.helpers import events_in, triples


def times_in(*cells, name="time", **options):
    text = f"source\ttarget\t{name}\n" + "".join(f"a\tb\t{cell}\n" for cell in cells)
    return [time for _, _, time in triples(events_in(text, **options))]


@pytest.mark.parametrize(
    "cell",
    [
        "2014-12-16T20:05:00",
        "2014-12-16 22:05:00+02:00",
        "2014-12-16T20:05:00.000Z",
        "2014/12/16 20:05 UTC",
        "20141216T200500",
        "20141216200500",
        "1418760300",
        "1418760300.0",
        "1418760300000",
        "1.4187603e+15",
        "1418760300000000000",
        "41989.836806",
        "12/16/14 8:05 PM",
        "16.12.2014 20:05",
        "16:12:2014:20:05:00",
        "12/16/2014-20:05",
        "16-Dec-2014 20:05",
        "16 December 2014 20:05",
        "16 de diciembre de 2014 20:05",
        "16/Dec/2014:21:05:00 +0100",
        "16. Dezember 2014 20:05",
        "December 16th, 2014 at 8:05\u202fp.m.",
        "Tue Dec 16 20:05:00 +0000 2014",
        "Tue, 16 Dec 2014 12:05:00 -0800 (PST)",
        "Tue Dec 16 15:05:00 EST 2014",
    ],
)
def test_one_instant_however_it_is_written(cell):
    assert times_in(cell) == ["2014-12-16T20:05:00"]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1861", "1865"], [1861, 1865]),
        (["0", "1", "2"], [0, 1, 2]),
        (["0,5", "1,25"], [0.5, 1.25]),
        (["31220", "31240"], [31220, 31240]),
        (["week 2", "Week 10"], [2, 10]),
        (["09:00", "1:30:05 pm"], [32400, 48605]),
        (["1418760300.25"], ["2014-12-16T20:05:00.250000"]),
        (["2020-01-01T00:30+01:00", "2020-01-01"], ["2019-12-31T23:30:00", "2020-01-01T00:00:00"]),
        (["1/13/20 12:00 AM", "1/2/20 12:00 PM"], ["2020-01-13T00:00:00", "2020-01-02T12:00:00"]),
        (["1492-10-12", "12 Oct 1492"], ["1492-10-12T00:00:00"] * 2),
        (["2020-04", "Apr 2020", "2020Q2"], ["2020-04-01T00:00:00"] * 3),
        (["2020-W01"], ["2019-12-30T00:00:00"]),
        (["2021-02-28", "2021-02-29", "2021-02-28"], ["2021-02-28T00:00:00"] * 2),
    ],
)
def test_columns_of_times(cells, expected):
    assert times_in(*cells) == expected


def test_whole_excel_days_need_a_name_or_an_option():
    assert times_in("43831") == [43831]
    assert times_in("43831", name="Date") == ["2020-01-01T00:00:00"]
    assert times_in("43831", time_format="excel") == ["2020-01-01T00:00:00"]


@pytest.mark.parametrize("name", ["Date", "orderdate", "TxnDt", "created_at", "sent_on"])
def test_three_days_of_excel_dates_are_known_by_any_name_of_a_date(name):
    expected = ["2024-01-01T09:00:00", "2024-01-02T09:38:53", "2024-01-03T12:00:00"]
    assert times_in("45292.375", "45293.402", "45294.5", name=name) == expected
    assert times_in("45292.375", "45293.402", "45294.5", "0", name=name)[:3] == expected


@pytest.mark.parametrize(
    "name", ["time", "timestamp", "depends_on", "time_on", "candidate", "mandate"]
)
def test_other_names_leave_such_numbers_as_they_are(name):
    assert times_in("45292.375", "45293.402", name=name, time=name) == [45292.375, 45293.402]


@pytest.mark.parametrize("name", ["created_at", "sent_on"])
@pytest.mark.parametrize("seconds", [[32400, 41017, 57603], [31220, 31240, 31300]])
def test_seconds_after_midnight_are_no_excel_days(name, seconds):
    assert times_in(*map(str, seconds), name=name) == seconds


@pytest.mark.parametrize("name", ["mandate", "time_on"])
def test_numbers_under_a_name_that_only_ends_like_a_date_do_not_displace_the_dates(name):
    rows = "".join(f"a{n},b{n},{20001 + n},2024-01-0{n}\n" for n in range(1, 10))
    assert events_in(f"source,target,{name},day\n{rows}").guesses.time == "day"


def test_the_whole_column_decides_the_order_of_day_and_month():
    cells = [f"01-02-2016 00:{n // 60:02}:{n % 60:02}" for n in range(3000)]
    assert times_in(*cells, "13-02-2016", *cells)[0] == "2016-02-01T00:00:00"
    assert times_in(*cells, "02-13-2016", *cells)[0] == "2016-01-02T00:00:00"


def test_where_both_orders_fit_the_user_is_asked():
    with pytest.raises(AmbiguousTimeFormat, match="time_format=") as caught:
        times_in("06:12:2014:20:00:05")
    assert caught.value.candidates == {
        "day-first": "06:12:2014 is 6 December 2014",
        "month-first": "06:12:2014 is 12 June 2014",
    }
    assert caught.value.columns == ("source", "target", "time")
    for time_format in ("day-first", "%d:%m:%Y:%H:%M:%S"):
        assert times_in("06:12:2014:20:00:05", time_format=time_format) == ["2014-12-06T20:00:05"]


def test_a_column_that_mixes_both_orders_is_not_guessed():
    with pytest.raises(AmbiguousTimeFormat):
        times_in("13/01/2020", "01/13/2020", *["02/03/2020"] * 9)


@pytest.mark.parametrize("time_format", ["fortnights", "%Q", "%d%d"])
def test_a_bad_time_format_is_named(time_format):
    with pytest.raises(InputError, match=time_format):
        times_in("1", time_format=time_format)


def test_dates_without_a_year_fall_in_1900():
    assert times_in("Mar 5 10:00", time_format="%b %d %H:%M") == ["1900-03-05T10:00:00"]
    assert times_in("05.03. 10 +0100", time_format="%d.%m. %H %z") == ["1900-03-05T09:00:00"]


def test_single_times():
    noon = pd.Timestamp("2020-01-31 12:00")
    for value in ("2020-01-31T13:00+01:00", dt.datetime(2020, 1, 31, 12), 1580472000):
        assert parse_time(value, True) == noon
    assert parse_time(pd.Timestamp("2020-01-31 13:00+01:00"), True) == noon
    assert parse_time("1999", True) == pd.Timestamp("1999-01-01")
    assert [parse_time(value, False) for value in ("7", 0.5, "10:30")] == [7, 0.5, 37800]


@pytest.mark.parametrize(
    ("value", "dated"), [("soon", True), ("5", True), ("2020-01-31", False), (float("nan"), False)]
)
def test_a_time_off_the_streams_axis_is_refused(value, dated):
    with pytest.raises(InputError, match="Cannot use"):
        parse_time(value, dated)


@pytest.mark.parametrize("cell", ["Jan 15 10:00:00", "15 Jan 10:00", "01/15 10:00:00"])
def test_an_hour_is_not_taken_for_a_missing_year(cell):
    with pytest.raises(InputError, match="time_format="):
        times_in(cell)


def test_every_day_of_a_leap_year_in_the_usual_layouts():
    days = pd.date_range("2020-01-01", periods=366, freq="1443min")
    expected = [day.isoformat() for day in days]
    for layout in ("%d %B %Y %H:%M", "%a, %b %d %Y %I:%M %p", "%d%b%y %H:%M", "%m/%d/%y %H:%M"):
        assert times_in(*days.strftime(layout)) == expected
