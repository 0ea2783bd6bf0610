"""Rows that are really lost are announced once, and not as an outage."""

import os

import pandas as pd
import pytest

from bsc.live.wall_clock import WallClock
from tests.live.helpers import HEADER, Watching, append
from tests.live.producer import compress, rotate

START = pd.Timestamp("2024-03-04 09:00")
OPTIONS = {"window": "1min", "directed": True, "k": "1"}


def rows(first, end, cores=4):
    times = (START + pd.Timedelta(minutes=minute) for minute in range(first, end))
    return "".join(f"core{c},rack{r},{t}\n" for t in times for c in range(cores) for r in range(8))


def garbled(text, only=""):
    lines = text.splitlines(keepends=True)
    return "".join(each.replace(",2024", ",soon") if only in each else each for each in lines)


@pytest.fixture
def watch(path, tmp_path):
    """Starts a watch that has read 14 windows, and catches up."""

    def start(clock=None):
        watching = Watching(path, tmp_path / "state", clock, notifying=True, **OPTIONS)
        watching.catch_up()
        return watching

    append(path, HEADER + rows(0, 14))
    start()
    return start


def told(watching):
    return [
        each.details.get("cause") if each.kind == "lost" else each.kind
        for each in watching.watcher.outbox.waiting
    ]


@pytest.mark.parametrize(
    ("lose", "words"),
    [
        (lambda first, _: first.unlink(), "the old file was not found"),
        (lambda _, second: second.unlink(), "'edges.csv.2' was not found"),
        (lambda _, second: cut(compress(second), 60), "'edges.csv.2.gz' is damaged"),
        (lambda _, second: cut(compress(second), 12), "'edges.csv.2.gz' cannot be read"),
        (lambda first, _: cut(compress(first), 200), "the old file was not found"),
    ],
)
def test_a_file_that_went_while_the_watch_was_stopped(path, watch, lose, words):
    for first in 14, 20, 26:
        append(path, rows(first, first + 6))
        rotate(path)
        append(path, HEADER)
    lose(path.with_name("edges.csv.3"), path.with_name("edges.csv.2"))
    append(path, rows(32, 40))
    assert watch().rows[-1]["time"] == "2024-03-04T09:37:00"
    watching = watch()
    assert "silence" not in told(watching) and "incident" not in told(watching)
    assert told(watching).count("missing_file") == 1
    assert words in watching.posted("lost")[0].sentence
    assert watching.watcher.feed.reading.late_rows == 0


def cut(path, size):
    path.write_bytes(path.read_bytes()[:size])


@pytest.mark.parametrize(("resumes_at", "expected"), [(14, []), (20, ["missing_file"])])
def test_a_truncation_under_its_eyes_is_a_loss_only_if_windows_are_missing(
    path, watch, resumes_at, expected
):
    watching = watch()
    path.write_text(HEADER + rows(resumes_at, 30))
    watching.catch_up()
    assert told(watching) == expected


@pytest.mark.parametrize("only", ["", "core3"], ids=["all rows", "one sender"])
@pytest.mark.parametrize("at_once", [True, False])
def test_unreadable_rows_are_no_silence_and_no_incident(path, watch, only, at_once):
    for minute in range(14, 30):
        text = rows(minute, minute + 1)
        append(path, garbled(text, only) if minute < 18 else text)
        if not at_once:
            watch()
    assert told(watch()) == ["unreadable"]


def test_a_header_that_cannot_be_used_is_named_and_the_next_file_is_read(path, watch):
    rotate(path)
    append(path, "x,y,z\n" + garbled(rows(14, 20)))
    [loss] = watch().posted("lost")
    assert "the new file cannot be read" in loss.sentence
    rotate(path)
    append(path, HEADER + rows(20, 30))
    watching = watch()
    assert (len(watching.rows), told(watching)) == (10, ["unreadable"])


def test_a_feed_that_turns_unreadable_is_not_called_silent(path, watch):
    now = [START.timestamp() + 13 * 60]
    watching = watch(WallClock("1min", lambda: now[0]))
    watching.watcher.feed.reading.arrived = now[0]
    append(path, garbled(rows(14, 20)))
    for _ in range(2):
        now[0] += 600
        watching.catch_up()
    assert told(watching) == ["unreadable"]


def test_a_stray_line_hides_no_real_outage(path, watch):
    append(path, rows(14, 16) + "junk\n" + rows(16, 17, cores=2) + rows(17, 24) + "junk\n")
    append(path, rows(30, 34))
    assert told(watch()) == ["unreadable", "incident", "silence"]


def test_a_row_that_only_lacks_a_partner_is_no_loss(path, watch):
    append(path, "core0,,2024-03-04 09:13:00\n" + rows(14, 20))
    assert told(watch()) == []


def test_late_rows_are_announced_once_and_again_after_a_clean_stretch(path, watch):
    for minute in 14, 15, 16:
        append(path, "a,b,2024-03-01 00:00:00\n" + rows(minute, minute + 1))
        assert told(watch()) == ["late"]
    append(path, rows(17, 50))
    watch()
    append(path, "a,b,2024-03-01 00:00:00\n")
    assert told(watch()) == ["late", "late"]


def test_a_file_without_the_weights_is_a_loss_and_no_fall(path):
    append(path, "source,target,time,weight\n" + rows(0, 14).replace("\n", ",900\n"))
    watching = Watching(path, notifying=True, **OPTIONS)
    watching.catch_up()
    rotate(path)
    append(path, HEADER + rows(14, 20))
    watching.catch_up()
    assert told(watching) == ["unreadable"]


@pytest.mark.parametrize(
    ("gone", "expected"), [(2, "missing_file"), (3, "missing_file"), (None, "silence")]
)
def test_a_dated_file_that_is_gone_is_no_outage(path, watch, gone, expected):
    for day, first in enumerate([14, 20, 26], 1):
        append(path, rows(first if gone or day != 2 else 25, first + 6))
        old = rotate(path, date=20240300 + day)
        append(path, HEADER)
        if day == gone:
            old.unlink()
    append(path, rows(32, 40))
    assert told(watch()) == [expected]


@pytest.mark.parametrize(("unread_cores", "expected"), [(0, []), (2, ["missing_file"])])
def test_a_file_that_went_is_a_loss_only_if_rows_are_missing(path, watch, unread_cores, expected):
    path.write_text(HEADER + rows(14, 15, cores=4 - unread_cores) + rows(15, 20))
    assert told(watch()) == expected


def test_files_in_a_subfolder_are_read_and_hide_no_incident(path, watch):
    (folder := path.with_name("old")).mkdir()
    append(folder / "edges.csv.3", HEADER + rows(0, 14, cores=1))
    os.utime(folder / "edges.csv.3", (0, 0))
    for number, text in (2, rows(14, 15, cores=2)), (1, rows(15, 20)):
        append(path, text)
        path.rename(folder / f"edges.csv.{number}")
        append(path, HEADER)
    append(path, rows(20, 24))
    watching = watch()
    assert (told(watching), [each["edges"] for each in watching.rows]) == (
        ["incident"],
        [32, 32, 16, *[32] * 7],
    )


def test_numbers_that_count_up_are_no_sign_of_a_missing_file(path, watch):
    path.rename(path.with_name("edges.csv.12"))
    append(path, HEADER + rows(14, 20))
    assert told(watch()) == []
