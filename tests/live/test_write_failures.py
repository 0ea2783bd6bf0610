import errno
import io
import os
import subprocess
import sys
from pathlib import Path

import pytest

import bsc
from bsc.cli import main
from bsc.live import locks
from tests.live.helpers import HEADER, TEXT, WINDOWS, Watching, append

COMMANDS = ["detect {}", "inspect {}", "groups {}", "watch {}", "cache", "--version", "watch -h"]


class Failing(io.StringIO):
    def __init__(self, number, when):
        super().__init__()

        def fail(*_):
            raise OSError(number, os.strerror(number))

        setattr(self, when, fail)


def run(command, path):
    append(path, TEXT)
    return main([word.format(path) for word in command.split()])


@pytest.mark.parametrize("when", ["write", "flush"])
@pytest.mark.parametrize("command", COMMANDS)
def test_a_full_disk_on_standard_output_gives_one_message(path, monkeypatch, capsys, command, when):
    monkeypatch.setattr(sys, "stdout", Failing(errno.ENOSPC, when))
    assert run(command, path) == 2
    said = capsys.readouterr().err
    assert said.endswith("error: Cannot write to standard output: No space left on device.\n")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no /dev/full")
@pytest.mark.parametrize("arguments", ["--version", "watch --help"])
def test_python_adds_no_complaint_of_its_own_while_exiting(monkeypatch, arguments):
    """The version fits in the output's buffer, and the help does not."""
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    with Path("/dev/full").open("w") as full:
        command = [sys.executable, "-m", "bsc", *arguments.split()]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)


@pytest.mark.parametrize("number", [errno.EPIPE, errno.EINVAL])
def test_a_closed_pipe_ends_watch_quietly_and_loses_no_window(
    path, tmp_path, monkeypatch, capsys, number
):
    monkeypatch.setattr(sys, "stdout", Failing(number, "flush"))
    assert run(f"watch {{}} --window 1 --undirected --state {tmp_path / 'state'}", path) == 141
    assert "error" not in capsys.readouterr().err
    assert Watching(path, tmp_path / "state").catch_up()[0]["time"] == 0


def test_a_full_log_stops_nothing(path, monkeypatch, capsys):
    monkeypatch.setattr(sys, "stderr", Failing(errno.ENOSPC, "write"))
    append(path, TEXT + "a,b,soon\n")
    assert main(["detect", str(path)]) == 0
    assert len(capsys.readouterr().out.splitlines()) == 11


@pytest.fixture
def denials(monkeypatch):
    """Each item makes one attempt to replace a file fail, as on Windows under a scanner."""
    left, replace = [], Path.replace

    def held(own, target):
        if left and left.pop():
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(own, target)

    monkeypatch.setattr(Path, "replace", held)
    monkeypatch.setattr(locks, "_PAUSES_IN_SECONDS", [0] * 3)
    return left


def test_a_state_file_that_is_held_for_a_moment_is_waited_for(path, tmp_path, denials, closed_rows):
    append(path, TEXT)
    denials += [False, True, True, True] * 5
    assert Watching(path, tmp_path / "state").catch_up() == closed_rows
    assert (denials, Watching(path, tmp_path / "state").catch_up()) == ([], [])


def test_one_that_stays_held_is_named_and_stays_usable(path, tmp_path, denials, closed_rows):
    append(path, HEADER + "".join(WINDOWS[:3]))
    watching = Watching(path, tmp_path / "state")
    watching.catch_up()
    append(path, "".join(WINDOWS[3:]))
    denials += [True] * 4
    with pytest.raises(bsc.InputError, match=r"Cannot write the state file .*: Access is denied"):
        watching.catch_up()
    assert Watching(path, tmp_path / "state").catch_up() == closed_rows[1:]
