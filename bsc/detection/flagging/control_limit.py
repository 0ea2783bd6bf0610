"""How high a score usually gets, going by its own past."""

import math
from bisect import bisect_left, insort
from collections import deque
from functools import lru_cache
from statistics import median
from typing import NamedTuple

from scipy.special import stdtrit

from bsc.detection.signals.history import HISTORY, spread_of
from bsc.usual.rhythm import CYCLES

# For a normal score, the standard deviation is this many median absolute deviations.
MAD_TO_SIGMA = 1.4826

# With fewer scores, the quantile below would rest on the highest one or two alone.
_ENOUGH_FOR_A_QUANTILE = 10
# For a normal score, this quantile lies one standard deviation above the median.
_ONE_SIGMA = 0.8413
# Keeps Student's quantile finite, however small δ is.
_LEAST_CHANCE = 1e-100


class Prior(NamedTuple):
    """What is assumed of a score until the stream has shown its own."""

    spread: float
    weight: int
    """The prior counts as this many scores."""
    centred: bool
    """Whether the score is known to lie about zero."""
    margin: float
    """How far a score may lie above the routine level and still be ordinary."""


class ScoreHistory:
    """A score's recent values, from which its control limit is learned.

    The limit rests on the last `HISTORY` values, each less its routine part. Older ones are kept as
    far back as a rhythm reaches.
    """

    def __init__(self, prior: Prior, longest_period: int) -> None:
        self._prior = prior
        self._reach = max(HISTORY, CYCLES * longest_period)
        self.entries: dict[int, tuple[float, float | None]] = {}
        """By window on the wall clock: the score, and what was learned of it, if anything."""
        self._recent: deque[float | None] = deque()
        self.learned: list[float] = []
        """The values that the limit rests on, in ascending order."""
        self._median = 0.0
        """That of `learned`. It is stored because every window needs it several times."""

    def add(self, window: int, score: float, learned: float | None) -> None:
        """Note a score, and the value that the control limit is to learn from it.

        If `learned` is `None`, the score counts only towards what is routine at its phase.
        """
        # Where the clocks go back, a window's number comes twice. It is then one entry.
        if window in self.entries:
            return
        self.entries[window] = score, learned
        if len(self.entries) > self._reach:
            del self.entries[next(iter(self.entries))]
        self._recent.append(learned)
        if learned is not None:
            insort(self.learned, learned)
        if len(self._recent) > HISTORY and (oldest := self._recent.popleft()) is not None:
            del self.learned[bisect_left(self.learned, oldest)]
        self._median = self._quantile(0.5) if self.learned else 0.0

    def clear(self) -> None:
        for each in self.entries, self._recent, self.learned:
            each.clear()
        self._median = 0.0

    def routine(self, window: int, period: int) -> float:
        """The level that is normal at this phase of the rhythm, or −∞ if nothing is known.

        It is the highest score of the last few periods, but at most one margin above the second
        highest, so that a single spike counts for less. If there is only one score, it counts in
        full.
        """
        if period <= 0:
            return -math.inf
        earlier = range(window - CYCLES * period, window, period)
        scores = sorted([self.entries[each][0] for each in earlier if each in self.entries])
        return min(scores[-1], scores[-2:][0] + self._prior.margin) if scores else -math.inf

    def beyond(self, score: float, routine: float) -> float:
        """The score less what its routine adds to the median."""
        if not self.learned or routine <= self._median:
            return score
        return max(score - (routine - self._median), min(score, self._median))

    def standardise(self, score: float) -> float:
        """How many standard deviations a score lies above the median."""
        if not (count := len(self.learned)):
            return 0.0
        gaps = sum(self.learned[(count + 1) // 2 :]) - sum(self.learned[: count // 2])
        return (score - self._median) / spread_of(gaps / count, count, 1.0)

    def control_limit(self, chance: float, routine: float) -> float:
        """The level that the next score passes with about this chance."""
        count, centre, prior = len(self.learned), self._median, self._prior
        if not count:
            spread = 0.0
        elif count < _ENOUGH_FOR_A_QUANTILE:
            spread = MAD_TO_SIGMA * median(abs(score - centre) for score in self.learned)
        else:  # Only the upper half matters, and real scores lean that way.
            spread = self._quantile(_ONE_SIGMA) - centre
        spread_weight = count + prior.weight
        centre_weight = spread_weight if prior.centred else count
        variance = (count * spread**2 + prior.weight * prior.spread**2) / spread_weight
        width = _student(chance, spread_weight) * math.sqrt(variance * (1 + 1 / centre_weight))
        return max(centre * count / centre_weight + width, routine + prior.margin)

    def _quantile(self, share: float) -> float:
        place = share * (len(self.learned) - 1)
        below = int(place)
        low = self.learned[below]
        return low + (place - below) * (self.learned[below + 1] - low) if place > below else low


@lru_cache(maxsize=1024)
def _student(chance: float, freedom: int) -> float:
    return -float(stdtrit(freedom, max(chance, _LEAST_CHANCE)))
