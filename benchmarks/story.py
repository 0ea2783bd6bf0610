"""The story's time beside a fit's, and its growth: `python -m benchmarks.story`."""

import tracemalloc
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

import bsc
from benchmarks.accuracy import public
from benchmarks.accuracy.page import table
from benchmarks.fits import WORKERS, times_of
from benchmarks.graphs import PAPER_K, twitter_like
from bsc.stream.build import stream_of

SMALL = {"rows": 100_000, "nodes": 500, "windows": 100}


def seconds(stream: bsc.Stream) -> float:
    return min(times_of(partial(bsc.story, stream)).wall for _ in range(2))


def peak_bytes(stream: bsc.Stream) -> int:
    tracemalloc.start()
    bsc.story(stream)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def random_stream(rows: int, nodes: int, windows: int) -> bsc.Stream:
    """Each node deals with the twenty after it."""
    rng = np.random.default_rng(0)
    sources = rng.integers(nodes, size=rows)
    targets = (sources + rng.integers(1, 21, size=rows)) % nodes
    edges = {"source": sources, "target": targets, "time": rng.integers(windows, size=rows)}
    return bsc.read_stream(pd.DataFrame(edges), window=1)


def beside_fits() -> Iterator[list[object]]:
    """The public stream is left out where it is absent."""
    bsc.fit(stream_of(twitter_like(2), False), cache=False)
    streams = {"the long stream": (stream_of(twitter_like(), False), PAPER_K)}
    if (public.FOLDER / "nyc_flights2013").is_dir():
        streams["nyc_flights2013"] = public.load("nyc_flights2013").stream, None
    for name, (stream, k) in streams.items():
        own = seconds(stream)
        fit = times_of(partial(bsc.fit, stream, k=k, workers=WORKERS, cache=False))
        yield [name, own, own / fit.wall]


def growth() -> Iterator[list[object]]:
    small = random_stream(**SMALL)
    for name, size in SMALL.items():
        large = random_stream(**SMALL | {name: 10 * size})
        yield [name, *(cost(large) / cost(small) for cost in (seconds, peak_bytes))]


if __name__ == "__main__":
    print(table(["stream", "seconds", "× a fit"], list(beside_fits())), end="\n\n")
    print(table(["ten times the", "time", "memory"], list(growth())))
