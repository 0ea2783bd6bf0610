"""Named groups of nodes: the steady ones, or those of a node table."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from string import ascii_uppercase

import numpy as np
import pandas as pd
from scipy import sparse

from bsc.reading import NodeTable
from bsc.stream.stream import Stream
from bsc.summary.naming import EVERYONE, Naming, shared_name
from bsc.summary.steady import SteadyPartition, pool, steady_partition
from bsc.wording import node_words, shortened

# A group's name is a label in charts, so it lists few members and few characters.
_LISTED_BY_NAME = 3
_LONGEST_LEADER = 18
# A group with a smaller share of its links inside it is held together by something else, a hub.
_SPOKES_INSIDE = 0.1
# Unlike a serial number, an address such as 10.0.3.7 means something to its reader.
_ADDRESS = re.compile(r"\w*([.:]\w*){2,}…?")


@dataclass(frozen=True, eq=False)
class Groups:
    """Named groups of nodes, the most active first. So are the nodes within each."""

    table: pd.DataFrame
    """A row per node: `node`, `group` (from 1) and `group_name`."""

    @cached_property
    def names(self) -> list[str]:
        """The groups' names, most active first."""
        return self.table["group_name"].unique().tolist()

    @cached_property
    def by_node(self) -> dict[str, str]:
        """The name of each node's group."""
        return dict(self.table[["node", "group_name"]].to_numpy().tolist())

    def labels_of(self, nodes: np.ndarray) -> np.ndarray:
        """Each node's place in `names`, or −1."""
        return np.append(self.table["group"].to_numpy() - 1, -1)[self._index.get_indexer(nodes)]

    @cached_property
    def _index(self) -> pd.Index:
        return pd.Index(self.table["node"], dtype=object)


def steady_groups(
    stream: Stream, seed: int, names: Mapping[str, str] | None = None, rows: slice = slice(None)
) -> Groups:
    """For the whole stream or some of its snapshots. `names` are the nodes' display names."""
    found = steady_partition(stream.snapshots[rows], stream.directed, stream.crowded, seed)
    return _listed(found.nodes, _titles(found, Naming(names).node), found.activity)


def groups_of(stream: Stream, nodes: NodeTable, steady: Callable[[], Groups]) -> Groups:
    """The node table's groups, for the nodes that the stream holds, or else the steady ones."""
    if not (by_node := nodes.groups):
        return steady()
    present, presence, _ = pool([each.whole for each in stream.snapshots])
    if nodes.steady and not by_node.keys() >= set(present):
        by_node = _with_newcomers(by_node, steady())
    titles = np.array([by_node.get(node) for node in present], object)
    known, activity = pd.notna(titles), presence @ np.ones(len(present))
    return _listed(present[known], titles[known], activity[known])


def _with_newcomers(named: dict[str, str], steady: Groups) -> dict[str, str]:
    """Nodes that were not there when the groups were named take the name of their fellows.

    A steady group keeps its own name if it is new, apart from a few strays from other groups.
    """
    table = steady.table.assign(given=steady.table["node"].map(named))
    shared = table.groupby(["group_name", "given"]).size()
    homes = set(shared.groupby("given").idxmax())
    taken, names = set(named.values()), {}
    for own, given in table.groupby("group_name")["given"]:
        commonest = given.mode().get(0)
        if (own, commonest) in homes or 2 * given.count() >= len(given):
            names[own] = commonest
            continue
        name = own
        while name in taken:
            name += "′"
        names[own] = name
        taken.add(name)
    return {node: names[own] for node, own in steady.by_node.items()} | named


def _by_activity(labels: np.ndarray, activity: np.ndarray) -> np.ndarray:
    return np.argsort(np.argsort(-np.bincount(labels, activity), kind="stable"))[labels]


def _listed(nodes: np.ndarray, titles: np.ndarray, activity: np.ndarray) -> Groups:
    labels = _by_activity(pd.factorize(titles)[0], activity)
    table = pd.DataFrame({"node": nodes, "group": labels + 1, "group_name": titles})
    return Groups(table.iloc[np.lexsort((-activity, labels))].reset_index(drop=True))


def _titles(found: SteadyPartition, name: Callable[[str], str]) -> np.ndarray:
    """For each node, its group's: after a hub or typical member, what names share, or a letter."""
    labels, activity = _by_activity(found.labels, found.activity), found.activity
    links, sizes = found.presence.tocoo(), np.bincount(labels)
    if len(sizes) == 1:
        return np.full(len(labels), EVERYONE, object)
    order = np.lexsort((-activity, -found.belonging * activity, labels))
    names = np.array(list(map(name, found.nodes[order])), object)
    members = [each.tolist() for each in np.split(names, np.cumsum(sizes)[:-1])]
    leaders = [
        [shortened(leader, _LONGEST_LEADER) for leader in each[:_LISTED_BY_NAME]]
        for each in members
    ]
    between = sparse.csr_matrix((links.data, (labels[links.row], labels[links.col])))
    spokes = between.diagonal() < _SPOKES_INSIDE * np.bincount(labels, activity)
    titles: dict[str, None] = {}
    for group, partner in enumerate(np.asarray(between.argmax(axis=1)).ravel()):
        lettered, leader = f"Group {_letters(group)}", leaders[group][0]
        if sizes[group] == 1:
            title = node_words(leader, opening=True)
        elif spokes[group] and sizes[partner] == 1:
            title = f"Around {leaders[partner][0]}"
        elif sum(map(str.isdigit, leader)) >= sum(map(str.isalpha, leader)):
            by_leader = f"{leader} group" if _ADDRESS.fullmatch(leader) else lettered
            title = shared_name(members[group], names) or by_leader
        elif sizes[group] <= _LISTED_BY_NAME and len(", ".join(leaders[group])) <= _LONGEST_LEADER:
            title = ", ".join(leaders[group])
        else:
            title = f"{leader} group"
        title = lettered if title in titles else title
        while title in titles:
            title += "′"
        titles[title] = None
    return np.array(list(titles), object)[labels]


def _letters(number: int) -> str:
    rest, last = divmod(number, len(ascii_uppercase))
    return (_letters(rest - 1) if rest else "") + ascii_uppercase[last]
