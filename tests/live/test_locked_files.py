"""Windows' locks, imitated by denying a number of attempts to open a file."""

import errno
import os
from collections import Counter
from pathlib import Path

import pytest

from bsc.errors import InputError
from bsc.live import locks, state
from bsc.live.sources import Chunk, FileSource
from tests.live.helpers import append

ATTEMPTS = 4


@pytest.fixture
def denials(monkeypatch):
    left, usual_open = Counter(), Path.open

    def locked_open(path, *arguments, **keywords):
        if left[path]:
            left[path] -= 1
            raise PermissionError(errno.EACCES, "Permission denied")
        return usual_open(path, *arguments, **keywords)

    monkeypatch.setattr(Path, "open", locked_open)
    monkeypatch.setattr(locks, "_PAUSES_IN_SECONDS", [0] * (ATTEMPTS - 1))
    return left


def test_a_followed_file_is_read_once_its_lock_has_passed(path, denials):
    append(path, "a,b,1\n")
    denials[path] = ATTEMPTS - 1
    assert FileSource(path).peek() == Chunk(b"a,b,1\n")


def test_a_lock_that_stays_is_named(path, denials):
    denials[path] = ATTEMPTS
    with pytest.raises(InputError, match=r"read 'edges\.csv'.*another program keeps it locked"):
        FileSource(path).peek()


@pytest.mark.skipif(os.name == "nt", reason="Windows does not tell this from a lock")
def test_a_missing_permission_is_not_waited_for(path, denials, monkeypatch):
    monkeypatch.setattr(os, "access", lambda *_: False)
    denials[path] = 1
    with pytest.raises(InputError, match="Check its permissions"):
        FileSource(path).peek()


def test_a_rotated_file_that_is_locked_loses_no_row(path, denials):
    append(path, "a,b,1\n")
    source = FileSource(path)
    source.consume(source.peek().data)
    append(path, "a,b,2\n")
    rotated = path.rename(path.with_suffix(".csv.1"))
    append(path, "c,d,3\n")
    denials[rotated] = 2
    assert source.peek() == Chunk(b"a,b,2\n", last=True)


def test_a_state_that_is_locked_at_the_start_is_waited_for(path, denials):
    saved = Path(__file__).with_name("state_v3.json")
    denials[saved] = ATTEMPTS - 1
    assert state.load(saved, FileSource(path)).bookmark.place.offset > 0
    assert denials[saved] == 0
