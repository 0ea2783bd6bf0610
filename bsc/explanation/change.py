"""Why a window scored as it did: the cells, nodes and moves behind Φ."""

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
from bsc.summary.naming import Naming
from bsc.words.regrouping import describe, overall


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
        return overall(self.before, self.after) + self.regrouping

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
    sentence = describe(before, after, cells, nodes, moved, rewired)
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
