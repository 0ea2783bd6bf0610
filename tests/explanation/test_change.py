"""The top cause named must be the planted one."""

import re

import numpy as np
import pytest

import bsc
from bsc.summary.evolution import flows, life_events
from bsc.summary.naming import Naming
from tests import streams

TEAMS = ["Sales", "Support", "Design", "Legal"]
HOME = np.arange(120) // 30
NAMES = streams.names(120)
GROUPS = {name: TEAMS[team] for name, team in zip(NAMES, HOME, strict=True)}
USUAL = streams.densities(HOME, 0.5, 0.02)

seeds = pytest.mark.parametrize("seed", range(3))


def scored(seed, *chances, directed=False):
    rng = np.random.default_rng(seed)
    edges = [streams.draw(rng, each, directed) for each in chances]
    return bsc.fit(streams.stream(edges, directed)).score(threshold="theory")


def explained(seed, changed, directed=False):
    result = scored(seed, USUAL, changed, directed=directed)
    assert result.alarms == [1]
    return result.explain(1, groups=GROUPS)


def regrouped(nodes, team):
    teams = HOME.copy()
    teams[nodes] = team
    return streams.densities(teams, 0.5, 0.02)


@seeds
@pytest.mark.parametrize("directed", [False, True])
def test_new_links_between_two_teams(seed, directed):
    changed = USUAL.copy()
    changed[:30, 30:60] = 0.2
    why = explained(seed, changed, directed)
    where = "from Sales to Support" if directed else "between Sales and Support"
    top = why.cells.iloc[0]
    assert why.sentence == f"Links {where} rose from {top['before']} to {top['after']}."
    assert top["after"] - top["before"] == top["gained"] - top["lost"] > 100
    assert why.cells["evidence"].iloc[1] < top["evidence"] / 5
    assert why.superedges["change"].isin(["appeared", "grew"]).any()


@seeds
def test_nodes_changing_team(seed):
    why = explained(seed, regrouped(slice(0, 9), 2))
    assert why.sentence.endswith("; 9 nodes left Sales for Design.")
    assert set(why.moves["node"]) == set(why.nodes["node"][:9]) == set(NAMES[:9])
    assert why.nodes["evidence"].sum() == pytest.approx(why.cells["evidence"].clip(0).sum())


@seeds
def test_a_split(seed):
    why = explained(seed, regrouped(slice(0, 14), 4))
    assert re.fullmatch(
        r"Links between Sales.* fell .*; 14 nodes split off from Sales\.", why.sentence
    )
    assert [each.kind for each in life_events(why.before, why.after)] == ["split"]


@seeds
def test_a_merge(seed):
    why = explained(seed, regrouped(slice(0, 30), 1))
    assert re.search(r"; 30 nodes of (Sales|Support) merged into (Sales|Support)\.", why.sentence)
    assert [each.kind for each in life_events(why.before, why.after)] == ["merge"]
    assert flows(why.before, why.after)["nodes"].tolist() == [30] * 4


@seeds
def test_a_team_going_quiet(seed):
    changed = USUAL * np.outer(HOME != 3, HOME != 3)
    why = explained(seed, changed)
    assert re.fullmatch(
        r"Links within Legal fell from \d+ to 0; 30 nodes went quiet\.", why.sentence
    )
    assert [each.kind for each in life_events(why.before, why.after)] == ["end"]


@seeds
def test_a_team_left_behind_by_a_general_rise(seed):
    changed = np.where(np.outer(HOME == 3, HOME == 3), USUAL, streams.densities(HOME, 0.95, 0.3))
    assert re.match(
        r"Links in all rose from .*\. Links within Legal .*, while the rest rose by",
        explained(seed, changed).sentence,
    )


def test_supernodes_keep_their_numbers_and_regain_them_after_a_merge():
    result = scored(0, USUAL, USUAL, regrouped(slice(0, 30), 1), USUAL)
    tables = [result.summary(t, groups=GROUPS).supernodes for t in range(4)]
    assert tables[0].equals(tables[1])
    assert tables[0].equals(tables[3])
    assert tables[2]["name"].tolist() == ["Sales + Support", "Design", "Legal"]
    assert result.supernode_of_nodes(3).tolist() == HOME.tolist()


def test_names_come_from_groups_or_the_best_connected_members():
    nodes = np.array(list("abcdefghi"), dtype=object)
    labels, degrees = np.array([0, 0, 0, 0, 1, 1, 1, 2, 2]), np.array([1, 5, 2, 1, 1, 1, 3, 1, 2])
    assert Naming({"b": "Bee"}).blocks(nodes, labels, degrees) == ["Bee, c +2", "g, e +1", "i, h"]
    groups = dict(zip("abcdefghi", ["3A", "3A", "3A", *["3B"] * 6], strict=True))
    assert Naming(groups=groups).blocks(nodes, labels, degrees) == [
        "mostly 3A",
        "3B",
        "3B (part 2)",
    ]
    apart = Naming(groups=dict(zip("abcdefghi", "ABCDABCDA", strict=True)))
    degrees = np.array([1, 1, 1, 1, 9, 9, 9, 4, 4])
    assert apart.blocks(nodes, labels, degrees)[0] == "the periphery"


def test_names_made_of_members_are_quoted_in_the_sentence():
    sentence = scored(0, USUAL, regrouped(slice(0, 30), 1)).explain(1, groups={}).sentence
    assert re.match(r"Links between “n\d+, n\d+ \+28” and “n\d+, n\d+ \+28” rose", sentence)


def test_a_lone_mover_is_named():
    teams = HOME.copy()
    teams[7] = 3
    result = scored(0, *(streams.densities(each, 0.95, 0.01) for each in (HOME, teams)))
    assert result.explain(1, groups=GROUPS).sentence.endswith("1 node (n007) left Sales for Legal.")
