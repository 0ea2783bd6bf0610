"""Each kind of finding, planted in generated counts and checked against the rows."""

import numpy as np
import pandas as pd
import pytest

import bsc
from benchmarks import generators
from bsc.demos import company
from tests import streams
from tests.usual.traffic import MONDAY, OAK, at_oak, counts, daily, oak_times, one_row_each

SEEDS = [1, 2]


def day(number):
    return MONDAY + pd.Timedelta(days=number)


def told(rows, window="1d"):
    return bsc.story(bsc.read_stream(rows, window=window)).findings


def a_day(rows, days):
    return rows.loc[rows["time"].isin([day(each) for each in days]), "weight"].sum() / len(days)


def teams(seed, chances_on, days=140):
    rng = np.random.default_rng(seed)
    graphs = [streams.draw(rng, chances_on(each), directed=False) for each in range(days)]
    frames = (streams.frame([graph]).assign(time=day(at)) for at, graph in enumerate(graphs))
    return pd.concat(frames, ignore_index=True)


def chances(labels, inside=0.25):
    return np.where(np.equal.outer(labels, labels), inside, 0.0)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_brief_fall_is_one_passing_event(seed):
    rows = daily(lambda at, *_: 0.4 if at in (40, 41) else 1, 90, seed)
    [finding] = told(rows)
    assert (finding.kind, finding.start, finding.end) == ("passing", day(40), day(41))
    assert finding.nodes == []
    assert finding.observed == pytest.approx(a_day(rows, [40, 41]))
    assert finding.usual == pytest.approx(a_day(rows, range(40)), rel=0.05)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("factor", [0, 0.5, 2])
def test_a_node_that_changes_for_good_is_one_shift(seed, factor):
    rows = daily(oak_times(dict.fromkeys(range(50, 90), factor)), 90, seed)
    [finding] = told(rows)
    assert (finding.kind, finding.start, finding.end) == ("shift", day(50), None)
    assert finding.nodes == [OAK]
    assert finding.usual == pytest.approx(a_day(rows[at_oak(rows)], range(50)))
    assert finding.observed == pytest.approx(a_day(rows[at_oak(rows)], range(50, 90)))
    assert finding.impact == pytest.approx(40 * (finding.observed - finding.usual))


@pytest.mark.parametrize("seed", SEEDS)
def test_an_outage_and_its_return_are_one_finding(seed):
    [finding] = told(daily(oak_times(dict.fromkeys(range(30, 42), 0)), 90, seed))
    assert (finding.start, finding.end, finding.nodes) == (day(30), day(41), [OAK])


@pytest.mark.parametrize("seed", SEEDS)
def test_a_node_that_is_down_every_second_day_is_one_finding(seed):
    [finding] = told(daily(oak_times(dict.fromkeys(range(40, 48, 2), 0)), 120, seed))
    assert (finding.start, finding.end, finding.nodes) == (day(40), day(46), [OAK])


@pytest.mark.parametrize("seed", SEEDS)
def test_a_steady_drift_is_no_staircase(seed):
    [finding] = told(daily(lambda at, *_: 1 + at / 100, 200, seed))
    assert finding.kind == "trend"
    assert "rose steadily" in finding.sentence


@pytest.mark.parametrize("seed", SEEDS)
def test_a_node_that_takes_over_is_named_with_the_old_one(seed):
    rows = daily(lambda *_: 1, 90, seed)
    contacts = set(rows.loc[at_oak(rows), ["source", "target"]].to_numpy().ravel()) - {OAK}
    later = rows["time"] >= day(45)
    rows[later] = rows[later].replace(OAK, "heir")
    [finding] = told(rows)
    assert (finding.kind, finding.start, finding.nodes) == ("replaced", day(45), ["heir", OAK])
    assert f"they share {len(contacts)} contacts" in finding.sentence


@pytest.mark.parametrize("seed", SEEDS)
def test_a_node_that_moves_to_another_team_changed_partners(seed):
    before = np.arange(60) // 15
    after = np.where(np.arange(60) == 7, 3, before)
    first, *_ = told(teams(seed, lambda at: chances(before if at < 70 else after)))
    assert (first.kind, first.nodes[0]) == ("partners", OAK)
    assert abs((first.start - day(70)).days) <= 1


