"""What the kinds of finding share, worked out once each."""

from functools import cached_property

from bsc.findings.levels import levels_of
from bsc.findings.series import Series
from bsc.findings.ties import Ties


class Material:
    """It is dropped after the search, so its dense tables take no memory later."""

    def __init__(self, series: Series) -> None:
        self.grid, self.series, self.levels = series.grid, series, list(levels_of(series))

    @cached_property
    def ties(self) -> Ties:
        return Ties(self.grid)
