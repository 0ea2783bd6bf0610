"""With a lateness that covers the delays, the results are those of a batch."""

import itertools
import json
import os
import random
import re
import sys

import pandas as pd
import pytest

import bsc
from bsc.cli import main
from bsc.errors import InputError
from bsc.live import feed, rush, sources
from bsc.live.lateness import lateness_for, parse_lateness
from bsc.live.wall_clock import WallClock
from tests.live.helpers import HEADER, Feeding, Watching, append, plain

START = pd.Timestamp("2024-01-01")
MINUTE, HOUR = 60, 3600


def row(seconds, pair="a,b", dated=True):
    return f"{pair},{START + pd.Timedelta(seconds=seconds) if dated else seconds}\n"


def delayed_rows(rng, longest_delay, dated=True, count=300):
    """In order of arrival. There are about ten a minute, with a few long pauses."""
    times = itertools.accumulate(rng.choices([1, 7, 11, 5 * HOUR], [30, 30, 30, 1], k=count))
    arrivals = sorted((time + rng.randint(0, longest_delay), time) for time in times)
    return [row(time, ",".join(rng.sample("abcdefg", 2)), dated) for _, time in arrivals]


def pieces_of(text, rng, count):
    cuts = [0, *sorted(rng.sample(range(len(text)), count)), len(text)]
    return [text[start:end] for start, end in itertools.pairwise(cuts)]


@pytest.mark.parametrize("seed", range(24))
def test_any_delays_writes_and_restarts_give_the_batch_windows(path, seed):
    rng = random.Random(seed)
    delay, dated = rng.choice([20, MINUTE, 5 * MINUTE, 30 * MINUTE]), seed % 3 > 0
    rows = delayed_rows(rng, delay, dated)
    far = row(10**8, dated=dated)
    rows.insert(rng.randrange(200), far)
    window = "1min" if dated else "60"
    feeding = Feeding(path, window=window, lateness=f"{delay}s" if dated else str(delay))
    for piece in pieces_of(HEADER + "".join(rows), rng, 12):
        feeding.write(piece)
        if rng.random() < 0.5:
            feeding.restart()
    batch = bsc.read_stream(path, window=window, directed=True)
    assert feeding.finish() == plain(batch.snapshots[:-1])
    assert feeding.feed.reading.late_rows == 0


@pytest.mark.parametrize("killed_after", [1, 3, 6])
def test_a_kill_between_two_windows_loses_nothing(path, tmp_path, killed_after):
    rows = delayed_rows(random.Random(1), 3 * MINUTE, count=120)
    append(path, HEADER + "".join(rows))
    options = {"window": "1min", "directed": True, "k": "1"}
    steps = Watching(path, tmp_path / "state", lateness="3min", **options).steps()
    before = [step.to_dict() for step in itertools.islice(steps, killed_after)]
    after = Watching(path, tmp_path / "state").catch_up()
    batch = bsc.fit(bsc.read_stream(path, window="1min", directed=True), k=1).score()
    assert after[0] == before[-1]
    assert len(before + after[1:]) >= len(batch.steps) - 4
    assert before + after[1:] == [
        step.to_dict() for step in batch.steps[: killed_after - 1 + len(after)]
    ]


def test_the_end_of_input_closes_every_window_as_detect_does(path, monkeypatch, capsys):
    append(path, HEADER + "".join(delayed_rows(random.Random(2), 30 * MINUTE, count=120)))
    flags = ["--window", "1min", "--directed", "--k", "1", "--signals"]
    assert main(["detect", str(path), *flags, "--format", "json"]) == 0
    batch = json.loads(capsys.readouterr().out)
    with path.open() as rows:
        monkeypatch.setattr(sys, "stdin", rows)
        assert main(["watch", "-", *flags, "--lateness", "30min"]) == 0
    assert [json.loads(line) for line in capsys.readouterr().out.splitlines()] == batch


@pytest.mark.parametrize("seed", range(12))
def test_the_value_that_the_warning_names_keeps_every_row(path, seed):
    rng = random.Random(seed)
    rows = delayed_rows(rng, rng.choice([40, 5 * MINUTE, 30 * MINUTE]), dated=seed % 2)
    hasty = Feeding(path, window="60", lateness="0").write(HEADER + "".join(rows))
    [named] = re.findall(r"To keep such rows, set lateness='(\w+)'", " ".join(hasty.notices))
    path.write_text(HEADER)
    patient = Feeding(path, window="60", lateness=named)
    for piece in pieces_of("".join(rows), rng, 30):
        patient.write(piece)
    assert (hasty.feed.reading.late_rows > 0, patient.feed.reading.late_rows) == (True, 0)


