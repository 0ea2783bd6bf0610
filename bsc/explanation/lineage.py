"""A few snapshots or chapters side by side, how nodes flow between them, and what lasts."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import median
from typing import NamedTuple

import numpy as np
import pandas as pd

from bsc.detection.flagging.step import Step
from bsc.stream.build import Stream
from bsc.stream.snapshot import Snapshot
from bsc.summary.evolution import flows, life_events, shared_members
from bsc.summary.graph import Membership, membership
from bsc.summary.identity import Identities
from bsc.summary.lasting import appeared, joined
from bsc.summary.naming import Naming
from bsc.summary.steady import steady_partition
from bsc.wording import first_few

# More columns leave no room for their labels.
MOST_COLUMNS = 12

_NAMED = 3
# Beside a supernode this many times their size, typical ones are too thin to see.
_DWARFING = 20
# An event is checked on this many windows beside a snapshot, and at most this many of a period.
_NEIGHBOURS, _MOST_CHECKED = 5, 40


class Stage(NamedTuple):
    rows: Sequence[int]
    blocks: Membership


@dataclass(frozen=True, eq=False)
class Lineage:
    """Partitions side by side, with the flows of nodes and the lasting events between them."""

    columns: list[Stage]
    flows: list[pd.DataFrame]
    """From each column to the next."""
    events: pd.DataFrame
    """Columns `column` (the one it has happened by), `event`, `supernode` and `words`."""

    @property
    def lopsided(self) -> bool:
        """Whether one supernode usually dwarfs the typical one, as in a stream with hubs."""
        sizes = [column.blocks.supernodes["size"] for column in self.columns]
        return bool(median(each.max() / each.median() for each in sizes) > _DWARFING)

    @classmethod
    def of_snapshots(
        cls, stream: Stream, rows: Sequence[int], summary: Callable[[int], Membership]
    ) -> Lineage:
        """With a column for each of these rows. `summary` gives a row's supernodes."""
        return cls._of(stream, [Stage([row], summary(row)) for row in rows])

    @classmethod
    def of_periods(
        cls, stream: Stream, periods: Sequence[Sequence[int]], seed: int, naming: Naming
    ) -> Lineage:
        """With a column for each period, which shows that period's own steady groups."""
        parts = ([stream.snapshots[row] for row in rows] for rows in periods)
        found = [steady_partition(part, stream.directed, stream.crowded, seed) for part in parts]
        numbering = Identities([f.pooled.nodes for f in found], [f.labels for f in found]).numbers
        columns = []
        for rows, (pooled, labels, _), numbers in zip(periods, found, numbering, strict=True):
            blocks = membership(pooled.nodes, labels, numbers, pooled.activity, naming)
            columns.append(Stage(rows, blocks))
        return cls._of(stream, columns)

    @classmethod
    def _of(cls, stream: Stream, columns: list[Stage]) -> Lineage:
        events = [
            (place, *event)
            for place, (before, after) in enumerate(pairwise(columns), 1)
            for event in _lasting_events(stream.snapshots, before, after)
        ]
        table = pd.DataFrame(events, columns=["column", "event", "supernode", "words"])
        return cls(columns, [flows(a.blocks, b.blocks) for a, b in pairwise(columns)], table)


def telling_rows(steps: Sequence[Step], rows: Sequence[int]) -> list[int]:
    """The rows to show: both ends, the strongest alarms and the row before each, and a few more."""
    if len(rows) <= MOST_COLUMNS:
        return list(rows)
    # A stream that trickles in or out would otherwise start or end on a handful of nodes.
    least = median(steps[row].nodes for row in rows) / 2
    full = [row for row in rows if steps[row].nodes >= least]
    chosen = {full[0], full[-1]}
    for row in sorted((row for row in rows[1:] if steps[row].alarm), key=lambda r: -steps[r].phi):
        if len(chosen | {row - 1, row}) <= MOST_COLUMNS:
            chosen |= {row - 1, row}
    # Alarms tell the story. Without enough of them, the longest stretches are halved.
    while len(chosen) < min(MOST_COLUMNS - 2, len(full)):
        start, end = max(pairwise(sorted(chosen)), key=lambda gap: gap[1] - gap[0])
        chosen.add((start + end) // 2)
    return sorted(chosen)


def _lasting_events(
    snapshots: Sequence[Snapshot], earlier: Stage, later: Stage
) -> Iterator[tuple[str, int, str]]:
    past = [snapshots[row] for row in _around(earlier.rows[::-1], -1, len(snapshots))]
    future = [snapshots[row] for row in _around(later.rows, 1, len(snapshots))]
    before, after = earlier.blocks, later.blocks
    was, now = ({n: f"“{name}”" for n, name in each.names.items()} for each in (before, after))
    shared = shared_members(before, after)
    for event, number, others in life_events(before, after).itertuples(index=False):
        if event == "merge":
            parts = _parts(shared[shared["target"] == number], "source", others)
            lasts = joined(parts, past, future)
            words = f"{first_few([was[o] for o in others], _NAMED)} merged into {now[number]}"
        elif event == "split":
            parts = _parts(shared[shared["source"] == number], "target", others)
            lasts = joined(parts, future, past)
            words = f"{was[number]} split into {first_few([now[o] for o in others], _NAMED)}"
        elif event == "birth":
            lasts = appeared(_parts(after.members, "supernode", [number])[0], past, future)
            words = f"{now[number]} formed"
        else:
            lasts = appeared(_parts(before.members, "supernode", [number])[0], future, past)
            words = f"{was[number]} fell silent"
        if lasts:
            yield event, number, words


def _around(rows: Sequence[int], way: int, count: int) -> Sequence[int]:
    """A period's own windows, or a snapshot and those beyond it, going away from the event."""
    if len(rows) > 1:
        return rows[:_MOST_CHECKED]
    return [row for row in range(rows[0], rows[0] + way * _NEIGHBOURS, way) if 0 <= row < count]


def _parts(members: pd.DataFrame, column: str, numbers: Sequence[int]) -> list[np.ndarray]:
    return [members.loc[members[column] == number, "node"].to_numpy(object) for number in numbers]
