import json

import numpy as np
import plotly.graph_objects as go
import pytest

import bsc
from bsc.demos.streams import teams
from bsc.explanation.lineage import MOST_COLUMNS, Lineage, telling_rows
from bsc.figures.axis.time_axis import TimeAxis
from bsc.figures.charts.alluvial import alluvial_figure
from bsc.figures.charts.change import before_and_after, heat_figure
from bsc.figures.charts.members import MOST_A_SIDE, inside
from bsc.figures.charts.node_path import node_path, path_figure
from bsc.figures.charts.timeline import timeline_figure
from bsc.figures.drawing import palette
from bsc.figures.presentation import Presentation
from bsc.reading import NodeTable
from tests.streams import reshuffled, stream

DEMO = teams()
TIME = TimeAxis(DEMO.stream)
TOGETHER, SPLIT, MERGE, SWAP = 9, 16, 23, 30


@pytest.fixture(scope="module")
def result():
    return bsc.fit(DEMO.stream).score()


def valid(figure):
    go.Figure(json.loads(json.dumps(figure, allow_nan=False)))
    return figure


def test_the_heat_map_and_the_graphs_show_the_planted_rise(result):
    explanation = result.explain(TIME.times[TOGETHER], groups=DEMO.groups)
    heat = valid(heat_figure(explanation))
    net, groups = np.array(heat["data"][0]["z"]), heat["layout"]["xaxis"]["ticktext"]
    assert {groups[place] for place in np.nonzero(net == net.max())[0]} == {"Sales", "Support"}

    pair = before_and_after(
        explanation, Presentation.of(result, NodeTable({}, DEMO.groups)), TOGETHER
    )
    was, now = (next(e for e in side["edges"] if "Grew" in e["title"]) for side in pair)
    assert was["id"] == now["id"]
    assert was["width"] < now["width"]
    assert now["color"] == palette.GAIN


def test_a_supernode_s_edges_are_sorted_into_kept_lost_and_gained_and_capped():
    for nodes in (30, 150):
        data = stream(reshuffled(nodes=nodes))
        shown = Presentation.of(bsc.fit(data, k=3).score())
        explanation = shown.explanation(7)
        supernode = explanation.after.supernodes.iloc[0]
        members, figure = inside(
            explanation, data.snapshots[6:8], supernode["supernode"], shown.colours
        )
        kept, lost, gained, left, right = valid(figure)["data"]
        assert len(members) == supernode["size"]
        assert len(left["x"]) == min(len(members), MOST_A_SIDE) and len(right["x"]) <= MOST_A_SIDE
        if nodes == 30:
            was, now = (
                {tuple(e) for e in s.names[s.edges] if set(e) & set(members["node"])}
                for s in data.snapshots[6:8]
            )
            drawn = [trace["x"].count(None) for trace in (kept, lost, gained)]
            assert drawn == [len(was & now), len(was - now), len(now - was)]


def test_the_diagram_holds_every_alarm_and_the_planted_split_and_merge(result):
    shown = Presentation.of(result, NodeTable({}, DEMO.groups))
    rows = telling_rows(result.steps, TIME.usual)
    assert {0, TOGETHER, SPLIT - 1, SPLIT, MERGE, SWAP, 35} <= set(rows)
    assert len(rows) <= MOST_COLUMNS
    lineage = Lineage(DEMO.stream, [[row] for row in rows], list(map(shown.summary, rows)))
    told = [(rows[before + 1], event.kind) for before, event in lineage.events]
    assert told == [(SPLIT, "split"), (MERGE, "merge")]

    path = node_path(shown, "Design 03")
    assert [row for row in range(1, 36) if path[row] != path[row - 1]] == [MERGE]
    assert node_path(shown, "nobody") == {}
    valid(alluvial_figure(lineage, shown, "Design 03"))
    valid(path_figure(path, "Design 03", shown))


def test_the_demo_s_event_labels_are_whole(result):
    notes = timeline_figure(result, TIME, events=DEMO.events)["layout"]["annotations"]
    assert all(any(label in note["text"] for note in notes) for _, label in DEMO.events)
