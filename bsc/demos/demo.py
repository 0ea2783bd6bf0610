"""What a demo holds, and the calendar that the dated demos share."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bsc.stream.build import stream_of
from bsc.stream.snapshot import make_snapshot
from bsc.stream.stream import Stream
from bsc.times.values import Time
from bsc.times.windows import parse_window

FIRST_MONDAY = pd.Timestamp("2025-01-06")


@dataclass(frozen=True, eq=False)
class Demo:
    """A generated stream with its true changes as `(time, label)`, and each node's group."""

    title: str
    description: str
    stream: Stream
    events: list[tuple[Time, str]]
    groups: dict[str, str] | None


def daily_stream(days: Iterable[np.ndarray], names: np.ndarray, unit: str) -> Stream:
    """A directed stream with a snapshot for each day, from `FIRST_MONDAY` on.

    A day is a matrix of how many `unit` each node sent to each other, in the order of the sorted
    `names`.
    """
    window = parse_window("1d", dated=True)
    snapshots = []
    for index, counts in enumerate(days, window.index(FIRST_MONDAY)):
        sources, targets = np.nonzero(counts)
        weights = counts[sources, targets]
        snapshots.append(
            make_snapshot(window.start(index), index, names, sources, targets, True, weights)
        )
    return stream_of(snapshots, True, window, unit)
