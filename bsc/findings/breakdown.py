"""A claim taken apart: the figures of single nodes or pairs, and the rows behind it."""

import numpy as np

from bsc.explanation.placed_rows import PlacedRows
from bsc.findings.claim import Claim
from bsc.findings.grid import Grid
from bsc.findings.links import Links
from bsc.findings.measured import Measured
from bsc.usual.where import Where


def figures_by(groups: np.ndarray, claim: Claim, grid: Grid, where: Where) -> np.ndarray:
    """Three rows: each group's figure before, the one that it reached, and the rows behind that.

    `groups` has a row for each pair of the grid, as `grid.ends` does for the nodes. Only the pairs
    in `where` count. A sum needs no weighting by its rows, so there they are 1.
    """
    count, width, sides = groups.max() + 1, groups.shape[1], []
    for positions in claim.before, claim.reached:
        if isinstance(claim, Measured):
            placed = claim.readings.placed
            lines = placed.lines(where, positions)
            of_lines = groups[placed.pairs[lines]].ravel()
            figures, rows = claim.readings.by_group(
                of_lines, lines.repeat(width), count, len(positions)
            )
        else:
            pairs = claim.on_the_grid if isinstance(claim, Links) else grid.pairs_in(where)
            sums = np.bincount(np.asarray(positions, int), minlength=len(grid)) @ grid.by_pair
            sums = np.bincount(groups[pairs].ravel(), sums[pairs].repeat(width), count)
            figures, rows = sums / max(len(positions), 1), np.ones(count)
        sides.append(figures)
    return np.array([*sides, rows])


def on_its_pairs(placed: PlacedRows, claim: Claim) -> PlacedRows:
    """The rows on the claim's pairs, in all windows."""
    if not isinstance(claim, Links):
        return placed.within(claim.where)
    ones, others = zip(*claim.pairs, strict=True)
    return placed.on_pairs(ones + others, others + ones)


def periods_of(claim: Claim, grid: Grid) -> dict[str, np.ndarray]:
    """Each period's windows, by its label. If the rows stopped, the earlier period is first."""
    before = "The usual windows" if claim.kind == "passing" else "Before it"
    periods = {"During it": claim.during, before: claim.before}
    if claim.kind == "silence":
        periods = {before: claim.before[-claim.windows :]}
    elif not (claim.observed or claim.measure):
        periods = dict(reversed(periods.items()))
    return {label: grid.indices[list(each)] for label, each in periods.items()}
