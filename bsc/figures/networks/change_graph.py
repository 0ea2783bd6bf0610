"""A change summary as a graph: which sets of nodes are drawn, and the pairs between them."""

from collections.abc import Iterable, Mapping
from operator import countOf
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from bsc.changes.summary import Changes, Part
from bsc.wording import counted

# With no part, this many pairs of groups, or single nodes, are enough to show a general change.
_MOST_SPREAD = 4
# When this few nodes are at one end of every pair, as airports of origin are, they are named.
_MOST_HUBS = 3
# A smaller set is quicker read by its members' names than by its group's.
_FEWEST_TITLED = 4
# The share of a group from which "most of" it misleads nobody.
_MOST_OF_A_GROUP = 0.75
_NO_GROUP = "Other nodes"


class Supernode(NamedTuple):
    members: tuple[str, ...] = ()
    """The nodes to name, most telling first."""
    title: str = ""
    changed: bool = False


class Superedge(NamedTuple):
    kind: Literal["part", "spread", "rest"]
    """A `spread` is a share of a change in which no part stands out."""
    left: Supernode
    right: Supernode
    pairs: pd.DataFrame
    """Its rows of `Changes.pairs`."""
    arrow: Literal["left", "right", ""] = ""
    """Where it points, if all its pairs run one way."""


EACH_OTHER = Supernode(title="each other")


def change_graph(changes: Changes, groups: Mapping[str, str]) -> list[Superedge]:
    """The parts, strongest first, and then all the rest. With no part, groups take their place."""
    pairs = changes.pairs.assign(size=changes.pairs[["observed", "usual"]].max(axis=1))
    if not changes.widely_spread:
        drawn = [_of_part(p, pairs.iloc[p.pairs], groups) for p in changes.parts]
        rest = pairs[pairs["part"] < 0]
    else:
        drawn = _between_groups(pairs, groups, changes.directed) or _of_heaviest_nodes(pairs)
        rest = pairs.drop([row for edge in drawn for row in edge.pairs.index])
    return _with_rest(drawn, rest) if len(rest) else drawn


def _of_part(part: Part, pairs: pd.DataFrame, groups: Mapping[str, str]) -> Superedge:
    left = _changed(part.nodes, groups)
    if set(part.partners) == set(part.nodes):
        return Superedge("part", left, EACH_OTHER, pairs)
    right = _changed(part.partners, groups) if part.partners else _partners(pairs, left)
    return Superedge("part", left, right, pairs, _arrow(pairs, part.nodes))


def _changed(members: tuple[str, ...], groups: Mapping[str, str]) -> Supernode:
    """A set that is a whole group, or nearly, also carries the group's name."""
    group, *others = {groups.get(node) for node in members}
    if not group or others or len(members) < _FEWEST_TITLED:
        return Supernode(members, changed=True)
    share = len(members) / countOf(groups.values(), group)
    title = group if share == 1 else f"most of {group}" if share >= _MOST_OF_A_GROUP else ""
    return Supernode(members, title, changed=True)


def _between_groups(
    pairs: pd.DataFrame, groups: Mapping[str, str], directed: bool
) -> list[Superedge]:
    """The pairs of groups furthest from usual; none if one pair of groups holds everything."""
    nodes = pd.Index(_heaviest_first(pairs), object)
    labels, names = pd.factorize(np.array([groups.get(node, _NO_GROUP) for node in nodes], object))
    ends = np.column_stack([labels[nodes.get_indexer(pairs[end])] for end in ("source", "target")])
    cells = (ends if directed else np.sort(ends, axis=1)) @ [len(names), 1]
    sums = pairs[["observed", "usual"]].groupby(cells).sum()
    if len(sums) < 2:
        return []
    # The gap between square roots ranks counts of any size fairly, as the signals do.
    gaps = (sums["observed"] ** 0.5 - sums["usual"] ** 0.5).abs()
    drawn = []
    for cell in gaps.nlargest(_MOST_SPREAD).index:
        sides = divmod(cell, len(names))
        left, right = (Supernode(tuple(nodes[labels == side]), names[side]) for side in sides)
        edge = Superedge("spread", left, right, pairs[cells == cell], "right")
        drawn.append(edge._replace(right=EACH_OTHER, arrow="") if left == right else edge)
    return drawn


def _of_heaviest_nodes(pairs: pd.DataFrame) -> list[Superedge]:
    """Each takes the pairs that no heavier one has taken."""
    drawn: list[Superedge] = []
    while len(pairs) and len(drawn) < _MOST_SPREAD:
        node = Supernode(_heaviest_first(pairs)[:1])
        held = _touching(pairs, node.members)
        own, pairs = pairs[held], pairs[~held]
        arrow = _arrow(own, node.members)
        drawn.append(Superedge("spread", node, _partners(own, node), own, arrow))
    return drawn


def _with_rest(drawn: list[Superedge], rest: pd.DataFrame) -> list[Superedge]:
    """Adds the pairs that are left. Where hubs hold them all, the parts share those hubs."""
    nodes, hubs = _heaviest_first(rest), _hubs(rest)
    named = {node for edge in drawn for node in edge.left.members}
    others = set(nodes) - set(hubs)
    if others & named or len(others) <= _MOST_HUBS:
        left = Supernode(title="all other pairs")
        right = Supernode(title=f"among {counted(len(nodes), 'node')}")
        return [*drawn, Superedge("rest", left, right, rest)]
    left = Supernode(title=f"the other {len(others):,} nodes")
    if not hubs:
        return [*drawn, Superedge("rest", left, EACH_OTHER, rest)]

    def sharing_hubs(edge: Superedge) -> Superedge:
        context = edge.right.members and not edge.right.changed and not edge.right.title
        shares = context and set(edge.right.members) <= set(hubs)
        return edge._replace(right=Supernode(hubs)) if shares else edge

    last = Superedge("rest", left, Supernode(hubs), rest, _arrow(rest, others))
    return [*map(sharing_hubs, drawn), last]


def _hubs(pairs: pd.DataFrame) -> tuple[str, ...]:
    """The few nodes that between them are in every pair, if there are such."""
    hubs: tuple[str, ...] = ()
    while len(pairs) and len(hubs) < _MOST_HUBS:
        hubs += (pd.concat([pairs["source"], pairs["target"]]).value_counts().index[0],)
        pairs = pairs[~_touching(pairs, hubs)]
    return () if len(pairs) else hubs


def _partners(pairs: pd.DataFrame, of: Supernode) -> Supernode:
    own = set(of.members)
    others = tuple(node for node in _heaviest_first(pairs) if node not in own)
    return Supernode(others) if others else EACH_OTHER


def _arrow(pairs: pd.DataFrame, left: Iterable[str]) -> Literal["left", "right", ""]:
    sent, received = (pairs[end].isin(list(left)).all() for end in ("source", "target"))
    if sent == received:
        return ""
    return "right" if sent else "left"


def _touching(pairs: pd.DataFrame, nodes: tuple[str, ...]) -> pd.Series:
    return pairs["source"].isin(nodes) | pairs["target"].isin(nodes)


def _heaviest_first(pairs: pd.DataFrame) -> tuple[str, ...]:
    ends, nodes = pd.factorize(pairs[["source", "target"]].to_numpy(object).ravel())
    weights = np.bincount(ends, np.repeat(pairs["size"].to_numpy(), 2))
    return tuple(nodes[np.argsort(-weights, kind="stable")])
