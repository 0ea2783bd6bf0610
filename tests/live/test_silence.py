import pandas as pd
import pytest

import bsc
from bsc.live.wall_clock import WallClock
from tests.live.helpers import HEADER, Watching, append

MONDAY = pd.Timestamp("2024-01-01")
HOUR, DAY, GRACE = 3600, 86400, 600


def stamp(seconds):
    return (MONDAY + pd.Timedelta(seconds=seconds)).isoformat()


class Producer:
    """Writes a small ring now and then, to a watch whose clock is the test's."""

    def __init__(self, path, state=None, zone=0, window="1h", **options):
        self.path, self.state, self.zone, self.time = path, state, zone, 0
        self.options = {"window": window, "directed": False, "k": "1", **options}
        append(path, HEADER)
        self.restart()

    def restart(self):
        clock = WallClock("10min", lambda: MONDAY.timestamp() + self.time - self.zone)
        self.watching = Watching(self.path, self.state, clock, notifying=True, **self.options)

    def write(self, *times):
        rings = [f"n{n},n{(n + 1) % 6},{stamp(time)}\n" for time in times for n in range(6)]
        append(self.path, "".join(rings))
        return self.wait_until(max(self.time, times[-1]))

    def wait_until(self, time):
        """The start of the last window printed."""
        self.time = time
        rows = self.watching.catch_up()
        return rows[-1]["time"] if rows else None

    @property
    def told(self):
        return [each for each in self.watching.told if each[0] != "incident"]


@pytest.mark.parametrize("zone", [0, -8 * HOUR, 9 * HOUR])
def test_the_clock_closes_a_window_and_reports_silence_once_in_any_time_zone(path, zone):
    feed = Producer(path, zone=zone)
    feed.write(*range(600, 8 * HOUR, HOUR))
    assert feed.wait_until(8 * HOUR + GRACE - 1) == stamp(6 * HOUR)
    assert feed.wait_until(8 * HOUR + GRACE) == stamp(7 * HOUR)
    feed.wait_until(9 * HOUR + GRACE - 1)
    assert feed.told == []
    feed.wait_until(9 * HOUR + GRACE)
    assert feed.watching.notices == [
        "The stream has been silent since the window at 2024-01-01T07:00:00. The window at "
        "2024-01-01T08:00:00 is empty; the usual is 6 links."
    ]
    feed.wait_until(40 * HOUR)
    assert feed.told == [("silence", stamp(8 * HOUR))]
    feed.write(40 * HOUR)
    assert feed.told[1:] == [("resumed", stamp(40 * HOUR))]


def test_a_backlog_that_comes_after_a_silence_gives_the_batch_rows(path):
    feed = Producer(path)
    feed.write(*range(0, 8 * HOUR, HOUR))
    feed.wait_until(12 * HOUR)
    feed.write(*range(8 * HOUR, 13 * HOUR, HOUR))
    feed.wait_until(14 * HOUR)
    batch = bsc.fit(bsc.read_stream(path, window="1h"), k=1).score()
    assert feed.watching.rows == [step.to_dict() for step in batch.steps]


def test_after_a_long_silence_one_row_is_enough_to_move_on(path):
    feed = Producer(path)
    feed.write(0, HOUR)
    feed.wait_until(100 * HOUR)
    append(path, f"a,b,{stamp(100 * HOUR)}\n")
    feed.wait_until(100 * HOUR)
    assert feed.wait_until(102 * HOUR) == stamp(100 * HOUR)


def test_a_restart_neither_repeats_nor_forgets_a_silence(path, tmp_path):
    feed = Producer(path, tmp_path / "state", lateness="0")
    feed.write(*range(0, 8 * HOUR, HOUR))
    feed.time = 20 * HOUR
    feed.restart()
    assert feed.wait_until(20 * HOUR + GRACE - 1) is None
    assert feed.wait_until(20 * HOUR + GRACE) == stamp(7 * HOUR)
    feed.restart()
    assert feed.wait_until(30 * HOUR) is None
    assert (feed.told, feed.watching.notices) == ([("silence", stamp(8 * HOUR))], [])


@pytest.mark.parametrize("rhythm", ["auto", "none"])
def test_an_empty_weekend_is_no_silence_but_an_empty_monday_is(path, rhythm):
    feed = Producer(path, window="1d", rhythm=rhythm)
    feed.write(*(day * DAY + HOUR for day in range(33) if day % 7 < 5))
    feed.wait_until(36 * DAY)
    assert feed.told == []
    feed.wait_until(36 * DAY + GRACE)
    assert feed.told == [("silence", stamp(35 * DAY))]


def test_with_a_rhythm_one_empty_weekday_is_enough(path):
    feed = Producer(path, window="1d")
    feed.write(*(day * DAY + HOUR for day in range(37) if day % 7 < 5))
    feed.wait_until(38 * DAY + GRACE)
    assert "2024-02-07T00:00:00 is empty; a usual Wednesday is 6 links" in feed.watching.notices[0]


def test_one_earlier_outage_does_not_hide_the_next(path):
    feed = Producer(path, rhythm="none")
    feed.write(*(hour * HOUR for hour in [0, 1, 2, 3, 9, 10, 11]))
    feed.wait_until(13 * HOUR + GRACE)
    assert feed.told == [("silence", stamp(12 * HOUR))]


def test_a_lone_first_window_closes_and_nothing_is_usual_yet(path):
    feed = Producer(path)
    feed.write(0)
    feed.wait_until(GRACE)
    assert feed.wait_until(DAY) == stamp(0)
    assert feed.told == []


def test_rows_of_long_ago_wait_only_for_the_grace(path):
    feed = Producer(path)
    feed.time = 400 * DAY
    feed.write(0, HOUR)
    assert feed.wait_until(400 * DAY + GRACE - 1) == stamp(0)
    assert feed.wait_until(400 * DAY + GRACE) == stamp(HOUR)


def test_a_quote_that_never_closes_holds_rows_back_only_for_the_grace(path):
    feed = Producer(path, lateness="0")
    feed.write(0, HOUR)
    append(path, f'"a,b,{stamp(HOUR)}\n')
    assert feed.write(2 * HOUR, 3 * HOUR) == stamp(0)
    assert feed.wait_until(3 * HOUR + GRACE) == stamp(2 * HOUR)


@pytest.mark.parametrize("grace", ["soon", "0", "each", "1mo", "-1"])
def test_a_grace_that_is_no_duration_is_refused(grace):
    with pytest.raises(bsc.InputError, match="as a grace period"):
        WallClock(grace)
