"""After a kill, a pipe's rows count once, whether or not the producer replays them."""

import os

import pytest

from bsc.live.sources import PipeSource
from bsc.live.watcher import Watcher
from tests.live.helpers import HEADER

PER_WINDOW = 40
# Most rows have an exact twin in their window.
ROWS = [f"a{n % 3},b{n % 7},{time}\n" for time in range(8) for n in range(PER_WINDOW)]


def volumes(rows, state, killed):
    reader, writer = os.pipe()
    os.write(writer, (HEADER + "".join(rows)).encode())
    if not killed:
        os.close(writer)
    options = {"window": "1", "directed": True, "k": "1"}
    watcher, closed = Watcher(PipeSource(reader), options, print, state), []
    poll = watcher.feed.poll
    watcher.feed.poll = lambda: [closed.append(each) or each for each in poll()]
    while not watcher.feed.ended and not (killed and closed):
        list(watcher.poll())
    if killed:
        os.close(writer)
    return [each.weights.sum() for each in closed]


@pytest.mark.parametrize("read", [4 * PER_WINDOW + 5, 4 * PER_WINDOW + 21, 5 * PER_WINDOW])
@pytest.mark.parametrize("replayed_from", [None, 0, 2 * PER_WINDOW, 3 * PER_WINDOW])
def test_every_row_counts_once(tmp_path, read, replayed_from):
    before = volumes(ROWS[:read], tmp_path / "state", killed=True)
    rest = ROWS[read if replayed_from is None else replayed_from :]
    assert before + volumes(rest, tmp_path / "state", killed=False) == [PER_WINDOW] * 8
