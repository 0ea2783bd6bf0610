"""Which column, or columns together, hold the time."""

import itertools
import math
import re

from bsc.errors import Message
from bsc.reading import vocabulary
from bsc.reading.cells.dates import ISO
from bsc.reading.cells.times import CLOCK, LABEL, NUMBER, read_times
from bsc.reading.cells.timesets import TIMESET
from bsc.reading.inference.guess import CLEAR_MARGIN, MOST_RIVALS, Guess
from bsc.reading.inference.profiles import Profile
from bsc.reading.inference.until_column import could_bound
from bsc.reading.options import NONE
from bsc.reading.table import Table
from bsc.wording import listing, quoted

_CALENDAR_PARTS = ("year", "month", "day", "hour")
# Counts and ratings seldom take this many values.
_WEIGHT_VALUES = 2000
# A given time format is tried on this many cells, and fits if it reads over half of them.
_CELLS_TRIED = 200

# A column's score is that of its name, from `vocabulary.time_score`, plus that of its cells.
_DATES = 2.6  # more than a name such as `Season` gives
_WITH_CLOCK_BONUS = 0.2  # of two dates, the more precise wins
_CLOCK_ALONE = 0.5
_UNNAMED_DATES_BONUS = 1.1  # without a header, a large number may be an id, but a date cannot
_RISING_BONUS = 0.35  # just over `CLEAR_MARGIN`: numbers that never fall are no durations
_DURATION_PENALTY = 1.1
_CONSTANT_FACTOR = 0.6  # one value in every row is more likely the date of the export

# The whole score of a column for which little speaks.
_LAST_RESORT = 0.1
_CHANGING_WEIGHTS = 1.0  # Gephi writes them with their times
# A column named as the time beats unnamed numbers even if it cannot be read. An error that names
# its format is better than a quiet switch to other numbers.
_UNREADABLE_TIME = 0.95

# The scores of numbers whose name says nothing of time. Without a header they count for more.
_EPOCH_AS_START = 1.5  # in a column such as `from` or `first_seen`
_NAMED_EPOCH, _UNNAMED_EPOCH, _RISING_EPOCH_BONUS = 0.9, 3.0, 0.5
_OWN_RANGE_IN_EACH_FILE = 0.9
_NAMED_RISING, _UNNAMED_RISING = 0.8, 2.0
_UNNAMED_NUMBERS = 0.5
_LAST_COLUMN_BONUS = 0.15  # `i j w t` is more usual than `i j t w`
_DIGIT_BONUS = 0.1  # for each power of ten, since times outgrow weights


def find_time(table: Table, free: list[Profile], time_format: str | None) -> Guess:
    """Guess the time among the `free` columns: one name, several joined by `+`, or `NONE`."""
    scores = {column: _score(column, table, len(free), time_format) for column in free}
    ranked = sorted(filter(lambda c: scores[c] > 0, free), key=scores.__getitem__, reverse=True)
    if not (ranked and ranked[0].dated) and not time_format and (parts := _calendar_parts(free)):
        return Guess({"time": parts})
    if not ranked:
        return Guess({"time": NONE})
    best = ranked[0]
    dates_only = time_format and "%" in time_format and not re.search("%[HIXT]", time_format)
    time = best.name if dates_only else _with_clock(best, free, table)
    rivals = [
        column.name
        for column in ranked[1:]
        if (column.written_time or scores[column] > scores[best] - CLEAR_MARGIN)
        and not (column.wordy or column.name in time.split("+"))
        and not _goes_with(best, column, table)
    ]
    doubt = f"{listing(rivals)} could also be meant" if rivals else _weakness(best, table)
    if doubt is None:
        return Guess({"time": time})
    readings = {quoted(name): {"time": name} for name in (time, *rivals[:MOST_RIVALS])}
    remedy = "Set {time} if it is wrong."
    if len(table.files) > 1:
        remedy += " With {time:none}, each file is one snapshot."
        if not rivals:
            readings["Each file is a snapshot"] = {"time": NONE}
    warning = Message(f"The time was taken from {quoted(time)}, but {doubt}.", remedy, kind="time")
    return Guess({"time": time}, warning, "Which column holds the time?", readings)


def _goes_with(time: Profile, other: Profile, table: Table) -> bool:
    """Whether `other` is no alternative: it ends the interval, is a weight, or names a folder."""
    named = vocabulary.weight_score(other.name) or vocabulary.bounds_interval(time.name, other.name)
    if table.named and (named or other.name in table.partitions):
        return True
    return could_bound(time, other, table.named) or could_bound(other, time, table.named)


def _weakness(time: Profile, table: Table) -> str | None:
    """Why the best column may still not be the time, in words for a warning."""
    if time.dated:
        return None
    if len(table.files) > 1 and not time.tells_files_apart:
        return "the files cover overlapping ranges of it"
    if table.named and vocabulary.time_score(time.name) <= 0:
        return "its name does not say so"
    if table.named and _may_be_duration(time):
        return "it is not in order and could be a duration"
    sure = table.named or time.rising or time.years or time.kind == CLOCK
    return None if sure or len(time.values) > _WEIGHT_VALUES else "it could be a weight"


