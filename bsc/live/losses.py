"""Where rows were lost, so that their absence is not taken for an outage."""

import math
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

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
class Loss:
    cause: str
    sentence: str
    rows: float | None
    """How many are missing from windows not yet scored, if that is known."""
    first: int | None
    last: int | None = None
    """The windows of the readable rows before and after it. `None` if there is no such row yet."""
    doubt: str | None = None
    """What the windows must show for it to count, unless it is certain."""


@dataclass
class Losses:
    """Those that concern the windows still to be scored."""

    recent: list[Loss] = field(default_factory=list)

    def add(self, loss: Loss) -> None:
        """One that has the same cause and windows as an earlier one is joined to it."""
        for each in reversed(self.recent):
            if _identity(each) == _identity(loss):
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
            self.add(Loss(UNREADABLE, sentence, rows * count / skipped.total(), first, last))

    def end_at(self, window: int) -> None:
        """A readable row has come for this window."""
        for each in self.recent:
            if each.last is None:
                each.first, each.last = window if each.first is None else each.first, window

    def forget_before(self, window: int) -> None:
        self.recent = [each for each in self.recent if _span(each)[1] >= window]

    def behind_silence(self, last_active: int, empty: int, usual_rows: float) -> list[Loss]:
        """The losses that could account for the empty windows from `last_active` to `empty`."""
        found = [each for each in self.recent if _covers(each, last_active + 1, empty)]
        return found if _rows(found) >= _LEAST_FOR_A_SILENCE * usual_rows else []

    def confirmed_by(self, window: Compared) -> list[Loss]:
        """The doubtful losses that this window makes likely, or cannot rule out."""
        index, least = (
            window.now.index,
            min((each.total for each in window.peers), default=math.inf),
        )
        thin = window.now.total < (1 - _LEAST_FOR_AN_INCIDENT) * least
        found = [
            each
            for each in self.recent
            if each.doubt == IF_THIN
            and _covers(each, index, index)
            and (thin or index > _span(each)[0] + 1)
        ]
        for each in found:
            each.doubt = None
        return found

    def explain_incident(self, window: Compared, usual_rows: float) -> bool:
        """Whether lost rows could be all that is unusual in it, or in the window before."""
        index = window.now.index
        found = [each for each in self.recent if _covers(each, index - 1, index)]
        lost = _rows([each for each in found if not each.doubt]) / usual_rows
        if lost < _LEAST_FOR_AN_INCIDENT or not window.peers:
            return False
        usual = float(np.mean([each.total for each in window.peers]))
        return 1 - _HEAVIEST * lost <= window.now.total / (usual or 1) <= 1 + _CHANCE_RISE


def _identity(loss: Loss) -> tuple[object, ...]:
    return loss.cause, loss.first, loss.last, loss.doubt


def _span(loss: Loss) -> list[float]:
    first = -math.inf if loss.first is None else loss.first
    return sorted((first, math.inf if loss.last is None else loss.last))


def _covers(loss: Loss, first: int, last: int) -> bool:
    start, end = _span(loss)
    return start <= last and end >= first


def _rows(losses: list[Loss]) -> float:
    return sum(math.inf if each.rows is None else each.rows for each in losses)
