"""Steady groups against the true ones, beside Louvain on the pooled stream."""

import time
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from benchmarks.accuracy import public
from benchmarks.accuracy.page import table
from benchmarks.accuracy.trials import FIRST_SEED, Trials
from bsc.summary.groups import steady_groups
from bsc.summary.steady import pool

SEEDS = range(FIRST_SEED, FIRST_SEED + 5)


def adjusted_rand(first: ArrayLike, second: ArrayLike) -> float:
    counts = pd.crosstab(np.asarray(first), np.asarray(second)).to_numpy()
    both, one, other, every = (
        (each * (each - 1) / 2).sum()
        for each in (counts, counts.sum(axis=0), counts.sum(axis=1), counts.sum())
    )
    chance = one * other / every
    return float((both - chance) / ((one + other) / 2 - chance))


def true_groups(folder: Path) -> pd.Series:
    return pd.read_csv(folder / "groups.csv", dtype=str).set_index("id")["group"]


def trial(name: str) -> list[object]:
    stream = public.load(name).stream
    steady_groups(stream, 0, rows=slice(1))
    started = time.process_time()
    own = [steady_groups(stream, seed).table for seed in SEEDS]
    between = time.process_time()
    nodes, presence, _ = pool(stream.snapshots)
    graph = nx.from_scipy_sparse_array(presence)
    peers = [nx.community.louvain_communities(graph, seed=seed) for seed in SEEDS]
    ratio = (between - started) / (time.process_time() - between)
    indices = [np.nan, np.nan]
    if (public.FOLDER / name / "groups.csv").exists():
        truth = true_groups(public.FOLDER / name)
        labels = [{n: g for g, group in enumerate(each) for n in group} for each in peers]
        indices = [
            np.mean([adjusted_rand(each["group"], truth[each["node"]]) for each in own]),
            np.mean([adjusted_rand([*e.values()], truth[nodes[[*e]]]) for e in labels]),
        ]
    return [name, int(own[0]["group"].max()), *indices, (between - started) / len(SEEDS), ratio]


def figures(trials: Trials) -> str:
    names = [n for n in public.stream_names() if (public.FOLDER / n / "groups.csv").exists()]
    header = ["stream", "groups", "index", "Louvain's", "CPU seconds", "× Louvain's"]
    return table(header, trials.executor.map(trial, [*names, "darpa1998"]))
