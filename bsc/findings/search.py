"""The search for a stream's claims. It is the slow part, and depends on neither λ nor δ."""

from collections.abc import Callable
from typing import NamedTuple

from bsc.findings import groups, lagging, links, partners, passing, replaced, shift, silence, trend
from bsc.findings.claim import Claim
from bsc.findings.grid import Grid
from bsc.findings.levels import SHORTEST
from bsc.findings.material import Material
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


def search(stream: Stream, rhythm: str | int) -> Search:
    grid, claims = Grid(stream, rhythm), list[Claim]()
    if len(grid) >= FEWEST_WINDOWS and grid.total.any():
        material = Material(grid)
        for find in _FINDERS:
            claims = find(material, claims)
    return Search(grid, claims)
