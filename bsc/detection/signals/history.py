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
_ABOUT_ZERO = np.array([gap.about_zero for gap in GAPS])
_PRIORS = np.array([gap.prior_spread for gap in GAPS])
_CLIP, _CLIP_ROUNDS = 3, 2
"""A gap counts as at most this many spreads, so that one fault does not hide the next."""
_LIGHTEST = 1e-150
"""Keeps ratios finite where every weight is zero."""

_Values = TypeVar("_Values", float, np.ndarray)


class WindowRecord(NamedTuple):
    """The numbers that later windows need of an earlier one."""

    window: int
    links: int
    total: float
    new_links: int = 0
    rhythm: Sequence[int] = ()
    """The periods in force, shortest first."""
    gaps: Mapping[str, Mapping[str, float]] = {}
    """By reference, and then by the gap's name. The first window has none."""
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


def spread_of(deviation: _Values, count: _Values, prior: _Values) -> _Values:
    """The standard deviation of `count` values with this mean gap from their centre."""
    spread = _MEAN_DEVIATION_TO_SIGMA * deviation
    return ((count * spread**2 + _PRIOR_WEIGHT * prior**2) / (count + _PRIOR_WEIGHT)) ** 0.5


class RecentRecords:
    """The latest `length` records. The last `HISTORY` of them say what is typical."""

    def __init__(self, length: int) -> None:
        self.records: deque[WindowRecord] = deque(maxlen=length)
        self._gaps = np.full((HISTORY, 2, len(GAPS)), np.nan)
        """By window, reference and gap. NaN where one teaches nothing or was not saved."""

    def add(self, record: WindowRecord) -> None:
        self.records.append(record)
        gaps = {} if record.standing.excluded or record.is_explained else record.gaps
        row = [[gaps.get(by, {}).get(gap.name, np.nan) for gap in GAPS] for by in (LAST, USUAL)]
        self._gaps = np.concatenate([self._gaps[1:], [row]])

    def typical_weights(self) -> tuple[float, float]:
        """That of a link, and that of a window."""
        latest = list(islice(reversed(self.records), HISTORY))
        unit = median([each.total / each.links for each in latest])
        return max(unit, _LIGHTEST), max(median([each.total for each in latest]), _LIGHTEST)

    def typical_gaps(self) -> dict[str, dict[str, tuple[float, float]]]:
        """The centre and spread of each gap, by its reference and name."""
        past, counts = np.sort(self._gaps, axis=0), (~np.isnan(self._gaps)).sum(axis=0)
        centres = np.where(_ABOUT_ZERO, 0, _medians(past, counts))
        deviations = np.abs(past - centres)
        # The rounds start from the median, which a few enormous gaps cannot raise.
        spreads = spread_of(_medians(np.sort(deviations, axis=0), counts), counts, _PRIORS)
        deviations[np.isnan(past)] = 0
        for _ in range(_CLIP_ROUNDS):
            clipped = np.minimum(deviations, _CLIP * spreads)
            spreads = spread_of(clipped.sum(axis=0) / np.maximum(counts, 1), counts, _PRIORS)
        # With no past, a gap whose centre is unknown scores 0.
        spreads = np.where(counts, spreads, np.where(_ABOUT_ZERO, _PRIORS, np.inf))
        figures = np.dstack([np.where(counts, centres, 0), spreads]).tolist()
        return {
            by: {gap.name: tuple(each) for gap, each in zip(GAPS, row, strict=True)}
            for by, row in zip((LAST, USUAL), figures, strict=True)
        }


def _medians(ordered: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Of the first `counts` rows, in each column. `np.nanmedian` takes ten times as long."""
    return np.take_along_axis(ordered, np.array([counts - 1, counts]) // 2, axis=0).sum(axis=0) / 2
