"""A date like 02/04/2011 in known events, expected periods, `start` and `end`."""

import json

import pandas as pd
import pytest

import bsc
from bsc.cli import main
from bsc.reading import AmbiguousTimeFormat
from bsc.stream.expected_periods import expected_periods
from bsc.stream.known_events import read_known_events
from tests.reading.helpers import upload

APRIL, FEBRUARY = pd.Timestamp("2011-04-02"), pd.Timestamp("2011-02-04")
ISO, EPOCH = "%Y-%m-%d", "epoch"


def edge_list(first, last, pattern):
    days = pd.date_range(f"2011-{first}", f"2011-{last}")
    times = days.as_unit("s").astype("int64") if pattern == EPOCH else days.strftime(pattern)
    return "source,target,time\n" + "".join(f"a,b,{time}\nb,c,{time}\n" for time in times)


@pytest.mark.parametrize(
    ("data", "time_format", "meant"),
    [
        (("01-01", "06-30", "%d/%m/%Y"), None, APRIL),
        (("01-01", "06-30", "%m/%d/%Y"), None, FEBRUARY),
        (("01-01", "06-30", "%d.%m.%Y %H:%M"), "%d.%m.%Y %H:%M", APRIL),
        (("03-01", "06-30", ISO), None, APRIL),
        (("01-01", "03-15", EPOCH), None, FEBRUARY),
        (("01-01", "06-30", ISO), "day-first", APRIL),
        (("01-01", "06-30", EPOCH), "month-first", FEBRUARY),
    ],
)
def test_the_stream_or_the_option_shows_the_order(data, time_format, meant):
    file, options = upload(edge_list(*data)), {"time_format": time_format, "window": "1d"}
    assert bsc.read_stream(file, start="02/04/2011", **options).snapshots[0].time == meant
    assert bsc.read_stream(file, end="02.04.2011", **options).snapshots[-1].time == meant
    clues = bsc.read_stream(file, **options).date_clues
    assert read_known_events(upload("02/04/2011,Launch\n"), True, clues) == [(meant, "Launch")]
    [period] = expected_periods(upload("02/04/2011,02/04/2011,Fair\n"), clues)
    assert period.span() == (meant, meant + pd.Timedelta(days=1))


def test_a_bound_that_only_the_range_explains_is_said_in_one_line():
    def lines(pattern):
        stream = bsc.read_stream(upload(edge_list("03-01", "06-30", pattern)), start="02/04/2011")
        return [each.cause for each in stream.warnings if each.kind == "date_order"]

    assert lines(ISO) == ["Read '02/04/2011' as 2011-04-02, which fits the dates in the data."]
    assert lines("%d/%m/%Y") == []


@pytest.mark.parametrize("end", ["25/04/2011", "01/05/2011"])
def test_the_end_shows_the_order_of_the_start(end):
    file = upload(edge_list("01-01", "06-30", ISO))
    assert (
        bsc.read_stream(file, start="02/04/2011", end=end, window="1d").snapshots[0].time == APRIL
    )
    assert expected_periods([("02/04/2011", end)])[0].start == "2011-04-02"


def test_a_period_keeps_its_time_of_day_and_offset():
    [period] = expected_periods([("25/04/2011 00:00", "25/04/2011 14:30 +02:00")])
    assert period[:2] == ("2011-04-25T00:00:00", "2011-04-25T12:30:00Z")


def test_an_open_question_is_asked_with_its_answers():
    with pytest.raises(AmbiguousTimeFormat, match="write the year first") as asked:
        bsc.read_stream(upload(edge_list("01-01", "06-30", ISO)), start="02/04/2011")
    assert asked.value.candidates["day-first"] == "02/04/2011 is 2 April 2011"


@pytest.mark.parametrize(("command", "flag"), [("story", "--expected"), ("evaluate", "--events")])
def test_a_command_s_question_is_answered_by_the_flag_that_it_names(
    tmp_path, capsys, command, flag
):
    data, dates = tmp_path / "edges.csv", tmp_path / "dates.csv"
    data.write_text(edge_list("01-20", "04-10", EPOCH))
    dates.write_text("02/04/2011,02/04/2011,Fair\n")
    words = [command, str(data), flag, str(dates), "--window", "1w", "--format", "json"]
    assert main(words) == 2
    assert "--time-format day-first" in capsys.readouterr().err
    assert main([*words, "--time-format", "day-first"]) == 0
    assert isinstance(json.loads(capsys.readouterr().out), list)
