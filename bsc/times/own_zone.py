"""The time zone that data was written in, as far as its offsets tell."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property

from bsc.errors import InputError
from bsc.times.zones import UTC, known_zone, offset_name, offset_seconds, tzinfo_of, zone_names

# Many zones keep the same clock. Of those that fit, the best known one is named.
_WELL_KNOWN = (
    *("Europe/London", "Europe/Berlin", "Europe/Athens", "Europe/Moscow", "America/New_York"),
    *("America/Chicago", "America/Denver", "America/Los_Angeles", "America/Anchorage"),
    *("America/Halifax", "America/St_Johns", "America/Sao_Paulo", "America/Santiago"),
    *("America/Mexico_City", "Australia/Sydney", "Australia/Adelaide", "Pacific/Auckland"),
    *("Asia/Jerusalem", "Asia/Tehran", "Africa/Cairo"),
)
LIKELY_ZONES = (*_WELL_KNOWN, "+05:30", *(offset_name(60 * hours) for hours in range(-11, 13)))
"""Enough zones for one of them to keep nearly any place's clock."""


@dataclass(frozen=True, eq=False)
class WrittenOffsets:
    """The UTC offsets that a column of dates was written with."""

    sample: dict[int, int] = field(repr=False)
    """Offsets from UTC in minutes, by the seconds since 1970 at which they were written."""
    declared: str | None = None
    """The zone of a typed column, as in Parquet or a DataFrame."""

    @property
    def names(self) -> list[str]:
        """The distinct offsets, as in `+01:00`."""
        return [offset_name(minutes) for minutes in sorted(set(self.sample.values()))]

    @property
    def all_utc(self) -> bool:
        """Whether nothing points to any zone but UTC."""
        return self.zone is None and not any(self.sample.values())

    @cached_property
    def zone(self) -> str | None:
        """The column's zone, the only offset, or a zone that has them all. `None` for UTC."""
        with suppress(InputError):
            if (declared := known_zone(self.declared)) not in (None, UTC, "Etc/UTC", "+00:00"):
                return declared
        if not any(self.sample.values()):
            return None
        if len(self.names) == 1:
            return self.names[0]
        known = zone_names()
        likely = [name for name in _WELL_KNOWN if name.lower() in known]
        return next((name for name in (*likely, *known.values()) if self._fits(name)), None)

    def _fits(self, zone: str) -> bool:
        clock = tzinfo_of(zone)
        try:
            return all(offset_seconds(clock, at) == 60 * ahead for at, ahead in self.sample.items())
        except OverflowError:
            # A placeholder in the year 1 lies before the calendar on a western clock.
            return False
