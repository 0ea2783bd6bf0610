"""How well and how fast the story watches other columns: `python -m benchmarks.columns`."""

import argparse
import tempfile
import tracemalloc
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd

import bsc
from benchmarks.accuracy import public
from benchmarks.accuracy.page import table
from benchmarks.fits import times_of
from benchmarks.machine import DATA
from benchmarks.service_logs import calls, with_outcomes, with_unrelated_columns
from bsc.findings.scan import with_columns
from bsc.findings.search import search

FLIGHTS = DATA / "nycflights13.csv.xz"
HOUSTON = public.FOLDER / "houston_flights2011" / "edges.csv.gz"
ROLES = {"source": "source", "target": "target", "time": "time", "weight": "none"}
PLANTS, STATIONARY, MIXES = 10, 100, 20
# A planted node is drawn from those with so many rows in an average window, but not from the hubs.
FEWEST_ROWS, LARGEST_SHARE = 20, 0.25


def findings(rows: pd.DataFrame, window: str) -> list[bsc.Finding]:
    return bsc.story(bsc.read_stream(rows, window=window, **ROLES)).findings


@cache
def new_york() -> pd.DataFrame:
    """All its columns, and so all its storms. The times are local."""
    rows = pd.read_csv(FLIGHTS).rename(columns={"origin": "source", "dest": "target"})
    return rows.assign(time=pd.to_datetime(rows[["year", "month", "day"]]))


@cache
def houston() -> pd.DataFrame:
    """A row for each flight."""
    rows = pd.read_csv(HOUSTON, parse_dates=["time"])
    return rows.loc[rows.index.repeat(rows.pop("weight"))].reset_index(drop=True)


def streams() -> dict[str, tuple[Callable[[int], pd.DataFrame], str, str]]:
    """For each, its rows by seed, its window, and the column whose mean is doubled."""
    found = {"a service log": (lambda seed: calls(seed, rhythm=seed % 2 == 1), "1h", "latency")}
    if HOUSTON.exists():
        found["Houston's flights"] = lambda _: houston(), "1d", "latency"
    if FLIGHTS.exists():
        found["New York's flights, all columns"] = lambda _: new_york(), "1d", "air_time"
    return found


def plant_is_found(rows: pd.DataFrame, window: str, column: str, seed: int) -> bool:
    """Whether one of the top five findings names the planted column, node and time."""
    rng, rows = np.random.default_rng([seed, 3]), with_outcomes(rows, seed)
    windows, starts = pd.factorize(rows["time"].dt.floor(window.replace("d", "D")), sort=True)
    sizes = pd.concat([rows["source"], rows["target"]]).value_counts()
    node = rng.choice(
        sizes.index[sizes.between(FEWEST_ROWS * len(starts), LARGEST_SHARE * len(rows))]
    )
    first = rng.integers(10, len(starts) - 10)
    struck = (rows[["source", "target"]] == node).any(axis=1) & (abs(windows - first - 1) <= 1)
    if column == "status":
        rows.loc[struck, column] = np.where(rng.random(struck.sum()) < 0.2, 500, 200)
    else:
        rows.loc[struck, column] *= 2
    return any(
        column in each.sentence
        and node in each.nodes
        and each.start in starts[first - 1 : first + 3]
        for each in findings(rows, window)[:5]
    )


def planted(first_seed: int) -> Iterator[list[object]]:
    for name, (rows, window, amount) in streams().items():
        seeds = range(first_seed, first_seed + PLANTS)
        for column, what in (amount, "mean doubled"), ("status", "errors from 2% to 20%"):
            hits = sum(plant_is_found(rows(seed), window, column, seed) for seed in seeds)
            yield [f"{name}: a node's {what}, among the top five", f"{hits} of {PLANTS}"]


