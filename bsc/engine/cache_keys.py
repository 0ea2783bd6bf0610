"""The names of cache entries: digests of all that an entry depends on."""

import hashlib
import json
from importlib.metadata import version

import numpy as np

from bsc.blocks import engine_version
from bsc.blocks.graph import Graph
from bsc.engine.settings import FitSettings
from bsc.engine.version import fit_version
from bsc.stream.snapshot import Snapshot
from bsc.times.windows import Window


def graph_key(graph: Graph, settings: FitSettings) -> str:
    """The key of a graph's partitions, which serve any stream, method and lag that has it."""
    search = settings.ks_for(graph.nodes), settings.seed, settings.engine
    parts = graph.nodes, graph.trials, graph.directed, *search, engine_version(settings.engine)
    digest = hashlib.sha256(repr(parts).encode())
    digest.update(np.ascontiguousarray(graph.edges, "<i4").tobytes())
    digest.update(np.ascontiguousarray(graph.counts, "<i4").tobytes())
    return digest.hexdigest()


class WindowKeys:
    """The keys of windows' whole fits. Signals look back, so each covers the stream up to it."""

    def __init__(self, settings: FitSettings, directed: bool, window: Window) -> None:
        parts = settings, directed, settings.periods_for(window), fit_version(settings.engine)
        # Months, holidays and changes of the clocks depend on the windows' dates.
        dates = str(window), window.zone, settings.holidays and version("holidays")
        self._digest = hashlib.sha256(repr((parts, dates)).encode())

    def next(self, snapshot: Snapshot) -> str:
        for each in filter(None, (snapshot, snapshot.uncut)):
            head = int(each.index), each is snapshot, len(each.edges), each.names.tolist()
            self._digest.update(
                json.dumps([head, each.by_value, each.negative, each.covered]).encode()
            )
            self._digest.update(np.ascontiguousarray(each.edges, "<i4").data)
            self._digest.update(np.ascontiguousarray(each.weights, "<f8").data)
        return self._digest.hexdigest()
