"""Each signal answers to its own kind of change, and routine raises none."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import bsc
from bsc.times.windows import parse_window
from bsc.usual.rhythm import candidate_periods, find_rhythm
from tests import streams

HERE = Path(__file__).parent
AT = pd.Timestamp("2024-02-08")


def scored(rows, **options):
    return bsc.fit(bsc.read_stream(rows, window="1d", directed=False), k="1-2", **options).score()


def late_flags(result):
    return [step.time for step in result.steps[14:] if step.flagged]


def altered(change):
    rows = streams.weekly()
    return pd.concat([rows[rows["time"] != AT], change(rows[rows["time"] == AT])])


def surge(day):
    own = (day["source"] == "n007") | (day["target"] == "n007")
    return day.assign(weight=day["weight"] * np.where(own, 6, 1))


def first_links(day):
    fresh = streams.frame([[(u, u + 21) for u in range(0, 19)]]).assign(time=AT, weight=1)
    return pd.concat([day, fresh])


CHANGES = {
    "volume": lambda day: day.assign(weight=4 * day["weight"]),
    "mix": lambda day: day.assign(weight=np.random.default_rng(0).permutation(day["weight"])),
    "node": surge,
    "new_links": first_links,
}


@pytest.mark.parametrize("signal", CHANGES)
def test_a_change_is_led_by_its_own_signal(signal):
    signals = scored(altered(CHANGES[signal])).signals.set_index("time")
    assert signals.loc[AT, "cause"] == signal
    # A weekend differs from its neighbours as a matter of routine.
    assert signals[signal][21:][lambda each: each.index.day_of_week < 5].idxmax() == AT


def test_weights_leave_phi_and_epsilon_alone():
    plain, heavy = scored(streams.weekly()), scored(altered(CHANGES["volume"]))
    assert plain.table[["phi", "epsilon"]].equals(heavy.table[["phi", "epsilon"]])
    assert late_flags(heavy) == [AT]


def test_the_unit_of_weight_does_not_matter():
    rows = streams.weekly(outage=38)
    one, other = scored(rows), scored(rows.assign(weight=rows["weight"] * 1e9))
    assert np.allclose(one.signals["surprise"][1:], other.signals["surprise"][1:])


@pytest.mark.parametrize("weight", [0, -3, 1e-300, 1e308])
def test_extreme_weights_give_finite_scores_and_sentences(weight):
    result = scored(altered(lambda day: day.assign(weight=weight)))
    assert np.isfinite(result.signals["surprise"][1:]).all()
    assert "nan" not in result.sentence(result.position(AT))


def test_later_windows_never_change_earlier_rows():
    rows = streams.weekly(outage=20)
    whole, part = scored(rows), scored(rows[rows["time"] < "2024-01-25"])
    assert whole.signals[:24].equals(part.signals)


def test_a_weekend_s_volume_is_an_incident_only_on_a_weekday():
    result = scored(streams.weekly(outage=38))
    assert (result.fit.rhythm_words, late_flags(result)) == ("weekly", [AT])


def test_the_rhythm_can_be_set_or_switched_off():
    rows = streams.weekly()
    assert scored(rows, rhythm="none").fit.periods == ()
    assert scored(rows, rhythm=5).fit.rhythm_words == "every 5 windows"
    fit = scored(rows).fit
    assert (
        fit.with_signals_for(replace(fit.settings, rhythm=7))
        .score()
        .signals.equals(scored(rows, rhythm=7).signals)
    )


@pytest.mark.parametrize("rhythm", ["weekly", 0, -7, 2.5, 10**9, True])
def test_a_bad_rhythm_is_named(rhythm):
    with pytest.raises(bsc.InputError, match="rhythm"):
        bsc.Monitor(rhythm=rhythm)


@pytest.mark.parametrize(
    ("window", "periods"), [("1h", (24, 168)), ("1d", (7,)), ("1w", ()), ("5h", ()), ("1mo", ())]
)
def test_only_a_day_or_a_week_of_whole_windows_is_looked_for(window, periods):
    assert candidate_periods(parse_window(window, True)) == periods


@pytest.mark.parametrize(("daily", "weekly"), [(0, 0), (1, 0), (1, 1)])
def test_a_day_a_week_or_neither_is_found(daily, weekly):
    hours, rng = np.arange(4 * 168 + 120), np.random.default_rng(0)
    busy = 2.0 * daily * (hours % 24 > 8) * np.where(hours % 168 >= 120, 1 - weekly, 1)
    levels, turnover = 3 + busy + rng.normal(0, 0.1, len(hours)), rng.normal(0, 0.1, len(hours))
    assert find_rhythm(levels, turnover, (24, 168), ()) == (24, 168)[: daily + weekly]


def test_a_steady_stream_of_bursty_users_raises_no_alarm():
    assert bsc.fit(bsc.read_stream(HERE / "warm-up-alarms.csv")).score().alarms == []


def test_a_weekly_pattern_is_quiet_from_its_third_week():
    result = bsc.fit(bsc.read_stream(HERE / "weekly-rhythm.csv")).score()
    assert (len(result.steps), late_flags(result)) == (42, [])
