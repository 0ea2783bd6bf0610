"""The story of the other columns: named measures, the default scan, and their messages."""

import io
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import bsc
from benchmarks.columns import FLIGHTS, ROLES, with_another_mix
from benchmarks.service_logs import START, calls, with_outcomes, with_unrelated_columns
from bsc.findings import scan
from bsc.findings.search import search

NODE = "service-ac"


def log(seed=0):
    return with_outcomes(calls(seed, windows=60, rows=400, services=8), seed)


def stream(rows):
    return bsc.read_stream(rows, window="1h", **ROLES)


def told(rows, measure="auto"):
    return bsc.story(stream(rows), measure=measure).findings


def hour(number):
    return START + pd.Timedelta(hours=number)


def struck(rows, first=30, stop=33, node=NODE):
    at_node = (rows[["source", "target"]] == node).any(axis=1) if node else True
    return at_node & rows["time"].between(hour(first), hour(stop), "left")


def slowed(rows, during):
    return rows.assign(latency=rows["latency"] * np.where(during, 2, 1))


def chance(rows, share):
    return np.random.default_rng(1).random(len(rows)) < share


FIGURES = {"mean": np.mean, "median": np.median, "p95": lambda values: np.quantile(values, 0.95)}
FIGURES["sum"] = lambda values: values.sum() / 3


@pytest.mark.parametrize("node", [NODE, None])
@pytest.mark.parametrize("statistic", FIGURES)
def test_a_passing_event_has_the_figure_that_a_spreadsheet_gives(statistic, node):
    rows = log()
    rows = slowed(slowed(rows, during := struck(rows, node=node)), during)
    [finding] = told(rows, f"{statistic}:Latency")
    assert (finding.kind, finding.measure) == ("passing", f"{statistic}:latency")
    assert (finding.start, finding.end, finding.nodes) == (hour(30), hour(32), [node] * bool(node))
    assert finding.observed == pytest.approx(FIGURES[statistic](rows["latency"][during]))
    assert (finding.impact is None) == (statistic != "sum")


@pytest.mark.parametrize("measure", ["auto", "median:latency", "p95:latency", "sum:latency"])
def test_a_lasting_change_is_a_shift(measure):
    rows = log()
    [finding] = told(slowed(rows, struck(rows, 30, 60)), measure)
    assert (finding.kind, finding.start, finding.end) == ("shift", hour(30), None)
    assert finding.nodes == [NODE]
    assert finding.observed / finding.usual == pytest.approx(2, abs=0.2)


def test_a_drift_is_a_trend():
    rows = log()
    [finding] = told(rows.assign(latency=rows["latency"] * np.linspace(1, 3, len(rows))))
    assert (finding.kind, finding.nodes) == ("trend", [])
    assert "the mean of latency rose steadily, from" in finding.sentence


@pytest.mark.parametrize("measure", ["auto", "share:status=500", "share:status=200.0"])
def test_errors_show_from_either_side(measure):
    rows = log()
    rows.loc[(during := struck(rows)) & chance(rows, 0.2), "status"] = 500
    [finding] = told(rows, measure)
    value = 200 if "200" in measure else 500
    assert (finding.start, finding.nodes) == (hour(30), [NODE])
    assert finding.observed == pytest.approx((rows["status"][during] == value).mean())


def failing(rows, during, share=0.3, status=500):
    return rows.assign(status=rows["status"].mask(during & chance(rows, share), status))


@pytest.mark.parametrize("rows_an_hour", [400, 60])
def test_a_lasting_fault_is_one_finding_with_the_plain_figures(rows_an_hour):
    rows = with_outcomes(calls(0, windows=120, rows=rows_an_hour, services=8), 0)
    rows = failing(rows, struck(rows, 112 if rows_an_hour > 100 else 90, 120))
    [finding] = told(rows, "share:status=500")
    errors = rows[struck(rows, 0, 120)].groupby(rows["time"] >= finding.start)["status"]
    assert (finding.kind, finding.nodes) == ("shift", [NODE])
    assert [finding.usual, finding.observed] == pytest.approx(
        list(errors.agg(lambda each: (each == 500).mean()))
    )


def test_two_storms_with_a_calm_between_them_are_no_shift():
    rows = log()
    found = told(
        failing(rows, struck(rows, 25, 28) | struck(rows, 32, 35), 0.5), "share:status=500"
    )
    assert {each.kind for each in found} == {"passing"}
    assert min(each.start for each in found) == hour(25)


