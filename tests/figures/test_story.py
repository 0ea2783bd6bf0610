import json
from dataclasses import replace
from unittest.mock import Mock

import numpy as np
import pytest

import bsc
from bsc.demos.streams import payments
from bsc.figures.axis.time_axis import TimeAxis
from bsc.figures.charts.finding_series import series_figure
from bsc.figures.charts.story import story_figure, stretch_of, top_labels_height
from bsc.figures.close_up import nodes_picture
from bsc.figures.maps.changed_links import links_figure
from bsc.figures.panels.findings import nodes_table
from bsc.findings.grid import Grid
from bsc.findings.partners import Partners
from bsc.findings.trend import Trend
from bsc.summary.naming import Naming
from bsc.usual.where import Where
from tests.bikes import bike_rides
from tests.streams import stream

HOSTILE = "<a href=x>"


@pytest.fixture(scope="module")
def story():
    return bsc.story(payments().stream)


def first(story, kind):
    return next(each for each in story.findings if each.kind == kind)


def test_labels_that_start_together_get_their_own_rows_and_stay_text(story):
    findings = [replace(story.findings[0], rank=n, headline=HOSTILE * 6) for n in range(1, 9)]
    drawn = story_figure(findings, findings[-1], TimeAxis(story.grid.stream), HOSTILE)
    labels = drawn["layout"]["annotations"]
    assert [each["pick"] for each in labels] == [1, 2, 3, 4, 5, 8]
    assert len({each["yshift"] for each in labels}) == 6
    assert drawn["layout"]["margin"]["t"] > max(each["yshift"] for each in labels) + 20
    assert HOSTILE not in json.dumps(drawn)


def test_the_selected_finding_gets_the_mark_but_no_more_height(story):
    findings = [replace(story.findings[0], rank=n, headline="wide " * 20) for n in range(1, 9)]
    time = TimeAxis(story.grid.stream)
    for selected in findings[0], findings[1], findings[7]:
        drawn = story_figure(findings, selected, time, "payments")
        assert drawn["data"][1]["customdata"][0] == selected.rank
        assert top_labels_height(drawn) == 8 + 5 * 24


def test_an_unfinished_window_is_not_drawn_as_a_fall():
    rides = bike_rides().sort_values("started_at")[:-150]
    time = TimeAxis(bsc.read_stream(rides, window="1d"))
    assert time.stream.unfinished
    *whole, last = story_figure([], None, time, "rides")["data"][0]["y"]
    assert last is None
    assert whole == [each.whole.total for each in time.stream.snapshots[:-1]]


def test_the_axis_says_that_signs_are_ignored_however_long_the_unit_is():
    rides = bike_rides().assign(fare=np.resize([3, -1], 12_000))
    signed = bsc.read_stream(rides, weight="fare", window="1d")
    title = bsc.story(signed, measure="weight", unit="x" * 40).plot().layout.yaxis.title.text
    assert title == f"X{'x' * 22}…<br> (ignoring signs)"


def test_findings_that_start_together_each_get_a_mark(story):
    findings = [replace(story.findings[0], rank=n) for n in (1, 2, 3)]
    marks = story_figure(findings, None, TimeAxis(story.grid.stream), "payments")["data"][1]
    assert marks["customdata"] == [1, 2, 3]
    assert len(set(marks["y"])) == 3


def test_marks_without_room_give_way_to_the_first(story):
    time = TimeAxis(stream([[(0, 1)]] * 200))
    starts = {1: 50, 2: 52, 3: 120}
    findings = [replace(story.findings[0], rank=n, start=start) for n, start in starts.items()]
    drawn = story_figure(findings, None, time, "payments")
    assert drawn["data"][1]["customdata"] == [1, 3]
    assert [each["pick"] for each in drawn["layout"]["annotations"]] == [1, 2, 3]


