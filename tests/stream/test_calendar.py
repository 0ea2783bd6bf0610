import pandas as pd
import pytest

from bsc.engine.settings import fit_settings
from bsc.errors import InputError
from bsc.reading import Upload
from bsc.stream.expected_periods import expected_periods
from bsc.times.periods import Period
from bsc.times.windows import STEPS, parse_window
from tests.reading.helpers import written


def label(window, time, zone=None, **options):
    window = parse_window(window, True, zone)
    return fit_settings(**options).calendar_for(window).label(window.index(pd.Timestamp(time)))


@pytest.mark.parametrize(
    ("end", "time", "covered"),
    [
        ("2024-03-05", "2024-03-05T23:30", True),
        ("2024-03-05", "2024-03-06T00:00", False),
        ("2024-03-05T04:00", "2024-03-05T03:00", True),
        ("2024-03-05T04:00", "2024-03-05T04:00", False),
        ("2024-03-05T04:00Z", "2024-03-05T04:00", True),
    ],
)
def test_where_a_period_ends_on_the_streams_clock(end, time, covered):
    found = label("1h", time, "Europe/Berlin", expected=[("2024-03-04", end, "Move")])
    assert found == ("Move" if covered else None)


def test_a_holiday_makes_its_week_expected_but_not_its_month():
    found = [label(window, "2024-07-04", holidays="US") for window in ("1h", "1d", "1w", "1mo")]
    assert found == [*["Independence Day"] * 3, None]


def test_a_region_has_holidays_of_its_own():
    assert [label("1d", "2024-01-06", holidays=p) for p in ("de-by", "DE")] == ["Epiphany", None]


def test_plain_numbers_take_periods_of_numbers_only():
    calendar = fit_settings(expected=[(3, 4, "Test")]).calendar_for(STEPS)
    assert [calendar.label(index) for index in range(2, 6)] == [None, "Test", "Test", None]
    for options in {"holidays": "US"}, {"expected": [("2024-01-01", "2024-01-02", "")]}:
        with pytest.raises(InputError, match="plain numbers"):
            fit_settings(**options).calendar_for(STEPS)


IN_A_SHEET = pd.DataFrame(
    {"start": [pd.Timestamp("2024-01-01")], "end": [pd.Timestamp("2024-01-02")], "label": "Café"}
)


@pytest.mark.parametrize("labels", [["", "", ",Sale"], [",Sale", ",Sale", ""], ["", ",Big sale"]])
def test_only_some_lines_need_a_label(labels):
    data = "".join(f"2024-01-01 09:00,2024-01-02 10:00{label}\n" for label in labels).encode()
    found = [period.label for period in expected_periods(Upload("p.csv", data))]
    assert found == [label[1:] or "Expected" for label in labels]


@pytest.mark.parametrize(
    "data",
    [
        b"2024-01-01,2024-01-02,Caf\xc3\xa9",
        b"Label;Start;End\r\nCaf\xe9;2024-01-01;2024-01-02\r\n\r\n",
        "start\tend\tlabel\n2024-01-01\t2024-01-02\tCafé".encode("utf-16"),
        "# Closed\n2024-01-01, 2024-01-02, Café\n".encode(),
        written(lambda to: IN_A_SHEET.to_excel(to, index=False)),
    ],
)
def test_files_as_spreadsheets_save_them(data):
    assert expected_periods(Upload("p.csv", data)) == (Period("2024-01-01", "2024-01-02", "Café"),)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "is empty"),
        (bytes(range(9)), "neither text"),
        (b"start,end,label\n2024-01-01", "Line 2 .* needs a start and an end"),
        (b"2024-01-02,2024-01-01,x", "before it starts"),
        (b"2024-02-30,2024-03-01,x", "'2024-02-30' where a time should be"),
        (b"03/04/2024,03/05/2024,x", "order of day and month"),
        (b"2024-01-01,7,x", "mixes"),
        (b'2024-01-01,2024-01-02,"x\n2024-02-01,2024-02-02,"y"', "quote"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(data, cause):
    with pytest.raises(InputError, match=cause):
        expected_periods(Upload("p.csv", data))


@pytest.mark.parametrize(("place", "cause"), [("Narnia", "No holidays"), ("DE-XX", "'BY'")])
def test_an_unknown_place_is_refused(place, cause):
    with pytest.raises(InputError, match=cause):
        fit_settings(holidays=place)


def test_britain_has_england_s_holidays_unless_a_region_is_named():
    found = [label("1d", "2025-04-21", holidays=place) for place in ("GB", "UK", "GB-SCT")]
    assert found == ["Easter Monday", "Easter Monday", None]


@pytest.mark.parametrize(
    ("place", "monday", "weekend"),
    [(None, "2025-05-05", [5, 6]), ("IL", "2025-05-05", [4, 5]), ("IR", "2025-05-05", [4])],
)
def test_each_country_has_its_own_weekend(place, monday, weekend):
    calendar = fit_settings(holidays=place).calendar_for(parse_window("1d", True))
    days = pd.date_range(monday, periods=7)
    assert [each.weekday() for each in days if calendar.is_weekend(each)] == weekend


def test_a_working_sunday_is_no_part_of_a_long_weekend():
    window = parse_window("1d", True)
    calendar = fit_settings(holidays="IL").calendar_for(window)
    saturday = window.index(pd.Timestamp("2025-05-03"))
    assert calendar.long_weekend(saturday)
    assert calendar.long_weekend(saturday + 1) is None
