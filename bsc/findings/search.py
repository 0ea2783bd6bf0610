"""The search for a stream's claims. It is the slow part, and depends on neither λ nor δ."""

from collections.abc import Mapping
from typing import NamedTuple

from bsc.errors import Message
from bsc.explanation.accounts_for import LeadingValue
from bsc.findings import groups, links, partners, passing, replaced, shift, silence
from bsc.findings.claim import Claim, paying
from bsc.findings.grid import Grid
from bsc.findings.levels import SHORTEST, levels_of
from bsc.findings.measures import Measure
from bsc.findings.readings import Readings
from bsc.findings.series import SeriesTable
from bsc.findings.ties import Ties
from bsc.stream.stream import Stream

FEWEST_WINDOWS = 2 * SHORTEST
"""A shorter stream has no room for a before and an after."""


class Search(NamedTuple):
    """Every claim that some λ and δ could keep."""

    grid: Grid
    claims: list[Claim]
    values: Mapping[Claim, LeadingValue] = {}
    """For some claims, the value of another column that accounts for them."""
    scanned: tuple[Measure, ...] = ()
    """The measures that the scan of the other columns chose."""
    examples: Mapping[str, list[str]] = {}
    """The commonest values of each column that was read."""
    unscanned: Message | None = None
    """What the scan left out."""
    shown: Readings | None = None
    """The first measure, if the story is about measures in place of the weight."""


def search(stream: Stream, rhythm: str | int) -> Search:
    grid = Grid(stream, rhythm)
    if len(grid) < FEWEST_WINDOWS or not grid.total.any():
        return Search(grid, [])
    table, ties = SeriesTable(grid), Ties(grid)
    claims = shift.trends_and_shifts(table, levels := levels_of(table))
    # A `find` gets the claims so far, and gives them with its own, less any that it tells better.
    claims = groups.find(ties, replaced.find(ties, claims))
    claims += list(shift.lagging(table, levels, claims))
    if ties.dates:
        claims = links.find(ties, partners.find(ties, claims))
    return Search(grid, passing.find(table, claims) + paying(silence.find(grid)))
