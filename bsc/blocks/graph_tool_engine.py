"""The graph-tool engine: its multilevel MCMC for the block model, without degree correction."""

import functools
import threading
import warnings
from collections.abc import Sequence
from types import ModuleType

import numpy as np
import pandas as pd

from bsc.blocks.graph import Graph

# graph-tool draws from one generator for the whole process, so seeded runs must take turns.
_TURN = threading.Lock()


@functools.cache
def _load() -> ModuleType | str:
    """graph-tool, or the reason why it cannot be imported."""
    try:
        with _TURN, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # It warns about drawing libraries we never use.
            import graph_tool.inference
    except Exception as error:  # noqa: BLE001 - a mismatched binary build can raise anything
        if isinstance(error, ModuleNotFoundError) and error.name == "graph_tool":
            return "graph-tool is not installed"
        return f"graph-tool failed on import ({type(error).__name__}: {error})"
    return graph_tool


def problem() -> str | None:
    """None if graph-tool is usable, otherwise why not and how to get it."""
    if not isinstance(loaded := _load(), str):
        return None
    return (
        f"{loaded}. It is not on PyPI: get it with `conda install -c conda-forge graph-tool` or "
        "as Debian's python3-graph-tool (see docs/search.md), or use the native engine."
    )


def version() -> str:
    loaded = _load()
    return "absent" if isinstance(loaded, str) else f"1-{loaded.__version__.split()[0]}"


def search(graph: Graph, ks: Sequence[int], seed: int) -> list[np.ndarray]:
    """One run for each k, with the number of blocks held at k."""
    return [pd.factorize(_exactly(k, graph, seed))[0].astype(np.int32) for k in ks]


def minimise(graph: Graph, fewest: int, most: int, seed: int) -> np.ndarray:
    """Labels of the partition that graph-tool prefers among those of `fewest` to `most` blocks."""
    import graph_tool
    from graph_tool.inference import minimize_blockmodel_dl

    peer = graph_tool.Graph(directed=graph.directed)
    peer.add_vertex(graph.nodes)
    peer.add_edge_list(np.repeat(graph.edges, graph.counts, axis=0))
    with _TURN:
        threads = graph_tool.openmp_get_num_threads()
        graph_tool.openmp_set_num_threads(1)
        graph_tool.seed_rng(seed + 1)  # Zero would ask for a seed from the system.
        try:
            state = minimize_blockmodel_dl(
                peer,
                state_args={"deg_corr": False},
                multilevel_mcmc_args={"B_min": fewest, "B_max": most},
            )
        finally:
            graph_tool.openmp_set_num_threads(threads)
        return np.unique(state.get_blocks().a, return_inverse=True)[1]


def _exactly(k: int, graph: Graph, seed: int) -> np.ndarray:
    if k in (1, graph.nodes):
        return np.arange(graph.nodes) % k
    labels = minimise(graph, k, k, seed)
    # graph-tool may miss the number asked for, on tiny graphs above all.
    while (sizes := np.bincount(labels)).size != k:
        if sizes.size < k:
            labels[np.argmax(labels == sizes.argmax())] = sizes.size
        else:
            smallest, next_smallest = np.argsort(sizes, kind="stable")[:2]
            labels[labels == smallest] = next_smallest
            labels = np.unique(labels, return_inverse=True)[1]
    return labels
