from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest

import bsc
from benchmarks.generators import reshuffle
from bsc.evaluation.compare import baseline_scores, evaluate
from bsc.stream.build import stream_of
from tests.streams import weekly


def scored(stream, **settings):
    return bsc.fit(stream, k=3, cache=False, workers=1, **settings).score()


@pytest.fixture(scope="module")
def stream():
    """Times 1 to 14, with 9 and 10 empty, and a change that first shows at 11."""
    whole = reshuffle(0, nodes=90, steps=14, at=9).stream
    return stream_of([each for each in whole.snapshots if each.time not in (9, 10)], False)


@pytest.fixture(scope="module")
def result(stream):
    return scored(stream)


@pytest.fixture(scope="module")
def baselines(stream):
    return baseline_scores(stream)


def own_row(evaluation):
    return evaluation.table.iloc[0].tolist()


def test_every_method_is_judged_on_one_time_axis(result, baselines):
    found = evaluate(result, baselines, [(11, "reshuffle")])
    methods = ["BSC", "DeltaCon", "Eigenspace", "LAD", "Edge count", "BSC with signals"]
    assert found.table.columns.tolist() == ["method", "auc", "hits", "misses", "false_alarms"]
    assert found.table["method"].tolist() == methods
    assert own_row(found) == ["BSC", 1, 1, 0, 0]
    assert found.aucs["DeltaCon"] == 1
    assert found.warnings == ()
    for frame in found.scores, found.thresholds, found.alarms:
        assert frame.columns.tolist() == methods
        assert frame.index.tolist() == result.table["time"].tolist()
    assert found.alarms.equals(found.scores > found.thresholds)


def test_a_baseline_alarms_by_its_earlier_scores_alone(result, baselines):
    found = evaluate(result, baselines, [])
    earlier = baselines["LAD"].to_numpy()[1:8]
    spread = 1.4826 * np.median(np.abs(earlier - np.median(earlier)))
    expected = np.median(earlier) + NormalDist().inv_cdf(0.95) * spread
    assert found.thresholds["LAD"].iloc[8] == pytest.approx(expected)
    assert found.thresholds["LAD"].isna().tolist() == [True] * 6 + [False] * 6


def test_events_in_empty_windows_count_once_in_the_next_snapshot(result):
    found = evaluate(result, None, [(11.5, "late"), ("9", "in the gap")])
    assert own_row(found) == ["BSC", 1, 1, 0, 0]
    assert found.events.to_numpy().tolist() == [
        [9, "in the gap", 11, True, True],
        [11.5, "late", 11, True, True],
    ]
    assert "2 events make 1 change" in found.warnings[0]


@pytest.mark.parametrize("time", [-3, 1, 1.5, 15, 1e300])
def test_an_event_that_no_score_covers_is_left_out_and_named(result, time):
    found = evaluate(result, None, [(time, "outside"), (11, "reshuffle")], tolerance=5)
    assert own_row(found)[2:] == [1, 0, 0]
    outside = found.events.set_index("label").loc["outside"]
    assert outside["window"] is None
    assert not outside["BSC"]
    assert "outside" in found.warnings[0]


@pytest.mark.parametrize(("day", "tolerance"), [("2024-01-29", 1), ("2024-01-28", 2)])
def test_an_outage_is_a_hit_for_the_signals_and_no_false_alarm(day, tolerance):
    rows = weekly()
    result = scored(bsc.read_stream(rows[~rows["time"].between("2024-01-29", "2024-02-04")]))
    found = evaluate(result, None, [(day, "outage")], tolerance)
    flagged = (result.signals["unusual"] | result.table["alarm"]).sum()
    assert found.tallies["BSC with signals"][:3] == (1, 0, flagged)
    assert found.tallies["BSC"].hits == 0
    assert found.aucs["BSC with signals"] > 0.8


def test_tolerance_turns_a_near_miss_into_a_hit(result):
    assert own_row(evaluate(result, None, [(12, "late")]))[2:] == [0, 1, 1]
    assert own_row(evaluate(result, None, [(12, "late")], tolerance=2))[2:] == [1, 0, 0]


@pytest.mark.parametrize(("events", "reason"), [([], "No event"), ([(7, "x")], "Lower the")])
def test_an_undefined_auc_says_why(result, baselines, events, reason):
    found = evaluate(result, baselines, events, tolerance=50)
    assert found.table["auc"].isna().all()
    assert reason in found.warnings[0]


def test_baselines_are_judged_only_where_bsc_has_a_score(stream, baselines):
    found = evaluate(scored(stream, lag=7), baselines, [(4, "too early")])
    assert {each.quiet_windows for each in found.tallies.values()} == {5}


def test_one_snapshot(stream):
    single = stream_of(stream.snapshots[:1], False)
    found = evaluate(scored(single), baseline_scores(single), [(1, "start")])
    assert (found.table[["hits", "misses", "false_alarms"]] == 0).all(axis=None)


@pytest.mark.parametrize("window", ["1w", "each"])
def test_dated_events(window):
    days = pd.date_range("2024-01-01", periods=3, freq="7D")
    rows = pd.DataFrame({"source": "a", "target": ["b", "c", "d"], "time": days})
    result = scored(bsc.read_stream(rows, window=window))
    found = evaluate(result, None, [("2024-01-10", "within"), (pd.Timestamp("2030"), "beyond")])
    assert found.events["window"].tolist() == [days[1], None]


def test_bad_input_is_refused(result, baselines):
    for tolerance in 0, 1.5, "2", 10**400:
        with pytest.raises(bsc.InputError, match="tolerance"):
            evaluate(result, baselines, [], tolerance)
    with pytest.raises(bsc.InputError, match="another stream"):
        evaluate(result, baselines.iloc[1:], [])
    with pytest.raises(bsc.InputError, match="plain numbers"):
        evaluate(result, baselines, [("2024-01-10", "a date")])
