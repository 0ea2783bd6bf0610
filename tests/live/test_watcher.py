import itertools
import json
import shutil

import numpy as np
import pytest

import bsc
from bsc.engine import graph_fits
from bsc.engine.batch import fit_onward
from bsc.live.first_rows import Cutting
from bsc.reading import ReadOptions
from bsc.ui.state.followed_file import FollowedFile
from tests import streams
from tests.live.helpers import HEADER, TEXT, WINDOWS, Watching, append, batch_rows


def test_only_new_windows_are_fitted(path, monkeypatch):
    append(path, HEADER + "".join(WINDOWS[:5]))
    watching = Watching(path)
    watching.catch_up()
    searches, real = [], graph_fits.search
    monkeypatch.setattr(graph_fits, "search", lambda *task: searches.append(task) or real(*task))
    append(path, WINDOWS[5])
    assert len(watching.catch_up()) == 4
    assert len(searches) == 2


def test_late_and_unreadable_rows_are_counted_and_change_nothing(path):
    append(path, HEADER + "".join(WINDOWS[:4]) + "x,y,1\n")
    watching = Watching(path, window="1", directed=False, lateness="0")
    watching.catch_up()
    append(path, "x,z,2\nx,y,soon\n" + "".join(WINDOWS[4:]))
    assert watching.catch_up() == batch_rows()[:-1]
    first_late, unreadable, second_late = watching.notices
    assert "1 late row (1 so far), the first at time 1" in first_late
    assert "(2 so far)" in second_late
    assert f"line {''.join(WINDOWS[:4]).count(chr(10)) + 4}:" in unreadable


def reordered(text):
    return "".join(",".join(line.split(",")[::-1]) + "\n" for line in text.splitlines())


@pytest.mark.parametrize("how", ["truncate", "rename", "copy and truncate", "delete"])
@pytest.mark.parametrize(
    "new_file", [lambda rows: HEADER + rows, str, lambda rows: reordered(HEADER + rows)]
)
@pytest.mark.slow
def test_truncation_and_rotation_lose_nothing(path, closed_rows, how, new_file):
    append(path, HEADER + "".join(WINDOWS[:2]))
    watching = Watching(path)
    watching.catch_up()
    append(path, WINDOWS[2])
    if how in ("truncate", "delete"):
        watching.catch_up()
    if how == "rename":
        path.rename(path.with_suffix(".csv.1"))
    elif how == "copy and truncate":
        shutil.copy(path, path.with_suffix(".csv.1"))
    elif how == "delete":
        path.unlink()
        watching.catch_up()
    path.write_text(new_file("".join(WINDOWS[3:])))
    assert watching.catch_up() == closed_rows
    assert [notice for notice in watching.notices if "first rows" not in notice] == [
        "The file was truncated or replaced. Reading the new one from its start."
    ]


def test_weights_add_up_across_writes(path):
    append(path, "source,target,weight,time\na,b,1,1\nc,d,1,1\nc,e,5,1\nc,e,5,2\na,b,1,2\n")
    watching = Watching(path, window="1", directed=False, min_weight=2.0, lateness="0")
    watching.catch_up()
    append(path, "b,a,1.5,2\nc,d,1,2\nc,d,9,3\n")
    assert [row["edges"] for row in watching.catch_up()] == [1, 2]


@pytest.mark.parametrize("printed", range(1, 10))
@pytest.mark.slow
def test_a_kill_repeats_at_most_the_last_window(path, tmp_path, printed):
    state = tmp_path / "state.json"
    append(path, HEADER + "".join(WINDOWS[:5]) + WINDOWS[5][:95])
    first = Watching(path, state, lag="1,3", lateness="0")
    seen = list(itertools.islice(first.steps(), printed))
    append(path, WINDOWS[5][95:] + "".join(WINDOWS[6:]))
    seen += itertools.islice(first.steps(), printed - len(seen))
    resumed = Watching(path, state)
    assert resumed.catch_up() == batch_rows(lag="1,3")[printed - 1 : -1]
    assert resumed.notices == []


def test_resuming_finds_the_rest_of_a_file_rotated_meanwhile(path, tmp_path, closed_rows):
    append(path, HEADER + "".join(WINDOWS[:3]))
    rows = Watching(path, tmp_path / "state").catch_up()
    append(path, WINDOWS[3])
    path.rename(tmp_path / "edges-old.csv")
    append(path, HEADER + "".join(WINDOWS[4:]))
    assert rows + Watching(path, tmp_path / "state").catch_up() == closed_rows


def test_resuming_with_other_settings_is_refused(path, tmp_path):
    append(path, TEXT)
    Watching(path, tmp_path / "state", k="1-3").catch_up()
    same = {"k": "1,2,3", "lam": 1.0, "window": "1", "directed": False, "source": "source"}
    assert Watching(path, tmp_path / "state", **same).catch_up() == []
    with pytest.raises(bsc.InputError, match=r"saved with lambda 1\.0, not 5\.0"):
        Watching(path, tmp_path / "state", lam=5.0)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[:100], "damaged"),
        (lambda text: "[1]", "damaged"),
        (lambda text: text.replace('"n001"', '"n999"'), "damaged"),
        (lambda text: json.dumps(json.loads(text) | {"version": 99}), "newer BSC"),
    ],
)
def test_an_unusable_state_is_refused_and_left_alone(path, tmp_path, damage, message):
    state = tmp_path / "state"
    append(path, TEXT)
    Watching(path, state).catch_up()
    state.write_text(damaged := damage(state.read_text()))
    with pytest.raises(bsc.InputError, match=message):
        Watching(path, state)
    assert state.read_text() == damaged


def test_signals_rhythm_and_incidents_carry_on_after_a_restart(path, tmp_path):
    rows = streams.weekly(days=41, outage=38)
    options = {"window": "1d", "directed": False}
    batch = bsc.fit(bsc.read_stream(rows, **options), k=2).score().steps
    lines, seen = rows.to_csv(index=False).splitlines(keepends=True), []
    for part in np.array_split(lines, 9):
        append(path, "".join(part))
        seen += Watching(path, tmp_path / "state", k="2", **options).steps()
    assert [step.to_dict(True) for step in seen] == [step.to_dict(True) for step in batch[:-2]]
    assert seen[38].incident


def test_a_followed_file_grows_into_the_batch_fit(path, closed_rows):
    followed = FollowedFile(path, ReadOptions(), Cutting())
    assert followed.poll() is None
    append(path, HEADER + "".join(WINDOWS[:4]))
    early = bsc.fit(followed.poll())
    assert followed.poll() is early.stream
    append(path, "".join(WINDOWS[4:]))
    late = fit_onward(followed.poll(), early.settings, early.windows)
    assert [step.to_dict() for step in late.score().steps] == closed_rows
