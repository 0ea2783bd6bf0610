"""A silence in a sentence."""

from bsc.times.values import plain_time
from bsc.times.windows import DAY, SECOND, ClockWindow
from bsc.usual.silence import Silence
from bsc.wording import counted, rounded, shortened
from bsc.words.amounts import with_sign_caveat
from bsc.words.times import peers_words

_UNITS = {"day": DAY, "hour": 3600 * SECOND, "minute": 60 * SECOND, "second": SECOND}


def ended_words(silence: Silence, unit: str | None, signed: bool) -> str:
    """The sentence for a silence that is over, without its times, which are shown beside it."""
    size = silence.habit.usual(silence.window)
    if unit == "weight":
        usual = f"a weight of {rounded(size.total)}"
    elif unit:
        usual = f"{rounded(size.total)} {shortened(unit)}"
    else:
        usual = counted(round(size.total), "link" if size.total == size.links else "row")
    length, usual = _length(silence), with_sign_caveat(usual, signed)
    return f"Nothing came at all for {length}; {_usual(silence)} is {usual}."


def dated_words(silence: Silence, unit: str | None, signed: bool) -> str:
    """The same with its times, for a terminal or a receiver."""
    first, last = plain_time(silence.start), plain_time(silence.end)
    when = f"at {first}" if first == last else f"from {first} to {last}"
    expected = f" That was expected: {silence.label}." if silence.label else ""
    return f"The stream was silent {when}. {ended_words(silence, unit, signed)}{expected}"


def ongoing_words(silence: Silence) -> str:
    """The sentence for a silence that has not ended yet."""
    habit = silence.habit
    since, missed = map(habit.window.start, (silence.last_active, silence.window))
    return (
        f"The stream has been silent since the window at {plain_time(since)}. The window at "
        f"{plain_time(missed)} is empty; {_usual(silence)} is "
        f"{counted(round(habit.usual(silence.window).links), 'link')}."
    )


def _length(silence: Silence) -> str:
    """In the largest unit of time that a window is a whole number of."""
    window = silence.habit.window
    for unit, size in _UNITS.items():
        if isinstance(window, ClockWindow) and window.microseconds % size == 0:
            return counted(silence.windows * window.microseconds // size, unit)
    return counted(silence.windows, "window")


def _usual(silence: Silence) -> str:
    window, period = silence.habit.window, silence.habit.period
    if period == 1:
        return "the usual"
    return peers_words(window, window.start(silence.window), period) or "the usual at that time"
