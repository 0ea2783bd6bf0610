"""Why a window scored as it did: the cells, nodes and moves behind Φ, and a sentence on them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bsc.codes.cells import block_count, cell_keys
from bsc.codes.frontier import Frontiers
from bsc.detection.change.candidates import Candidate, by_partition, list_candidates
from bsc.detection.change.comparison import Comparison
from bsc.detection.change.flips import common_rate, flip_frontiers, rank_flip_cells
from bsc.detection.change.pair import Pair, make_pair, names_of_pair
from bsc.summary.code import SnapshotFit
from bsc.summary.evolution import moves, superedge_changes
from bsc.summary.graph import Summary
from bsc.summary.naming import Naming, plain_name
from bsc.wording import counted, first_few, pair_words, set_off
from bsc.words.amounts import from_to_words

# Two fits of one structure differ by a few nodes. A move, arrival or departure is mentioned
# only if its nodes carry this share of the evidence.
_LEAST_SHARE_MENTIONED = 0.1
# It must also carry nearly as much as the nodes that changed contacts, or those are named instead.
_NEARLY_ALL = 0.9
_NODES_NAMED = 3
# A number of links that doubled or halved is what a reader sees first.
_STRIKING_RATIO = 2


@dataclass(frozen=True, eq=False)
class Explanation:
    """How the groups changed between two snapshots, with the evidence behind Φ.

    A *group* here is a block of the partition that shows the change best. It is often a supernode,
    but may be just the part of one that moved.
    """

    regrouping: str
    """The sentence, less any opening on overall volume."""
    before: Summary
    after: Summary
    cells: pd.DataFrame
    """Columns `source`, `target` (groups), edges `before` and `after`, `gained`, `lost`, and
    `evidence`: the nats that the cell's own gain rate saves. Strongest first."""
    nodes: pd.DataFrame
    """Columns `node`, `name`, `group`, `gained`, `lost`, and `evidence`: the node's share of its
    cells' evidence. Strongest first."""
    moves: pd.DataFrame
    """Columns `node`, `name`, `source`, `target` (supernodes), `kind` (move, merge or split)."""
    superedges: pd.DataFrame
    """Columns `source`, `target` (supernodes), edges `before` and `after`, and `change`."""

    @property
    def sentence(self) -> str:
        """The change in words, opening with the number of links if that doubled or halved."""
        was, now = (int(each.members["degree"].sum()) // 2 for each in (self.before, self.after))
        if max(was, now) < _STRIKING_RATIO * min(was, now):
            return self.regrouping
        return f"Links in all {from_to_words(was, now)}. {self.regrouping}"

    def __repr__(self) -> str:
        return f"<Explanation at {self.after.time}: {self.sentence}>"


def explain(
    later: SnapshotFit,
    comparison: Comparison,
    before: Summary,
    after: Summary,
    *,
    lam: float,
    count_volume: bool,
    naming: Naming,
) -> Explanation:
    """Explain the comparison of `later` with an earlier snapshot, given the summaries of both."""
    pair = make_pair(comparison.earlier.snapshot, later.snapshot, after.directed)
    names = names_of_pair(comparison.earlier.snapshot, later.snapshot)
    rate = common_rate(pair, count_volume)
    own = comparison.earlier.reference_labels, later.reference_labels
    candidates = list_candidates(pair, comparison.partitions, comparison.codes.joint_k, *own)
    chosen, marks = Frontiers([flip_frontiers(pair, candidates, rate)], by_k=True).choose(lam)
    clearest = candidates[np.argmin(chosen["model"] + chosen["data"] + marks)]
    labels = clearest.labels
    degrees = np.bincount(pair.sum_graph.edges.ravel())
    groups = np.array(naming.blocks(names, labels, degrees), dtype=object)
    cells = _cell_table(pair, labels, rate, groups)
    nodes = _node_table(pair, names, clearest, rate)
    nodes.insert(1, "name", [naming.node(node) for node in names])
    nodes.insert(2, "group", groups[labels])
    nodes = nodes.sort_values("evidence", ascending=False, kind="stable", ignore_index=True)
    moved = moves(before, after)
    rewired = [] if clearest.rewired is None else names[clearest.rewired].tolist()
    sentence = _sentence(before, after, cells, nodes, moved, rewired)
    superedges = superedge_changes(before, after)
    return Explanation(sentence, before, after, cells, nodes, moved, superedges)


def _cell_table(pair: Pair, labels: np.ndarray, rate: float, groups: np.ndarray) -> pd.DataFrame:
    ranked = rank_flip_cells(pair, by_partition(pair, labels), rate)
    graph, k = pair.sum_graph, block_count(labels)
    keys = np.sort(cell_keys(graph.edges[graph.counts == 2], labels, graph.directed))
    kept = np.searchsorted(keys, ranked.keys, "right") - np.searchsorted(keys, ranked.keys)
    gained = ranked.gains.astype(np.int64)
    lost = ranked.flips - gained
    sources, targets = (groups[each] for each in np.divmod(ranked.keys, k))
    table = pd.DataFrame({"source": sources, "target": targets})
    table = table.assign(before=kept + lost, after=kept + gained, gained=gained, lost=lost)
    return table.assign(evidence=ranked.saving)


def _node_table(pair: Pair, names: np.ndarray, candidate: Candidate, rate: float) -> pd.DataFrame:
    """Each cell's evidence is shared among its changed links by their likelihood ratios."""
    ranked = rank_flip_cells(pair, candidate, rate)
    by_key = np.argsort(ranked.keys)
    cell = by_key[np.searchsorted(ranked.keys, candidate.flip_keys(pair), sorter=by_key)]
    own_rate = (ranked.gains / ranked.flips)[cell]
    own, common = (np.where(pair.gained, each, 1 - each) for each in (own_rate, rate))
    ratio, scale = np.log(own / common), np.zeros(len(ranked.saving))
    np.divide(ranked.saving, np.bincount(cell, ratio), out=scale, where=ranked.saving > 0)
    gained, lost, evidence = (
        np.bincount(pair.flips.ravel(), np.repeat(each, 2), len(names))
        for each in (pair.gained, ~pair.gained, ratio * scale[cell] / 2)
    )
    table = pd.DataFrame({"node": names, "gained": gained, "lost": lost, "evidence": evidence})
    return table.astype({"gained": np.int64, "lost": np.int64})


def _sentence(
    before: Summary,
    after: Summary,
    cells: pd.DataFrame,
    nodes: pd.DataFrame,
    moved: pd.DataFrame,
    rewired: list[str],
) -> str:
    if cells.empty:
        return "The two snapshots have exactly the same links."
    if nodes["evidence"].sum() <= 0:
        flips = f"{counted(cells['gained'].sum(), 'link')} gained and {cells['lost'].sum():,} lost"
        return f"No group of nodes stands out: {flips}, spread evenly."
    evidence = nodes.set_index("node")["evidence"] / nodes["evidence"].sum()
    stories = list(_moves(before, after, moved, evidence))
    for summary, what in ((before, "became active"), (after, "went quiet")):
        absent = evidence[~evidence.index.isin(summary.members["node"])]
        stories.append((float(absent.sum()), f"{counted(len(absent), 'node')} {what}"))
    share, story = max(stories)
    links = _links(cells, after.directed)
    if share >= _LEAST_SHARE_MENTIONED and share >= _NEARLY_ALL * evidence[rewired].sum():
        return f"{links}; {story}."
    if not rewired:
        return f"{links}."
    nodes = nodes[nodes["node"].isin(rewired)]
    who = first_few(nodes["name"].tolist(), _NODES_NAMED)
    figures = f"{nodes['gained'].sum():,} gained, {nodes['lost'].sum():,} lost"
    return f"{counted(len(nodes), 'node')} changed contacts ({who}): {figures}."


def _links(cells: pd.DataFrame, directed: bool) -> str:
    top = cells.iloc[0]
    source, target = set_off(top["source"]), set_off(top["target"])
    where = f"within {source}" if source == target else pair_words(source, target, directed)
    was, now = top["before"], top["after"]
    clause = f"Links {where} " + (f"stayed at {now:,}" if was == now else from_to_words(was, now))
    # A cell can also stand out by not following a rise or fall everywhere else.
    elsewhere = (cells["gained"] - cells["lost"]).iloc[1:].sum()
    flips, other_flips = (part[["gained", "lost"]].sum().sum() for part in (cells[:1], cells[1:]))
    lean, other_lean = (now - was) / flips, elsewhere / max(other_flips, 1)
    if abs(other_lean) > abs(lean):
        clause += f", while the rest {'rose' if elsewhere > 0 else 'fell'} by {abs(elsewhere):,}"
    return clause


def _moves(
    before: Summary, after: Summary, moved: pd.DataFrame, evidence: pd.Series
) -> Iterator[tuple[float, str]]:
    """Words for the nodes that went from one supernode to another, with their share of evidence."""
    was, now = ({n: set_off(name) for n, name in each.names.items()} for each in (before, after))
    shares = evidence.reindex(moved["node"]).to_numpy()
    routes = moved.assign(share=shares).groupby(["source", "target", "kind"])
    totals = routes.agg(count=("name", "size"), share=("share", "sum"), first=("name", "first"))
    for (source, target, kind), (count, share, first) in totals.iterrows():
        who = counted(count, "node") + (f" ({first})" if count == 1 else "")
        # The target's later name may already include the newcomers.
        old, new = was[source], (was if target in was and target != source else now)[target]
        if kind == "split":
            yield share, f"{who} split off from {old}"
        elif plain_name(new) == plain_name(old):
            # Two supernodes that are named after one group would read as a move to the same place.
            yield share, f"{who} regrouped within {plain_name(old)}"
        elif kind == "merge":
            yield share, f"{who} of {old} merged into {new}"
        else:
            yield share, f"{who} left {old} for {new}"
