"""Seeded streams that come with their true changes. Times run 1, 2, 3 and so on.

Unless a generator says otherwise, its stream is undirected, has three equal blocks of density 0.3
inside and 0.03 between, and draws each snapshot afresh. `at` is the first time of the new regime.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from bsc.demos.sampling import (
    PAPER_REDRAW,
    BlockModel,
    as_stream,
    assortative,
    evolve,
    node_names,
    pair_codes,
    paper_models,
)
from bsc.stream.build import read_stream
from bsc.stream.stream import Stream

_LAD_CHANGES = (17, 32, 62, 77, 92, 107, 137)
_LAD_BLOCKS = (4, 10, 2)


@dataclass(frozen=True, eq=False)
class Generated:
    """A stream and the truth about it."""

    stream: Stream
    changes: tuple[int, ...]
    """The first time of each new regime."""
    blocks: dict[str, int]
    """Each node's block at the start."""
    planted: frozenset[str] = frozenset()
    """The nodes that the change singles out, if it singles out any."""


def paper_stream(
    seed: int, *, size: float = 0.1, nodes: int = 200, steps: int = 30, at: int = 15
) -> Generated:
    """Section IV-A of the paper. An `at` beyond `steps` gives a stream with no change."""
    rng = np.random.default_rng(seed)
    return _switch(rng, *paper_models(rng, nodes, size), steps, at, redraw=PAPER_REDRAW)


def steady(seed: int, *, redraw: float = 1.0, nodes: int = 200, steps: int = 12) -> Generated:
    """No change. With `redraw` below 1, edges persist."""
    model = _three_blocks(nodes)
    return _generated(evolve(np.random.default_rng(seed), [model] * steps, redraw), model)


def hubs(seed: int, *, shape: float = 2.0, nodes: int = 200, steps: int = 12) -> Generated:
    """No change, with Pareto-distributed degrees."""
    rng = np.random.default_rng(seed)
    weights = 1 + rng.pareto(shape, nodes)
    model = replace(_three_blocks(nodes), weights=weights / weights.mean())
    return _generated(evolve(rng, [model] * steps, 1), model)


def sparse(seed: int, *, degree: float = 5.0, nodes: int = 600, steps: int = 12) -> Generated:
    """No change, with a low mean degree; blocks are ten times as dense inside as between."""
    between = degree / (4 * nodes)
    model = _three_blocks(nodes, 10 * between, between)
    return _generated(evolve(np.random.default_rng(seed), [model] * steps, 1), model)


def bursty_senders(
    seed: int, *, senders: float = 2.0, reach: float = 0.2, nodes: int = 200, steps: int = 12
) -> Generated:
    """No change, but dependent edges, so outside the guarantee.

    Each step, on average `senders` nodes write once to the share `reach` of all nodes. Directed.
    """
    rng = np.random.default_rng(seed)
    model = replace(_three_blocks(nodes, 0.1, 0.01), directed=True)
    graphs = []
    for graph in evolve(rng, [model] * steps, 1):
        bursting = np.flatnonzero(rng.random(nodes) < senders / nodes)
        rows, targets = np.nonzero(rng.random((len(bursting), nodes)) < reach)
        graphs.append(np.union1d(graph, pair_codes(bursting[rows], targets, nodes, True)))
    return _generated(graphs, model)


def weekly_rhythm(seed: int, *, nodes: int = 200, steps: int = 42) -> Generated:
    """No change, but a cycle: five days among colleagues, then two, half as busy, among friends."""
    rng = np.random.default_rng(seed)
    work = _three_blocks(nodes)
    weekend = BlockModel(rng.permutation(work.blocks), work.densities / 2)
    days = [work if day % 7 < 5 else weekend for day in range(steps)]
    return _generated(evolve(rng, days, 1), work)


