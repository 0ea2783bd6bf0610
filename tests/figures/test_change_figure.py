"""The picture of a change summary."""

import json
from types import SimpleNamespace

import pandas as pd
import pytest

import bsc
from bsc.figures.networks.change_figure import change_description, change_figure
from bsc.figures.networks.change_graph import change_graph
from bsc.summary.naming import Naming
from tests.streams import weekly

SPOKES = [f"s{number}" for number in range(10)]


def changes_of(rows, *parts, directed=True):
    """A stand-in for `Changes`. Each part is its nodes and its partners."""
    pairs = pd.DataFrame(rows, columns=["source", "target", "observed", "usual", "part"])
    return SimpleNamespace(
        directed=directed,
        widely_spread=not parts,
        shift=None,
        pairs=pairs,
        parts=[
            SimpleNamespace(
                nodes=nodes, partners=partners, pairs=pairs.index[pairs["part"] == place]
            )
            for place, (nodes, partners) in enumerate(parts)
        ],
    )


def from_two_hubs(observed=5.0):
    return [(hub, spoke, observed, 5.0, -1) for hub in "AB" for spoke in SPOKES]


def bands_of(changes, **naming):
    figure = change_figure(changes, Naming(**naming))
    return json.loads(json.dumps(figure, allow_nan=False))["bands"]


def test_a_part_and_the_rest_share_their_hubs():
    stopped = [("A", "x", 1.0, 30.0, 0), ("A", "y", 0.0, 12.0, 0)]
    part, rest = bands_of(changes_of(stopped + from_two_hubs(), (("x", "y"), ())))
    assert (part["left"]["names"], part["left"]["changed"]) == (["x", "y"], True)
    assert (part["mark"], part["figures"], part["remark"]) == ("▼", "1, usually 42", "98% less")
    assert part["now"] / part["usual"] == pytest.approx(1 / 42, abs=0.002)
    assert (rest["left"]["title"], rest["trend"]) == ("the other 10 nodes", "usual")
    assert part["right"] == rest["right"]
    assert (rest["right"]["names"], rest["right"]["changed"]) == (["A", "B"], False)
    assert part["arrow"] == rest["arrow"] == "left"


@pytest.mark.parametrize(
    ("now", "usual", "mark", "remark"),
    [
        (0, 9, "▼", "stopped"),
        (1, 9000, "▼", "99% less"),
        (9, 0, "▲", "new"),
        (15, 10, "▲", "50% more"),
        (50, 10, "▲", "5-fold"),
        (21, 20, "", "about the same"),
    ],
)
def test_rises_and_falls_are_told_apart_without_colour(now, usual, mark, remark):
    [band] = bands_of(changes_of([("a", "b", now, usual, 0)], (("a",), ("b",))))
    assert (band["mark"], band["remark"]) == (mark, remark)


def test_names_come_from_the_node_table_and_bare_numbers_are_called_nodes():
    rows = [("7", "9", 8.0, 0.0, 0), ("8", "9", 8.0, 0.0, 0)]
    [band] = bands_of(changes_of(rows, (("7", "8"), ()), directed=False), names={"9": "Ann"})
    assert (band["left"]["names"], band["right"]["names"]) == (["nodes 7", "8"], ["Ann"])
    assert (band["arrow"], band["tip"].splitlines()[0]) == ("", "7 – Ann: 8, usually none")


def test_a_part_within_a_set_is_with_each_other_and_periods_can_be_compared():
    changes = changes_of([("a", "b", 9.0, 2.0, 0)], (("a", "b"), ("a", "b")))
    figure = change_figure(changes, Naming(), then="before")
    assert change_description(figure) == "What changed. a, b with each other: 9, before 2"


@pytest.mark.parametrize(("count", "title"), [(10, "East"), (8, "most of East"), (5, "")])
def test_a_part_that_is_nearly_a_whole_group_carries_its_name(count, title):
    members = tuple(SPOKES[:count])
    changes = changes_of([("A", node, 0.0, 5.0, 0) for node in members], (members, ()))
    [band] = bands_of(changes, groups=dict.fromkeys(SPOKES, "East"))
    assert (band["left"]["title"], band["left"]["names"]) == (title, list(members))


def test_the_rest_is_not_called_other_nodes_when_it_holds_a_changed_node():
    rows = [("A", "s0", 50.0, 5.0, 0), *from_two_hubs()[1:]]
    rest = bands_of(changes_of(rows, (("s0",), ("A",))))[-1]
    assert (rest["left"]["title"], rest["right"]["title"]) == ("all other pairs", "among 12 nodes")


def test_with_no_part_the_change_is_drawn_between_groups():
    groups = dict.fromkeys("AB", "Hubs") | dict.fromkeys(SPOKES[:7], "East")
    bands = bands_of(changes_of(from_two_hubs(observed=3.0)), groups=groups)
    assert [(b["left"]["title"], b["right"]["title"], b["figures"]) for b in bands] == [
        ("Hubs", "East", "42, usually 70"),
        ("Hubs", "Other nodes", "18, usually 30"),
    ]


def test_with_no_part_and_one_group_the_heaviest_nodes_are_drawn():
    bands = bands_of(changes_of(from_two_hubs(observed=3.0)))
    assert [(b["left"]["names"], b["right"]["count"], b["figures"]) for b in bands] == [
        (["A"], 10, "30, usually 50"),
        (["B"], 10, "30, usually 50"),
    ]


@pytest.mark.parametrize("silenced", [[], ["n003", "n010"]])
def test_the_superedges_of_a_real_summary_add_up_to_the_whole(silenced):
    rows = weekly(outage=30)
    silent = rows["source"].isin(silenced) | rows["target"].isin(silenced)
    rows = rows[~(silent & (rows["time"] == "2024-01-31"))]
    result = bsc.fit(bsc.read_stream(rows, window="1d", directed=False), k=2).score()
    changes = result.changes("2024-01-31")
    drawn = pd.concat(
        edge.pairs for edge in change_graph(changes, result.fit.steady_groups().by_node)
    )
    assert drawn.index.is_unique
    assert drawn["observed"].sum() == pytest.approx(changes.observed)
    assert drawn["usual"].sum() == pytest.approx(changes.usual)


@pytest.mark.parametrize(
    ("group", "count", "title", "names"),
    [
        ("John F Kennedy In…", 1, "", ["John F Kennedy Intl"]),
        ("John F Kennedy In… group", 3, "John F Kennedy In… group", ["s1", "s2"]),
        ("John", 1, "John", ["John F Kennedy Intl"]),
    ],
)
def test_a_box_shows_no_name_twice(group, count, title, names):
    rows = [("A", node, 1.0, 5.0, -1) for node in SPOKES[:count]]
    changes = changes_of([*rows, ("A", "B", 5.0, 5.0, -1)])
    groups = dict.fromkeys(SPOKES, group) | {"A": "Hub"}
    band, _ = bands_of(changes, names={"s0": "John F Kennedy Intl"}, groups=groups)
    assert (band["right"]["title"], band["right"]["names"]) == (title, names)
