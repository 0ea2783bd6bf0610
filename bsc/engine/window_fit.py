"""A window's whole fit, and its form in the cache.

That form is the length of a JSON head in four bytes, the head, and then the arrays that it gives
the shapes of: frontiers as little-endian doubles, labels as bytes, new edges as 32-bit positions.
Other windows go by their numbers and nodes by their positions, so that no name is saved.
"""

import json
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from bsc.changes.candidates import Grouping
from bsc.changes.summary import Changes, ValueShift, summarise_changes
from bsc.codes.frontier import COLUMNS
from bsc.detection.change.comparison import Comparison, PairCodes
from bsc.detection.change.pair import names_of_pair
from bsc.detection.signals.history import Record
from bsc.detection.signals.kinds import SIGNS, VALUES
from bsc.detection.signals.shares import largest_shift, nodes_behind, sign_shares, value_shares
from bsc.detection.signals.tracker import Activity
from bsc.stream.snapshot import Snapshot
from bsc.summary.code import SnapshotFit
from bsc.usual.peers import Mover
from bsc.usual.totals import Compared
from bsc.wording import shortened

# A value of the watched column is cut to this length, to fit in a sentence.
_LONGEST_VALUE = 60
_SNAPSHOT_FIELDS = ("peers", "former")
_PLAIN_FIELDS = {each.name for each in fields(Activity)} - {
    "record",
    "last",
    "new_edges",
    "recovery",
    *_SNAPSHOT_FIELDS,
}


@dataclass(frozen=True, eq=False)
class WindowFit:
    """All that the fit found for one window. Scoring needs nothing else."""

    own: SnapshotFit
    comparisons: list[Comparison]
    """One for each earlier window that a lag leads to, the latest first."""
    activity: Activity

    @property
    def compared(self) -> Compared:
        """The window together with those that are usual for it. The first window has none."""
        return Compared(self.own.snapshot.whole, self.activity.peers)

    @property
    def teaches(self) -> bool:
        """Whether it shows how far totals ordinarily stray. A fault would hide the next one."""
        return bool(self.activity.peers) and self.activity.record.size.ordinary

    def changes(self, past: Sequence[Compared], directed: bool, by: str | None = None) -> Changes:
        """Its change summary. The groups are those that Φ compares it by; `by` names a column."""
        groups = None
        for each in self.comparisons[:1]:
            names = names_of_pair(each.earlier.snapshot, self.own.snapshot)
            groups = Grouping(names, each.partitions[each.codes.joint_k])
        changes = summarise_changes(self.compared, past, directed, groups)
        return replace(changes, shift=self._shift(by))

    def _shift(self, by: str | None) -> ValueShift | None:
        if SIGNS.name in self.activity.record.far:
            shift = largest_shift(*self.compared, sign_shares)
            return ValueShift("", shift.share, shift.usual, nodes_behind(shift, *self.compared))
        if VALUES.name in self.activity.record.far:
            value, share, usual = largest_shift(*self.compared, value_shares)
            rows = f"{by} = {shortened(value, _LONGEST_VALUE) or '(blank)'}"
            return ValueShift(rows, share, usual)
        return None


def encode(window: WindowFit) -> bytes:
    """A window's fit as bytes for the cache. `SavedFit` reads them back."""
    arrays: list[np.ndarray] = []

    def shapes(partitions: dict[int, np.ndarray], frontier: np.ndarray) -> list[object]:
        arrays.extend([frontier.astype("<f8", copy=False), *partitions.values()])
        return [len(frontier), list(partitions), len(arrays[-1])]

    own, activity, record = window.own, window.activity, window.activity.record
    names = _names_around(own.snapshot, activity)

    def by_position(mover: Mover) -> Any:
        return None if mover.node is None else names.tolist().index(mover.node), mover.rose

    standing = record.standing._replace(mover=by_position(record.standing.mover))
    head = {
        "own": [shapes(own.partitions, own.frontier), own.reference_k],
        "comparisons": [
            [
                *(shapes(each.partitions, each.codes.frontier), each.earlier.snapshot.index),
                *(each.share, each.codes.joint_k, each.codes.joint_length, each.codes.turnover),
            ]
            for each in window.comparisons
        ],
        "record": record._replace(standing=standing)._asdict(),
        "last": activity.last and activity.last.index,
        **{name: [each.index for each in getattr(activity, name)] for name in _SNAPSHOT_FIELDS},
        "activity": {name: getattr(activity, name) for name in sorted(_PLAIN_FIELDS)},
        "recovery": activity.recovery and by_position(activity.recovery),
    }
    if activity.new_edges is not None:
        arrays.append(activity.new_edges.astype("<i4", copy=False))
    text = json.dumps(head, default=int).encode()
    return b"".join([len(text).to_bytes(4, "little"), text, *(each.tobytes() for each in arrays)])


class SavedFit:
    """What `encode` wrote. The window's own part comes first, as later windows may wait for it."""

    def __init__(self, content: bytes, snapshot: Snapshot) -> None:
        self._content, self._read = content, 4 + int.from_bytes(content[:4], "little")
        self._head = json.loads(content[4 : self._read].decode())
        shapes, reference_k = self._head["own"]
        self.own = SnapshotFit(snapshot, *self._arrays(*shapes), reference_k)

    def whole(
        self, earlier: Mapping[int, SnapshotFit], snapshot_at: Callable[[int], Snapshot]
    ) -> WindowFit:
        """The whole fit, linked to the earlier windows that it names by number."""
        head, comparisons = self._head, []
        for shapes, index, share, joint_k, *lengths in head["comparisons"]:
            partitions, frontier = self._arrays(*shapes)
            codes = PairCodes(joint_k, frontier, *lengths)
            comparisons.append(Comparison(earlier[index], share, partitions, codes))
        record = Record.from_json(head["record"])
        parts = head["activity"] | {"recent_new_links": tuple(head["activity"]["recent_new_links"])}
        if head["last"] is None:
            return WindowFit(self.own, comparisons, Activity(record, **parts))
        parts |= {name: tuple(map(snapshot_at, head[name])) for name in _SNAPSHOT_FIELDS}
        new_edges = self._array("<i4", record.new_links)
        activity = Activity(record, snapshot_at(head["last"]), new_edges=new_edges, **parts)
        names = _names_around(self.own.snapshot, activity)

        def by_name(saved: Sequence[Any]) -> Mover:
            return Mover(None if saved[0] is None else names[saved[0]], saved[1])

        record = record._replace(
            standing=record.standing._replace(mover=by_name(record.standing.mover))
        )
        recovery = head["recovery"] and by_name(head["recovery"])
        return WindowFit(self.own, comparisons, replace(activity, record=record, recovery=recovery))

    def _arrays(
        self, options: int, ks: list[int], nodes: int
    ) -> tuple[dict[int, np.ndarray], np.ndarray]:
        frontier = self._array("<f8", options, len(COLUMNS))
        return dict(zip(ks, self._array("u1", len(ks), nodes), strict=True)), frontier

    def _array(self, dtype: str, *shape: int) -> np.ndarray:
        array = np.frombuffer(self._content, dtype, math.prod(shape), self._read)
        self._read += array.nbytes
        return array.reshape(shape)


def _names_around(snapshot: Snapshot, activity: Activity) -> np.ndarray:
    """The nodes of a window and of those that it is compared with. Its movers are among them."""
    windows = filter(None, (snapshot.whole, activity.last, *activity.peers))
    return np.concatenate([each.names for each in windows])