def stationary(first_seed: int) -> Iterator[list[object]]:
    anywhere = in_a_column = 0
    for seed in range(first_seed, first_seed + STATIONARY):
        log = calls(seed, rows=(100, 400)[seed // 2 % 2], rhythm=seed % 2 == 1)
        found = findings(with_unrelated_columns(log, seed), "1h")
        anywhere += bool(found)
        in_a_column += any(each.measure for each in found)
    yield ["stationary logs with 15 columns that have any finding", f"{anywhere} of {STATIONARY}"]
    yield ["the same, a finding on a column", f"{in_a_column} of {STATIONARY}"]


def with_another_mix(seed: int) -> pd.DataFrame:
    """The slowest third of the pairs has five times the rows, for three windows or for good."""
    rows = with_unrelated_columns(calls(seed, rows=1500), seed)
    usual = rows.groupby(["source", "target"])["latency"].transform("mean")
    hours = (rows["time"] - rows["time"].min()) / pd.Timedelta("1h")
    busy = hours.between(40, 43 if seed % 2 else np.inf) & (usual > usual.quantile(2 / 3))
    return rows[busy | (np.random.default_rng(seed).random(len(rows)) < 0.2)]


def mixes(first_seed: int) -> Iterator[list[object]]:
    told = (findings(with_another_mix(first_seed + each), "1h") for each in range(MIXES))
    false = sum(any(each.measure or "same time" in each.sentence for each in own) for own in told)
    yield ["changes of mix alone that give a finding on a column", f"{false} of {MIXES}"]


def scan_of(stream: bsc.Stream) -> Callable[[], object]:
    """The scan alone, with the parsing of its columns."""
    return partial(with_columns, search(stream, "auto"), stream.origin, ["auto"])


def speed(_: int) -> Iterator[list[object]]:
    """CPU time, the best of five."""
    if not FLIGHTS.exists():
        return
    with tempfile.TemporaryDirectory() as folder:
        pd.read_csv(FLIGHTS, dtype=str).to_csv(plain := Path(folder, "flights.csv"), index=False)
        for path, name in (FLIGHTS, "as it comes, in xz"), (plain, "unpacked"):
            works = scan_of(bsc.read_stream(path, window="1d")), partial(pd.read_csv, path)
            own, peer = np.min([[times_of(each).cpu for each in works] for _ in range(5)], axis=0)
            figure = f"{own:.1f} s, {own / peer:.1f} × `pandas.read_csv`"
            yield [f"the scan of New York's flights, {name}", figure]


def bounds(seed: int) -> Iterator[list[object]]:
    """The memory is what Python and NumPy allocate, without Arrow's copy of the cells read."""
    wide = calls(seed, rows=140)
    noise = np.random.default_rng(seed).integers(1000, size=(len(wide), 1997))
    logs = {
        "2,000 columns and 10,000 rows": wide.join(pd.DataFrame(noise).add_prefix("reading_")),
        "5 million rows": with_outcomes(calls(seed, windows=500, rows=10_000, services=200), seed),
    }
    with tempfile.TemporaryDirectory() as folder:
        for name, log in logs.items():
            log.to_csv(path := Path(folder, "log.csv"), index=False)
            scan = scan_of(bsc.read_stream(path, window="1h", **ROLES))
            seconds = times_of(scan).cpu
            tracemalloc.start()
            says = "says" if scan().unscanned else "does not say"
            megabytes = tracemalloc.get_traced_memory()[1] / 1e6
            tracemalloc.stop()
            figure = f"{seconds:.1f} s and {megabytes:,.0f} MB; {says} what it left out"
            yield [f"the scan of {name}", figure]


if __name__ == "__main__":
    parts = {each.__name__: each for each in (planted, stationary, mixes, speed, bounds)}
    parser = argparse.ArgumentParser("python -m benchmarks.columns", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(parts)}; by default all")
    parser.add_argument("--seed", type=int, default=2000, help="the first; by default 2000")
    given = parser.parse_args()
    rows = [row for name in given.parts or parts for row in parts[name](given.seed)]
    print(table(["trial", "result"], rows))
