"""Times in UTC beside columns of local dates or hours, which give the local zone away."""

from contextlib import suppress

import numpy as np
import pandas as pd
import pyarrow as pa

from bsc.errors import InputError
from bsc.reading.cells.numbers import parse_numbers
from bsc.reading.cells.times import infer_format, read_times
from bsc.reading.columns import spread, trimmed
from bsc.reading.doubts import Doubt, Reading
from bsc.reading.events import Events
from bsc.reading.table import Table
from bsc.times.own_zone import LIKELY_ZONES
from bsc.times.zones import UTC, tzinfo_of
from bsc.wording import listing

_ROWS_COMPARED = 500
_AGREEING, _LEAD_OVER_UTC = 0.98, 0.02


def with_zone_doubt(events: Events, table: Table) -> Events:
    """Asks which clock to follow if other columns agree with a zone's, and not with UTC."""
    if not (events.offsets and events.offsets.all_utc and events.dated and len(events)):
        return events
    roles = {events.guesses.source, events.guesses.target, events.guesses.time}
    first = {name: pa.array(cells, pa.string()) for name, cells in events.preview.items()}
    names = [str(n) for n in first if n not in roles and _clock_readings(first[n]) is not None]
    rows, edges = np.unique(events.edge_rows[sample := spread(len(events), _ROWS_COMPARED)], True)
    instants = pd.DatetimeIndex(events.times[sample[edges]], tz=UTC)
    zones = (UTC, *LIKELY_ZONES) if names else ()
    clocks = {zone: instants.tz_convert(tzinfo_of(zone)).tz_localize(None) for zone in zones}
    shares = pd.DataFrame(index=list(clocks))
    for name, cells in zip(names, table.columns(names, rows) if names else (), strict=True):
        if (written := _clock_readings(cells.combine_chunks())) is not None:
            fits = np.array([_agreement(written, clock) for clock in clocks.values()])
            if fits.max() >= max(_AGREEING, fits[0] + _LEAD_OVER_UTC) and np.ptp(written):
                shares[name] = fits
    if shares.empty:
        return events
    zone = str(shares.sum(axis=1).idxmax())
    readings = [
        Reading(each, {"timezone": each}, tuple(clocks[each][:3].strftime("%Y-%m-%d %H:%M")))
        for each in (UTC, zone)
    ]
    doubt = Doubt(
        f"Days are cut in UTC, as the times are, but the values of {listing(list(shares))} follow "
        f"the clock of {zone}.",
        f"Set {{timezone:{zone}}} for local days.",
        kind="local_dates",
    )
    return events.noting(doubt.asking("Which clock should the days follow?", readings))


def _clock_readings(cells: pa.Array) -> np.ndarray | None:
    """Hours, days of the month, or dates without an offset."""
    numbers, readable = parse_numbers(cells := trimmed(cells))
    if readable.all() and ((numbers >= 0) & (numbers <= 31)).all():
        return numbers
    with suppress(InputError):
        if time_format := infer_format(cells, ""):
            times, readable, local = read_times(cells, time_format)
            return times if times.dtype.kind == "M" and (readable & local).all() else None
    return None


def _agreement(written: np.ndarray, clock: pd.DatetimeIndex) -> float:
    if written.dtype.kind == "M":
        minutes = written.astype("datetime64[m]")
        return max(np.mean(minutes == clock.floor(unit)) for unit in ("D", "min"))
    return max(np.mean(written == part) for part in (clock.hour, clock.day))
