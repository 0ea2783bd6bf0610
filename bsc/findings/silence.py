"""`silence`: nothing came at all, at a time when something usually does."""

import math
from dataclasses import dataclass

import numpy as np

from bsc.findings.claim import Claim, paying
from bsc.findings.grid import Grid
from bsc.findings.material import Material
from bsc.times.values import Time
from bsc.usual import silence
from bsc.wording import rounded
from bsc.words.amounts import with_sign_caveat
from bsc.words.clauses import Voice
from bsc.words.dates import Dates

# A long silence's usual is the mean of its first windows, this many at most.
_WINDOWS_MEASURED = 400


@dataclass(frozen=True, kw_only=True, eq=False)
class Silence(Claim):
    """Its windows have no position on the grid, so `during` is the position just after them."""

    kind = "silence"
    pause: silence.Silence

    @property
    def windows(self) -> int:
        return self.pause.windows

    def span(self, grid: Grid) -> tuple[Time, Time]:
        return self.pause.start, self.pause.end

    def lasts(self, grid: Grid) -> bool:
        return False

    def sentence(self, grid: Grid, voice: Voice, dates: Dates) -> str:
        usual = with_sign_caveat(f"usually {rounded(self.usual)} {dates.each}", grid.stream.signed)
        length = dates.length(self.windows)
        return voice.say(
            f"{self.period(grid, dates)}, {self.headline(voice)} for {length}: {usual}"
        )

    def headline(self, voice: Voice) -> str:
        return "nothing came at all"


def find(material: Material, earlier: list[Claim]) -> list[Claim]:
    grid, found = material.grid, []
    for pause in grid.silences:
        missed = range(pause.first, pause.last + 1)[:_WINDOWS_MEASURED]
        links, totals = np.array([pause.habit.usual(each)[:2] for each in missed]).T
        after = min(int(np.searchsorted(grid.indices, pause.last)), len(grid) - 1)
        found.append(
            Silence(
                during=[after],
                before=range(after),
                usual=float(totals.mean()),
                observed=0.0,
                # The chance that none of so many links comes.
                evidence=float(links.sum()),
                cost=math.log(len(grid)),
                pause=pause,
            )
        )
    return [*earlier, *paying(found)]
