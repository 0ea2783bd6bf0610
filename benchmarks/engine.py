"""Whole streams: time, memory, workers and growth. Run `python -m benchmarks.engine [CASE ...]`.

Every measurement of memory has a process of its own, so that its peak is its own too.
Times are CPU times, but for `fits` and `workers`.
"""

import multiprocessing
import os
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import pandas as pd

import bsc
from benchmarks.accuracy import public
from benchmarks.fits import measure_fits
from benchmarks.graphs import PAPER_K, planted, twitter_like
from benchmarks.machine import DATA, peak_megabytes
from bsc.evaluation.compare import baseline_scores
from bsc.stream.build import stream_of


def timed(
    work: Callable[[], Any], clock: Callable[[], float] = time.process_time
) -> tuple[Any, float]:
    start = clock()
    return work(), clock() - start


def apart(measure: Callable[..., dict[str, Any]], *args: Any) -> dict[str, Any]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(measure, *args).result()


def warm_up() -> float:
    """Load the kernels, and return the memory that the libraries take."""
    bsc.fit(stream_of(twitter_like(2, 200, 100), False), cache=False).score()
    return peak_megabytes()


def measure_stream(
    snapshots: int, scale: float, workers: int, clock: Callable[[], float] = time.process_time
) -> dict[str, Any]:
    idle = warm_up()
    stream = stream_of(twitter_like(snapshots, int(15856 * scale), int(1500 * scale)), False)
    fit, seconds = timed(lambda: bsc.fit(stream, k=PAPER_K, workers=workers, cache=False), clock)
    scoring = [
        timed(lambda lam=lam: fit.score(lam, 0.01).table)[1] for lam in (0.3, 7, 2e3, 9e5, 40)
    ]
    return {
        "seconds": seconds,
        "peak": peak_megabytes(),
        "added": peak_megabytes() - idle,
        "score": statistics.median(scoring),
        "table": fit.score().table,
    }


def measure_graph(scale: float) -> dict[str, Any]:
    idle = warm_up()
    stream = stream_of([planted(int(15856 * scale), int(129_000 * scale), 25)], False)
    seconds = timed(lambda: bsc.fit(stream, k=25, workers=1, cache=False))[1]
    return {"seconds": seconds, "added": peak_megabytes() - idle}


def measure_baselines() -> dict[str, Any]:
    stream = stream_of(twitter_like(), False)
    return {"seconds": timed(lambda: baseline_scores(stream))[1], "peak": peak_megabytes()}


def measure_darpa() -> dict[str, Any]:
    def detect() -> pd.DataFrame:
        stream = bsc.read_stream(DATA / "darpa_original.zip", window="1h")
        return bsc.fit(stream, cache=False).score().table

    table, seconds = timed(detect)
    return {"seconds": seconds, "peak": peak_megabytes(), "snapshots": len(table)}


def measure_pandas() -> dict[str, Any]:
    seconds = timed(lambda: pd.read_csv(DATA / "darpa_original.zip", header=None))[1]
    return {"seconds": seconds, "peak": peak_megabytes()}


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))


def against(work: str, own: dict[str, Any], peer_name: str, peer: dict[str, Any]) -> None:
    heading("work", "CPU time", "peak memory")
    for name, each in ((work, own), (peer_name, peer)):
        row(name, f"{each['seconds']:.1f} s", f"{each['peak']:.0f} MB")
    row("ratio", f"{own['seconds'] / peer['seconds']:.2f}", f"{own['peak'] / peer['peak']:.2f}")


def fits() -> None:
    heading("work", "time", "peer's time", "ratio", "ratio of CPU times")
    for work, own, peer, cpu in measure_fits():
        row(work, f"{own:.2f} s", f"{peer:.2f} s", f"{own / peer:.2f}", f"{cpu:.2f}" if cpu else "")


def twitter() -> None:
    own = apart(measure_stream, 1080, 1, 2)
    against("fit, 2 workers", own, "the four baselines", apart(measure_baselines))
    row("score at a new λ and δ", f"{own['score'] * 1000:.0f} ms", "")


