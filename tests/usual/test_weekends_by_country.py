"""A quiet working day is an incident, wherever the weekend falls."""

import pandas as pd
import pytest

import bsc
from tests.usual.traffic import daily, strong


@pytest.mark.parametrize(
    ("holidays", "weekend", "quiet"), [("IL", (4, 5), "2025-08-24"), (None, (5, 6), "2025-08-25")]
)
def test_a_day_as_quiet_as_the_weekend_before_it_is_the_only_incident(holidays, weekend, quiet):
    def share(_, time, __):
        return 0.3 if time.weekday() in weekend or time == pd.Timestamp(quiet) else 1

    stream = bsc.read_stream(daily(share, 63, 1, pd.Timestamp("2025-07-01")), window="1d")
    [incident] = strong(bsc.fit(stream, k="1,2", holidays=holidays, cache=False).score())
    assert (incident.start, incident.status) == (pd.Timestamp(quiet), "")
