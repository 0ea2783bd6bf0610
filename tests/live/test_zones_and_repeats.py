"""`timezone` and `unique` give a growing file the windows of a batch."""

import random

import pandas as pd
import pytest

import bsc
from bsc.errors import InputError
from bsc.live.wall_clock import WallClock
from tests.live.helpers import HEADER, Feeding, Watching, append, plain

BERLIN = "Europe/Berlin"


def berlin_rows(start, with_offset=True):
    times = pd.date_range(start, periods=200, freq="25min", tz=BERLIN)
    written = times if with_offset else times.tz_localize(None)
    return [f"n{n % 5},n{n % 3 + 5},{time.isoformat()}\n" for n, time in enumerate(written)]


def fed_in_pieces(feeding, rows, rng):
    for first in range(0, len(rows), 23):
        feeding.write("".join(rows[first : first + 23]))
        if rng.random() < 0.5:
            feeding.restart()
    return feeding.finish()


@pytest.mark.parametrize("with_offset", [True, False])
@pytest.mark.parametrize("window", ["1h", "1d"])
@pytest.mark.parametrize("day", ["2024-03-30", "2024-10-26"])
@pytest.mark.slow
def test_a_change_of_the_clocks_gives_the_batch_windows(path, day, window, with_offset):
    options = {"window": window, "timezone": BERLIN, "start": f"{day} 03:00"}
    feeding = Feeding(path, **options)
    found = fed_in_pieces(feeding, [HEADER, *berlin_rows(day, with_offset)], random.Random(0))
    assert found == plain(bsc.read_stream(path, directed=True, **options).snapshots)


def test_the_zone_is_saved_and_may_not_change(path, tmp_path):
    rows, state = berlin_rows("2024-03-30"), tmp_path / "state"
    append(path, HEADER + "".join(rows[:70]))
    printed = Watching(path, state, window="1d", timezone=BERLIN, k="1").catch_up()
    append(path, "".join(rows[70:]))
    printed += Watching(path, state).catch_up()
    assert [row["time"] for row in printed] == [
        "2024-03-30T00:00:00+01:00",
        "2024-03-31T00:00:00+01:00",
        "2024-04-01T00:00:00+02:00",
    ]
    with pytest.raises(InputError, match="saved with timezone"):
        Watching(path, state, timezone="UTC")


def test_the_rows_own_zone_is_followed_and_mentioned_once(path):
    feeding = Feeding(path, window="1h").write(HEADER)
    for row in berlin_rows("2024-03-30")[:12]:
        feeding.write(row)
    [notice] = feeding.notices
    assert "own time zone, +01:00" in notice and str(feeding.closed[0].time).endswith("+01:00")


def test_a_fixed_offset_is_questioned_when_the_clocks_change(path):
    feeding = Feeding(path, window="1h", timezone="+01:00")
    rows = berlin_rows("2024-03-30")
    feeding.write(HEADER + "".join(rows[:30])).write("".join(rows[30:]))
    [notice] = feeding.notices
    assert "are still cut at +01:00" in notice
    assert feeding.feed.offsets.zone == BERLIN


@pytest.mark.parametrize("day", ["2024-03-31", "2024-10-27"])
def test_the_clock_closes_a_day_of_23_or_25_hours_at_its_midnight(path, day):
    first_row = pd.Timestamp(f"{day} 00:30", tz=BERLIN)
    midnight = (pd.Timestamp(day) + pd.Timedelta(days=1)).tz_localize(BERLIN).timestamp()
    now = [first_row.timestamp()]
    feeding = Feeding(path, WallClock("10min", lambda: now[0]), window="1d", timezone=BERLIN)
    feeding.write(f"{HEADER}a,b,{first_row - pd.Timedelta(hours=1)}\na,b,{first_row}\n")
    now[0] = midnight + 599
    assert len(feeding.write("").closed) == 1
    now[0] += 1
    assert len(feeding.write("").closed) == 2


@pytest.mark.parametrize("unique", ["id", "rows"])
@pytest.mark.parametrize("seed", range(4))
def test_repeats_count_once_across_writes_and_restarts(path, seed, unique):
    rng, rows = random.Random(seed), []
    for number in range(150):
        rows.append(f"{','.join(rng.sample('abcde', 2))},{number // 10},e{number}\n")
        rows += rng.choices(rows[-20:], k=rng.randrange(2))
    options = {"window": "1", "start": "2", "unique": unique}
    feeding = Feeding(path, lateness="2", **options)
    found = fed_in_pieces(feeding, ["source,target,time,id\n", *rows], rng)
    assert found == plain(bsc.read_stream(path, directed=True, **options).snapshots)
    assert sum(sum(weights) for *_, weights in found) == 130


def test_only_the_ids_of_open_windows_are_kept(path):
    rows = "".join(f"a,b,{number // 10},e{number}\n" for number in range(500))
    feeding = Feeding(path, window="1", unique="id").write("source,target,time,id\n" + rows)
    assert len(feeding.feed.reading.windower._seen) == 20
