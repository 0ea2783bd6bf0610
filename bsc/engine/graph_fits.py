"""What a worker does for one graph: find its partitions, or reuse them, and price them."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from bsc.blocks import Graph, engine_version, search
from bsc.codes.frontier import best_k
from bsc.detection.change.comparison import PairCodes, code_pair
from bsc.detection.change.pair import make_pair
from bsc.engine.cache import FitCache
from bsc.engine.settings import FitSettings
from bsc.stream.snapshot import Snapshot
from bsc.summary.code import REFERENCE_LAMBDA, SnapshotFit, graph_of, summary_frontier


@dataclass(frozen=True)
class GraphFitter:
    """Fits single snapshots and pairs of them."""

    settings: FitSettings
    directed: bool
    cache: FitCache | None
    call: Callable[..., Any]
    """Runs a function, here or on a cluster. It is given no names, and no weights."""

    def own_fit(self, snapshot: Snapshot) -> SnapshotFit:
        """The partitions and code lengths of one snapshot."""
        graph = graph_of(snapshot, self.directed)
        partitions = self._partitions(graph)
        labels = np.array(list(partitions.values()))
        frontier = summary_frontier(graph, labels, self.settings.method)
        return SnapshotFit(snapshot, partitions, frontier, best_k(frontier, REFERENCE_LAMBDA))

    def pair_fit(
        self, earlier: SnapshotFit, later: SnapshotFit
    ) -> tuple[dict[int, np.ndarray], PairCodes]:
        """The partitions of two snapshots' sum graph, and the codes from which Φ is worked out."""
        pair = make_pair(earlier.snapshot, later.snapshot, self.directed)
        partitions = self._partitions(pair.sum_graph)
        own_labels = earlier.reference_labels, later.reference_labels
        method = self.settings.method, self.settings.count_volume
        return partitions, self.call(code_pair, pair, partitions, own_labels, *method)

    def _partitions(self, graph: Graph) -> dict[int, np.ndarray]:
        """By k. Those in the cache serve any stream, method and lag that has this graph."""
        ks = self.settings.ks_for(graph.nodes)
        seed, engine = self.settings.seed, self.settings.engine
        parts = graph.nodes, graph.trials, graph.directed, ks, seed, engine_version(engine)
        content = repr(parts).encode() + graph.edges.tobytes() + graph.counts.tobytes()
        key = f"{hashlib.sha256(content).hexdigest()}.labels"
        if not (labels := self.cache.read(key) if self.cache else None):
            labels = np.array(self.call(search, graph, ks, seed, engine), np.uint8).tobytes()
            if self.cache:
                self.cache.write(key, labels)
        return dict(zip(ks, np.frombuffer(labels, np.uint8).reshape(len(ks), -1), strict=True))
