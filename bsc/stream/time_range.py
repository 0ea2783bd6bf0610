"""The rows that the options `start` and `end` choose. Both are inclusive."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from bsc.errors import InputError, Message
from bsc.reading import AmbiguousTimeFormat, Events, parse_time
from bsc.reading.assembly.spans import smallest_step
from bsc.reading.cells.times import last_instant
from bsc.stream.date_order import DateClues, date_order, year_first
from bsc.times.values import Time, plain_time
from bsc.times.windows import as_element, in_seconds
from bsc.wording import quoted


def chosen_rows(events: Events, start: object, end: object) -> Events:
    """Of a whole file. Raises `InputError` if there are none."""
    if not len(events):
        raise InputError("The data has no readable rows. It needs a source, a target and a time.")
    if not len(chosen := in_range(events, *_year_first(events, start, end, whole=True))):
        raise InputError(
            f"No row lies in the time range. The data runs from {plain_time(events.first_time)} "
            f"to {plain_time(events.last_time)}.",
            "Change {start} or {end}.",
        )
    return chosen


def in_range(events: Events, start: object, end: object) -> Events:
    """The rows, if any, from `start` to `end`, which are given as a user writes them."""
    start, end = _year_first(events, start, end, whole=False)
    low = None if start is None or start == "" else parse_time(start, events.dated, events.zone)
    high = None if end is None or end == "" else last_instant(end, events.dated, events.zone)
    if low is not None and high is not None and low > high:
        raise InputError(f"The start {quoted(start)} is after the end {quoted(end)}. Swap them.")
    return events if low is None and high is None else _within(events, low, high)


def order_note(events: Events, start: object, end: object) -> Message | None:
    """Says how `start` and `end` were read, if only the range of the data showed it."""
    try:
        _year_first(events, start, end, whole=False)
    except AmbiguousTimeFormat:
        read = zip((start, end), _year_first(events, start, end, whole=True), strict=True)
        readings = " and ".join(f"{quoted(a)} as {b}" for a, b in read if a != b)
        cause = f"Read {readings}, which fits the dates in the data."
        return Message(cause, "If that is wrong, write the year first.", kind="date_order")
    return None


def _year_first(events: Events, start: object, end: object, whole: bool) -> tuple[object, object]:
    """If these are the `whole` of the rows, their range can tell which way round a date is."""
    if not (events.dated and (texts := [str(bound).strip() for bound in (start, end) if bound])):
        return start, end
    span = (events.first_time, events.last_time) if whole else None
    order = date_order(texts, DateClues(events.guesses.time_format, span), len(texts) == 2)
    return year_first(start, order), year_first(end, order)


def _within(events: Events, start: Time | None, end: Time | None) -> Events:
    """Intervals are cut to fit."""
    times, ends = events.times, events.times if events.ends is None else events.ends
    inside = np.ones(len(events), bool)
    if start is not None:
        low = as_element(start)
        inside &= (times >= low) | (ends > low if events.open_ends else ends >= low)
        times = np.maximum(times, low)
    if end is not None:
        inside &= times <= as_element(end)
        ends = np.minimum(ends, as_element(end))
    fitted = events if events.ends is None else replace(events, times=times, ends=ends)
    if events.weights is not None and events.lengths is not None:
        # An amount keeps the share of it that lies inside.
        stops = in_seconds(events.times) + events.lengths
        if end is not None:
            last = np.array([as_element(end)])
            stops = np.minimum(stops, in_seconds(last + smallest_step(last)))
        lengths = np.maximum(stops - in_seconds(times), 0)
        shares = np.divide(lengths, events.lengths, np.ones(len(events)), where=events.lengths > 0)
        fitted = replace(fitted, lengths=lengths, weights=events.weights * shares)
    return fitted.take(inside)
