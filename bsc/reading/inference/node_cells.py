"""How the source and target cells hold nodes: as lists, with gaps, or as two kinds of id."""

import numpy as np

from bsc.errors import Message
from bsc.reading import vocabulary
from bsc.reading.inference.guess import Guess
from bsc.reading.inference.pair_scores import variety
from bsc.reading.inference.profiles import ENOUGH_ROWS, ColumnPair
from bsc.reading.options import BLANKS, NONE
from bsc.wording import listing, quoted

# For each separator, the share of the pieces that must also occur as whole cells. Commas and
# blanks need more, because they occur inside names.
_LIST_SEPARATORS = {";": 0.6, "|": 0.6, ",": 0.7, "\n": 0.6, BLANKS: 0.9}
_WORDS_FOR_NOTHING = {"na", "nan", "null", "none", "nil", "unknown", "undefined", "missing"}
# A node is busy if it has this many rows, this many times the median, and this share of all rows.
_BUSY_ROWS, _BUSY_FACTOR, _BUSY_SHARE = 5, 3, 0.02
# A word for nothing fills both ends of more than this share of its rows. A real node does not.
_GAP_LOOP_SHARE = 0.05
# In fewer rows, the number of self-loops says nothing about how the two sides are numbered.
_NUMBERED_ROWS = 50
# Self-loops look like chance from 3, and half of the expected, up to twice the expected and 3 more.
_CHANCE_FACTOR, _CHANCE_LOOPS = 2, 3
# A side's highest id is taken at this quantile, so that a few stray ids do not count.
_TOP_QUANTILE = 0.98
# A side counts from the start if its lowest id is within the first twentieth of its range.
_START_PARTS = 20
# The sides are numbered separately if one counts this much further than the other.
_LONGER_SIDE = 1.25


def find_split(ends: ColumnPair) -> Guess:
    """Guess what separates several nodes in a cell.

    The pieces must be nodes elsewhere too, which those of `Lee, Ann` are not.
    """
    nodes, on_both_sides = ends[0].values | ends[1].values, ends[0].values & ends[1].values
    for split, needed in _LIST_SEPARATORS.items():
        mark = " " if split == BLANKS else split
        lists = sorted(node for node in nodes if mark in node)
        pieces = [[piece.strip() for piece in node.split(mark) if piece.strip()] for node in lists]
        every = [piece for some in pieces for piece in some]
        if not every or 2 * len(on_both_sides.intersection(lists)) > len(lists):
            continue
        if sum(piece in nodes for piece in every) >= needed * len(every):
            cause = f"Cells such as {quoted(lists[0])} list several nodes, and each makes an edge."
            warning = Message(cause, "Set {split:none} if they are single names.", kind="lists")
            return Guess({"split": split}, warning)
        recur = len(set(every)) < len(every) / 2 and len(set(map(len, pieces))) > 1
        if recur and split != BLANKS:
            cause = f"{quoted(lists[0])} looks like several nodes but is read as one."
            warning = Message(cause, "Set {split} to the character between them.", kind="lists")
            readings = {"One node": {"split": NONE}, "Several nodes": {"split": split}}
            return Guess({}, warning, f"Does {quoted(lists[0])} list several nodes?", readings)
    return Guess()


def find_missing(ends: ColumnPair) -> Guess:
    """Guess which word stands for a missing node.

    `NA` may be Namibia, so it counts as missing only if it is busy, and is either never a source or
    often linked to itself.
    """
    gaps, hubs = set[str](), set[str]()
    # An export has one word for a gap.
    alone = sum(node.lower() in _WORDS_FOR_NOTHING for node in ends[0].values | ends[1].values) == 1
    for end, other in (ends, ends[::-1]):
        median = np.median([*end.counts.values(), 0])
        least = max(_BUSY_ROWS, _BUSY_FACTOR * median, _BUSY_SHARE * len(end.cells))
        for word in (value for value, count in end.counts.items() if count >= least):
            only_target = end is ends[1] and word not in other.values
            if word.lower() in _WORDS_FOR_NOTHING:
                loops = (other.texts[end.texts == word] == word).mean()
                (gaps if alone and (only_target or loops > _GAP_LOOP_SHARE) else hubs).add(word)
            elif word == "0" and only_target and end.overlap(other) > 1 / 2:
                hubs.add(word)
    options = {"missing": ",".join(sorted(gaps))} if gaps else {}
    if not (hubs := hubs - gaps):
        return Guess(options)
    cause = f"The busy node {listing(sorted(hubs))} may be a placeholder for a missing value."
    return Guess(options, Message(cause, "If so, list it in {missing}.", kind="placeholders"))


def find_sides(ends: ColumnPair, named: bool, sampled: bool, growing: bool) -> Guess:
    """Guess whether source 7 and target 7 are two nodes, as user 7 and film 7 are.

    If the table is `sampled` or `growing`, the unseen rows may share ids even if these do not.
    """
    source, target = ends
    numbered = all(end.numeric and not end.measured and len(end.ids) for end in ends)
    interleaved = numbered and max(e.ids.min() for e in ends) <= min(e.ids.max() for e in ends)
    if not (source.overlap(target) or (interleaved and sampled) or (numbered and growing)):
        return Guess()
    names = (source.name, target.name) if named else ("", "")
    if vocabulary.are_two_kinds(*names):
        return _two_sided(ends, sure=True)
    if not (interleaved and _count_apart(ends)) or source.avoids(target):
        return Guess()
    # Ids that mean the same node in both columns are equal seldom, or else far too often.
    chance, loops = source.chance_loops(target), int(source.equals(target).sum())
    one_kind = vocabulary.pair_score(*names) >= vocabulary.CLEAR_PAIR
    if loops > _CHANCE_FACTOR * chance + _CHANCE_LOOPS or (one_kind and not loops):
        return Guess()
    dense = all(2 * len(end.values) > end.ids.max() for end in ends)
    by_chance = loops >= max(_CHANCE_LOOPS, chance / _CHANCE_FACTOR)
    return _two_sided(ends, sure=dense and by_chance and not one_kind)


def _count_apart(ends: ColumnPair) -> bool:
    """Whether both sides count from about 1, and one goes much further than the other."""
    if len(ends[0].cells) < _NUMBERED_ROWS or variety(ends) < ENOUGH_ROWS / 2:
        return False
    low, high = sorted(np.quantile(end.ids, _TOP_QUANTILE) for end in ends)
    from_one = all(0 <= end.ids.min() <= max(1, end.ids.max() / _START_PARTS) for end in ends)
    return from_one and high > _LONGER_SIDE * low


def _two_sided(ends: ColumnPair, sure: bool) -> Guess:
    columns = " and ".join(quoted(end.name) for end in ends)
    if sure:
        left, right = vocabulary.side_names(ends[0].name, ends[1].name)
        cause = (
            f"Read as two-sided: {columns} share ids but seem to number different things, so names "
            f"start with {quoted(left)} or {quoted(right)}."
        )
        warning = Message(cause, "Set {two_sided:false} if equal ids are one node.", kind="sides")
        return Guess({"two_sided": True}, warning)
    cause = (
        f"Equal ids in {columns} were read as one node, but the columns may number "
        "different things, such as users and films."
    )
    warning = Message(cause, "If so, set {two_sided:true}.", kind="sides")
    readings = {"One kind": {"two_sided": False}, "Two kinds of node": {"two_sided": True}}
    return Guess({}, warning, "Are sources and targets different kinds of node?", readings)