def payments(seed: int, *, nodes: int = 60, steps: int = 12) -> Generated:
    """No change. Pairs pay each other at steady rates, and the amounts are log-normal. Directed."""
    rng = np.random.default_rng(seed)
    pairs = np.argwhere((rng.random((nodes, nodes)) < 0.1) & ~np.eye(nodes, dtype=bool))
    counts = rng.poisson(rng.lognormal(0, 1.2, len(pairs)), (steps, len(pairs)))
    times, paying = np.divmod(np.repeat(np.arange(counts.size), counts.ravel()), len(pairs))
    source, target = node_names(nodes)[pairs[paying].T]
    amounts = rng.lognormal(4, 1.2, len(times))
    rows = pd.DataFrame({"time": times + 1, "source": source, "target": target, "weight": amounts})
    return Generated(read_stream(rows, window=1, directed=True), (), {})


def volume(
    seed: int, *, size: float = 2.0, nodes: int = 200, steps: int = 12, at: int = 8
) -> Generated:
    """Every density is multiplied by `size`. The structure stays, so no change is listed."""
    before = _three_blocks(nodes)
    after = replace(before, densities=before.densities * size)
    return replace(_switch(np.random.default_rng(seed), before, after, steps, at), changes=())


def swap(seed: int, *, size: int = 5, nodes: int = 200, steps: int = 12, at: int = 8) -> Generated:
    """`size` nodes each of blocks 0 and 1 trade places; those are planted."""
    rng = np.random.default_rng(seed)
    before = _three_blocks(nodes)
    movers = np.concatenate([_some(rng, before.blocks == block, size) for block in (0, 1)])
    blocks = before.blocks.copy()
    blocks[movers] = 1 - blocks[movers]
    return _switch(rng, before, replace(before, blocks=blocks), steps, at, movers)


def reshuffle(
    seed: int, *, size: float = 1.0, nodes: int = 200, steps: int = 12, at: int = 8
) -> Generated:
    """The share `size` of nodes have their memberships dealt anew; those who move are planted."""
    rng = np.random.default_rng(seed)
    before = _three_blocks(nodes)
    dealt = rng.choice(nodes, round(size * nodes), replace=False)
    blocks = before.blocks.copy()
    blocks[dealt] = rng.permutation(blocks[dealt])
    movers = np.flatnonzero(blocks != before.blocks)
    return _switch(rng, before, replace(before, blocks=blocks), steps, at, movers)


def split(
    seed: int, *, size: float = 1.0, nodes: int = 200, steps: int = 12, at: int = 8
) -> Generated:
    """Block 0, which is planted, parts in two: the density between its halves goes the share
    `size` of the way down to that between blocks."""
    rng = np.random.default_rng(seed)
    before = _three_blocks(nodes)
    block = np.flatnonzero(before.blocks == 0)
    return _switch(rng, before, _parted(rng, before, size), steps, at, block)


def slow_drift(
    seed: int, *, size: float = 0.2, nodes: int = 200, steps: int = 30, at: int = 20
) -> Generated:
    """The split seeps in, as only the share `size` of pairs is redrawn at any step."""
    rng = np.random.default_rng(seed)
    before = _three_blocks(nodes)
    block = np.flatnonzero(before.blocks == 0)
    return _switch(rng, before, _parted(rng, before, 1), steps, at, block, size, abrupt=False)


def merge(
    seed: int, *, size: float = 1.0, nodes: int = 200, steps: int = 12, at: int = 8
) -> Generated:
    """Blocks 0 and 1, which are planted, join: the density between them goes the share `size` of
    the way up to that inside."""
    before = _three_blocks(nodes)
    densities = before.densities.copy()
    densities[[0, 1], [1, 0]] += size * (densities[0, 0] - densities[0, 1])
    after, joined = replace(before, densities=densities), np.flatnonzero(before.blocks < 2)
    return _switch(np.random.default_rng(seed), before, after, steps, at, joined)


def clique(
    seed: int,
    *,
    size: int = 15,
    density: float = 0.9,
    nodes: int = 200,
    steps: int = 12,
    at: int = 8,
) -> Generated:
    """`size` planted nodes from all blocks (0.2 inside, 0.02 between) form a near-clique."""
    rng = np.random.default_rng(seed)
    before = _three_blocks(nodes, 0.2, 0.02)
    members = rng.choice(nodes, size, replace=False)
    # Each block gets a twin for its clique members, who keep their other contacts.
    blocks, densities = before.blocks.copy(), np.tile(before.densities, (2, 2))
    blocks[members] += 3
    densities[3:, 3:] = density
    return _switch(rng, before, BlockModel(blocks, densities), steps, at, members)


