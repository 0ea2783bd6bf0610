"""Where rows were lost, so that their absence is not taken for an outage."""

import math
from collections import Counter
from dataclasses import dataclass, field
from operator import attrgetter

import numpy as np

from bsc.usual.silence import Silence
from bsc.usual.totals import Compared

LATE, UNREADABLE, MISSING_FILE = "late", "unreadable", "missing_file"
# A doubtful loss counts only if a silence follows, or else also if a window beside it is thin.
IF_EMPTY, IF_THIN = "if_empty", "if_thin"

# As shares of a usual window's rows: a smaller loss explains no incident, or no silence.
_LEAST_FOR_AN_INCIDENT, _LEAST_FOR_A_SILENCE = 0.05, 0.5
# The lost rows may have been this many times as heavy as the usual row.
_HEAVIEST = 2
# A window that lost rows may still be this much above its usual total by chance.
_CHANCE_RISE = 0.1


@dataclass
class LostRows:
    cause: str
    sentence: str
    rows: float | None
    """How many are missing from windows not yet scored, if that is known."""
    first: int | None
    last: int | None = None
    """The windows of the readable rows before and after it. `None` if there is no such row yet."""
    doubt: str | None = None
    """What the windows must show for it to count, unless it is certain."""

    def touches(self, first: float, last: float) -> bool:
        """Whether the rows may have been for any of these windows."""
        before = -math.inf if self.first is None else self.first
        start, end = sorted((before, math.inf if self.last is None else self.last))
        return start <= last and end >= first


@dataclass
class Losses:
    """Those that concern the windows still to be scored."""

    recent: list[LostRows] = field(default_factory=list)

    def add(self, loss: LostRows) -> None:
        """One that has the same cause and windows as an earlier one is joined to it."""
        identity = attrgetter("cause", "first", "last", "doubt")
        for each in reversed(self.recent):
            if identity(each) == identity(loss):
                each.rows = loss.rows and (each.rows or 0) + loss.rows
                return
        self.recent.append(loss)

    def add_unreadable(
        self, sentence: str, count: int, gaps: np.ndarray, windows: list[int | None]
    ) -> None:
        """`gaps[i]` rows were skipped between those in `windows[i]` and `windows[i + 1]`."""
        skipped = Counter[tuple[int | None, int | None]]()
        for at in np.flatnonzero(gaps).tolist():
            skipped[windows[at], windows[at + 1]] += int(gaps[at])
        for (first, last), rows in skipped.items():
            self.add(LostRows(UNREADABLE, sentence, rows * count / skipped.total(), first, last))

    def end_at(self, window: int) -> None:
        """A readable row has come for this window."""
        for each in self.recent:
            if each.last is None:
                each.first, each.last = window if each.first is None else each.first, window

    def forget_before(self, window: int) -> None:
        self.recent = [each for each in self.recent if each.touches(window, math.inf)]

    def behind_silence(self, silence: Silence, usual_rows: float) -> list[LostRows]:
        """The losses that could account for its empty windows."""
        found = [
            each for each in self.recent if each.touches(silence.last_active + 1, silence.last)
        ]
        return found if _rows(found) >= _LEAST_FOR_A_SILENCE * usual_rows else []

    def confirmed_by(self, window: Compared) -> list[LostRows]:
        """The doubtful losses that this window makes likely, or cannot rule out."""
        index, least = window.now.index, min((e.total for e in window.peers), default=math.inf)
        thin = window.now.total < (1 - _LEAST_FOR_AN_INCIDENT) * least
        near = (
            each for each in self.recent if each.doubt == IF_THIN and each.touches(index, index)
        )
        found = [each for each in near if thin or each.touches(-math.inf, index - 2)]
        for each in found:
            each.doubt = None
        return found

    def explain_incident(self, window: Compared, usual_rows: float) -> bool:
        """Whether lost rows could be all that is unusual in it, or in the window before."""
        index, certain = window.now.index, (each for each in self.recent if not each.doubt)
        lost = _rows([each for each in certain if each.touches(index - 1, index)]) / usual_rows
        if lost < _LEAST_FOR_AN_INCIDENT or not window.peers:
            return False
        usual = float(np.mean([each.total for each in window.peers]))
        return 1 - _HEAVIEST * lost <= window.now.total / (usual or 1) <= 1 + _CHANCE_RISE


def _rows(losses: list[LostRows]) -> float:
    return sum(math.inf if each.rows is None else each.rows for each in losses)
