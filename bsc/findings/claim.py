"""What every kind of finding states, before λ and δ decide whether it is told."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self, TypeVar

import numpy as np

from bsc.findings.grid import Grid, mean_of
from bsc.findings.measures import Measure
from bsc.times.values import Time
from bsc.usual.where import WHOLE, Where
from bsc.wording import rounded
from bsc.words.clauses import Voice
from bsc.words.times import Dates

KIND_PRICE = 1.5
"""In nats. The kinds share the false findings that δ allows, so each claim pays to name its own."""
MARGIN = KIND_PRICE + 1
"""The search keeps a claim whose evidence passes its cost by this much, so δ may be up to e⁻¹."""
SLACK = 2
"""Changes that begin within this many windows of each other may be one change."""
OF_A_LEVEL = ("passing", "shift", "trend")
"""The kinds that say that a figure rose or fell. A measure has only these."""


@dataclass(frozen=True, kw_only=True)
class Narrator(Voice):
    """The voice of a story, which can also put the grid's positions into words."""

    grid: Grid
    dates: Dates


@dataclass(frozen=True, kw_only=True, eq=False)
class Claim:
    """A kind of finding is a subclass, with a function that finds its claims."""

    kind: ClassVar[str]
    adds_up: ClassVar[bool] = True
    """Whether `observed` less `usual` is the weight that it changed, so that it has an impact."""

    during: Sequence[int]
    before: Sequence[int]
    """The positions on the grid at which it holds, and those that make its usual, in order."""
    where: Where = WHOLE
    usual: float
    observed: float
    """The weight of `where` in one window, before and during."""
    evidence: float
    cost: float
    """The nats that it saves, and those that it takes to name its date and its nodes."""
    measure: Measure | None = None
    """What it is about, if not the weight."""
    ending: Sequence[int] | None = None
    """For a trend, the last positions of its slope."""
    concerned: float | None = None
    """Stands in for `moved`, if the claim matters more than its own figures say."""

    @property
    def nodes(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*self.where.nodes, *self.where.partners)))

    @property
    def windows(self) -> int:
        return len(self.during)

    @property
    def reached(self) -> Sequence[int]:
        """The positions that show the level which it reached."""
        return self.ending or self.during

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
    def due(self) -> float:
        """What `observed` would be if nothing had happened."""
        return self.usual

    @property
    def change(self) -> float:
        """From −1 for a stop to 1 for a start."""
        return (self.observed - self.due) / (max(self.observed, self.due) or 1)

    @property
    def moved(self) -> float:
        """The weight that it concerns in one window."""
        if self.concerned is not None:
            return self.concerned
        return abs(self.observed - self.due) if self.adds_up else max(self.observed, self.usual)

    def about(self, where: Where, grid: Grid) -> Self:
        """The same claim about other pairs, with their figures."""
        return replace(self, where=where, **means(grid.series(where), self.before, self.during))

    def written(self, figure: float) -> str:
        """One of its figures, as its sentence has it."""
        return self.measure.written(figure) if self.measure else rounded(figure)

    def span(self, grid: Grid) -> tuple[Time, Time]:
        """When its first and its last window start."""
        return grid.time(self.during[0]), grid.time(self.during[-1])

    def lasts(self, grid: Grid) -> bool:
        """Whether it still holds when the data ends."""
        return self.during[-1] == len(grid) - 1

    def period(self, voice: Narrator) -> str:
        """The opening of its sentence, as in "from 4 April to 14 December"."""
        (start, end), dates = self.span(voice.grid), voice.dates
        return dates.since(start) if self.lasts(voice.grid) else dates.during(start, end)

    def account(self, voice: Narrator) -> str:
        """The rest of its sentence: what happened, with its figures."""
        raise NotImplementedError

    def headline(self, voice: Narrator) -> str:
        """What happened, in a few words and with no date, as a label on a chart."""
        raise NotImplementedError


AnyClaim = TypeVar("AnyClaim", bound=Claim)


def means(series: np.ndarray, before: Sequence[int], during: Sequence[int]) -> dict[str, Any]:
    """The fields of a claim that compares the means of a series over these two sets of windows."""
    usual, observed = mean_of(series, before), mean_of(series, during)
    return {"before": before, "during": during, "usual": usual, "observed": observed}


def paying(claims: Iterable[AnyClaim | None]) -> list[AnyClaim]:
    """The claims that save more than they cost."""
    return [each for each in claims if each and each.evidence - each.cost > MARGIN]
