"""Which clock the rows' times are on, and putting them on a zone's."""

from dataclasses import replace

import numpy as np

from bsc.errors import Message
from bsc.reading.events import Events
from bsc.times.zones import as_ticks, from_wall_clock, known_zone
from bsc.wording import counted


def on_zone_clock(events: Events, zone: object, previous: int | None = None) -> Events:
    """The events with all times in UTC, taking those without an offset to be on the zone's clock.

    `previous` is the time of the row before the first, in microseconds since 1970.
    """
    name = known_zone(zone, events.dated or not len(events))
    if name is None or not events.dated:
        return events
    local = events.without_offset
    if not np.any(local):
        return replace(events, zone=name)
    first, last = (np.where(local, at, events.times) for at in from_wall_clock(events.times, name))
    times, ends, warnings = _nearest_to_row_before(first, last, previous), None, events.warnings
    if events.ends is not None:
        early, late = (
            np.where(local, at, events.ends) for at in from_wall_clock(events.ends, name)
        )
        ends = np.maximum(np.where(early < times, late, early), times)
    if twice := int((first < last).sum()):
        cause = (
            f"The clocks of {name} went back and showed the time of {counted(twice, 'row')} twice. "
            "Each was given the moment nearer to the row before it."
        )
        warnings += (Message(cause, kind="clocks_went_back"),)
    return replace(
        events, times=times, ends=ends, zone=name, without_offset=False, warnings=warnings
    )


def _nearest_to_row_before(first: np.ndarray, last: np.ndarray, previous: int | None) -> np.ndarray:
    """Choose between two moments: in a log, 02:01 after 02:59 is in the repeated hour."""
    chosen, later = as_ticks(first).copy(), as_ticks(last)
    for row in np.flatnonzero(first < last).tolist():
        before = chosen[row - 1] if row else previous
        if before is not None and abs(later[row] - before) <= abs(chosen[row] - before):
            chosen[row] = later[row]
    return chosen.view(first.dtype)
