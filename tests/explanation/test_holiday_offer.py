import datetime as dt

import pandas as pd
import pytest

from bsc.explanation.holiday_offer import holiday_offer
from bsc.times.public_holidays import holidays_in

YEAR = pd.date_range("2013-01-01", "2013-12-31").date


def offer_for(lulls, also_quiet=()):
    quiet = {day for lull in lulls for day in pd.date_range(*lull).date} | set(also_quiet)
    return holiday_offer(lulls, {day: 0.5 if day in quiet else 1.0 for day in YEAR})


def test_a_lull_on_christmas_eve_does_not_turn_the_us_into_puerto_rico():
    spans = ((7, 4, 4), (11, 28, 29), (12, 24, 25))
    lulls = [(dt.date(2013, month, a), dt.date(2013, month, b)) for month, a, b in spans]
    assert offer_for(lulls, holidays_in("US", 2013)) == ("US", 3)


@pytest.mark.parametrize("place", ["US", "PR", "AT"])
def test_a_place_whose_own_holidays_are_quiet_is_offered(place):
    assert offer_for([(day, day) for day in holidays_in(place, 2013)]).country == place