def test_a_calm_spell_is_not_the_level_before():
    rows = log()
    calm = rows["latency"] * np.where(struck(rows, 32, 40), 0.4, 1)
    found = told(slowed(rows.assign(latency=calm), struck(rows, 40, 60)), "mean:latency")
    [rise] = (each for each in found if each.start == hour(40))
    assert rise.usual == pytest.approx(calm[struck(rows, 0, 40)].mean())


def test_a_value_that_only_one_node_has_names_that_node():
    rows = with_outcomes(calls(0, windows=120, rows=80, services=12), 0)
    [finding] = told(failing(rows, struck(rows, 50, 80), 0.2, 503), "share:status=503")
    assert finding.nodes == [NODE]


def test_storms_make_each_other_cheaper_to_tell():
    rows = log()
    storms = struck(rows, 10, 11, None) | struck(rows, 30, 31, None) | struck(rows, 42, 43, None)
    [alone] = told(slowed(rows, struck(rows, 30, 31, None)), "mean:latency")
    found = told(slowed(rows, storms), "mean:latency")
    assert [each.claim.cost for each in found] == pytest.approx([alone.claim.cost - np.log(3)] * 3)


def test_a_column_that_moved_on_other_dates_than_the_weight_gives_its_own():
    rows = log()
    rows = slowed(rows, struck(rows, 31, 33))
    [finding] = told(pd.concat([rows, *[rows[struck(rows)]] * 2], ignore_index=True))
    assert "At about the same time, from 07:00 to 08:00 on 5 March, the mean" in finding.sentence


def test_the_table_of_incidents_names_the_value_behind_one():
    rows = log()
    rows["client"] = np.random.default_rng(2).choice(list("ABCD"), len(rows))
    rows = pd.concat([rows, *[rows[struck(rows, 40, 41)].assign(client="B")] * 3])
    sentences = bsc.fit(stream(rows)).score().incident_table["sentence"]
    assert sentences.str.contains("is in rows with client = B, against 2").any()


def test_a_new_node_has_no_usual_to_hold_a_value_against():
    rows = log()
    rows["client"] = np.random.default_rng(2).choice(list("ABCD"), len(rows))
    new = rows[struck(rows, 30, 60)].assign(source="new", client="B")
    sentences = [each.sentence for each in told(pd.concat([rows, new])) if "new" in each.nodes]
    assert any("rows with client = B" in each and "of all rows." in each for each in sentences)


def test_a_sum_keeps_its_signs():
    rows = log()
    rows.loc[(during := struck(rows, node=None)), "latency"] *= -1
    [finding] = told(rows, "sum:latency")
    assert finding.observed == pytest.approx(rows["latency"][during].sum() / 3)
    assert finding.impact < -finding.usual


def test_columns_that_are_empty_together_are_one_finding():
    rows = log().assign(reply=lambda each: each["latency"] * 3)
    lost = chance(rows, np.where(struck(rows, node=None), 0.5, 0.01))
    rows = rows.assign(latency=rows["latency"].mask(lost), reply=rows["reply"].mask(lost, "NA"))
    [finding] = told(rows.assign(result=np.where(lost, "lost", "ok")))
    assert finding.measure == "empty:latency"
    assert finding.sentence == (
        f"From 06:00 to 08:00 on 5 March, latency was empty in {finding.observed:.0%} of rows, "
        "usually 1%. It also shows in result = lost."
    )


def test_an_event_in_the_weight_and_a_column_is_one_finding_unless_both_were_named():
    rows = log()
    rows = slowed(rows, struck(rows))
    rows = pd.concat([rows, *[rows[struck(rows)]] * 2], ignore_index=True)
    [finding] = told(rows)
    assert finding.measure == ""
    assert f"At the same time, the mean of latency at {NODE} rose to" in finding.sentence
    assert {each.measure for each in told(rows, ["weight", "mean:latency"])} == {"", "mean:latency"}
    assert "latency" not in told(rows, "weight")[0].sentence


def test_one_value_accounts_for_a_change_of_the_weight_or_of_a_measure():
    rows = log()
    rows["client"] = np.random.default_rng(2).choice(["web", "app", "cron", "bot"], len(rows))
    by_bots = struck(rows, node=None) & (rows["client"] == "bot")
    [slow] = told(slowed(slowed(rows, by_bots), by_bots), "mean:latency")
    [less] = told(rows[~(struck(rows, 30, 60, None) & (rows["client"] == "bot"))], "auto")[:1]
    assert "of the rise is in rows with client = bot, against 2" in slow.sentence
    assert "client = bot" in less.sentence
    assert "client = bot" in told(slowed(slowed(rows, by_bots), by_bots), "sum:latency")[0].sentence


