import itertools
import json
import random
import sys

import numpy as np
import pytest

from bsc.cli import main
from bsc.live import windowing
from bsc.live.windowing import Windower
from bsc.reading import Events
from bsc.times.windows import STEPS
from tests.live.helpers import HEADER, WINDOWS, Watching, append, batch_rows

FAR = "x,y,9999\n"


def inserted(rows, before):
    lines = "".join(WINDOWS).splitlines(keepends=True)
    return HEADER + "".join([*lines[:before], rows, *lines[before:]])


def added(windower, times):
    """The windows that rows at these times close, with the number of rows in each."""
    ends = np.zeros(len(times), np.int32)
    events = Events(np.array(["a", "b"], object), ends, ends + 1, np.array(times, np.int64))
    late, _ = windower.add(events)
    closed, windower.closed = windower.closed, []
    return [(each.index, each.weights[0]) for each in closed], len(late)


@pytest.mark.parametrize(
    ("rows", "before"),
    [(FAR, 0), (FAR, 1), (FAR, 700), (FAR * 30, 700), ("x,y,9999\nx,y,10000\nx,y,10001\n", 700)],
)
def test_far_rows_are_set_aside_and_reported(path, closed_rows, rows, before):
    append(path, inserted(rows, before))
    watching = Watching(path, window="1", directed=False)
    assert watching.catch_up() == closed_rows
    [notice] = watching.notices
    assert notice.startswith(f"Set aside {rows.count(chr(10))} row")
    assert "window at 9999" in notice


def test_a_time_too_large_for_any_window_costs_only_its_row(path, closed_rows):
    append(path, inserted("x,y,1e30\n", 700))
    watching = Watching(path, window="1", directed=False)
    assert watching.catch_up() == closed_rows
    assert watching.notices == ["Skipped 1 row with a time too large for any window."]


def test_a_restart_just_after_a_far_row_is_not_carried_off(path, tmp_path, closed_rows):
    early, late = inserted(FAR, 700).split(FAR)
    append(path, early + FAR)
    rows = Watching(path, tmp_path / "state").catch_up()
    append(path, late)
    assert rows + Watching(path, tmp_path / "state").catch_up() == closed_rows


def test_the_time_range_may_change_on_resuming(path, tmp_path):
    append(path, HEADER + "".join(WINDOWS[:3]))
    Watching(path, tmp_path / "state").catch_up()
    Watching(path, tmp_path / "state", end="5")
    append(path, "".join(WINDOWS[3:]))
    assert [row["time"] for row in Watching(path, tmp_path / "state").catch_up()] == [1, 2, 3]


@pytest.mark.parametrize(
    ("before", "state", "times"), [(700, False, []), (10**6, False, [9999]), (10**6, True, [])]
)
def test_the_end_of_input_scores_a_far_row_only_if_nothing_can_refute_it(
    path, tmp_path, monkeypatch, capsys, before, state, times
):
    append(path, inserted(FAR, before))
    with path.open() as rows:
        monkeypatch.setattr(sys, "stdin", rows)
        assert main(["watch", "-", *["--state", str(tmp_path / "state")] * state]) == 0
    printed = capsys.readouterr()
    rows = [json.loads(line) for line in printed.out.splitlines()]
    assert (rows[:10], [row["time"] for row in rows[10:]]) == (batch_rows(), times)
    assert ("Set aside 1 row" in printed.err) == (not times)


@pytest.mark.parametrize(
    ("times", "closed", "late"),
    [
        ([0, 0, 10], [(0, 2)], 0),
        ([0, 0, 500, 500], [], 0),
        ([0, 0, 500, 500, 500, 501], [(0, 2), (500, 3)], 0),
        ([0, 500, 0, 500, 500, 500, 501], [(0, 2), (500, 4)], 0),
        ([0, 100, 200, 300, 400, 500], [(0, 1), (100, 1), (200, 1)], 0),
        ([0, 500, 500, 500, 0, 1, 1, 1, 2], [(0, 1), (1, 3)], 1),
        ([0, 7, 1, 2, 3, 4, 7, 8], [(0, 1), (1, 1), (2, 1), (3, 1), (4, 1), (7, 2)], 0),
    ],
    ids=["pause", "doubt", "jump", "straggler", "sparse", "way back", "a little ahead"],
)
def test_a_real_jump_is_followed_and_a_false_one_undone(times, closed, late):
    assert added(Windower(STEPS, False, None), times) == (closed, late)


@pytest.mark.parametrize("seed", range(30))
def test_no_row_is_lost_unsaid_and_the_pieces_make_no_difference(seed):
    rng = random.Random(seed)
    steps = rng.choices([0, 1, 5, 40], [20, 4, 1, 1], k=150)
    errors = rng.choices([0, -1, -30, 3, 30, 9999], [40, 2, 1, 1, 2, 2], k=150)
    times = (np.cumsum(steps) + errors).tolist()
    whole, pieces = Windower(STEPS, False, None), Windower(STEPS, False, None)
    closed, late = added(whole, times)
    cuts = [0, *sorted(rng.sample(range(1, 150), 40)), 150]
    parts = [added(pieces, times[start:end]) for start, end in itertools.pairwise(cuts)]
    assert (pieces, [each for part, _ in parts for each in part]) == (whole, closed)
    assert closed == sorted(dict(closed).items())
    waiting = sum(each.rows for each in whole.open.values())
    assert sum(rows for _, rows in closed) + late + waiting == len(times)


def test_the_rows_set_aside_are_bounded():
    windower = Windower(STEPS, False, None)
    added(windower, [time for far in range(1000, 2000) for time in (0, far)])
    assert len(windower.open) <= windowing._MOST_WINDOWS_ASIDE + 2
