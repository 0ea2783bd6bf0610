import json

import pandas as pd
import plotly.graph_objects as go
import pytest

import bsc
from bsc.explanation.notable_nodes import notable_nodes
from bsc.figures.axis.time_axis import TimeAxis
from bsc.figures.charts.node import history_of, node_figure, parts_played
from bsc.figures.charts.node_map import node_map_figure
from tests.streams import weekly

SILENT, BUSY = 30, 37


def evidence_of(*cells):
    """Each cell is a row, a node, its weight, the expected weight and the evidence."""
    table = pd.DataFrame(sorted(cells), columns=["row", "node", "observed", "expected", "evidence"])
    return table.assign(usual=table["expected"])


def ranked(evidence, most=20):
    return [peak.node for peak in notable_nodes(evidence, most)]


@pytest.fixture(scope="module")
def result():
    rows = weekly()
    day = (rows["time"] - rows["time"].min()).dt.days
    rows.loc[(day == BUSY) & (rows == "n007").any(axis=1), "weight"] *= 12
    rows = rows[~((day == SILENT) & (rows == "n003").any(axis=1))]
    return bsc.fit(bsc.read_stream(rows, window="1d"), k="1-2").score()


def test_a_rise_and_a_fall_lead_and_are_told_apart(result):
    evidence, time = result.fit.node_evidence, TimeAxis(result.fit.stream)
    assert set(ranked(evidence, 2)) == {"n003", "n007"}
    figure = node_map_figure(evidence, ["n003", "n007"], time, "<i>{}".format, chosen="n007")
    assert go.Figure(json.loads(json.dumps(figure, allow_nan=False))).data
    cells = figure["data"][0]
    assert cells["z"][0][SILENT] < -5 < 5 < cells["z"][1][BUSY]
    assert cells["customdata"][1][BUSY] == [1, BUSY]
    assert figure["layout"]["yaxis"]["ticktext"] == ["&lt;i&gt;n003", "<b>&lt;i&gt;n007</b>"]
    assert "<i>" not in json.dumps(figure)


def test_a_node_s_incidents_are_those_that_name_it(result):
    history = history_of(result.fit, "n007")
    parts = {row: words for _, row, words in parts_played(result, "n007", history)}
    assert set(parts) == {each.lead for each in result.incidents if "n007" in each.nodes}
    assert parts[BUSY].startswith("Rose to")
    figure = node_figure(history, TimeAxis(result.fit.stream), list(parts), "Calls")
    assert go.Figure(json.loads(json.dumps(figure, allow_nan=False))).data


def test_one_departure_or_a_run_beats_being_often_mildly_off():
    often = [(row, "often", 14, 9, 3.0) for row in range(1, 200, 4)]
    run = [(row, "run", 14, 9, 3.0) for row in (50, 51, 52)]
    assert ranked(evidence_of(*often, *run, (70, "once", 0, 9, 9.0))) == ["once", "run", "often"]


def test_a_busy_newcomer_gets_a_line_among_small_nodes_of_more_evidence():
    small = [(row, f"small{row}", 0, 2, 4.0) for row in range(1, 40)]
    assert "new" in ranked(evidence_of(*small, (20, "new", 18, 0, 2.0)), 2)


def test_the_first_windows_count_only_in_a_short_stream():
    first, later = (1, "first", 50, 1, 20.0), [(row, "later", 0, 9, 3.0) for row in range(2, 20)]
    assert ranked(evidence_of(first, *later)) == ["later"]
    assert ranked(evidence_of(first, *later[:3])) == ["first", "later"]


def test_a_column_of_many_windows_shows_and_selects_its_strongest():
    rows = pd.DataFrame({"source": "a", "target": "b", "time": range(2000)})
    time = TimeAxis(bsc.read_stream(rows, window=1))
    evidence = evidence_of((1001, "a", 9, 1, 3.0), (1004, "a", 0, 9, 12.0), (1007, "a", 9, 1, 4.0))
    cells = node_map_figure(evidence, ["a"], time)["data"][0]
    assert len(cells["z"][0]) == 200
    assert (cells["z"][0][100], cells["customdata"][0][100]) == (-12, [0, 1004])


def test_the_ring_that_changed_its_phones_is_on_the_map(data_dir):
    path = data_dir / "labelled" / "vast2008_calls" / "edges.csv.gz"
    fit = bsc.fit(bsc.read_stream(path, window="6h", directed=True), k="1-2")
    peaks = {peak.node: peak for peak in notable_nodes(fit.node_evidence, 20)}
    for phones, rose in (("1", "2", "3", "5"), False), (("306", "309", "360"), True):
        for phone in phones:
            assert peaks[phone].rose == rose
            assert fit.stream.snapshots[peaks[phone].row].time.day in (8, 9)
