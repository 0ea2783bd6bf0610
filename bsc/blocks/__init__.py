"""Partition search: the blocks under which a graph has a short description."""

from collections.abc import Sequence

import numpy as np

from bsc.blocks import graph_tool_engine as mcmc
from bsc.blocks.graph import Graph
from bsc.blocks.kernels.schedule import find_partitions
from bsc.errors import InputError
from bsc.options import OPTIONS

__all__ = ["Graph", "engine_problem", "engine_version", "is_compiled", "search"]


def search(graph: Graph, ks: Sequence[int], seed: int, engine: str = "native") -> list[np.ndarray]:
    """For each k, int32 labels with exactly k non-empty blocks, numbered by first node.

    `ks` ascends from at least 1 to at most the number of nodes. The result depends on the
    arguments alone, whatever other threads do.
    """
    if problem := engine_problem(engine):
        raise InputError(problem)
    if len(ks) == 0:
        return []
    # Compiled code would read outside its arrays instead of raising.
    if list(ks) != sorted(set(ks)) or ks[0] < 1 or ks[-1] > graph.nodes:
        raise ValueError(f"ks must ascend from at least 1 to at most {graph.nodes}, not {ks}")
    small_seed = int(np.random.SeedSequence(seed).generate_state(1)[0]) >> 2
    if engine != "native":
        return mcmc.search(graph, ks, small_seed)
    edges, shape = graph.edges.reshape(-1, 2), (graph.nodes, graph.trials, graph.directed)
    labels = find_partitions(edges, graph.counts, *shape, np.array(ks), small_seed)
    return list(labels.astype(np.int32))


def is_compiled() -> bool:
    """Whether the native search can start without compiling first."""
    return find_partitions.is_compiled()


def engine_version(engine: str) -> str:
    """Text that changes whenever the engine's results could."""
    return f"{engine}-{find_partitions.digest if engine == 'native' else mcmc.version()}"


def engine_problem(engine: str) -> str | None:
    """None if the engine is usable, otherwise why not and what to do about it."""
    if engine not in (engines := OPTIONS["engine"].choices):
        return f"There is no engine {engine!r}. Choose {' or '.join(engines)}."
    return None if engine == "native" else mcmc.problem()
