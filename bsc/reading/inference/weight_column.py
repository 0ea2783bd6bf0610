"""Which column holds the weight, or might."""

from __future__ import annotations

from bsc.errors import Message
from bsc.reading import vocabulary
from bsc.reading.cells.timesets import TIMESET
from bsc.reading.inference.guess import MOST_RIVALS, Guess
from bsc.reading.inference.profiles import Pair, Profile
from bsc.reading.options import NONE
from bsc.reading.table import Table
from bsc.wording import listing, quoted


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


def _is_amount(column: Profile, ends: Pair) -> bool:
    """Whether it is named as an amount or holds positive fractions, and is no trait of a node."""
    score = vocabulary.amount_score(column.name)
    if score < 0 or not column.numeric or column.rising or len(column.values) < 2:
        return False
    fractions = column.measured and column.numbers.min() >= 0
    return bool(score or fractions) and not any(
        not end.unique and end.determines(column) for end in ends
    )