def _may_be_duration(column: Profile) -> bool:
    plain = column.kind == NUMBER and not (column.rising or column.years)
    return plain and len(column.values) > 1 and vocabulary.may_be_duration(column.name)


def _score(column: Profile, table: Table, choices: int, time_format: str | None) -> float:
    """Above zero for a column that could be the time."""
    name = vocabulary.time_score(column.name) if table.named else 0.0
    if table.named and name <= 0 and vocabulary.weight_score(column.name):
        return _CHANGING_WEIGHTS if column.kind == TIMESET else 0
    if table.named and name <= 0 and column.plain_lists:
        return _LAST_RESORT
    fits, named_as_time = _fits(column, time_format), name >= vocabulary.TIME_IN_NAME
    if column.kind is None and not fits:
        return _UNREADABLE_TIME if named_as_time else 0
    as_date = _DATES + _WITH_CLOCK_BONUS * column.has_clock
    if column.kind == CLOCK and (column.written_time or fits):
        content = _CLOCK_ALONE
    elif column.written_time or fits:
        content = as_date + (0 if table.named else _UNNAMED_DATES_BONUS)
    elif name > 0:
        rises = named_as_time and column.rising and not column.counter
        content = as_date if column.dated else _RISING_BONUS if rises else 0
        if _may_be_duration(column):
            content -= _DURATION_PENALTY
    elif name < 0 or column.kind == LABEL:
        return _LAST_RESORT if column.dated else 0
    else:
        content = _bare_number_score(column, table, choices)
    constant = len(column.values) == 1 < len(column.cells)
    score = (name + content) * column.filled * (_CONSTANT_FACTOR if constant else 1)
    return min(score, _UNREADABLE_TIME) if column.wordy else score


def _fits(column: Profile, time_format: str | None) -> bool:
    """Whether the format that the user gave reads most of this column's text."""
    if time_format is None or time_format == NUMBER or column.numeric:
        return False
    return bool(read_times(column.cells[:_CELLS_TRIED], time_format)[1].mean() > 1 / 2)


def _bare_number_score(column: Profile, table: Table, choices: int) -> float:
    """For numbers whose name, if any, says nothing of time. `choices` counts the free columns."""
    if column.dated and table.named and vocabulary.starts_interval(column.name):
        return _EPOCH_AS_START
    if table.named and (vocabulary.node_score(column.name) or column.name.isdecimal()):
        return 0
    if column.dated and table.named:
        return _NAMED_EPOCH
    if column.dated:
        return _UNNAMED_EPOCH + (_RISING_EPOCH_BONUS if column.rising else 0)
    if len(table.files) > 1:
        return _OWN_RANGE_IN_EACH_FILE if column.tells_files_apart else 0
    if column.counter and (table.named or choices > 1):
        return 0
    if column.rising or column.years:
        return _NAMED_RISING if table.named else _UNNAMED_RISING
    if table.named or not column.numeric:
        return 0
    if len(column.values) == 1:
        # A column of ones holds weights.
        return 0 if column.numbers[0] == 1 and len(column.cells) > 1 else _LAST_RESORT
    if column.measured and (column.numbers.min() < 0 or column.numbers.max() <= 1):
        return 0
    score = _UNNAMED_NUMBERS
    if choices == 2 and column.position == len(table.names) - 1:
        score += _LAST_COLUMN_BONUS
    return score + _DIGIT_BONUS * round(math.log10(max(column.numbers.max(), 1)))


def _with_clock(date: Profile, free: list[Profile], table: Table) -> str:
    """Join a date with its time of day, and AM or PM, if those have columns of their own."""
    if date.kind != ISO or date.has_clock:
        return date.name
    for clock in free:
        name = vocabulary.time_score(clock.name)
        beside = abs(clock.position - date.position) == 1
        if (name >= vocabulary.TIME_NAME or (beside and name >= 0)) and clock.kind == CLOCK:
            after = (column for column in free if column.position == clock.position + 1)
            half = [c.name for c in after if {value.lower() for value in c.values} <= {"am", "pm"}]
            return "+".join([date.name, clock.name, *half])
    # Folders such as `date=2024-01-31/hour=9`.
    hours = [c.name for c in free if c.name in table.partitions and c.name.lower() == "hour"]
    return "+".join([date.name, *hours[:1]])


def _calendar_parts(free: list[Profile]) -> str | None:
    """Join columns called year, month, day and hour, if at least the first two exist."""
    columns = {column.name.lower(): column for column in free}
    parts = list(itertools.takewhile(columns.__contains__, _CALENDAR_PARTS))
    if len(parts) < 2 or not columns["year"].years:
        return None
    return "+".join(columns[part].name for part in parts)
