"""Which column holds the weight, or might."""

from __future__ import annotations

import numpy as np

from bsc.errors import Message
from bsc.reading import vocabulary
from bsc.reading.cells.timesets import TIMESET
from bsc.reading.inference.guess import MOST_RIVALS, Guess
from bsc.reading.inference.profiles import Pair, Profile, is_function
from bsc.reading.options import NONE
from bsc.reading.table import Table
from bsc.wording import listing, quoted

# Codes and grades are small whole numbers too, but they are few, or their highest is common.
_FEWEST_COUNTS, _RARE = 5, 0.01
_FEWEST_ROWS_A_PERIOD = 10


def find_weight(table: Table, free: list[Profile], ends: Pair, time: Profile | None) -> Guess:
    """Guess the weight among the `free` columns. A mere amount is offered, but not taken."""
    if not table.named:
        rest = [column for column in free if not (column.counter and column.position == 0)]
        last = len(rest) == 1 and rest[0].position > ends[1].position
        weighs = last and rest[0].numeric and not rest[0].dated
        return Guess({"weight": rest[0].name if weighs else NONE})
    # Gephi's changing weights bring their times with them.
    free = [*free, time] if time and time.kind == TIMESET else free
    named = [column for column in free if vocabulary.weight_score(column.name)]
    if usable := [column.name for column in named if column.numeric or column.kind == TIMESET]:
        return Guess({"weight": max(usable, key=vocabulary.weight_score)})
    if len(free) == 1 and time and _is_tally(free[0], ends, time):
        return Guess({"weight": free[0].name})
    amounts = [column.name for column in free if _is_amount(column, ends)]
    amounts = sorted(amounts, key=lambda name: -vocabulary.amount_score(name))[:MOST_RIVALS]
    if not amounts:
        return Guess({"weight": NONE})
    readings = {"Count the rows": {"weight": NONE}}
    readings |= {f"Add up {quoted(name)}": {"weight": name} for name in amounts}
    cause = f"Each row counts as 1, but the weight could be taken from {listing(amounts)}."
    remedy = "Set {weight} to follow the amounts, or {weight:none} to count rows."
    warning = Message(cause, remedy, kind="weight")
    return Guess({"weight": NONE}, warning, "Does a column hold the weight?", readings)


def _is_tally(column: Profile, ends: Pair, time: Profile) -> bool:
    """Whether the rows are already added up, one for each pair and period, with this as the count.

    Such a count is a whole number from 1 up, and changes from one period to the next.
    """
    numbers = column.numbers
    whole = len(numbers) == len(column.cells) and not column.measured and numbers.min() == 1
    if not whole or vocabulary.amount_score(column.name):
        return False
    if len(column.values) < _FEWEST_COUNTS or (numbers == numbers.max()).mean() > _RARE:
        return False
    pairs = ends[0].codes * len(column.cells) + ends[1].codes
    once_each = len(np.unique([pairs, time.codes], axis=1).T) == len(pairs)
    in_periods = len(time.values) * _FEWEST_ROWS_A_PERIOD <= len(pairs)
    is_trait = any(is_function(keys, column.codes) for keys in (pairs, time.codes))
    return once_each and in_periods and not (is_trait or column.rising)


def _is_amount(column: Profile, ends: Pair) -> bool:
    """Whether it is named as an amount or holds positive fractions, and is no trait of a node."""
    score = vocabulary.amount_score(column.name)
    if score < 0 or not column.numeric or column.rising or len(column.values) < 2:
        return False
    fractions = column.measured and column.numbers.min() >= 0
    return bool(score or fractions) and not any(
        not end.unique and end.determines(column) for end in ends
    )
