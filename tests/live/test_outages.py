"""Silences that are over, and expected periods, in a batch and in a watch alike."""

import json

import numpy as np
import pandas as pd
import pytest

import bsc
from bsc.cli import main
from tests.live.helpers import HEADER, Watching, append

OUTAGE = ["2024-01-31", "2024-02-01", "2024-02-02"]
DAYS = pd.date_range("2024-01-01", periods=45)


def rows(times, surges=()):
    """A ring of eight nodes at each time, and ten times the rows in a surge."""
    surges = pd.DatetimeIndex(surges)
    return "".join(
        f"n{n},n{(n + 1) % 8},{time.isoformat()}\n" * (10 if time in surges else 1)
        for time in times
        for n in range(8)
    )


def written(path, times, surges=()):
    append(path, HEADER + rows(times, surges))
    return path


def scored(path, window="1d", zone=None, **options):
    stream = bsc.read_stream(path, window=window, directed=False, timezone=zone)
    return bsc.fit(stream, k=1, **options).score()


def watching(path, state=None, **options):
    watch = Watching(path, state, notifying=True, window="1d", directed=False, k="1", **options)
    watch.catch_up()
    return watch


def silences(result):
    return [(e.start, e.end, e.note) for e in result.incidents if e.cause == "silence"]


def test_an_outage_is_an_incident_and_the_others_keep_their_numbers(path):
    result = scored(written(path, DAYS.drop(OUTAGE), ["2024-02-10"]))
    assert silences(result) == [(pd.Timestamp(OUTAGE[0]), pd.Timestamp(OUTAGE[-1]), "")]
    silence, surge = result.incidents[0], result.incidents[-1]
    assert silence.sentence == "Nothing came at all for 3 days; the usual is 8 links."
    assert surge.number == result.signals["incident"].max() != silence.number
    assert result.summary(silence.start).time == pd.Timestamp("2024-02-03")
    assert (silence.nodes, silence.alarm) == ([], False)


def test_the_commands_name_an_outage(path, tmp_path, capsys):
    given = [str(written(path, DAYS.drop(OUTAGE))), "--window", "1d", "--k", "1"]
    main(["detect", *given])
    printed = capsys.readouterr()
    assert "2024-01-31" not in printed.out
    assert "silent from 2024-01-31T00:00:00 to 2024-02-02T00:00:00" in printed.err
    main(["incidents", *given, "--format", "json"])
    [row] = json.loads(capsys.readouterr().out)
    assert (row["cause"], row["windows"]) == ("silence", 3)
    main(["report", *given, "-o", str(tmp_path / "report.html")])
    assert "Incident 1: 31 Jan to 2 Feb 2024" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize("zone", [None, "Europe/Berlin"])
@pytest.mark.slow
def test_nights_and_weekends_are_no_silence_but_a_missed_working_day_is(path, zone):
    hours = pd.date_range("2024-03-11", "2024-04-13", freq="h", tz=zone)
    ends = 16 + np.random.default_rng(0).integers(2, size=367)[hours.day_of_year]
    working = hours[(hours.day_of_week < 5) & (hours.hour >= 8) & (hours.hour <= ends)]
    missed = working.day_of_year == pd.Timestamp("2024-04-10").day_of_year
    [(start, _, _)] = silences(scored(written(path, working[~missed]), "1h", zone))
    assert abs(start - pd.Timestamp("2024-04-10T08:00", tz=zone)) < pd.Timedelta(hours=16)


def test_a_watch_tells_of_an_outage_once_as_rows_resume(path, tmp_path):
    written(path, DAYS[:30])
    assert watching(path, tmp_path / "state").told == []
    append(path, rows(DAYS[33:34] + pd.Timedelta(hours=1)) * 20)
    watch = watching(path, tmp_path / "state")
    assert watch.told == [("silence", "2024-01-31T00:00:00")]
    assert "to 2024-02-02T00:00:00" in watch.notices[-1]
    append(path, rows(DAYS[34:]))
    watch = watching(path, tmp_path / "state")
    assert [kind for kind, _ in watch.told].count("silence") == 1
    assert not any("silent" in each for each in watch.notices)


def test_expected_incidents_are_labelled_and_neither_ranked_nor_posted(path):
    periods = [(OUTAGE[0], OUTAGE[-1], "Move"), ("2024-02-10", "2024-02-10", "Sale")]
    result = scored(written(path, DAYS.drop(OUTAGE), ["2024-02-10"]), expected=periods)
    assert [(e.status, e.note) for e in result.incidents] == [
        ("expected", "Move"),
        ("expected", "Sale"),
    ]
    assert result.ranked_incidents() == []
    assert watching(path, expected=periods).told == []
    assert [kind for kind, _ in watching(path).told] == ["silence", "incident"]


def test_an_outage_that_outlasts_its_period_is_not_expected(path):
    periods = [(OUTAGE[0], OUTAGE[0], "Move")]
    [incident] = scored(written(path, DAYS.drop(OUTAGE)), expected=periods).incidents
    assert (incident.cause, incident.status) == ("silence", "")
    assert watching(path, expected=periods).told == [("silence", "2024-02-01T00:00:00")]


def test_a_state_keeps_the_periods_and_not_their_file_and_they_may_change(path, tmp_path):
    file, state = tmp_path / "periods.csv", tmp_path / "state"
    file.write_text("start,end,label\n2024-01-31,2024-02-02,Move\n")
    watching(written(path, DAYS[:20]), state, expected=str(file))
    file.unlink()
    assert "periods.csv" not in state.read_text("utf-8")
    append(path, rows(DAYS[20:].drop(OUTAGE)))
    assert watching(path, state, holidays="US").told == []
    assert watching(path, state, expected="none").watcher.settings.expected == ()


@pytest.mark.slow
def test_the_country_is_offered_whose_holidays_were_empty_and_none_for_other_days(tmp_path):
    year = pd.date_range("2023-01-03", "2023-12-31")
    holidays = ["2023-02-20", "2023-05-29", "2023-09-04", "2023-11-23", "2023-12-25"]
    path = written(tmp_path / "us.csv", year.drop(holidays))
    assert scored(path).holiday_offer.country == "US"
    result = scored(path, holidays="us")
    assert (len(result.expected_incidents()), result.ranked_incidents()) == (5, [])
    others = ["2023-02-08", "2023-04-12", "2023-06-14", "2023-08-23", "2023-10-18"]
    assert scored(written(tmp_path / "other.csv", year.drop(others))).holiday_offer is None


def test_earlier_outages_do_not_hide_the_next(path):
    empty = DAYS[[10, 11, 19, 20, 30, 31, 39]]
    assert len(silences(scored(written(path, DAYS.drop(empty))))) == 4


@pytest.mark.slow
def test_with_windows_too_short_for_a_rhythm_nights_are_still_told_from_an_outage(path, tmp_path):
    times = pd.date_range("2024-01-01", "2024-01-05", freq="4min")
    times = times[(times.hour >= 8) & (times.hour < 16)]
    times = times[(times.day != 4) | (times.hour < 10) | (times.hour >= 13)]
    [(start, _, _)] = silences(scored(written(tmp_path / "whole.csv", times), "4min"))
    assert start == pd.Timestamp("2024-01-04T10:00")
    append(path, HEADER)
    for day in range(1, 5):
        append(path, rows(times[times.day == day]))
        watch = Watching(path, tmp_path / "state", notifying=True, window="4min", k="1")
        watch.catch_up()
    assert watch.told == [("silence", "2024-01-04T10:00:00")]
