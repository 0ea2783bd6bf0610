"""A snapshot's summary as tables for people."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from bsc.codes.cells import cell_count
from bsc.codes.integer import integer_length
from bsc.codes.luckiness import luckiness_length
from bsc.codes.partition import partition_length
from bsc.stream.snapshot import Snapshot
from bsc.summary.code import graph_of, marked_cells
from bsc.summary.naming import Naming
from bsc.times.values import Time
from bsc.wording import counted


@dataclass(frozen=True, eq=False)
class Membership:
    """Which nodes make up each supernode. A supernode keeps its number over time."""

    supernodes: pd.DataFrame
    """Columns `supernode`, `name`, `size`."""
    members: pd.DataFrame
    """Columns `node`, `name`, `supernode`, `degree`; by supernode, best connected first."""

    @cached_property
    def names(self) -> dict[int, str]:
        """Each supernode's name, by its number."""
        return dict(zip(self.supernodes["supernode"], self.supernodes["name"], strict=True))

    @cached_property
    def member_names(self) -> dict[int, list[str]]:
        """The display names of each supernode's members, best connected first."""
        parts = np.split(self.members["name"].to_numpy(), self.supernodes["size"].cumsum()[:-1])
        return dict(zip(self.names, map(list, parts), strict=True))


@dataclass(frozen=True, eq=False)
class Summary(Membership):
    """A snapshot's summary graph: supernodes, their members, and the superedges between them."""

    time: Time
    directed: bool
    superedges: pd.DataFrame
    """Columns `source`, `target` (supernodes), `edges`, `possible`, `density`."""
    code_lengths: dict[str, float]
    """In nats: `k` + `partition` + `superedges` = `summary`, and `summary` + `data` = `total`."""

    def __repr__(self) -> str:
        return (
            f"<Summary at {self.time}: {counted(len(self.members), 'node')} in "
            f"{counted(len(self.supernodes), 'supernode')}, "
            f"{counted(len(self.superedges), 'superedge')}>"
        )


def code_lengths(sizes: np.ndarray, marks: float, data: float) -> dict[str, float]:
    """`Summary.code_lengths`, from the supernodes' sizes and the nats of superedges and data."""
    parts = {
        "k": integer_length(len(sizes)),
        "partition": partition_length(sizes),
        "superedges": marks,
    }
    summary = sum(parts.values())
    return parts | {"summary": summary, "data": data, "total": summary + data}


def membership(
    nodes: np.ndarray, labels: np.ndarray, numbers: np.ndarray, degrees: np.ndarray, naming: Naming
) -> Membership:
    """A partition as tables, its blocks renumbered by `numbers`."""
    titles, by_number = naming.blocks(nodes, labels, degrees), np.argsort(numbers)
    supernodes = {
        "supernode": numbers[by_number],
        "name": [titles[block] for block in by_number],
        "size": np.bincount(labels)[by_number],
    }
    order = np.lexsort((-degrees, numbers[labels]))
    members = {
        "node": nodes[order],
        "name": [naming.node(node) for node in nodes[order]],
        "supernode": numbers[labels][order],
        "degree": degrees[order],
    }
    return Membership(pd.DataFrame(supernodes), pd.DataFrame(members))


def summarise(
    snapshot: Snapshot,
    labels: np.ndarray,
    numbers: np.ndarray,
    marked: int,
    *,
    directed: bool,
    method: str,
    lam: float,
    naming: Naming,
) -> Summary:
    """The summary with `marked` superedges, its blocks renumbered by `numbers`."""
    sizes, degrees = np.bincount(labels), np.bincount(snapshot.edges.ravel())
    graph = graph_of(snapshot, directed)
    (keys, present, possible), data = marked_cells(graph, labels, method, marked)
    ends = numbers[np.array(np.divmod(keys, len(sizes)))]
    sources, targets = ends if directed else np.sort(ends, axis=0)
    cells = {"source": sources, "target": targets, "edges": present, "possible": possible}
    superedges = pd.DataFrame(cells | {"density": present / possible})
    marks = float(luckiness_length(marked, cell_count(len(sizes), directed), lam))
    blocks = membership(snapshot.names, labels, numbers, degrees, naming)
    lengths = code_lengths(sizes, marks, data)
    return Summary(blocks.supernodes, blocks.members, snapshot.time, directed, superedges, lengths)