def test_a_window_closes_exactly_when_the_wait_is_over(path):
    feeding = Feeding(path, window="1h", lateness="5min")
    assert feeding.write(HEADER + row(0) + row(HOUR + 299) + row(5)).closed == []
    assert [each.weights.tolist() for each in feeding.write(row(HOUR + 300)).closed] == [[2]]


def test_a_very_old_row_does_not_decide_the_advice(path):
    feeding = Feeding(path, window="1h", lateness="0")
    feeding.write(HEADER + row(0) + row(HOUR + 100) + row(HOUR - 100) + row(-(10**8)))
    assert feeding.feed.lateness_needed == "5min"
    assert "Keeping 1 very old row would take lateness='1158d'" in feeding.notices[-1]


@pytest.mark.parametrize("age", [0, 10**8], ids=["live", "replayed"])
def test_the_clock_waits_for_the_lateness_and_then_the_grace(path, age):
    now = [HOUR + 60]
    clock = WallClock("10min", lambda: START.timestamp() + age + now[0])
    feeding = Feeding(path, clock, window="1h", lateness="2h")
    feeding.write(HEADER + row(0) + row(HOUR + 60))
    now[0] = 3 * HOUR + 599
    assert feeding.write("").closed == []
    now[0] += 61
    assert len(feeding.write("").closed) == (2 if age else 1)
    feeding.write(row(HOUR - 1))
    assert feeding.feed.lateness_needed == "3h"


@pytest.mark.parametrize(
    ("delay", "dated", "value"),
    [(0.2, True, "1s"), (282, True, "5min"), (2401, True, "45min"), (123, False, "130")],
)
def test_the_advice_is_a_round_value(delay, dated, value):
    assert lateness_for(delay, dated) == value


@pytest.mark.parametrize("text", ["soon", "-5min", "5m", "1mo", "each", ""])
def test_a_lateness_that_is_no_duration_is_refused(text):
    with pytest.raises(InputError, match="time to wait for late rows"):
        parse_lateness(text)


@pytest.mark.parametrize(
    ("flags", "words"),
    [(["--lateness", "5min"], "Add --follow"), (["--follow", "--grace", "x"], "grace period")],
)
def test_the_dashboard_refuses_a_wait_that_it_cannot_use(path, capsys, flags, words):
    assert main(["dashboard", str(path), *flags]) == 2
    assert words in capsys.readouterr().err


def by_sender(days=14):
    seconds = range(600, days * 24 * HOUR, 2 * HOUR)
    return [row(time + n, f"s{n},t{time % 7}") for n in range(6) for time in seconds]


@pytest.mark.parametrize("lateness", [None, "1min"])
@pytest.mark.parametrize(
    "order",
    [
        list,
        reversed,
        lambda rows: random.Random(0).sample(rows, len(rows)),
        lambda rows: rows[:-160],
    ],
    ids=["by sender", "reversed", "shuffled", "the last sender stops early"],
)
def test_a_backlog_is_never_late_and_its_order_teaches_no_wait(path, order, lateness):
    feeding = Feeding(path, window="1d", lateness=lateness).write(
        HEADER + "".join(order(by_sender()))
    )
    batch = bsc.read_stream(path, window="1d", directed=True)
    assert (plain(feeding.closed), feeding.notices) == (plain(batch.snapshots[:-1]), [])


@pytest.mark.parametrize("in_order", [False, True])
def test_a_backlog_too_long_to_hold_is_read_ahead(path, monkeypatch, in_order):
    monkeypatch.setattr(sources, "CHUNK_BYTES", 2000)
    monkeypatch.setattr(feed, "_ROWS_HELD", 100)
    rows = sorted(by_sender(), key=lambda each: each[6:]) if in_order else by_sender()
    append(path, HEADER + "".join(rows))
    feeding, most_open = Feeding(path, window="1d"), 0
    while not feeding.feed.reading or feeding.feed.busy:
        feeding.closed += feeding.feed.poll()
        most_open = max(most_open, len(feeding.feed.reading.windower.open))
    batch = bsc.read_stream(path, window="1d", directed=True)
    assert plain(feeding.closed) == plain(batch.snapshots[:-1])
    assert most_open == (2 if in_order else 14)


