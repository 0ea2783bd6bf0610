"""`silence`: nothing came at all, at a time when something usually does."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from bsc.findings.claim import Claim, Narrator
from bsc.findings.grid import Grid
from bsc.times.values import Time
from bsc.usual.silence import Silence
from bsc.wording import rounded
from bsc.words.amounts import with_sign_caveat

# A long silence's usual is the mean of its first windows, this many at most.
_WINDOWS_MEASURED = 400


@dataclass(frozen=True, kw_only=True, eq=False)
class Outage(Claim):
    """Its windows have no position on the grid, so `during` is the position just after them."""

    kind = "silence"
    pause: Silence

    @property
    def windows(self) -> int:
        return self.pause.windows

    def span(self, grid: Grid) -> tuple[Time, Time]:
        return self.pause.start, self.pause.end

    def lasts(self, grid: Grid) -> bool:
        return False

    def account(self, voice: Narrator) -> str:
        usual = f"usually {rounded(self.usual)} {voice.dates.each}"
        usual = with_sign_caveat(usual, voice.grid.stream.signed)
        return f"{self.headline(voice)} for {voice.dates.length(self.windows)}: {usual}"

    def headline(self, voice: Narrator) -> str:
        return "nothing came at all"


def find(grid: Grid) -> Iterator[Claim]:
    for pause in grid.silences:
        missed = range(pause.first, pause.last + 1)[:_WINDOWS_MEASURED]
        links, totals = np.array([pause.habit.usual(each)[:2] for each in missed]).T
        after = min(int(np.searchsorted(grid.indices, pause.last)), len(grid) - 1)
        yield Outage(
            during=[after],
            before=range(after),
            usual=float(totals.mean()),
            observed=0.0,
            evidence=float(links.sum()),  # −ln of the chance that none of so many links comes.
            cost=math.log(len(grid)),
            pause=pause,
        )
