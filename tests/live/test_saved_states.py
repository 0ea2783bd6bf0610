"""Each version of the state file stays readable. The fixtures are never edited."""

import hashlib
import json
import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest

import bsc
from bsc.live.state import VERSION
from tests.live.helpers import HEADER, Watching, append


def fixture(version, tmp_path):
    return Path(shutil.copy(Path(__file__).with_name(f"state_v{version}.json"), tmp_path / "state"))


@contextmanager
def edited(state):
    content = json.loads(state.read_text())
    envelope = {key: content.pop(key) for key in ("format", "version", "sha256")}
    yield content
    envelope["sha256"] = hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()
    state.write_text(json.dumps(envelope | content))


def ring(day, weight):
    return "".join(f"n{n}\tn{(n + 1) % 6}\t{weight}\t2024-05-{day:02d}\n" for n in range(6))


# What each watch from version 2 on had read: a surge, and then a row dated far ahead.
ALREADY_READ = (
    "source\ttarget\tweight\ttime\n"
    + "".join(ring(day, "90,5" if day == 8 else "1,5") for day in range(1, 10))
    + "n0\tn3\t1\t2042-05-09\nn0\tn3\t1\t2024-05-09\n"
)


def test_a_state_of_format_1_resumes(path, tmp_path):
    state = fixture(1, tmp_path)
    days = [f"a,b,2024-05-0{day}\nb,c{day},2024-05-0{day}\n" for day in range(1, 10)]
    append(path, HEADER + "".join(days))
    rows = Watching(path, state, lateness="0").catch_up()
    assert [(row["time"][:10], row["edges"]) for row in rows] == [
        ("2024-05-07", 2),
        ("2024-05-08", 2),
    ]
    saved = json.loads(state.read_text())
    assert (saved["version"], len(saved["verdicts"]["phis"])) == (VERSION, 7)


def test_a_state_of_format_1_that_a_far_row_had_carried_off_comes_back(path, tmp_path):
    state = fixture(1, tmp_path)
    with edited(state) as content:
        content["feed"]["open_index"] += 9999
    days = [f"a,b,2024-05-0{day}\nb,c{day},2024-05-0{day}\n" for day in range(1, 10)]
    append(path, HEADER + "".join(days))
    assert Watching(path, state, lateness="0").catch_up()[-1]["time"] == "2024-05-08T00:00:00"


@pytest.mark.parametrize("version", [2, 3, 4, 5])
def test_a_later_state_resumes_as_if_it_had_never_stopped(path, tmp_path, version):
    append(path, ALREADY_READ + "".join(ring(day, "1,500") for day in range(10, 14)))
    watching = Watching(path, fixture(version, tmp_path), notifying=True)
    steps = [(step.time, step.edges, step.volume) for step in watching.steps()]
    batch = bsc.fit(bsc.read_stream(path, window="1d", directed=False), k=1).score()
    assert steps == [(s.time, s.edges, pytest.approx(s.volume)) for s in batch.steps[8:11]]
    assert watching.told == [("incident", "2024-05-08T00:00:00")]
    assert [each.rows for each in watching.watcher.feed.reading.windower.open.values()] == [1, 6, 6]
    assert watching.notices == []


def test_a_state_that_was_saved_before_a_signal_existed_resumes(path, tmp_path):
    with edited(state := fixture(5, tmp_path)) as content:
        for record in content["records"]:
            for gaps in record["gaps"].values():
                del gaps["node"]
    append(path, ALREADY_READ + "".join(ring(day, "1,500") for day in range(10, 14)))
    assert [step.time.day for step in Watching(path, state).steps()] == [9, 10, 11]
    assert "node" in json.loads(state.read_text())["records"][-1]["gaps"]["usual"]


@pytest.mark.parametrize("damage", [{"options": 5}, {"dated": None}, {"version": "3"}])
def test_a_state_with_a_damaged_layout_is_refused(path, tmp_path, damage):
    with edited(state := fixture(5, tmp_path)) as content:
        content["feed"]["layout"] |= damage
    with pytest.raises(bsc.InputError, match="damaged"):
        Watching(path, state)


def test_every_version_has_a_fixture(tmp_path):
    versions = range(1, VERSION + 1)
    assert [json.loads(fixture(n, tmp_path).read_text())["version"] for n in versions] == [
        *versions
    ]
