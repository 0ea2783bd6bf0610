"""What is learned as usual: no fault, no false rhythm, no expected period, but monthly habits."""

import numpy as np
import pandas as pd
import pytest

import bsc
from bsc.usual.rhythm import MONTHLY
from tests import streams
from tests.live.helpers import Watching, append

START = pd.Timestamp("2024-01-01")


def daily(factor, days, seed=0, rate=3.0):
    """Counts on fixed pairs. `factor` gets a day's date and the pairs, and scales their rates."""
    rng = np.random.default_rng(seed)
    pairs = streams.draw(rng, streams.densities(np.arange(24) % 2, 0.6, 0.15))
    rates, links = rng.gamma(3, rate / 3, len(pairs)), streams.frame([pairs])
    parts = [
        links.assign(time=day, weight=rng.poisson(rates * factor(day, pairs)))
        for day in pd.date_range(START, periods=days)
    ]
    return pd.concat(parts, ignore_index=True).query("weight > 0")


def scored(rows, delta=0.05, **options):
    stream = bsc.read_stream(rows, window="1d", directed=False)
    return bsc.fit(stream, k=1, cache=False, **options).score(delta=delta)


def flagged(result):
    return [(step.time - START).days for step in result.steps if step.flagged]


@pytest.mark.parametrize("seed", range(4))
def test_like_faults_are_all_found_however_often_they_come(seed):
    faults = [9, 13, 18, 22, 28, 33, 37, 43, 47]

    def factor(day, pairs):
        return np.where((pairs < 3).any(axis=1) & ((day - START).days in faults), 0.3, 1)

    assert flagged(scored(daily(factor, 50, seed, rate=2000))) == faults


def test_a_storm_is_no_part_of_the_next_weeks_usual():
    result = scored(streams.weekly(days=63, outage=38))
    assert result.fit.peers(45) == [31, 24, 17]
    assert result.changes(result.steps[45].time).ratio == pytest.approx(1, abs=0.1)


def test_a_lasting_change_becomes_the_usual():
    result = scored(daily(lambda day, _: 4 if day >= pd.Timestamp("2024-02-10") else 1, 70))
    assert 40 in flagged(result)
    assert not any(step.flagged for step in result.steps[46:])
    assert min(result.fit.peers(50)) >= 40


@pytest.mark.parametrize("seed", range(6))
def test_a_plateau_is_no_rhythm_and_both_its_ends_are_found(seed):
    result = scored(daily(lambda day, _: 4 if 40 <= (day - START).days < 52 else 1, 75, seed, 1.5))
    assert not any(window.activity.record.rhythm for window in result.fit.windows)
    assert {40, 52} <= set(flagged(result))


@pytest.mark.parametrize("seed", range(3))
def test_steady_growth_is_no_rhythm(seed):
    result = scored(daily(lambda day, _: 1.04 ** (day - START).days, 90, seed, rate=0.5))
    assert not any(window.activity.record.rhythm for window in result.fit.windows)


PAYDAYS = {
    "the 1st": lambda day: day.day == 1,
    "the last day": lambda day: day.is_month_end,
    "the first working day": pd.offsets.BMonthBegin().is_on_offset,
    "the last working day": pd.offsets.BMonthEnd().is_on_offset,
}


# So few windows are flagged by chance at this δ that all flags can be listed.
STRICT = 0.0001


def payroll(payday, weekend=1.0, missed=None):
    def factor(day, _):
        return 4 * (payday(day) and day != missed) or (weekend if day.weekday() > 4 else 1)

    return daily(factor, 250)


@pytest.mark.parametrize("rhythm", ["auto", "month"])
@pytest.mark.parametrize("payday", PAYDAYS)
@pytest.mark.slow
def test_a_payroll_run_is_routine_from_its_third_or_fourth_month(payday, rhythm):
    steps = scored(payroll(PAYDAYS[payday]), STRICT, rhythm=rhythm).steps
    runs = [step for step in steps[5:] if PAYDAYS[payday](step.time)]
    assert runs[0].flagged
    assert not any(step.flagged for step in steps if step.time >= runs[2].time)


@pytest.mark.slow
def test_a_month_goes_with_a_week_and_a_missed_payroll_is_an_incident():
    missed = pd.Timestamp("2024-08-01")
    result = scored(payroll(PAYDAYS["the 1st"], weekend=0.3, missed=missed), rhythm="month")
    assert [step.time for step in result.steps[95:] if step.flagged and step.time.day < 3] == [
        missed
    ]
    assert result.fit.periods == (7,)


@pytest.mark.slow
def test_a_day_in_mid_month_is_routine_only_when_a_month_is_asked_for():
    rows = payroll(lambda day: day.day == 15)
    by_itself, asked = (scored(rows, STRICT, rhythm=each).steps for each in ("auto", "month"))
    assert [step.flagged for step in by_itself if step.time.day == 15] == [True] * 8
    assert [step.flagged for step in asked if step.time.day == 15] == [True] + [False] * 7


@pytest.mark.slow
def test_a_restarted_watch_remembers_the_months(tmp_path):
    rows = payroll(PAYDAYS["the 1st"]).query("time < '2024-06-05'")
    path, state = tmp_path / "live.csv", tmp_path / "state"
    append(path, rows.query("time < '2024-05-20'").to_csv(index=False))
    Watching(path, state, window="1d", directed=False, k=1, lateness="0").catch_up()
    append(path, rows.query("time >= '2024-05-20'").to_csv(index=False, header=False))
    steps, batch = list(Watching(path, state).steps()), scored(rows)
    assert steps == batch.steps[-len(steps) - 1 : -1]
    assert len(batch.fit.peers(batch.position("2024-06-01"))) == 3
    assert batch.fit.windows[batch.position("2024-06-01")].activity.period == MONTHLY


def test_an_expected_period_teaches_nothing_however_long_it_is():
    first, last = pd.Timestamp("2024-02-01"), pd.Timestamp("2024-02-20")
    rows = daily(lambda day, _: 0.2 if first <= day <= last else 1, 55)
    result = scored(rows, expected=[("2024-02-01", "2024-02-20", "Works")])
    assert max(result.fit.peers(51)) < 31
    assert not result.steps[51].flagged


@pytest.mark.slow
def test_a_change_of_the_clocks_moves_no_rhythm():
    hours = pd.date_range("2024-03-18", "2024-04-04", freq="h", tz="Europe/Berlin")
    rng = np.random.default_rng(0)
    pairs = streams.frame([streams.draw(rng, streams.densities(np.arange(16) % 2, 0.7, 0.2))])
    rows = pd.concat(
        pairs.assign(time=hour, weight=rng.poisson(200 if 9 <= hour.hour < 17 else 40, len(pairs)))
        for hour in hours
    )
    stream = bsc.read_stream(rows, window="1h", timezone="Europe/Berlin", directed=False)
    result = bsc.fit(stream, k=1, cache=False).score(delta=STRICT)
    row = result.position("2024-04-01 09:00")
    assert [result.steps[peer].time.hour for peer in result.fit.peers(row)] == [9, 9, 9]
    assert not any(step.flagged for step in result.steps[row - 48 :])
