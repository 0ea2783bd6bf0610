"""What the kinds of finding share, worked out once each."""

from bsc.findings.grid import Grid
from bsc.findings.levels import levels_of
from bsc.findings.series import Series
from bsc.findings.ties import Ties


class Material:
    """It is dropped after the search, so its dense tables take no memory later."""

    def __init__(self, grid: Grid) -> None:
        self.grid, self.series, self.ties = grid, Series(grid), Ties(grid)
        self.levels = list(levels_of(self.series))