def workers() -> None:
    # A shared machine's speed drifts, so the two alternate and the middle ratio counts.
    pairs = [
        [apart(measure_stream, 180, 1, count, time.perf_counter) for count in (1, 2)]
        for _ in range(3)
    ]
    one, two = sorted(pairs, key=lambda pair: pair[0]["seconds"] / pair[1]["seconds"])[1]
    heading("1 worker", "2 workers", "speed-up", "identical results")
    times = one["seconds"], two["seconds"]
    row(
        *(f"{t:.1f} s" for t in times),
        f"{times[0] / times[1]:.2f}",
        one["table"].equals(two["table"]),
    )


def cache() -> None:
    warm_up()
    snapshots = twitter_like(297)
    heading("fit", "CPU time", "share of the first")
    with tempfile.TemporaryDirectory() as folder:
        os.environ["BSC_CACHE_DIR"] = folder
        first = None
        for name, count in (("270 snapshots", 270), ("again", 270), ("10% longer", 297)):
            stream = stream_of(snapshots[:count], False)
            seconds = timed(lambda stream=stream: bsc.fit(stream, k=PAPER_K))[1]
            first = first or seconds
            row(name, f"{seconds:.1f} s", f"{seconds / first:.2f}")


def varied_streams() -> dict[str, tuple[bsc.Stream, Any]]:
    """Each with the k to try on it."""
    cases = {"270 snapshots of the long stream": (stream_of(twitter_like(270), False), PAPER_K)}
    for name in ("nyc_flights2013", "enron", "darpa1998"):
        if (public.FOLDER / name).is_dir():
            cases[name] = public.load(name).stream, None
    return cases


def signals() -> None:
    warm_up()
    heading("stream", "fit", "of which signals", "added to the fit", "a new λ and δ")
    for name, (stream, k) in varied_streams().items():
        fit, whole = timed(partial(bsc.fit, stream, k=k, workers=1, cache=False))
        part = timed(partial(fit.with_signals_for, fit.settings))[1]
        scoring = f"{1000 * timed(fit.score)[1]:.0f} ms"
        row(name, f"{whole:.1f} s", f"{part:.2f} s", f"{part / (whole - part):.0%}", scoring)


def changes() -> None:
    warm_up()
    heading("stream", "fit", "nodes over time", "× the fit", "an incident's summary", "slowest")
    for name, (stream, k) in varied_streams().items():
        fit, whole = timed(partial(bsc.fit, stream, k=k, workers=1, cache=False))
        nodes = timed(partial(fit.top_nodes, 20))[1]
        rows = [each.lead for each in fit.score().incidents if each.rows] or [len(stream) - 1]
        one = [1000 * timed(partial(fit.changes_at, each))[1] for each in rows]
        summaries = f"{statistics.median(one):.0f} ms", f"{max(one):.0f} ms"
        row(name, f"{whole:.1f} s", f"{nodes:.2f} s", f"{nodes / whole:.2f}", *summaries)


def darpa() -> None:
    if not (DATA / "darpa_original.zip").exists():
        print("\ndarpa: skipped; point BSC_DATA_DIR at the public streams")
        return
    own = apart(measure_darpa)
    work = f"read, fit and score {own['snapshots']:,} hourly snapshots"
    against(work, own, "`pandas.read_csv` alone", apart(measure_pandas))


def growth() -> None:
    heading("what grows", "size", "CPU time", "added memory", "time per unit", "memory per unit")
    series = {
        "snapshots": [(n, (measure_stream, n, 1, 2)) for n in (108, 1080)],
        "edges in each of 108 snapshots": [
            (1500 * s, (measure_stream, 108, s, 2)) for s in (1, 3, 10)
        ],
        "edges of one graph": [(129_000 * s, (measure_graph, s)) for s in (1, 3, 10)],
    }
    for name, cases in series.items():
        units = None
        for size, case in cases:
            found = apart(*case)
            per_unit = found["seconds"] / size, max(found["added"], 1) / size
            units = units or per_unit
            ratios = (f"{now / first:.2f}" for now, first in zip(per_unit, units, strict=True))
            row(name, f"{size:,}", f"{found['seconds']:.1f} s", f"{found['added']:.0f} MB", *ratios)


CASES = {
    case.__name__: case for case in (fits, twitter, workers, cache, signals, changes, darpa, growth)
}

if __name__ == "__main__":
    for wanted in sys.argv[1:] or CASES:
        CASES[wanted]()
