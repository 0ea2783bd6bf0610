"""Public holidays, from the `holidays` package, which is imported only when they are asked for."""

from __future__ import annotations

import datetime as dt
import warnings
from collections.abc import Mapping
from functools import cache, lru_cache
from typing import TYPE_CHECKING

from bsc.errors import InputError
from bsc.wording import listing, quoted

if TYPE_CHECKING:
    from holidays import HolidayBase

# The package knows nothing outside these years, and fails on some of them.
_YEARS = range(1800, 2101)
_YEARS_REMEMBERED = 2048
_DAY = dt.timedelta(days=1)
# The package gives a country only the days that all its regions share. Most Britons have England's.
_MAIN_REGIONS = {"GB": "ENG"}


@cache
def regions_by_country() -> dict[str, list[str]]:
    """The regions that have holidays of their own, by each country's two-letter code."""
    import holidays

    with warnings.catch_warnings(action="ignore"):
        return dict(holidays.list_supported_countries(include_aliases=False))


def checked_places(given: object) -> str | None:
    """`us` or `DE-by, AT` as `US` or `DE-BY,AT`. `none` gives `None`."""
    listed = isinstance(given, list | tuple)
    text = ",".join(map(str, given)) if listed else str(given or "")  # type: ignore[call-overload]
    if text.strip().lower() in ("", "none"):
        return None
    return ",".join(dict.fromkeys(_checked_place(each.strip()) for each in text.split(",")))


def _checked_place(place: str) -> str:
    country, _, region = place.upper().partition("-")
    country = "GB" if country == "UK" else country
    if country not in regions_by_country():
        raise InputError(
            f"No holidays are known for {quoted(place)}.",
            "Give {holidays} a country's two-letter code, as in US, or a region's, as in DE-BY.",
        )
    regions = {each.upper(): each for each in regions_by_country()[country]}
    if region and region not in regions:
        known = f"Its regions are {listing([*regions.values()], 60)}." if regions else ""
        raise InputError(
            f"{country} has no region {quoted(region)} with holidays of its own. {known}".strip(),
            f"For the whole country, set {{holidays:{country}}}.",
        )
    return f"{country}-{regions[region]}" if region else country


@lru_cache(_YEARS_REMEMBERED)
def _year_in(place: str, year: int) -> HolidayBase:
    import holidays

    country, _, region = place.partition("-")
    # It warns of years that it knows only in part, which is no reason to leave out the rest.
    with warnings.catch_warnings(action="ignore"):
        return holidays.country_holidays(
            country, region or _MAIN_REGIONS.get(country), year, expand=False, language="en_US"
        )


def is_weekend_in(place: str, day: dt.date) -> bool:
    """In Israel, for one, the weekend is Friday and Saturday."""
    return _year_in(place, min(max(day.year, _YEARS[0]), _YEARS[-1])).is_weekend(day)


@lru_cache(_YEARS_REMEMBERED)
def holidays_in(place: str, year: int) -> dict[dt.date, str]:
    """Each holiday's name, in English wherever the package has that, whatever the locale."""
    days: Mapping[dt.date, str] = _year_in(place, year) if year in _YEARS else {}
    # Sweden and Norway may list every Sunday, which is a matter for the weekly rhythm.
    return {day: name for day, name in sorted(days.items()) if name not in ("Sunday", "Söndag")}


@lru_cache(_YEARS_REMEMBERED)
def days_off(place: str, year: int) -> dict[dt.date, str]:
    """The year's holidays with their long weekends, which may reach into a neighbouring year.

    A lone working day between a holiday and a weekend is part of the long weekend.
    """
    holidays = holidays_in(place, year)

    def is_free(day: dt.date) -> bool:
        return day in holidays or is_weekend_in(place, day)

    days = dict(holidays)
    for holiday, name in holidays.items():
        for step in _DAY, -_DAY:
            day = holiday + step
            while is_free(day) or is_free(day + step):
                days.setdefault(day, name)
                day += step
    return days
