"""The change summary of one period against another, each taken as its mean window."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bsc.changes.candidates import Grouping
from bsc.changes.summary import Changes, summarise_changes
from bsc.stream.snapshot import Snapshot
from bsc.usual.matrix import PairMatrix
from bsc.usual.totals import Compared

_SPLITS = 8
"""This many ways of dividing a period show how far two means differ by chance."""
_FEWEST_TO_SPLIT = 4
"""A shorter period cannot be divided in enough different ways."""


def compare_periods(
    now: Sequence[Snapshot],
    before: Sequence[Snapshot],
    directed: bool,
    groups: Grouping | None = None,
    past: Sequence[Compared] = (),
    lengths: Sequence[int] = (),
) -> Changes:
    """The summary's weights are per window, so the periods may differ in length.

    `lengths` count the two periods' windows, if some of them are empty and so have no snapshot.

    How far a mean strays by chance is learned by dividing the longer period at random. If both are
    too short for that, `past` serves, as it does for a single window.
    """
    pool = PairMatrix([*now, *before])
    first, second = np.split(np.arange(len(now) + len(before)), [len(now)])
    counts = [len(now), len(before)]
    filled = np.repeat(np.divide(counts, lengths or counts), counts)

    def mean(rows: np.ndarray) -> Snapshot:
        """The mean window of these rows, with their share of the period's empty windows."""
        active = pool.mean(rows)
        return replace(active, weights=active.weights * filled[rows[0]])

    shorter, longer = sorted((first, second), key=len)
    if len(longer) >= _FEWEST_TO_SPLIT:
        rng, size = np.random.default_rng(0), min(len(shorter), len(longer) // 2)
        splits = (np.split(rng.permutation(longer), [size]) for _ in range(_SPLITS))
        past = [Compared(mean(some), (mean(rest),)) for some, rest in splits]
    means = Compared(mean(first), (mean(second),))
    return summarise_changes(means, past, directed, groups)
