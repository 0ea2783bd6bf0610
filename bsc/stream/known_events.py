"""Known events, from a `time,label` table to a stream's axis."""

from __future__ import annotations

from collections.abc import Iterable

import pandas as pd

from bsc.errors import InputError
from bsc.reading import parse_time, vocabulary
from bsc.reading.cells.dates import ISO
from bsc.reading.cells.times import format_for, read_times, time_in_zone
from bsc.reading.columns import trimmed
from bsc.reading.containers.files import File
from bsc.reading.inference.profiles import profiles
from bsc.reading.side_tables import cells_of, small_table, titled
from bsc.reading.sizes import within_memory
from bsc.stream.date_order import NO_CLUES, DateClues, date_order
from bsc.times.values import Time
from bsc.times.zones import UTC
from bsc.wording import counted, quoted

_LABEL_WORDS = {"label", "event", "name", "description", "title", "note", "what"}


@within_memory()
def read_known_events(
    data: File | pd.DataFrame, dated: bool, clues: DateClues = NO_CLUES
) -> list[tuple[Time, str]]:
    """The events as they are written, for a stream that is `dated` or not.

    Only absolute times get a zone, since the stream's own may still change.
    """
    table = small_table(data, _LABEL_WORDS | {"time", "date", "timestamp"}, "events")
    columns = list(profiles(table).values())
    time = max(columns, key=lambda c: (c.kind is not None, vocabulary.time_score(c.name), c.dated))
    others = [column for column in columns if column is not time]
    label = titled(others, _LABEL_WORDS) or next((c for c in others if not c.numeric), None)
    cells = trimmed(table.column(time.name).combine_chunks())
    order = date_order(cells.to_pylist(), clues) if dated else ISO
    time_format = (format_for(cells, dated) or ISO) if order == ISO else order
    times, readable, without_offset = read_times(cells, time_format)
    readable = readable & ((times.dtype.kind == "M") == dated)
    if not readable.all():
        place = int(readable.argmin())
        wanted = "dates, such as 2020-01-31" if dated else "plain numbers"
        raise InputError(
            f"Cannot read the time of {counted(int((~readable).sum()), 'known event')}, first "
            f"{quoted(cells[place].as_py())} at line {table.lines[place]}. The stream's times are "
            f"{wanted}, so give these likewise."
        )
    labels = cells_of(table, label.name) if label else [""] * len(table)
    return [
        (time_in_zone(time, local, None if local else UTC), label)
        for time, local, label in zip(times, without_offset, labels, strict=True)
    ]


def placed_events(
    events: Iterable[tuple[Time | str, str]], dated: bool, zone: str | None
) -> list[tuple[Time, str]]:
    """Known events on a stream's axis, in order of time. Those without an offset are in `zone`."""
    placed = [(parse_time(time, dated, zone), label) for time, label in events]
    return sorted(placed, key=lambda event: event[0])
