"""Whether a measure's own rows bear a claim out, as a reader would check it.

The search holds a node against the total and against fitted levels. So it also proposes nodes that
merely stayed as they were, and levels that are two storms with calm days between them.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import kl_div

from bsc.findings.claim import SLACK, Claim
from bsc.findings.joining import is_explained, largest_first
from bsc.findings.levels import Cuttable
from bsc.findings.like_with_like import ScoreGrid
from bsc.findings.shift import BACK, BRIEF, LevelShift
from bsc.words.amounts import factor_of

# In nats: about three standard errors between the rows during a claim and those before it.
_PLAIN = 4.5
# Thin windows are judged in blocks, each with the rows to tell the two levels apart by these nats.
_NATS_OF_A_BLOCK = 3
# So many of a shift's blocks must have gone this share of the way to its level.
_MOSTLY, _OF_THE_WAY = 2 / 3, 1 / 3
# In windows. A longer level that does not hold is a stormy season, against which storms are judged.
_SPELL = 20


def differs(grid: ScoreGrid, claim: Claim) -> bool:
    """Whether its rows differ from those before by more than chance, and in its direction."""
    sums = grid.sums(grid.pairs_in(claim.where))
    found, due = np.transpose([sums[:, at].sum(axis=1) for at in (claim.reached, claim.before)])
    if not due.all() or (found[0] / due[0] > found[1] / due[1]) != claim.rose:
        return False
    return bool(kl_div(found, due * found.sum() / due.sum()).sum() > _PLAIN)


def sound(grid: ScoreGrid, levels: list[Cuttable], lasting: Sequence[Claim]) -> list[Claim]:
    """The shifts and trends that hold, each with a fair "before", and none told twice.

    A brief level that does not hold is taken out of the `levels`, so its storms can be told.
    """
    kept: list[Claim] = []
    for claim in largest_first(lasting):
        if isinstance(claim, LevelShift):
            if _is_return(grid, claim):
                continue
            if not claim.former and len(claim.before) < BRIEF * len(grid):
                # A brief level may be a calm or a stormy spell, so all earlier windows stand in.
                claim = replace(claim, before=range(claim.during[0]))
            if not _holds_mostly(grid, claim):
                _forget_level(levels, claim)
                continue
        if differs(grid, claim) and not any(_is_echo(grid, claim, each) for each in kept):
            kept.append(claim)
    return kept


def _is_return(grid: ScoreGrid, shift: LevelShift) -> bool:
    """The end of a spell that was too brief or faint to be told is no news either."""
    if not shift.before[0] or 2 * len(shift.before) >= shift.windows:
        return False
    levels = grid.levels(grid.pairs_in(shift.where), shift.during, range(shift.before[0]))
    return factor_of(*levels) < BACK


def _holds_mostly(grid: ScoreGrid, shift: LevelShift) -> bool:
    pairs = grid.pairs_in(shift.where)
    now, before = grid.levels(pairs, shift.during, shift.before)
    sums = grid.sums(pairs)[:, shift.during]
    sums = sums[:, sums[1] > 0]
    if not sums.size:
        return False
    nats = kl_div(before, now) * sums[1].sum()
    blocks = int(np.clip(nats / _NATS_OF_A_BLOCK, 1, sums.shape[1]))
    found, due = np.transpose([each.sum(axis=1) for each in np.array_split(sums, blocks, axis=1)])
    beyond = found / due - (before + _OF_THE_WAY * (now - before))
    return bool(np.mean((beyond > 0) == shift.rose) >= _MOSTLY)


def _forget_level(levels: list[Cuttable], shift: LevelShift) -> None:
    ends = np.array([shift.during[0], shift.during[-1] + 1])
    for own in levels:
        if shift.windows <= _SPELL and own.is_told_by(shift):
            own.bounds[1:-1] = [cut for cut in own.bounds[1:-1] if np.abs(ends - cut).min() > SLACK]


def _is_echo(grid: ScoreGrid, claim: Claim, cause: Claim) -> bool:
    """Whether it only shows the pairs that it shares with `cause`. Thin rows may date it later."""
    if not claim.nodes or claim.rose != cause.rose:
        return False
    during, before = (np.isin(each, cause.during).mean() for each in (claim.during, claim.before))
    return bool(during > 1 / 2 > before) and is_explained(grid, claim, [cause])
