"""Small hand-made streams for tests."""

import numpy as np
import pandas as pd

from bsc.stream.build import stream_of
from bsc.stream.snapshot import make_snapshot


def names(count):
    return np.array([f"n{node:03d}" for node in range(count)], dtype=object)


def snapshot(edges, index=0, directed=False):
    ends = np.array(edges, dtype=int).reshape(-1, 2)
    return make_snapshot(index, index, names(ends.max() + 1), ends[:, 0], ends[:, 1], directed)


def stream(edge_lists, directed=False):
    snapshots = [snapshot(e, i, directed) for i, e in enumerate(edge_lists) if len(e)]
    return stream_of(snapshots, directed)


def densities(blocks, inside=0.4, between=0.03):
    blocks = np.asarray(blocks)
    return np.where(blocks[:, None] == blocks, inside, between)


def draw(rng, chances, directed=False):
    linked = rng.random(chances.shape) < chances
    np.fill_diagonal(linked, False)
    return np.argwhere(linked if directed else np.triu(linked))


def reshuffled(seed=0, steps=10, at=7, nodes=60, directed=False):
    """Edge lists of three blocks whose members are dealt anew at step `at`."""
    rng = np.random.default_rng(seed)
    before = np.arange(nodes) % 3
    after = rng.permutation(before)
    return [draw(rng, densities(before if t < at else after), directed) for t in range(steps)]


def frame(edge_lists):
    rows = [(f"n{u:03d}", f"n{v:03d}", t) for t, edges in enumerate(edge_lists) for u, v in edges]
    return pd.DataFrame(rows, columns=["source", "target", "time"])


def weekly(days=42, outage=None, seed=0, nodes=40):
    """Weighted rows from Monday 1 January 2024, a third as heavy at weekends and in the outage."""
    rng = np.random.default_rng(seed)
    pairs = draw(rng, densities(np.arange(nodes) % 2, 0.6, 0.1))
    rates, parts = rng.gamma(3, 3, len(pairs)), []
    for day in range(days):
        weights = rng.poisson(rates / (3 if day % 7 > 4 or day == outage else 1))
        part = frame([pairs]).assign(time=pd.Timestamp("2024-01-01") + pd.Timedelta(days=day))
        parts.append(part.assign(weight=weights)[weights > 0])
    return pd.concat(parts, ignore_index=True)


def lockdown(days=84, start=21, back=63):
    """The rows of `weekly`, down by three quarters from day `start`, partly up from `back`."""
    rows = weekly(days)
    day = (rows["time"] - rows["time"].min()).dt.days
    return rows.assign(weight=rows["weight"] * np.select([day < start, day < back], [8, 2], 5))