@pytest.mark.parametrize("statistic", ["mean", "p95", "sum", "empty"])
def test_a_constant_column_has_no_finding(statistic):
    assert told(log().assign(zero=0), f"{statistic}:zero") == []


@pytest.mark.slow
def test_columns_in_which_nothing_happens_seldom_give_a_finding():
    logs = (with_unrelated_columns(calls(seed, rows=100, services=8), seed) for seed in range(8))
    assert sum(bool(told(each)) for each in logs) <= 1


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_more_rows_on_the_slow_pairs_change_only_the_weight(seed):
    found = told(with_another_mix(seed))
    assert found
    assert not any(each.measure or "latency" in each.sentence for each in found)


def test_the_scan_leaves_out_ids_times_clocks_and_what_the_pair_decides():
    rows, rng = log(), np.random.default_rng(0)
    pairs = rows.groupby(["source", "target"]).ngroup()
    clock = rng.integers(24, size=len(rows)) * 100 + rng.integers(60, size=len(rows))
    left_out = {
        "zeile": np.arange(len(rows)),
        "abflug": clock,
        "stunde": rows["time"].dt.hour,
        "DayOfWeek": rows["time"].dt.day_of_week,
        "flug": rng.integers(1, 5000, (pairs.max() + 1, 8))[pairs, clock % 8],
        "kennzeichen": [f"N{each}X" for each in rng.integers(900, size=len(rows))],
        "strecke": pairs * 37 + 100,
        "linie": np.array(list("ABCDEF"))[(pairs + clock % 2) % 6],
    }
    read = stream(rows.assign(**left_out))
    found = scan.with_columns(search(read, "auto"), read.origin, ["auto"])
    assert list(map(str, found.scanned)) == ["mean:latency", "share:status=500"]


def test_a_bounded_scan_says_what_it_left_out(monkeypatch):
    monkeypatch.setattr(scan, "_MOST_ROWS", 10_000)
    monkeypatch.setattr("bsc.explanation.other_columns.MOST_COLUMNS", 1)
    rows = log()
    story = bsc.story(stream(slowed(rows, struck(rows))))
    assert [each.nodes for each in story.findings] == [[NODE]]
    assert f"a random 10,000 of the {len(rows):,} rows and the last 1 column" in story.unscanned


MESSAGES = {
    "mean:latncy": "no column 'latncy' to measure. Did you mean 'latency'. Columns found: 'time'",
    "mean:source": "holds text.*would work: 'share:source=.*Columns of numbers: 'latency', 'st",
    "mean:time": "'time' holds times, so it has no mean",
    "share:status=404": "No row has '404'.*commonest values are '200', '500'",
    "share:status": "share:COLUMN=VALUE",
    "average:latency": "Use auto, weight, mean:COLUMN",
}


@pytest.mark.parametrize("measure", MESSAGES)
def test_a_measure_that_cannot_be_taken_lists_what_would_work(measure):
    with pytest.raises(bsc.InputError, match=MESSAGES[measure]):
        told(log()[:2000], measure)


def test_a_matrix_says_that_it_has_no_columns():
    with pytest.raises(bsc.InputError, match="no columns to measure"):
        bsc.story([nx.to_numpy_array(nx.path_graph(4))] * 12, measure="mean:weight")


def test_data_that_can_be_read_only_once_is_scanned_and_its_stream_pickles():
    rows = log()
    read = stream(io.StringIO(slowed(rows, struck(rows)).to_csv(index=False)))
    assert [each.measure for each in bsc.story(read).findings] == ["mean:latency"]
    assert pickle.loads(pickle.dumps(read)).digest == read.digest


@pytest.mark.slow
@pytest.mark.skipif(not FLIGHTS.exists(), reason="the public streams are absent")
def test_the_blizzard_is_among_the_top_three():
    top = bsc.story(FLIGHTS).findings[:3]
    [blizzard] = (each for each in top if f"{each.start:%d %B}" == "08 February")
    assert blizzard.measure == "empty:dep_time"
    assert blizzard.usual < 0.03 < 0.3 < blizzard.observed
