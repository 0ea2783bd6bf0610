"""When each row's edge starts, and when it ends if it lasts."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from bsc.errors import Message
from bsc.reading.assembly.skips import Skips
from bsc.reading.cells.dates import sampled_offsets
from bsc.reading.cells.names import PLACEHOLDERS, are_among
from bsc.reading.cells.times import EXCEL, NUMBER, infer_format, may_be_excel, read_times
from bsc.reading.columns import distinct, matches
from bsc.reading.errors import AmbiguousTimeFormat
from bsc.reading.events import FLOAT_STEP, Events
from bsc.reading.options import NONE, ReadOptions
from bsc.reading.table import BOUNDS, Table
from bsc.reading.vocabulary import words
from bsc.times.own_zone import WrittenOffsets
from bsc.wording import quoted

_UNBOUNDED = r"(?i)^([-+]?inf(inity)?|\*|)$"
# Databases write the last day of their calendar for an end that has not come.
_NOT_YET = r"(?i)^(na|nat|nan|null|none|present|ongoing|9999-12-31.*)$"
_MAYBE_EXCEL = Message(
    "The times were read as plain numbers.",
    f"If they are Excel dates, set {{time_format:{EXCEL}}}.",
    kind="maybe_excel",
)


def with_spans(events: Events, roles: ReadOptions, skips: Skips) -> Events:
    """Gives each row its time, and its end if there is an `until`. Rows that fail go to `skips`."""
    table = skips.table
    time, until = str(roles.time), str(roles.until)
    chunks = table.column(time).chunks + ([] if until == NONE else table.column(until).chunks)
    codes, values = distinct(pa.chunked_array(chunks, pa.string()))
    unbounded = no_end = matches(values, _UNBOUNDED)
    if until != NONE:
        no_end = unbounded | matches(values, _NOT_YET) | are_among(values, {*PLACEHOLDERS} - {"-1"})
    time_format = roles.time_format or _time_format(values.filter(~no_end), time, skips.shown)
    parsed, readable, local = read_times(values, time_format)
    if (absolute := readable & ~local).any():
        offsets = sampled_offsets(values, time_format)
        events = replace(events, offsets=WrittenOffsets(offsets, table.zones.get(time)))
    starts, ends = codes[: len(table)], codes[len(table) :]
    mixed = absolute.any() and (readable & local).any()
    events = replace(events, without_offset=local[starts] if mixed else not absolute.any())
    events = events.guessing(time_format=time_format)
    if not roles.time_format and time_format == NUMBER and may_be_excel(parsed[readable]):
        events = events.noting(_MAYBE_EXCEL)
    reason = f"is not a time in the format {time_format}"
    if until == NONE or not readable.any():
        skips.add(~readable[starts], reason, time)
        return replace(events, times=parsed[starts])
    skips.add(~(readable | unbounded)[starts], reason, time)
    skips.add(~(readable | no_end)[ends], reason, until)
    first = np.where(unbounded, parsed[readable].min(), parsed)[starts]
    last = np.where(no_end, parsed[readable].max(), parsed)[ends]
    skips.add(last < first, "the interval ends before it starts")
    if (first == last).all():
        return replace(events, times=first)
    open_starts, open_ends = _open_bounds(table, until)
    have_clock, endless = _have_clock(last[skips.readable]), no_end[ends]
    if not (open_starts.any() or open_ends.any()):
        return replace(events, times=first, ends=last, open_ends=have_clock)
    if BOUNDS in table.names and open_ends.all() and not (open_starts | endless).any():
        return replace(events, times=first, ends=last, open_ends=True)
    step = smallest_step(parsed[readable])
    first = np.where(open_starts & ~unbounded[starts], np.minimum(first + step, last), first)
    last = np.where(open_ends | have_clock, np.maximum(last - step, first), last)
    if endless.any() and (bounded := ~endless & skips.readable).any():
        last = np.where(endless, max(last[bounded].max(), first[skips.readable].max()), last)
    return replace(events, times=first, ends=last)


def smallest_step(times: np.ndarray) -> np.generic:
    """What moves an open bound to the nearest time inside the interval."""
    if times.dtype.kind == "M":
        return np.timedelta64(1, "us" if _have_clock(times) else "D")
    return np.int64(1) if times.dtype.kind == "i" else FLOAT_STEP * np.abs(times).max(initial=1)


def _open_bounds(table: Table, until: str) -> tuple[np.ndarray, np.ndarray]:
    if BOUNDS in table.names:
        bounds = table.column(BOUNDS).combine_chunks()
        return matches(bounds, r"^\("), matches(bounds, r"\)$")
    # statnet's intervals stop just before their `terminus`.
    return np.zeros(len(table), bool), np.full(len(table), words(until) == ("terminus",))


def _have_clock(ends: np.ndarray) -> bool:
    """Whether any end has a time of day, in which case intervals stop just before their ends.

    A call that ends at 11:00 is no part of the next hour, but a stay until 3 May includes that day.
    """
    return ends.dtype.kind == "M" and bool((ends != ends.astype("datetime64[D]")).any())


def _time_format(values: pa.Array, name: str, shown: Table) -> str:
    try:
        time_format = infer_format(values, name)
    except AmbiguousTimeFormat as error:
        error.preview = shown.preview()
        raise
    if time_format is None:
        example = f"such as {quoted(values[0].as_py())}" if len(values) else "which is empty"
        raise shown.error(
            f"Cannot read the times in {quoted(name)}, {example}.",
            "Choose another column with {time}, or give their {time_format}, as in %d/%m/%Y.",
        )
    return time_format