@pytest.mark.parametrize("seed", SEEDS)
def test_strangers_who_link_up_are_a_ring(seed):
    usual, ring = chances(np.arange(75) // 15), np.arange(5) * 15
    linked = usual.copy()
    linked[ring, np.roll(ring, 1)] = linked[np.roll(ring, 1), ring] = 0.6
    rng = np.random.default_rng(seed)
    rows = teams(seed, lambda at: (usual if at < 70 else linked) + 0.001 * rng.random())
    [finding] = (each for each in told(rows) if each.kind == "links")
    assert set(finding.nodes) <= {f"n{each:03}" for each in ring}
    assert len(finding.nodes) >= 4
    assert abs((finding.start - day(70)).days) <= 3


@pytest.mark.parametrize("seed", SEEDS)
def test_a_team_that_splits_is_told_by_phi(seed):
    before, after = np.arange(72) // 24, np.minimum(np.arange(72) // 12, 2) + np.arange(72) // 48
    rows = teams(seed, lambda at: chances(before) if at < 70 else chances(after))
    [finding] = told(rows)
    assert finding.kind == "groups"
    assert set(finding.nodes) == {f"n{each:03}" for each in range(24)}
    assert abs((finding.start - day(70)).days) <= 3
    assert "drew apart" in finding.sentence


def test_days_with_no_rows_are_a_silence_and_no_shift():
    [finding] = told(daily(lambda at, *_: not 40 <= at < 47, 90, 1))
    assert (finding.kind, finding.start, finding.end) == ("silence", day(40), day(46))


def test_six_hours_and_a_day_tell_the_same_story():
    rows = one_row_each(daily(oak_times(dict.fromkeys(range(35, 60), 2.5)), 60, 1), 1)
    for window in "6h", "1d":
        [finding] = told(rows, window)
        assert (finding.kind, finding.start, finding.nodes) == ("shift", day(35), [OAK])


@pytest.mark.parametrize("seed", SEEDS)
def test_a_node_that_does_not_rise_with_the_whole_is_told_so(seed):
    weather = np.random.default_rng(seed).lognormal(0, 0.1, 91)

    def rise(at, _, pairs):
        return weather[at] * np.where(at_oak(pairs) | (at < 49), 1, 2.5)

    rows = daily(rise, 91, seed)
    whole, behind = told(rows)
    assert (whole.nodes, behind.nodes, behind.start) == ([], [OAK], day(49))
    assert behind.observed == pytest.approx(a_day(rows[at_oak(rows)], range(49, 91)))
    assert "than the rest" in behind.sentence or "with the rest" in behind.sentence


@pytest.mark.parametrize("seed", SEEDS)
def test_a_bursty_node_that_stops_is_dated_by_its_last_row(seed):
    rng = np.random.default_rng(seed)

    def bursts(at, _, pairs):
        return np.where(at_oak(pairs), rng.gamma(1, 0.2) * (at < 40), rng.gamma(0.2, 5, len(pairs)))

    rows = daily(bursts, 90, seed)
    [finding] = (each for each in told(rows) if OAK in each.nodes)
    assert finding.start == rows.loc[at_oak(rows), "time"].max() + pd.Timedelta(days=1)
    assert finding.observed == 0


@pytest.mark.parametrize("seed", SEEDS)
def test_a_cycle_outside_the_calendar_is_no_news_but_a_break_in_it_is(seed):
    minutes = pd.date_range(MONDAY, periods=300, freq="min")
    rows = counts(minutes, lambda at, *_: (1 + (at % 30 < 12)) * (0.5 if at == 155 else 1), seed)
    [finding] = told(rows, "1min")
    assert (finding.kind, finding.start) == ("passing", minutes[155])


@pytest.mark.parametrize("seed", SEEDS)
def test_a_ring_may_take_in_nodes_that_had_gone_quiet(seed):
    usual, ring = chances(np.arange(75) // 15), np.arange(5) * 15
    quiet = usual.copy()
    quiet[ring[::2]] = quiet[:, ring[::2]] = 0
    linked = quiet.copy()
    linked[ring, np.roll(ring, 1)] = linked[np.roll(ring, 1), ring] = 0.6
    rows = teams(seed, lambda at: usual if at < 21 else linked if 70 <= at < 98 else quiet)
    [finding] = (each for each in told(rows) if each.kind == "links")
    assert set(finding.nodes) == {f"n{each:03}" for each in ring}
    assert "formed a ring" in finding.sentence


def test_each_of_several_regroupings_is_told():
    demo = company.teams()
    findings = bsc.story(demo.stream).findings
    assert {each.kind for each in findings} <= {"groups", "partners"}
    starts = sorted(each.start for each in findings if each.kind == "groups")
    assert starts == [time for time, _ in demo.events]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_split_is_found_when_no_other_tie_changes(seed):
    labels = np.arange(60) // 20
    whole = streams.draw(np.random.default_rng(seed), chances(labels, 0.6), directed=False)
    pairs = streams.frame([whole])
    across = pairs["source"].str[1:].astype(int).lt(10) ^ pairs["target"].str[1:].astype(int).lt(10)
    rows = pd.concat(
        (pairs if at < 20 else pairs[~across]).assign(time=day(at)) for at in range(40)
    )
    [finding] = told(rows)
    assert (finding.kind, finding.start, len(finding.nodes)) == ("groups", day(20), 20)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_drift_with_little_noise_is_no_staircase_either(seed):
    rows = daily(lambda at, *_: 1 + 1.5 * np.clip((at - 30) / 100, 0, 1), 160, seed, rate=500)
    assert [each.kind for each in told(rows)] == ["trend"]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_shift_in_the_second_of_three_days_does_not_distort_their_rhythm(seed):
    hours = pd.date_range(MONDAY, periods=72, freq="h")
    rows = counts(hours, lambda at, *_: (2 + np.sin(at * np.pi / 12)) / (1 + (at >= 39)), seed)
    [finding] = told(rows, "1h")
    assert (finding.kind, finding.start, finding.end) == ("shift", hours[39], None)


@pytest.mark.parametrize("seed", SEEDS)
def test_two_days_of_many_payments_stand_out_among_large_amounts(seed):
    rows = one_row_each(daily(oak_times({50: 8, 51: 8}), 90, seed, rate=1.5), seed)
    rows["amount"] = np.random.default_rng(seed).lognormal(4, 1.2, len(rows))
    first, *_ = told(rows)
    assert (first.kind, first.start, first.end, first.nodes) == ("passing", day(50), day(51), [OAK])


def test_a_few_repeats_are_listed_by_their_dates():
    [finding] = told(daily(oak_times(dict.fromkeys((40, 42, 44), 0)), 120, 1))
    assert finding.sentence.startswith("On 12 April, 14 April and 16 April, ")


def test_large_amounts_that_come_at_random_are_seldom_a_finding():
    stories = [bsc.story(generators.payments(seed, steps=84).stream) for seed in range(12)]
    assert sum(bool(each.findings) for each in stories) <= 2


@pytest.mark.parametrize("seed", SEEDS)
def test_half_of_the_way_back_is_no_return(seed):
    factors = dict.fromkeys(range(40, 70), 0.5) | dict.fromkeys(range(70, 120), 0.78)
    sentences = [each.sentence for each in told(daily(oak_times(factors), 120, seed, rate=30))]
    assert ["came partly back" in each for each in sentences] == [False, True]
    assert not any("back at the earlier level" in each for each in sentences)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_fall_ends_when_the_whole_lifts_the_node_past_its_earlier_level(seed):
    rows = daily(
        lambda at, _, pairs: np.where(at_oak(pairs) & (at >= 35), 0.4, 1) * (1 + 4 * (at >= 70)),
        91,
        seed,
    )
    [finding] = (each for each in told(rows) if each.nodes == [OAK])
    assert (finding.start, finding.end) == (day(35), day(69))
