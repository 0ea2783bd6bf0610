"""A window's whole fit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from bsc.changes.candidates import Grouping
from bsc.changes.summary import Changes, ValueShift, summarise_changes
from bsc.detection.change.comparison import Comparison
from bsc.detection.change.pair import names_of_pair
from bsc.detection.signals.kinds import SIGNS, VALUES
from bsc.detection.signals.shares import largest_shift, nodes_behind, sign_shares, value_shares
from bsc.detection.signals.tracker import Activity
from bsc.summary.code import SnapshotFit
from bsc.usual.totals import Compared
from bsc.wording import shortened

# A value of the watched column is cut to this length, to fit in a sentence.
_LONGEST_VALUE = 60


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
