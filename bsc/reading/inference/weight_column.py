"""Which column holds the weight, or might."""

from itertools import combinations

import numpy as np

from bsc.errors import Adjustment, Message
from bsc.reading import vocabulary
from bsc.reading.cells.timesets import TIMESET
from bsc.reading.inference.guess import MOST_RIVALS, Guess
from bsc.reading.inference.profiles import ENOUGH_ROWS, ColumnPair, Profile, is_function
from bsc.reading.options import NONE
from bsc.reading.table import Table
from bsc.wording import listing, quoted

# Codes and grades are small whole numbers too, but they are few, or their highest is common.
_FEWEST_COUNTS, _RARE = 5, 0.01
_FEWEST_ROWS_A_PERIOD, _SKEW = 10, 1.1
# A total is sought among this many columns of numbers, and may be this far off through rounding.
_FACTOR_COLUMNS, _ROUNDING = 10, 0.02


def find_weight(table: Table, free: list[Profile], ends: ColumnPair, time: Profile | None) -> Guess:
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
        cause = (
            f"Each pair has one row at a time, so {quoted(free[0].name)} was taken as its weight."
        )
        note = Adjustment(cause, "Set {weight:none} to count rows.", kind="weight_taken")
        return Guess({"weight": free[0].name}, note)
    numbers = [c for c in free if vocabulary.amount_score(c.name) >= 0 and c.numeric]
    amounts = [column for column in numbers if _is_amount(column, ends, alone=len(free) == 1)]
    if not amounts:
        return Guess({"weight": NONE})
    amounts.sort(key=lambda c: (not _is_total(c, numbers), -vocabulary.amount_score(c.name)))
    names = [column.name for column in amounts[:MOST_RIVALS]]
    readings = {"Count the rows": {"weight": NONE}}
    readings |= {f"Add up {quoted(name)}": {"weight": name} for name in names}
    cause = f"Each row counts as 1, but the weight could be taken from {listing(names)}."
    remedy = "Set {weight} to follow the amounts, or {weight:none} to count rows."
    warning = Message(cause, remedy, kind="weight")
    return Guess({"weight": NONE}, warning, "Does a column hold the weight?", readings)


def passed_over(columns: list[Profile], weight: str) -> Guess:
    """Warn of a column that is better named as the weight than `weight`, but holds no numbers."""
    least = vocabulary.weight_score(weight)
    named = [c for c in columns if vocabulary.weight_score(c.name) > least and not c.numeric]
    if not named:
        return Guess()
    column = max(named, key=lambda each: vocabulary.weight_score(each.name))
    words = column.texts[~column.is_number & (column.texts != "")]
    held = f"cells such as {quoted(words[0])} are not numbers" if len(words) else "it is empty"
    instead = "Each row counts as 1" if weight == NONE else f"{quoted(weight)} is used instead"
    cause = f"{quoted(column.name)} is not taken as the weight, because {held}. {instead}."
    remedy = "Write it as numbers, or set {weight} to choose for yourself."
    return Guess({}, Message(cause, remedy, kind="weight_unread"))


def _is_tally(column: Profile, ends: ColumnPair, time: Profile) -> bool:
    """Whether the rows are already added up, one for each pair and period, with this as the count.

    Such a count is a positive whole number, and changes from one period to the next.
    """
    numbers = column.numbers
    whole = len(numbers) == len(column.cells) and not column.measured and numbers.min() >= 1
    if not whole or vocabulary.amount_score(column.name):
        return False
    if len(column.values) < _FEWEST_COUNTS or (numbers == numbers.max()).mean() > _RARE:
        return False
    pairs = ends[0].codes * len(column.cells) + ends[1].codes
    once_each = len(np.unique([pairs, time.codes], axis=1).T) == len(pairs)
    in_periods = len(time.values) * _FEWEST_ROWS_A_PERIOD <= len(pairs)
    is_trait = any(is_function(keys, column.codes) for keys in (pairs, time.codes))
    return once_each and in_periods and not (is_trait or column.rising)


def _is_amount(column: Profile, ends: ColumnPair, alone: bool) -> bool:
    """Whether its name or its numbers suggest an amount, and it is no trait of a node."""
    if column.rising or len(column.values) < 2:
        return False
    least = column.numbers.min()
    # Counts use most numbers in their range, which ports and status codes do not.
    dense = 2 * len(column.values) > np.quantile(column.numbers, 0.9) - least
    varied = len(column.cells) >= ENOUGH_ROWS and len(column.values) > 2
    # Amounts have a long tail upwards, while ratings and ages gather round their middle.
    skewed = column.numbers.mean() > _SKEW * np.median(column.numbers)
    counts = (skewed and (column.sizes or (dense and column.tapers))) or (dense and alone)
    shaped = least >= 0 and (column.measured or (varied and counts))
    return bool(vocabulary.amount_score(column.name) or shaped) and not any(
        not end.unique and end.determines(column) for end in ends
    )


def _is_total(column: Profile, numbers: list[Profile]) -> bool:
    """Whether it is the product of two other columns, as of a price and a quantity."""
    factors = numbers[:_FACTOR_COLUMNS]
    return column in factors and any(
        np.isclose(column.magnitudes, one.magnitudes * other.magnitudes, _ROUNDING).mean() > 1 / 2
        for one, other in combinations((each for each in factors if each is not column), 2)
    )
