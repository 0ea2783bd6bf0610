import pandas as pd
import pytest

import bsc
from bsc.figures.axis.calendar_periods import Span, calendar_periods, rows_in, windows_name
from bsc.figures.axis.time_axis import TimeAxis
from bsc.figures.period_comparison import PeriodComparison, period_changes
from bsc.figures.presentation import Presentation
from tests import streams
from tests.ui.ledger import payments


def compared(rows, now="March 2024", before="February 2024", window="1d"):
    stream = bsc.read_stream(rows, window=window, directed=False)
    shown = Presentation.of(bsc.fit(stream, k=1).score(unit="calls"))
    named = calendar_periods(shown.time)
    windows = [named[name].windows(shown.time) for name in (now, before)]
    active = [rows_in(shown.time, each) for each in windows]
    changes = period_changes(shown.result.fit, shown.groups, *active, list(map(len, windows)))
    return PeriodComparison(shown, changes)


@pytest.fixture(scope="module")
def rows():
    return streams.weekly(days=91)


def test_a_node_that_left_and_one_that_came_are_named_with_weights_per_window(rows):
    march, own = rows["time"] >= "2024-03-01", rows.isin(["n004"]).any(axis=1)
    fresh = pd.DataFrame({"source": "n001", "target": "new", "time": rows["time"][march].unique()})
    comparison = compared(pd.concat([rows[~(march & own)], fresh.assign(weight=3)]))
    was = rows[own & (rows["time"].dt.month == 2)]["weight"].sum() / 29
    assert comparison.sentence.startswith(f"Calls at n004 stopped: 0, before {was:.0f}.")
    assert comparison.only_in("before", "Node").to_numpy().tolist() == [
        ["n004", pytest.approx(was)]
    ]
    assert comparison.only_in("now", "Pair").to_numpy().tolist() == [["n001 – new", 3]]
    assert comparison.figure["bands"][0]["figures"] == f"0, before {was:.0f}"


def test_two_like_months_have_no_part(rows):
    comparison = compared(rows)
    assert comparison.changes.parts == ()
    assert comparison.sentence.startswith("Calls hardly changed")


@pytest.mark.parametrize(
    ("reading", "covered"),
    [
        ({"window": "1d"}, "1 Feb 2024 to 29 Feb 2024"),
        ({"window": "1d", "timezone": "Asia/Tokyo"}, "1 Feb 2024 to 29 Feb 2024"),
        ({"window": "each"}, "1 Feb 2024 to 29 Feb 2024"),
        ({"window": "1d", "start": "2024-02-10"}, "10 Feb 2024 to 29 Feb 2024"),
        ({"window": "1w"}, "5 Feb 2024 to 25 Feb 2024"),
        ({"window": "1q"}, "1 Jan 2024 to 31 Mar 2024"),
    ],
)
def test_a_month_says_which_days_its_windows_cover(rows, reading, covered):
    time = TimeAxis(bsc.read_stream(rows, **reading))
    february = Span.of_calendar(pd.Period("2024-02"))
    assert february.name(time) == "February 2024"
    assert windows_name(time, february.windows(time)) == covered


def test_an_unfinished_window_is_in_no_period():
    rows = payments(0)
    time = TimeAxis(bsc.read_stream(rows[rows["time"] < "2024-01-06 03:00"], window="1d"))
    periods = calendar_periods(time).values()
    assert [row for span in periods for row in rows_in(time, span.windows(time))] == [0, 1, 2, 3, 4]
    assert Span(time.times[3], None).windows(time)[-1] == time.stream.snapshots[4].index


def test_a_rise_of_everything_is_told_as_one(rows):
    doubled = rows.assign(weight=rows["weight"] * (1 + (rows["time"] >= "2024-03-01")))
    assert compared(doubled).sentence.endswith("The change was widely spread.")


@pytest.mark.parametrize(
    ("days", "window", "first"),
    [(91, "1d", "January 2024"), (33, "1d", "Week of 1 Jan 2024"), (2, "1d", "1 Jan 2024")],
)
def test_the_periods_on_offer_suit_the_stream_s_length(rows, days, window, first):
    some = rows[rows["time"] < pd.Timestamp("2024-01-01") + pd.Timedelta(days=days)]
    result = bsc.fit(bsc.read_stream(some, window=window), k=1).score()
    shown = Presentation.of(result)
    named = calendar_periods(shown.time)
    assert next(iter(named)) == first
    assert sum(len(span.windows(shown.time)) for span in named.values()) == days
    assert period_changes(result.fit, shown.groups, [1], [0]).ratio == pytest.approx(1, abs=0.2)
