"""Which of the data's rows lie behind a finding."""

import numpy as np

from bsc.explanation.placed_rows import PlacedRows
from bsc.findings.claim import Claim
from bsc.findings.grid import Grid
from bsc.findings.links import Links


def on_its_pairs(placed: PlacedRows, claim: Claim) -> PlacedRows:
    """At any time."""
    if not isinstance(claim, Links):
        return placed.within(claim.where)
    ones, others = zip(*claim.pairs, strict=True)
    return placed.on_pairs(ones + others, others + ones)


def periods_of(claim: Claim, grid: Grid) -> dict[str, np.ndarray]:
    """Their windows, by name. What stopped has rows only before, so that comes first."""
    before = "The usual windows" if claim.kind == "passing" else "Before it"
    periods = {"During it": claim.during, before: claim.before}
    if claim.kind == "silence":
        periods = {before: claim.before[-claim.windows :]}
    elif not (claim.observed or claim.measure):
        periods = dict(reversed(periods.items()))
    return {label: grid.indices[list(each)] for label, each in periods.items()}
