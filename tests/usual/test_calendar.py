"""Nights, weekends, fortnights, and windows that the data does not fill."""

import io

import numpy as np
import pandas as pd
import pytest

from bsc.cli import main
from tests.usual.traffic import (
    MONDAY,
    OAK,
    counts,
    daily,
    oak_times,
    one_row_each,
    scored,
    strong,
)

seeds = pytest.mark.parametrize("seed", range(4))


def weekends(share):
    return lambda _, time, __: share if time.weekday() > 4 else 1


@seeds
@pytest.mark.parametrize(("share", "first_day"), [(0.25, 0), (0.6, 5), (2, 2)])
def test_the_first_weekends_are_no_incidents(seed, share, first_day):
    start = MONDAY + pd.Timedelta(days=first_day + seed)
    assert strong(scored(daily(weekends(share), 24, seed, start))) == []


@seeds
def test_an_office_s_nights_and_weekends_are_no_incidents(seed):
    def office(_, time, __):
        return 1 if 8 <= time.hour < 18 and time.weekday() < 5 else 0.2

    hours = pd.date_range(MONDAY + pd.Timedelta(days=3 + seed), periods=12 * 24, freq="h")
    result = scored(counts(hours, office, seed), "1h")
    totals = [result.fit.windows[each.lead].compared.total for each in result.incidents]
    assert all(0.5 < each.now / each.usual < 2 for each in totals)


@seeds
def test_a_quiet_saturday_is_an_incident_once_weekends_have_shown_not_to_matter(seed):
    result = scored(daily(lambda day, *_: 0.25 if day == 12 else 1, 15, seed))
    assert [each.rows[0] for each in strong(result)] == [12]


@seeds
def test_a_flood_in_the_first_weekend_is_still_found(seed):
    def factor(day, time, pairs):
        return weekends(0.25)(day, time, pairs) * oak_times({5: 100})(day, time, pairs)

    [flood] = strong(scored(daily(factor, 9, seed)))
    assert flood.rows[0] == 5
    assert f"at {OAK} surged" in flood.sentence


@seeds
def test_a_fortnightly_run_is_learned_and_then_missed(seed):
    def factor(day, time, pairs):
        runs = {each: 15 for each in range(8, 100, 14) if each != 78}
        return weekends(0.4)(day, time, pairs) * oak_times(runs)(day, time, pairs)

    result = scored(daily(factor, 96, seed))
    assert [day for day in range(36, 96, 14) if result.steps[day].flagged] == [78]
    assert result.incident_at(78).nodes[0] == OAK
    assert result.fit.rhythm_words.endswith("fortnightly")


@seeds
def test_a_partial_first_window_hides_nothing(seed):
    faults = dict.fromkeys([8, 14, 20], 0.3)
    rows = counts(range(24), oak_times(faults), seed, rate=1000)
    result = scored(rows[len(rows) // 48 :], 1)
    assert [row for row in faults if result.steps[row].flagged] == list(faults)


def until_ten(seed, factor=lambda *_: 1):
    """An office's rows, which stop at 10:00 on the last day: a fifth of the way through."""
    rows = one_row_each(daily(factor, 17, seed, rate=4), seed, hours=(8, 18))
    return rows[rows["time"] < MONDAY + pd.Timedelta(days=16, hours=10)]


@seeds
def test_an_unfinished_window_is_judged_by_what_is_due_so_far(seed):
    result = scored(until_ten(seed))
    last, changes = result.steps[-1], result.changes_at(16)
    assert result.fit.stream.snapshots[-1].covered == pytest.approx(0.2, abs=0.04)
    assert not last.flagged
    assert changes.observed == pytest.approx(changes.usual, rel=0.3)


def test_a_flood_in_an_unfinished_window_is_found():
    last = scored(until_ten(0, oak_times({16: 20}))).incidents[-1]
    assert (last.lead, last.nodes[0]) == (16, OAK)
    assert last.sentence.endswith("The data stops inside this window, so the usual is pro rata.")


def test_a_day_that_ends_when_the_office_closes_is_whole():
    rows = one_row_each(daily(lambda *_: 1, 9, 0, rate=2), 0, hours=(8, 17))
    assert not scored(rows).fit.stream.unfinished


def test_watch_judges_an_unfinished_window_as_detect_does(tmp_path, capsys, monkeypatch):
    path = tmp_path / "rows.csv"
    until_ten(0).to_csv(path, index=False)
    options = ["--window", "1d", "--directed", "--signals", "--k", "1"]
    assert main(["detect", str(path), *options]) == 0
    batch = pd.read_csv(io.StringIO(capsys.readouterr().out))
    with path.open() as rows:
        monkeypatch.setattr("sys.stdin", rows)
        assert main(["watch", "-", *options]) == 0
    live = pd.read_json(io.StringIO(capsys.readouterr().out), lines=True)
    np.testing.assert_allclose(live["surprise"], batch["surprise"])
