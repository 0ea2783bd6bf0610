"""Which column, if any, says when an edge stops."""

import numpy as np
import pandas as pd

from bsc.errors import Message
from bsc.reading import vocabulary
from bsc.reading.cells.timesets import TIMESET
from bsc.reading.inference.guess import Guess
from bsc.reading.inference.profiles import ENOUGH_ROWS, Profile, profiles
from bsc.reading.options import NONE
from bsc.reading.table import Table
from bsc.wording import quoted

# Short things, such as rides and calls, count once. What usually lasts this long is an interval.
_LASTING_SECONDS = 3600
# The end of an interval rises with its start at least this closely. A weight does not.
_INTERVAL_CORRELATION = 0.7
# An end that spreads this many times as widely as its start is in another unit.
_FASTER = 3
# Enough to see a pattern of additions and removals, and few enough to sort quickly.
_CHECKED_ROWS, _CHECKED_MARKS = 200_000, 20
# The rows that may be out of order, as a share of the removals. Signs may just be weights, so
# they must keep the order more strictly than words such as `add` and `remove`.
_MOST_ODD_SIGNS, _MOST_ODD_WORDS = 0.05, 0.3


def find_until(table: Table, time: Profile | None, free: list[Profile], time_is_set: bool) -> Guess:
    """Guess the column that ends each edge. Without a header, `time` may turn out to be it."""
    if time is None or time.kind == TIMESET:
        return Guess({"until": NONE})
    for column in free:
        if vocabulary.bounds_interval(time.name, column.name) and column.kind:
            return Guess({"until": column.name})
    spans = [(time, column) for column in free]
    spans += [(column, time) for column in free if not (table.named or time_is_set)]
    spans = [span for span in spans if could_bound(*span, table.named)]
    if not spans:
        return Guess({"until": NONE})
    start, end = max(spans, key=lambda span: np.mean(span[0].gaps_to(span[1])))
    lasting, brief = ({"time": start.name, "until": until} for until in (end.name, NONE))
    first, last = quoted(start.name), quoted(end.name)
    if start.dated and np.median(start.gaps_to(end)) < _LASTING_SECONDS:
        cause = f"Each row counts at {first} only, but {last} may be its end."
        return Guess(brief, Message(cause, "If so, set {until} to that column.", kind="until"))
    if table.named:
        return Guess(lasting)
    cause = f"Each edge was taken to last from {first} until {last}."
    warning = Message(cause, "Set {time} and {until} if this is wrong.", kind="until")
    readings = {f"Until {last}": lasting, f"Only at {first}": brief}
    return Guess(lasting, warning, "Does each edge last until an end time?", readings)


def could_bound(start: Profile, end: Profile, named: bool) -> bool:
    """Whether the two columns could be the start and the end of an interval."""
    if named and not vocabulary.ends_interval(start.name, end.name):
        return False
    if start.kind != end.kind or not start.never_above(end) or not start.gaps_to(end).any():
        return False
    in_step = start.correlation(end) > _INTERVAL_CORRELATION
    # An end in frames rises with a start in seconds too, but many times as fast.
    other_unit = in_step and np.nanstd(end.magnitudes) > _FASTER * np.nanstd(start.magnitudes)
    if other_unit or start.wordy:
        return False
    return named or start.dated or (end.position == start.position + 1 and in_step)


def find_changes(table: Table, roles: dict[str, str], free: list[Profile]) -> Guess:
    """Guess the column that says whether a row adds or removes its edge."""
    for column in free if roles["time"] != NONE else ():
        marks = {mark.lower() for mark in column.cells.unique()[:_CHECKED_MARKS].to_pylist()} - {""}
        if marks == {"+"} and not table.named:
            return Guess({"until": column.name})
        if not (vocabulary.marks_changes(marks) and marks & vocabulary.REMOVALS):
            continue
        signs = marks <= {"+", "-", "1", "+1", "-1"}
        few = marks == {"1", "-1"} and (column.numbers < 0).sum() < ENOUGH_ROWS
        if few or vocabulary.weight_score(column.name):
            continue
        # A signed network has the same marks, but in no such order.
        if _alternate(table, roles, column.name, strictly=signs):
            return Guess({"until": column.name})
        if not signs or ("-" in marks and not table.named):
            cause = f"Every row is an edge, though {quoted(column.name)} may mark some as removals."
            return Guess({}, Message(cause, "If so, set {until} to that column.", kind="until"))
    return Guess()


def _alternate(table: Table, roles: dict[str, str], name: str, strictly: bool) -> bool:
    """Whether edges are removed only while present and, if `strictly`, added only while absent."""
    names = [roles["source"], roles["target"], roles["time"], name]
    if not set(names) <= set(table.names):
        return not strictly
    head = table.take(table.head(_CHECKED_ROWS)).only(names)
    source, target, time, marks = profiles(head, head.head(_CHECKED_ROWS)).values()
    ends = pd.factorize(np.concatenate([source.texts, target.texts]))[0].reshape(2, -1)
    added = np.isin([mark.lower() for mark in marks.texts], list(vocabulary.ADDITIONS))
    for one, other in (ends, np.sort(ends, axis=0)):
        order = np.lexsort((time.magnitudes, other, one))
        same = (np.diff(one[order]) == 0) & (np.diff(other[order]) == 0)
        there = np.append(False, same & added[order][:-1])
        odd = (there == added[order]) & (strictly | ~there)
        if odd.sum() <= (_MOST_ODD_SIGNS if strictly else _MOST_ODD_WORDS) * (~added).sum():
            return True
    return False