@pytest.mark.parametrize("kind", ["shift", "links", "groups", "replaced"])
def test_a_close_up_s_level_is_the_mean_of_its_line(story, kind):
    finding = first(story, kind)
    figure = series_figure(finding, story.grid, TimeAxis(story.grid.stream), Naming())
    *_, line, before, during = figure["data"]
    mean = sum(line["y"][at] for at in finding.claim.during) / finding.claim.windows
    assert during["y"] == pytest.approx([mean] * 2, rel=0.01)
    assert before["y"] == pytest.approx([finding.usual] * 2)


def test_a_finding_in_empty_windows_is_shaded_over_them(story):
    time = TimeAxis(stream([[(0, 1)]] * 3 + [[]] * 2 + [[(0, 1)]] * 3))
    assert stretch_of(replace(story.findings[0], start=3, last=4), time) == [2.5, 4.5]
    assert stretch_of(replace(story.findings[0], start=1, last=2), time) == [0.5, 2.5]


@pytest.mark.parametrize("count", [5, 15, 24])
def test_a_ring_is_drawn_whole_and_without_crossings(story, count):
    nodes = [f"n{number}" for number in range(count)]
    pairs = tuple(zip(nodes, nodes[1:] + nodes[:1], strict=True))
    claim = replace(first(story, "links").claim, where=Where(tuple(sorted(nodes))), pairs=pairs)
    links, *_, names = links_figure(claim, Naming())["data"]
    assert sorted(names["text"]) == sorted(nodes)
    x, y = (np.array(links[each], float).reshape(count, 3)[:, :2] for each in "xy")
    _, places = np.unique(np.arctan2(y, x), return_inverse=True)
    assert set(np.diff(places.reshape(count, 2)).ravel() % count) <= {1, count - 1}


def test_contacts_and_partners_are_named_as_text(story):
    claim = first(story, "replaced").claim
    naming = Naming(dict.fromkeys((claim.old, claim.shared[0]), HOSTILE))
    figures = {"usual": 1, "observed": 1, "evidence": 9, "cost": 1, "during": [1], "before": [0]}
    where = claim.where._replace(nodes=(claim.old,))
    partners = Partners(where=where, gained=claim.shared, lost=(), **figures)
    for drawn in nodes_picture(claim, naming), nodes_picture(partners, naming):
        assert json.dumps(drawn).count("&lt;a href=x&gt;") == 2
        assert claim.shared[1] in json.dumps(drawn)


def test_every_node_is_named_in_its_role(story):
    halves = nodes_table(first(story, "groups"), story.grid, Naming(), "payments").rows
    assert halves[["Role", "Nodes"]].to_numpy().tolist() == [["One group", 12], ["The other", 12]]
    named = ", ".join(halves["Names"]).split(", ")
    assert sorted(named) == [f"Traders {number:02}" for number in range(1, 25)]
    replaced = first(story, "replaced")
    naming = Naming({replaced.claim.shared[0]: "Ann"})
    [contacts] = nodes_table(replaced, story.grid, naming, "payments").rows["Names"]
    assert contacts.split(", ") == ["Ann", *replaced.claim.shared[1:]]
    shift = nodes_table(first(story, "shift"), story.grid, Naming(), "payments")
    assert list(shift.rows) == ["Node", "Before", "Since"]


def test_the_nodes_of_a_trend_are_all_listed_at_its_two_ends():
    rising = stream([[(0, node) for node in range(1, count)] for count in (11, 11, *[12] * 9, 13)])
    grid = Grid(rising, "none")
    figures = {"usual": 10, "observed": 11.1, "evidence": 9, "cost": 1}
    claim = Trend(before=range(2), during=range(2, 12), ending=range(11, 12), **figures)
    finding = Mock(kind="trend", claim=claim, nodes=list(grid.names))
    table = nodes_table(finding, grid, Naming(), "links").rows.set_index("Node")
    assert len(table) == 13
    assert table.iloc[0].to_dict() == {"At first": "10", "At the end": "12"}
