"""A state belongs to one running watch, and to one stream."""

import subprocess
import sys

import pytest

from bsc.cli import main
from bsc.errors import InputError
from bsc.live.state import claimed
from tests.live.helpers import HEADER, TEXT, WINDOWS, Watching, append, eventually
from tests.live.producer import rotate


@pytest.fixture
def state(path, tmp_path):
    append(path, HEADER + "".join(WINDOWS[:5]))
    Watching(path, tmp_path / "state").catch_up()
    return tmp_path / "state"


def test_a_second_watch_is_refused(path, state, capsys):
    before = state.read_bytes()
    with claimed(state):
        assert main(["watch", str(path), "--state", str(state)]) == 2
    assert "Another `bsc watch` is using the state file" in capsys.readouterr().err
    assert state.read_bytes() == before


@pytest.mark.slow
def test_a_watch_that_is_killed_lets_go_of_its_state(path, tmp_path):
    state = tmp_path / "state"
    with subprocess.Popen([sys.executable, "-m", "bsc", "watch", path, "--state", state]) as first:
        try:
            eventually(state.exists)
            with pytest.raises(InputError, match="is using"), claimed(state):
                pass
        finally:
            first.kill()
    with claimed(state):
        pass


@pytest.mark.parametrize("name", ["other.csv", "edge.csv", "elsewhere/edges.csv"])
def test_the_state_of_another_file_is_refused_and_left_alone(tmp_path, state, name):
    other, before = tmp_path / name, state.read_bytes()
    other.parent.mkdir(exist_ok=True)
    append(other, HEADER + "".join(WINDOWS[5:]))
    with pytest.raises(InputError, match=r"belongs to another stream.*edges\.csv"):
        Watching(other, state)
    assert state.read_bytes() == before


@pytest.mark.parametrize("unread", [None, "", WINDOWS[5]], ids=["gone", "rotated", "with rows"])
def test_another_stream_under_the_same_name_is_refused_and_the_state_left_alone(
    path, state, unread
):
    before = state.read_bytes()
    if unread is not None:
        append(path, unread)
        rotate(path)
    path.write_text(TEXT.replace("n0", "m0"))
    with pytest.raises(InputError, match="belongs to another stream"):
        Watching(path, state, notifying=True).catch_up()
    assert state.read_bytes() == before


def test_a_folder_that_has_moved_is_the_same_stream(path, tmp_path, state, closed_rows):
    append(path, WINDOWS[5])
    old, moved = rotate(path), tmp_path / "moved"
    moved.mkdir()
    old.rename(moved / old.name)
    append(moved / path.name, HEADER + "".join(WINDOWS[6:]))
    assert Watching(moved / path.name, state).catch_up() == closed_rows[3:]
