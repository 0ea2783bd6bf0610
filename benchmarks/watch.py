"""Whether `bsc watch` stays flat in memory and time: `python -m benchmarks.watch [WINDOWS]`.

The real command follows a growing file with signals, a state, a grace period and a receiver that
is down. Its nodes keep being replaced, so that anything remembered by name would pile up.
"""

import json
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from itertools import count, islice
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import psutil

WINDOWS, STRETCHES, WINDOWS_A_WRITE = 20_000, 10, 50
NODES, GROUPS, ROWS = 60, 3, 150
HOURS_A_NEW_NODE = 5
SURGE_CHANCE = 0.1
_ROW = "| {:,} | {:.1f} ms | {:.0f} | {:.0f} MB | {:.2f} MB | {:,} |"


def hourly_rows(seed: int = 0) -> Iterator[str]:
    """A window's lines: three groups, a daily rhythm, and now and then a node that surges."""
    rng = np.random.default_rng(seed)
    # Ahead of the clock, so that only rows close windows, however slow the machine.
    start = pd.Timestamp("2100-01-01")
    for hour in count():
        rows = rng.poisson(ROWS * (1 + 0.4 * np.sin(hour * np.pi / 12)))
        sources = rng.integers(NODES, size=rows)
        mates = rng.integers(NODES // GROUPS, size=rows) * GROUPS + sources % GROUPS
        targets = np.where(rng.random(rows) < 0.85, mates, rng.integers(NODES, size=rows))
        weights = rng.integers(1, 5, rows)
        if rng.random() < SURGE_CHANCE:
            weights[sources == sources[0]] *= int(10 ** rng.uniform(1.5, 3))
        first, when = hour // HOURS_A_NEW_NODE, (start + pd.Timedelta(hours=hour)).isoformat()
        edges = zip(sources + first, targets + first, weights, strict=True)
        yield "".join(f"n{source},n{target},{weight},{when}\n" for source, target, weight in edges)


class Stretch(NamedTuple):
    windows: int
    milliseconds: float
    """Of CPU time, for a window."""
    over_producer: float
    """As a multiple of making the window's rows, which slows alike when the machine is busy."""
    memory: float
    state: float
    undelivered: int


def measure(folder: Path, url: str, windows: int) -> Iterator[Stretch]:
    path, state, stream = folder / "edges.csv", folder / "state", hourly_rows()
    path.write_text("source,target,weight,time\n" + next(stream) + next(stream))
    command = [sys.executable, "-m", "bsc", "watch", str(path), "--window", "1h", "--undirected"]
    command += ["--signals", "--state", str(state), "--notify", url, "--grace", "1h"]
    command += ["--k", str(GROUPS), "--workers", "1", "--no-cache"]
    with psutil.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as watch:

        def score(windows: int) -> np.ndarray:
            """Returns the CPU seconds used so far, by the watch and by this process."""
            for _ in range(windows // WINDOWS_A_WRITE):
                with path.open("a") as file:
                    file.write("".join(islice(stream, WINDOWS_A_WRITE)))
                if not all(watch.stdout.readline() for _ in range(WINDOWS_A_WRITE)):
                    sys.exit("The watch has stopped.")
            return np.array([sum(watch.cpu_times()[:2]), time.process_time()])

        try:
            # Leaves imports and compiling out of the first stretch.
            before, each = score(WINDOWS_A_WRITE), windows // STRETCHES
            for stretch in range(1, STRETCHES + 1):
                used, saved = score(each), state.read_bytes()
                sizes = watch.memory_info().rss / 1e6, len(saved) / 1e6
                waiting = len(json.loads(saved)["undelivered"])
                own, producer = (used - before) / each * 1000
                yield Stretch(stretch * each, own, own / producer, *sizes, waiting)
                before = used
        finally:
            watch.kill()


def main() -> None:
    windows = int(sys.argv[1]) if len(sys.argv) > 1 else WINDOWS
    if windows <= 0 or windows % (STRETCHES * WINDOWS_A_WRITE):
        sys.exit(f"Give a multiple of {STRETCHES * WINDOWS_A_WRITE} windows.")
    print("| windows | CPU time a window | ÷ the producer's | memory | state file | undelivered |")
    print("|--:|--:|--:|--:|--:|--:|")
    rows = []
    with socket.socket() as down, tempfile.TemporaryDirectory() as folder:
        # Bound but not listening: it refuses every connection, and nobody else can take it.
        down.bind(("127.0.0.1", 0))
        for row in measure(Path(folder), f"http://127.0.0.1:{down.getsockname()[1]}/", windows):
            print(_ROW.format(*row), flush=True)
            rows.append(row)
    ratios = " | ".join(f"{rows[-1][place] / rows[1][place]:.2f}" for place in (1, 2, 3, 4))
    print(f"| last ÷ second | {ratios} | |")


if __name__ == "__main__":
    main()
