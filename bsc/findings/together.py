"""One event is one finding, though it may show in the weight and in several columns."""

from collections.abc import Collection, Sequence

from bsc.findings.claim import Claim
from bsc.findings.grid import Grid
from bsc.findings.joining import SLACK

# Two claims about one event differ in length by at most this factor.
_LONGER = 3
# A lasting change may seem to begin later by this share of its length.
_LATER = 0.15
# What happens at nodes with this share of the weight also shows in the whole graph.
_HUBS = 0.2


def together(grid: Grid, claims: Sequence[Claim], scanned: Collection[str]) -> list[list[Claim]]:
    """The claims in groups, each led by the weight's if it has one, or else by the earliest.

    A measure that was asked for by name, and not `scanned`, keeps findings of its own.
    """
    groups = [[each] for each in claims if not each.measure]
    for claim in (each for each in claims if each.measure):
        fellows = ("", *scanned) if claim.measure in scanned else (claim.measure,)
        hosts = (
            group
            for group in groups
            if group[0].measure in fellows
            and any(_is_one_event(grid, claim, each) for each in group)
        )
        if host := next(hosts, None):
            host.append(claim)
        else:
            groups.append([claim])
    return groups


def _is_one_event(grid: Grid, claim: Claim, other: Claim) -> bool:
    shorter, longer = sorted((claim.windows, other.windows))
    if abs(claim.during[0] - other.during[0]) > SLACK + _LATER * longer:
        return False
    if other.kind not in ("passing", "shift", "trend") or longer > _LONGER * shorter + SLACK:
        return False
    if 2 * len(set(claim.during).intersection(other.during)) < shorter:
        return False
    if not claim.nodes or not other.nodes:
        nodes = claim.nodes or other.nodes
        return not nodes or grid.by_node[:, grid.places(nodes)].sum() > _HUBS * grid.total.sum()
    return claim.nodes[0] in other.nodes or other.nodes[0] in claim.nodes
