"""A few snapshots or chapters side by side, how nodes flow between them, and what lasts."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import median

from bsc.detection.flagging.step import Step
from bsc.stream.snapshot import Snapshot
from bsc.stream.stream import Stream
from bsc.summary.evolution import LifeEvent, flows, life_events
from bsc.summary.graph import Membership, membership
from bsc.summary.identity import Identities
from bsc.summary.lasting import appeared, joined
from bsc.summary.naming import Naming
from bsc.summary.steady import steady_partition

# More columns leave no room for their labels.
MOST_COLUMNS = 12

# Beside a supernode this many times their size, typical ones are too thin to see.
_DWARFING = 20
# An event is checked on this many windows beside a snapshot, and at most this many of a period.
_NEIGHBOURS, _MOST_CHECKED = 5, 40


class Lineage:
    """A column of supernodes for each period. A period is a list of rows, or of just one."""

    def __init__(
        self, stream: Stream, periods: Sequence[Sequence[int]], columns: Sequence[Membership]
    ) -> None:
        self.periods, self.columns = periods, columns
        self.flows = [flows(before, after) for before, after in pairwise(columns)]
        self.events = list(self._lasting_events(stream.snapshots))
        """Each comes with the place of the column before it."""
        sizes = [each.supernodes["size"] for each in columns]
        self.lopsided = bool(median(each.max() / each.median() for each in sizes) > _DWARFING)
        """Whether one supernode usually dwarfs the typical one, as in a stream with hubs."""

    def _lasting_events(self, snapshots: Sequence[Snapshot]) -> Iterator[tuple[int, LifeEvent]]:
        for place, (earlier, later) in enumerate(pairwise(self.periods)):
            past, future = _around(earlier[::-1], -1, snapshots), _around(later, 1, snapshots)
            for event in life_events(self.columns[place], self.columns[place + 1]):
                # With time running backwards, a split is a merge and an end is a birth.
                sides = (past, future) if event.begins else (future, past)
                parts = list(event.parts.values())
                if joined(parts, *sides) if len(parts) > 1 else appeared(parts[0], *sides):
                    yield place, event


def steady_lineage(
    stream: Stream, periods: Sequence[Sequence[int]], seed: int, naming: Naming
) -> Lineage:
    """Each period's column shows that period's own steady groups."""
    parts = ([stream.snapshots[row] for row in rows] for rows in periods)
    found = [steady_partition(part, stream.directed, stream.crowded, seed) for part in parts]
    numbering = Identities([f.nodes for f in found], [f.labels for f in found]).numbers
    columns = [
        membership(each.nodes, each.labels, numbers, each.activity, naming)
        for each, numbers in zip(found, numbering, strict=True)
    ]
    return Lineage(stream, periods, columns)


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


def _around(rows: Sequence[int], way: int, snapshots: Sequence[Snapshot]) -> list[Snapshot]:
    """A period's own windows, or a snapshot and those beyond it, going away from the event."""
    if len(rows) == 1:
        rows = range(rows[0], rows[0] + way * _NEIGHBOURS, way)
    return [snapshots[row] for row in rows[:_MOST_CHECKED] if 0 <= row < len(snapshots)]
