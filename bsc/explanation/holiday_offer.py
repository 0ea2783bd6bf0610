"""The country whose public holidays would explain several of a stream's incidents."""

import datetime as dt
import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import gammaincc

from bsc.times.public_holidays import days_off, regions_by_country

# One or two quiet days fall on the holidays of some country by chance.
FEWEST_EXPLAINED = 3
# Each year takes a quarter of a second for all countries, and this many are evidence enough.
_YEARS_SEARCHED = 3
# Any days are holidays somewhere, so this risk of a false offer is shared out among the countries.
# Large economies get most, in this order.
_RISK = 0.05
_LIKELIEST = "US GB DE FR CN JP IN CA AU BR IT ES NL KR MX RU"


class HolidayOffer(NamedTuple):
    """A country whose public holidays the user may want to mark as expected."""

    country: str
    incidents: int
    """How many have at least half their days on its holidays or long weekends."""

    @property
    def words(self) -> str:
        """The reason for the offer, as a sentence."""
        return f"{self.incidents} incidents fall on or around public holidays of {self.country}."


def holiday_offer(
    lulls: Sequence[tuple[dt.date, dt.date]], activity: Mapping[dt.date, float]
) -> HolidayOffer | None:
    """`lulls` are the first and last days of the incidents in which activity fell.

    `activity` is each day's weight as a share of its usual. A country is offered if its holidays
    hold several lulls, and taken all together are quieter than chance explains.
    """
    if not activity:
        return None
    last = max(activity)
    first = max(min(activity), dt.date(max(last.year - _YEARS_SEARCHED + 1, 1), 1, 1))
    days = [first + dt.timedelta(days=n) for n in range((last - first).days + 1)]
    shares = np.array([activity.get(day, 1.0) for day in days])
    spans = [
        np.arange((start - first).days, (min(end, last) - first).days + 1)
        for start, end in lulls
        if first <= start <= last
    ]
    best, best_risk = None, _RISK
    candidates: list[tuple[np.ndarray, int]] = []
    for country, share_of_risk in _shares_of_risk().items():
        off = np.zeros(len(days), bool)
        for year in range(first.year, last.year + 1):
            off[[(day - first).days for day in days_off(country, year) if first <= day <= last]] = 1
        # A lull may spill over into a working day, such as Christmas Eve.
        explained = [span[off[span]][0] for span in spans if off[span].mean() >= 1 / 2]
        # Several lulls in one long weekend are one piece of evidence.
        evidence = len(set(np.cumsum(~off)[explained]))
        # Puerto Rico has all the holidays of the US, so only its further ones speak for it.
        shared = max((count for theirs, count in candidates if off[theirs].all()), default=0)
        if evidence - shared >= FEWEST_EXPLAINED:
            candidates.append((off, evidence))
            risk = _chance_of_such_quiet(shares, off) / share_of_risk
            if risk < best_risk:
                best, best_risk = HolidayOffer(country, len(explained)), risk
    return best


def _shares_of_risk() -> dict[str, float]:
    """1/2, 1/6, 1/12 and so on for the likeliest countries, and the rest in equal parts."""
    shares = {country: 1 / (n * (n + 1)) for n, country in enumerate(_LIKELIEST.split(), 1)}
    others = [country for country in regions_by_country() if country not in shares]
    return shares | dict.fromkeys(others, (1 - sum(shares.values())) / len(others))


def _chance_of_such_quiet(shares: np.ndarray, off: np.ndarray) -> float:
    """Ranks each run of days off among ordinary runs as long, and combines by Fisher's method."""
    runs = np.flatnonzero(np.diff(off, prepend=False, append=False)).reshape(-1, 2)
    evidence = 0.0
    for start, stop in runs:
        lowest = sliding_window_view(shares, stop - start).min(axis=1)
        ordinary = lowest[~sliding_window_view(off, stop - start).any(axis=1)]
        evidence -= math.log((1 + (ordinary <= lowest[start]).sum()) / (1 + len(ordinary)))
    return float(gammaincc(len(runs), evidence))