def test_a_few_rows_just_after_the_next_window_began_are_kept(path):
    feeding = Feeding(path, window="1min").write(HEADER + row(0) + row(60) + row(120))
    feeding.write(row(60, "c,d")).write(row(600))
    assert [len(each.edges) for each in feeding.closed] == [1, 2, 1]


def test_the_wait_grows_to_what_a_slow_sender_needs_and_survives_a_restart(path):
    feeding = Feeding(path, window="1h").write(HEADER)
    for time in range(20 * MINUTE, 5 * HOUR, 10 * MINUTE):
        feeding.write(row(time)).write(row(time - 20 * MINUTE, "slow,b")).restart()
    assert feeding.feed.reading.windower.lateness == 30 * MINUTE
    assert feeding.finish() == plain(bsc.read_stream(path, window="1h", directed=True).snapshots)


@pytest.mark.parametrize(("behind", "wait"), [(2, 3 * HOUR), (9, 10 * HOUR), (11, 5 * MINUTE)])
def test_the_wait_stops_at_ten_windows_and_ignores_rows_that_it_could_not_keep(path, behind, wait):
    feeding = Feeding(path, window="1h").write(HEADER + "".join(row(n * HOUR) for n in range(21)))
    feeding.write(row((20 - behind) * HOUR))
    assert feeding.feed.reading.windower.lateness == wait
    assert ("From now on" in feeding.notices[-1]) == (behind <= 10)


def test_rows_stamped_with_their_day_wait_five_minutes_and_not_a_day(path):
    now = [START.timestamp() + 24 * HOUR]
    feeding = Feeding(path, WallClock("1d", lambda: now[0]), window="1d")
    feeding.write(HEADER + row(0) + row(24 * HOUR))
    now[0] += 299
    assert feeding.write("").closed == []
    now[0] += 1
    assert len(feeding.write("").closed) == 1


@pytest.fixture
def write_slowly(path, monkeypatch):
    """Appends a piece every 0.3 s of a pretended clock. Gives the windows closed after each."""
    now = [0.0]

    def sleep(seconds):
        now[0] += seconds

    monkeypatch.setattr(rush, "_PAUSE_SECONDS", 1)
    monkeypatch.setattr(rush, "monotonic", lambda: now[0])
    monkeypatch.setattr(rush, "sleep", sleep)

    def write(feeding, pieces):
        counts = []
        for piece in pieces:
            append(path, piece)
            sleep(0.3)
            feeding.closed += feeding.feed.poll()
            counts.append(len(feeding.closed))
        return counts

    append(path, HEADER)
    return write


@pytest.mark.parametrize("size", [15, 100], ids=["for 20 s", "for 3 s"])
def test_a_backlog_that_is_still_being_written_is_never_late(path, write_slowly, size):
    feeding, rows = Feeding(path, window="1d"), by_sender()
    write_slowly(feeding, ["".join(rows[at : at + size]) for at in range(0, len(rows), size)])
    batch = bsc.read_stream(path, window="1d", directed=True)
    assert (plain(feeding.write("").closed), feeding.notices) == (plain(batch.snapshots[:-1]), [])


def test_a_stop_while_a_backlog_is_held_needs_its_file_no_more(path, write_slowly):
    feeding = Feeding(path, window="1d")
    write_slowly(feeding, ["".join(by_sender()[:-160]), ""])
    batch = bsc.read_stream(path, window="1d", directed=True)
    assert feeding.closed == []
    feeding.restart()
    path.unlink()
    assert plain(feeding.write("").closed) == plain(batch.snapshots[:-1])


def test_a_file_that_was_finished_before_the_start_is_not_held(path, write_slowly):
    append(path, "".join(by_sender()))
    os.utime(path, (0, 0))
    feeding = Feeding(path, window="1d")
    assert [len(feeding.feed.poll()) for _ in range(2)] == [0, 13]


def test_a_steady_replay_is_held_only_for_its_first_seconds(path, write_slowly):
    counts = write_slowly(Feeding(path, window="1h"), [row(n * HOUR) for n in range(40)])
    assert counts[20:] == list(range(19, 39))


def test_a_live_feed_is_not_held(path, write_slowly):
    counts = write_slowly(Feeding(path, window="1s"), [row(n) for n in range(12)])
    assert counts[2:] == list(range(1, 11))
