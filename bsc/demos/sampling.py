"""Random graphs from block models, at a cost that follows edges and not pairs of nodes.

A graph is held as its sorted pair codes, source × N + target.
"""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from bsc.stream.build import stream_of
from bsc.stream.snapshot import make_snapshot
from bsc.stream.stream import Stream
from bsc.times.values import Time
from bsc.times.windows import parse_window

PAPER_REDRAW = 0.05
"""The share of the pairs that the paper's synthetic stream draws anew at each step."""

# Keeps the rate of a density of 1 finite.
_DENSEST = 1 - 1e-9
# A shifted density is kept within these, so that it stays a probability and no cell is certain.
_SHIFTED_DENSITIES = (0.001, 0.999)


@dataclass(frozen=True, eq=False)
class BlockModel:
    """Independent edges: i links to j with chance 1 − (1 − p)^(w_i·w_j), p being their cell's
    density. Without `weights` that is p itself."""

    blocks: np.ndarray
    """The block of each node."""
    densities: np.ndarray
    directed: bool = False
    weights: np.ndarray | None = None

    def draw(self, rng: np.random.Generator) -> np.ndarray:
        """One random graph, as its pair codes.

        A Poisson number of pairs is picked in each cell, with replacement. A pair that is picked
        at least once is linked.
        """
        nodes, k = len(self.blocks), len(self.densities)
        weights = np.ones(nodes) if self.weights is None else self.weights
        mass = np.bincount(self.blocks, weights, minlength=k)
        rates = -np.log1p(-np.minimum(self.densities, _DENSEST)) * np.outer(mass, mass)
        picks = rng.poisson(rates if self.directed else rates / 2)
        cells = np.repeat(np.arange(k * k), picks.ravel())
        sources, targets = (self._members(rng, side, mass) for side in np.divmod(cells, k))
        return pair_codes(sources, targets, nodes, self.directed)

    def _members(
        self, rng: np.random.Generator, blocks: np.ndarray, mass: np.ndarray
    ) -> np.ndarray:
        """A node of each of `blocks`, chosen in proportion to its weight."""
        order = np.argsort(self.blocks, kind="stable")
        places = (np.cumsum(mass) - mass)[blocks] + rng.random(len(blocks)) * mass[blocks]
        if self.weights is not None:
            places = np.searchsorted(np.cumsum(self.weights[order]), places)
        return order[np.minimum(places.astype(np.intp), len(order) - 1)]


def assortative(k: int, inside: float, between: float) -> np.ndarray:
    """The k × k densities of blocks that have one density inside and another between them."""
    return np.where(np.eye(k, dtype=bool), inside, between)


def paper_models(rng: np.random.Generator, nodes: int, size: float) -> list[BlockModel]:
    """Section IV-A of the paper: three random directed blocks, then densities moved by `size`."""
    blocks = rng.choice(3, nodes, p=rng.dirichlet(np.ones(3)))
    before = rng.beta(0.5, 0.5, (3, 3))
    after = np.clip(before + rng.uniform(-size, size, (3, 3)), *_SHIFTED_DENSITIES)
    return [BlockModel(blocks, densities, directed=True) for densities in (before, after)]


def pair_codes(sources: np.ndarray, targets: np.ndarray, nodes: int, directed: bool) -> np.ndarray:
    """The sorted codes of the edges from `sources` to `targets`, without loops and repeats."""
    if not directed:
        sources, targets = np.minimum(sources, targets), np.maximum(sources, targets)
    codes = np.sort((sources.astype(np.int64) * nodes + targets)[sources != targets])
    return codes[np.diff(codes, prepend=-1) > 0]


def evolve(
    rng: np.random.Generator, models: Iterable[BlockModel], redraw: float, abrupt: bool = True
) -> list[np.ndarray]:
    """A graph for each model. Every step, each pair is drawn anew with chance `redraw`.

    If `abrupt`, all pairs are drawn anew at a step whose model is not the same object as the
    previous step's. Otherwise a new model takes effect gradually.
    """
    graphs: list[np.ndarray] = []
    previous = None
    for model in models:
        graph = model.draw(rng)
        if graphs and redraw < 1 and (model is previous or not abrupt):
            flips = np.setxor1d(graphs[-1], graph, assume_unique=True)
            made = flips[rng.random(len(flips)) < redraw]
            graph = np.setxor1d(graphs[-1], made, assume_unique=True)
        graphs.append(graph)
        previous = model
    return graphs


def node_names(nodes: int) -> np.ndarray:
    """Names such as n007, padded so that they sort in the order of their numbers."""
    width = len(str(nodes - 1))
    return np.array([f"n{node:0{width}d}" for node in range(nodes)], dtype=object)


def as_stream(
    graphs: Sequence[np.ndarray],
    names: np.ndarray,
    directed: bool,
    start: Time = 1,
    width: str = "1",
) -> Stream:
    """The graphs as snapshots on the sorted `names`, in consecutive windows from `start`."""
    window = parse_window(width, isinstance(start, dt.datetime))
    snapshots = [
        make_snapshot(window.start(index), index, names, *np.divmod(graph, len(names)), directed)
        for index, graph in enumerate(graphs, window.index(start))
    ]
    return stream_of(snapshots, directed, window)
