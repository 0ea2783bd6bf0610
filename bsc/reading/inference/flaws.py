"""What makes the graph that two columns give a poor one, whatever the columns are called."""

from enum import IntEnum
from typing import NamedTuple

from bsc.reading import vocabulary
from bsc.reading.inference.profiles import ENOUGH_ROWS, PROSE, ColumnPair, Profile
from bsc.wording import quoted

# Below this `freedom`, one column decides the other but for a few exceptions.
_LEAST_FREEDOM = 0.1


class Severity(IntEnum):
    POSSIBLE = 1
    """A real graph may look like this, as a star does."""
    NO_STRUCTURE = 2
    NOT_NAMES = 3
    """The cells hold something other than the names of nodes."""


class Flaw(NamedTuple):
    severity: Severity
    words: str


def flaw_of(pair: ColumnPair) -> Flaw | None:
    """The pair's worst flaw. In a very short table, chance may give it nearly any shape."""
    source, target = pair
    long, apart = len(source.cells) >= ENOUGH_ROWS, not source.overlap(target)
    for end in pair:
        # Long titles are names after all if both ends hold them.
        if long and end.not_names and (apart or end.not_names != PROSE):
            return Flaw(Severity.NOT_NAMES, f"{quoted(end.name)} {end.not_names}")
    for end in pair:
        if end.one_off:
            return Flaw(Severity.NO_STRUCTURE, f"the values of {quoted(end.name)} hardly recur")
    for end in pair:
        if end.constant:
            return Flaw(Severity.POSSIBLE, f"{quoted(end.name)} {_only_value(end)}")
    for end in pair:
        if end.sizes and vocabulary.node_score(end.name) <= 0 and not source.avoids(target):
            return Flaw(Severity.POSSIBLE, f"{quoted(end.name)} seems to hold counts or sizes")
    if not (long and apart):
        return None
    both = f"{quoted(source.name)} and {quoted(target.name)}"
    if source.mirrors(target):
        return Flaw(Severity.NO_STRUCTURE, f"{both} are one to one, like a name and its own id")
    if any(map(_says_yes_or_no, pair)) or all(end.few for end in pair):
        return Flaw(Severity.POSSIBLE, f"{both} hold only a few categories")
    if source.freedom(target) < _LEAST_FREEDOM:
        return Flaw(Severity.POSSIBLE, f"{both} seem to describe one party: one decides the other")
    return None


def _only_value(column: Profile) -> str:
    if len(cells := column.cells.unique()) > 1:
        return "has only one value"
    whole = column.rows[-1] < len(column.rows)
    rows = f"all {len(column.rows):,} {'rows' if whole else 'sampled rows'}"
    return f"is {quoted(cells[0].as_py())} in {rows}"


def _says_yes_or_no(column: Profile) -> bool:
    marks = {"0", "1", "true", "false"}
    return len(column.values) == 2 and {value.lower() for value in column.values} <= marks
