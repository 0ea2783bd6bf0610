"""The search for a stream's claims. It is the slow part, and depends on neither λ nor δ."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from bsc.errors import Message
from bsc.explanation.accounts_for import LeadingValue
from bsc.findings import groups, lagging, links, partners, passing, replaced, shift, silence, trend
from bsc.findings.claim import Claim
from bsc.findings.grid import Grid
from bsc.findings.levels import SHORTEST
from bsc.findings.material import Material
from bsc.findings.readings import Readings
from bsc.findings.series import Series
from bsc.stream.build import Stream

FEWEST_WINDOWS = 2 * SHORTEST
"""A shorter stream has no room for a before and an after."""

_FINDERS: tuple[Callable[[Material, list[Claim]], list[Claim]], ...] = (
    *(trend.find, shift.find, replaced.find, groups.find),
    *(lagging.find, partners.find, links.find, passing.find, silence.find),
)
"""Each gets the claims so far, and gives them with its own, less any that it tells better."""


class Search(NamedTuple):
    """Every claim that some λ and δ could keep."""

    grid: Grid
    claims: list[Claim]
    values: Mapping[Claim, LeadingValue] = {}
    """For some claims, the value of another column that accounts for them."""
    scanned: tuple[str, ...] = ()
    """The measures that the scan of the other columns chose."""
    examples: Mapping[str, list[str]] = {}
    """The commonest values of each column that was read."""
    unscanned: Message | None = None
    """What the scan left out."""
    shown: Readings | None = None
    """The first measure, if the story is about measures in place of the weight."""


def search(stream: Stream, rhythm: str | int) -> Search:
    grid, claims = Grid(stream, rhythm), list[Claim]()
    if len(grid) >= FEWEST_WINDOWS and grid.total.any():
        material = Material(Series(grid))
        for find in _FINDERS:
            claims = find(material, claims)
    return Search(grid, claims)
