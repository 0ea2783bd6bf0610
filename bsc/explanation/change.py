"""Why a window scored as it did: the cells, nodes and moves behind Φ."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bsc.codes.cells import block_count, cell_keys
from bsc.codes.frontier import Frontiers
from bsc.detection.change.candidates import Candidate, by_partition, list_candidates
from bsc.detection.change.comparison import Comparison
from bsc.detection.change.flips import FlipCells, common_rate, flip_frontiers, rank_flip_cells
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
    clearest = _clearest_candidate(pair, later, comparison, rate, lam)
    labels = clearest.labels
    degrees = np.bincount(pair.sum_graph.edges.ravel())
    groups = np.array(naming.blocks(names, labels, degrees), dtype=object)
    ranked = rank_flip_cells(pair, by_partition(pair, labels), rate)
    cells = _cell_table(pair, labels, ranked, groups)
    nodes = _node_table(pair, names, clearest, rate)
    nodes.insert(1, "name", [naming.node(node) for node in names])
    nodes.insert(2, "group", groups[labels])
    nodes = nodes.sort_values("evidence", ascending=False, kind="stable", ignore_index=True)
    moved = moves(before, after)
    rewired = [] if clearest.rewired is None else names[clearest.rewired].tolist()
    sentence = describe(before, after, cells, nodes, moved, rewired)
    return Explanation(
        sentence, before, after, cells, nodes, moved, superedge_changes(before, after)
    )


def _clearest_candidate(
    pair: Pair, later: SnapshotFit, comparison: Comparison, rate: float, lam: float
) -> Candidate:
    candidates = list_candidates(
        pair,
        comparison.partitions,
        comparison.codes.joint_k,
        comparison.earlier.reference_labels,
        later.reference_labels,
    )
    frontiers = Frontiers([flip_frontiers(pair, candidates, rate)], by_k=True)
    chosen, marks = frontiers.choose(lam)
    return candidates[np.argmin(chosen["model"] + chosen["data"] + marks)]


def _cell_table(
    pair: Pair, labels: np.ndarray, ranked: FlipCells, groups: np.ndarray
) -> pd.DataFrame:
    graph, k = pair.sum_graph, block_count(labels)
    keys = np.sort(cell_keys(graph.edges[graph.counts == 2], labels, graph.directed))
    kept = np.searchsorted(keys, ranked.keys, "right") - np.searchsorted(keys, ranked.keys)
    gained = ranked.gains.astype(np.int64)
    lost = ranked.flips - gained
    return pd.DataFrame(
        {
            "source": groups[ranked.keys // k],
            "target": groups[ranked.keys % k],
            "before": kept + lost,
            "after": kept + gained,
            "gained": gained,
            "lost": lost,
            "evidence": ranked.saving,
        }
    )


def _node_table(pair: Pair, names: np.ndarray, candidate: Candidate, rate: float) -> pd.DataFrame:
    """Each cell's evidence is shared among its changed links by their likelihood ratios."""
    ranked = rank_flip_cells(pair, candidate, rate)
    by_key = np.argsort(ranked.keys)
    cell = by_key[np.searchsorted(ranked.keys, candidate.flip_keys(pair), sorter=by_key)]
    own_rate = (ranked.gains / ranked.flips)[cell]
    ratio = np.log(
        np.where(pair.gained, own_rate, 1 - own_rate) / np.where(pair.gained, rate, 1 - rate)
    )
    has_evidence = ranked.saving > 0
    scale = np.zeros(len(has_evidence))
    scale[has_evidence] = ranked.saving[has_evidence] / np.bincount(cell, ratio)[has_evidence]

    def by_node(values: np.ndarray) -> np.ndarray:
        return np.bincount(pair.flips.ravel(), np.repeat(values, 2), len(names))

    return pd.DataFrame(
        {
            "node": names,
            "gained": by_node(pair.gained).astype(np.int64),
            "lost": by_node(~pair.gained).astype(np.int64),
            "evidence": by_node(ratio * scale[cell] / 2),
        }
    )
