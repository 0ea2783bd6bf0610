"""The numbers that are kept of past windows, and what they say is typical."""

from collections import deque
from collections.abc import Mapping, Sequence
from itertools import islice
from statistics import median
from typing import Any, NamedTuple, Self, TypeVar

import numpy as np

from bsc.detection.signals.kinds import GAPS
from bsc.usual.peers import Standing
from bsc.usual.silence import Size

HISTORY = 100
"""Every score is judged against this many before it, so older behaviour is forgotten."""
LAST, USUAL = "last", "usual"
"""The two references: the window before, and those that make what is usual."""

_MEAN_DEVIATION_TO_SIGMA = 1.25
"""The standard deviation of a normal distribution, in mean absolute deviations."""
_PRIOR_WEIGHT = 2
"""A prior spread counts as this many windows, so the stream's own soon outweighs it."""
_COLUMNS = [(reference, gap) for reference in (LAST, USUAL) for gap in GAPS]
_ABOUT_ZERO = np.array([gap.about_zero for _, gap in _COLUMNS])
_PRIORS = np.array([gap.prior_spread for _, gap in _COLUMNS])
_CLIP, _CLIP_ROUNDS = 3, 2
"""A gap counts as at most this many spreads, so that one fault does not hide the next."""
_LIGHTEST = 1e-150
"""Keeps ratios finite where every weight is zero."""

_Values = TypeVar("_Values", float, np.ndarray)
Gaps = Mapping[str, Mapping[str, float]]
"""By reference, and then by the gap's name."""


class Record(NamedTuple):
    """The numbers that later windows need of an earlier one."""

    window: int
    links: int
    total: float
    new_links: int = 0
    rhythm: Sequence[int] = ()
    """The periods in force, shortest first."""
    gaps: Gaps = {}  # noqa: RUF012  (never changed)
    """The first window has none."""
    far: Sequence[str] = ()
    """The gaps by which it lay far from the usual."""
    standing: Standing = Standing()
    expected: bool = False
    """Whether it lies in a period that the analyst expects to be unusual."""
    recurring: int = 0
    """`MONTHLY` or `FORTNIGHTLY`, if it was judged by such days that stood out before."""
    first_time_off: bool = False
    """Whether it differs only as the calendar says, in the stream's first night or weekend."""

    @property
    def is_explained(self) -> bool:
        """Whether its gaps have a known cause, and so say nothing of how the stream varies."""
        return self.first_time_off or self.standing.follows_partial

    @property
    def size(self) -> Size:
        standing = self.standing
        return Size(self.links, self.total, not (standing.run or standing.excluded))

    @classmethod
    def from_json(cls, saved: Mapping[str, Any]) -> Self:
        """The inverse of `_asdict`."""
        record = cls(**saved)
        standing = Standing.from_json(record.standing)
        return record._replace(
            rhythm=tuple(record.rhythm), far=tuple(record.far), standing=standing
        )


def spread_of(deviation: _Values, count: int, prior: _Values) -> _Values:
    """The standard deviation of `count` values with this mean gap from their centre."""
    spread = _MEAN_DEVIATION_TO_SIGMA * deviation
    return ((count * spread**2 + _PRIOR_WEIGHT * prior**2) / (count + _PRIOR_WEIGHT)) ** 0.5


class History:
    """The latest `length` records."""

    def __init__(self, length: int) -> None:
        self.records: deque[Record] = deque(maxlen=length)
        self._rows: deque[np.ndarray] = deque(maxlen=HISTORY)

    def add(self, record: Record) -> None:
        self.records.append(record)
        teaches = record.gaps and not (record.standing.excluded or record.is_explained)
        gaps = [record.gaps[by][gap.name] for by, gap in _COLUMNS] if teaches else []
        self._rows.append(np.array(gaps))

    @property
    def unit(self) -> float:
        """A typical link's weight."""
        return max(median(each.total / each.links for each in self.latest), _LIGHTEST)

    @property
    def typical_total(self) -> float:
        return max(median(each.total for each in self.latest), _LIGHTEST)

    @property
    def latest(self) -> list[Record]:
        """The last `HISTORY` records, the latest first."""
        return list(islice(reversed(self.records), HISTORY))

    def typical_gaps(self) -> dict[tuple[str, str], tuple[float, float]]:
        """The centre and spread of each gap, by its reference and name."""
        rows = [row for row in self._rows if len(row)]
        # With no past, a gap whose centre is unknown scores 0.
        centres, spreads = np.zeros(len(_COLUMNS)), np.where(_ABOUT_ZERO, _PRIORS, np.inf)
        if count := len(rows):
            past = np.sort(rows, axis=0)
            centres = np.where(_ABOUT_ZERO, 0, (past[(count - 1) // 2] + past[count // 2]) / 2)
            deviations = np.abs(past - centres)
            # The rounds start from the median, which a few enormous gaps cannot raise.
            spreads = spread_of(np.median(deviations, axis=0), count, _PRIORS)
            for _ in range(_CLIP_ROUNDS):
                clipped = np.minimum(deviations, _CLIP * spreads)
                spreads = spread_of(clipped.sum(axis=0) / count, count, _PRIORS)
        figures = zip(_COLUMNS, centres.tolist(), spreads.tolist(), strict=True)
        return {(by, gap.name): (centre, spread) for (by, gap), centre, spread in figures}
