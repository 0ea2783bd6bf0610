"""What every kind of finding states, before λ and δ decide whether it is told."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, TypeVar

import numpy as np

from bsc.findings.grid import Grid
from bsc.times.values import Time
from bsc.usual.where import WHOLE, Where
from bsc.wording import rounded
from bsc.words.clauses import Voice
from bsc.words.dates import Dates

LEAST_SAVING = 1.0
"""In nats. The search keeps every claim that saves more than it costs by this much, so δ can rise
to e⁻¹ with no new search."""
KIND_PRICE = 1.5
"""In nats. The kinds share the false findings that δ allows, so each claim pays to name its own."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Claim:
    """A kind of finding is a subclass, with a function that finds its claims."""

    kind: ClassVar[str]
    adds_up: ClassVar[bool] = True
    """Whether observed less usual is what it changed, so that it has an impact."""

    during: Sequence[int]
    """The positions on the grid at which it holds, in order."""
    before: Sequence[int]
    """Those that make its usual."""
    where: Where = WHOLE
    usual: float
    observed: float
    """The weight of `where` in one window, before and during."""
    evidence: float
    cost: float
    """The nats that it saves, and those that it takes to name its date and its nodes."""

    @property
    def nodes(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*self.where.nodes, *self.where.partners)))

    @property
    def measure(self) -> str:
        """As the option spells it; empty for the weight."""
        return ""

    @property
    def reached(self) -> Sequence[int]:
        """The positions that show the level which it reached."""
        return self.during

    @property
    def impact(self) -> float | None:
        return (self.observed - self.usual) * self.windows if self.adds_up else None

    @property
    def saving(self) -> float:
        return self.evidence - self.cost - KIND_PRICE

    @property
    def rose(self) -> bool:
        return self.observed > self.usual

    @property
    def change(self) -> float:
        """From −1 for a stop to 1 for a start."""
        return (self.observed - self.usual) / (max(self.observed, self.usual) or 1)

    @property
    def windows(self) -> int:
        return len(self.during)

    @property
    def moved(self) -> float:
        """The weight that it concerns in one window."""
        return abs(self.observed - self.usual) if self.adds_up else max(self.observed, self.usual)

    def written(self, figure: float) -> str:
        """One of its figures, as its sentence has it."""
        return rounded(figure)

    def span(self, grid: Grid) -> tuple[Time, Time]:
        """When its first and its last window start."""
        return grid.time(self.during[0]), grid.time(self.during[-1])

    def lasts(self, grid: Grid) -> bool:
        """Whether it still holds when the data ends."""
        return self.during[-1] == len(grid) - 1

    def period(self, grid: Grid, dates: Dates) -> str:
        """As in "From 4 April to 14 December", or "From 12 March on"."""
        start, end = self.span(grid)
        return dates.since(start) if self.lasts(grid) else dates.during(start, end)

    def sentence(self, grid: Grid, voice: Voice, dates: Dates) -> str:
        raise NotImplementedError

    def headline(self, voice: Voice) -> str:
        """What happened, in a few words and with no date, as a label on a chart."""
        raise NotImplementedError


AnyClaim = TypeVar("AnyClaim", bound=Claim)


def paying(claims: Sequence[AnyClaim]) -> list[AnyClaim]:
    """Those that save more than they cost."""
    return [each for each in claims if each.saving > LEAST_SAVING]


def onset(scores: np.ndarray, near: range) -> int:
    """The position among `near` from which on the scores add up to most."""
    return near[int(np.cumsum(scores[near][::-1])[::-1].argmax())]