def new_contacts(
    seed: int,
    *,
    size: int = 5,
    redraw: float = 1.0,
    nodes: int = 200,
    steps: int = 12,
    at: int = 8,
) -> Generated:
    """`size` planted nodes keep their degree, but draw their contacts from everyone alike."""
    rng = np.random.default_rng(seed)
    before = _three_blocks(nodes)
    movers = rng.choice(nodes, size, replace=False)
    blocks = before.blocks.copy()
    blocks[movers] = 3
    densities = np.pad(before.densities, (0, 1), constant_values=before.densities.mean())
    after = BlockModel(blocks, densities)
    graphs = evolve(rng, _regimes(before, after, steps, at), redraw, abrupt=False)
    if at <= steps and redraw < 1:
        # The movers' contacts change at once, while everyone else's persist as before.
        theirs = evolve(rng, [after] * (steps - at + 1), redraw)
        graphs[at - 1 :] = [
            np.union1d(rest[~_touches(rest, movers, nodes)], own[_touches(own, movers, nodes)])
            for rest, own in zip(graphs[at - 1 :], theirs, strict=True)
        ]
    return _generated(graphs, before, [at], movers)


def lad_stream(seed: int, *, redraw: float = 1.0, nodes: int = 500, steps: int = 151) -> Generated:
    """The setting of Huang et al.: 4, 10 and 2 blocks in turn, 0.25 inside and 0.05 between."""
    cycle = [BlockModel(_equal_blocks(nodes, k), assortative(k, 0.25, 0.05)) for k in _LAD_BLOCKS]
    regimes = np.searchsorted(_LAD_CHANGES, np.arange(1, steps + 1), side="right")
    models = [cycle[regime % len(cycle)] for regime in regimes]
    return _generated(evolve(np.random.default_rng(seed), models, redraw), cycle[0], _LAD_CHANGES)


def _equal_blocks(nodes: int, k: int) -> np.ndarray:
    return np.arange(nodes) * k // nodes


def _three_blocks(nodes: int, inside: float = 0.3, between: float = 0.03) -> BlockModel:
    return BlockModel(_equal_blocks(nodes, 3), assortative(3, inside, between))


def _some(rng: np.random.Generator, among: np.ndarray, count: int) -> np.ndarray:
    return rng.choice(np.flatnonzero(among), count, replace=False)


def _touches(graph: np.ndarray, members: np.ndarray, nodes: int) -> np.ndarray:
    return np.isin(graph // nodes, members) | np.isin(graph % nodes, members)


def _parted(rng: np.random.Generator, model: BlockModel, size: float) -> BlockModel:
    inside, between = model.densities[0, :2]
    blocks, densities = model.blocks.copy(), assortative(4, inside, between)
    blocks[_some(rng, blocks == 0, int((blocks == 0).sum()) // 2)] = 3
    densities[[0, 3], [3, 0]] = inside - size * (inside - between)
    return BlockModel(blocks, densities)


def _regimes(before: BlockModel, after: BlockModel, steps: int, at: int) -> list[BlockModel]:
    return [before if time < at else after for time in range(1, steps + 1)]


def _switch(
    rng: np.random.Generator,
    before: BlockModel,
    after: BlockModel,
    steps: int,
    at: int,
    planted: Sequence[int] | np.ndarray = (),
    redraw: float = 1.0,
    abrupt: bool = True,
) -> Generated:
    graphs = evolve(rng, _regimes(before, after, steps, at), redraw, abrupt)
    return _generated(graphs, before, [at], planted)


def _generated(
    graphs: list[np.ndarray],
    first: BlockModel,
    changes: Sequence[int] = (),
    planted: Sequence[int] | np.ndarray = (),
) -> Generated:
    names = node_names(len(first.blocks))
    return Generated(
        as_stream(graphs, names, first.directed),
        tuple(time for time in changes if 1 < time <= len(graphs)),
        dict(zip(names.tolist(), first.blocks.tolist(), strict=True)),
        frozenset(names[node] for node in planted),
    )
