import itertools
import json
import os
import socket
import subprocess
import sys
from functools import partial

import pytest

import bsc
from bsc.cli import main
from bsc.live.notifying.courier import Courier, Pace
from tests import streams
from tests.live.helpers import TEXT, Watching, append, batch_rows, eventually
from tests.live.receiver import SECRET


@pytest.fixture
def watch(path, receiver, monkeypatch, capsys):
    """Runs the command on the rows of `TEXT` as standard input."""
    append(path, TEXT)

    def run(*arguments):
        pace = Pace(patience=60 if receiver.usual == 200 else 1)
        monkeypatch.setattr("bsc.commands.watch.Courier", partial(Courier, pace=pace))
        with path.open() as rows:
            monkeypatch.setattr(sys, "stdin", rows)
            status = main(["watch", "-", *map(str, arguments)])
        printed = capsys.readouterr()
        assert SECRET not in printed.out + printed.err
        return status, [json.loads(line) for line in printed.out.splitlines()], printed.err

    return run


def test_each_incident_is_told_once_in_the_words_of_a_batch(path):
    rows = streams.weekly(days=41, outage=38)
    rows.loc[rows["time"].between("2024-01-30", "2024-01-31"), "weight"] *= 3
    options = {"window": "1d", "directed": False}
    batch = bsc.fit(bsc.read_stream(rows, **options), k=2).score()
    append(path, rows.to_csv(index=False))
    watching = Watching(path, notifying=True, k="2", **options)
    watching.catch_up()
    assert any(len(each.rows) > 1 for each in batch.incidents)
    assert [(each.time, each.sentence) for each in watching.watcher.outbox.waiting] == [
        (each.start.isoformat(), batch.sentence(each.rows[0], groups={}))
        for each in batch.incidents
    ]


@pytest.mark.parametrize("printed", [7, 8, 9])
@pytest.mark.slow
def test_a_kill_neither_repeats_nor_loses_an_incident_and_keeps_its_id(path, tmp_path, printed):
    append(path, TEXT)
    unbroken = Watching(path, notifying=True)
    unbroken.catch_up()
    list(itertools.islice(Watching(path, tmp_path / "state", notifying=True).steps(), printed))
    resumed = Watching(path, tmp_path / "state", notifying=True)
    resumed.catch_up()
    assert resumed.told == [("incident", 7)]
    assert resumed.watcher.outbox.waiting == unbroken.watcher.outbox.waiting


def test_another_stream_with_an_incident_at_the_same_time_has_another_id(tmp_path):
    ids = set()
    for name in "nm":
        append(tmp_path / name, TEXT.replace("n0", f"{name}0"))
        watching = Watching(tmp_path / name, notifying=True)
        watching.catch_up()
        ids |= {each.id for each in watching.watcher.outbox.waiting}
    assert len(ids) == 2


def test_the_command_posts_an_incident_before_it_exits(watch, receiver):
    assert watch("--notify", receiver.url)[:2] == (0, batch_rows())
    [body] = receiver.taken
    assert (body["time"], body["kind"], body["alarm"]) == (7, "incident", True)
    assert body["text"] == body["sentence"]
    assert "Links" in body["text"]
    assert body["attachments"][0]["text"] == "standard input, window at 7"


def test_a_hanging_receiver_holds_up_no_row_and_what_is_lost_is_said(watch, receiver):
    receiver.usual = "hang"
    status, rows, said = watch("--notify", receiver.url)
    assert (status, rows) == (0, batch_rows())
    assert "1 notification not delivered, and now lost:\nbsc:   7: " in said
    assert receiver.requests[0].body["sentence"] in said


def test_a_state_keeps_what_is_undelivered_but_not_the_url(watch, receiver, tmp_path):
    state = tmp_path / "state"
    receiver.usual = 500
    assert "kept in the state" in watch("--notify", receiver.url, "--state", state)[2]
    assert SECRET not in state.read_text()
    receiver.usual = 200
    assert "holds 1 undelivered notification. Give --notify" in watch("--state", state)[2]
    assert receiver.taken == []
    for _ in range(2):
        assert "not delivered" not in watch("--notify", receiver.url, "--state", state)[2]
        assert receiver.taken == [receiver.requests[0].body]


def test_without_the_flag_no_variable_causes_a_request(watch, receiver, monkeypatch):
    for name in ("BSC_NOTIFY", "BSC_NOTIFY_URL", "NOTIFY"):
        monkeypatch.setenv(name, receiver.url)
    monkeypatch.delattr(socket, "socket")
    assert watch()[:2] == (0, batch_rows())


def test_a_test_message_needs_no_file(receiver, capsys):
    assert main(["watch", "--notify", receiver.url, "--notify-test"]) == 0
    assert [body["kind"] for body in receiver.taken] == ["test"]
    receiver.usual = 404, {}, "no_service"
    assert main(["watch", "--notify", receiver.url, "--notify-test"]) == 2
    assert "HTTP 404 Not Found, no_service" in capsys.readouterr().err


@pytest.mark.parametrize(
    "command",
    [
        *("watch {}", "watch - {}", "watch - --notfy={}", "watch - --notify env:{}", "{}"),
        *("watch - --seed {}", "dashboard --notify {}", "watch --notify-test"),
    ],
)
def test_a_url_in_the_wrong_place_is_neither_used_nor_printed(receiver, capsys, command):
    assert main(command.format(receiver.url).split()) == 2
    assert SECRET not in capsys.readouterr().err
    assert receiver.requests == []


@pytest.mark.slow
def test_an_incident_survives_a_kill_in_the_middle_of_its_delivery(path, tmp_path, receiver):
    append(path, TEXT)
    state = tmp_path / "state"
    command = [sys.executable, "-m", "bsc", "watch", path, "--state", state, "--notify", "env:HOOK"]
    pipes = {"stdout": subprocess.DEVNULL, "env": os.environ | {"HOOK": receiver.url}}
    receiver.script = ["hang"]
    for done in (
        lambda: receiver.requests,
        lambda: not json.loads(state.read_text())["undelivered"],
    ):
        with subprocess.Popen(command, **pipes) as watch:
            try:
                eventually(done)
            finally:
                watch.kill()
    assert [each.body for each in receiver.requests] == receiver.taken * 2
