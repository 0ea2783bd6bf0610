"""`by_value` and `negative`, and that a growing file gives what a batch gives under filters."""

import numpy as np
import pytest

import bsc
from bsc.errors import InputError
from bsc.live.first_rows import Cutting
from bsc.reading import ReadOptions, read_edges
from bsc.stream.cutting import cut
from bsc.stream.snapshot import OTHER_VALUES
from bsc.stream.weight_shares import MOST_VALUES
from bsc.times.windows import STEPS
from bsc.ui.state.followed_file import FollowedFile
from tests.filtering import logins
from tests.live.helpers import Watching, append, plain

ROWS = b"time,source,target,weight,kind\n1,a,b,2,x\n1,a,b,-5,y\n1,b,c,1, x\n1,c,c,9,z\n2,a,b,1,\n"


def shares(snapshots):
    return [(list(each.by_value.items()), each.negative) for each in snapshots]


def payments():
    rows, rng = logins(rows_a_day=120), np.random.default_rng(1)
    rows["weight"] = rng.normal(1, 2, len(rows)).round(2)
    return rows.assign(id=[f"row {n // 2}" for n in range(len(rows))], shop=rows.index % 97)


@pytest.mark.parametrize("ties", ["all", "strong"])
def test_weight_divides_by_value_and_by_sign(ties):
    stream = bsc.read_stream(ROWS, by="KIND", ties=ties)
    assert stream.by == "kind"
    assert shares(stream.snapshots) == [([("y", 5), ("x", 3)], 5), ([("", 1)], 0)]


def test_edges_below_the_minimum_weight_have_no_share():
    stream = bsc.read_stream(ROWS, by="kind", min_weight=1)
    assert shares(stream.snapshots)[0] == ([("x", 1)], 0)


def test_the_digest_tells_values_and_signs_apart():
    variants = ROWS, ROWS.replace(b"-5", b"5"), ROWS.replace(b",y", b",w")
    assert len({bsc.read_stream(each, by="kind").digest for each in variants}) == 3


def test_light_values_are_pooled():
    for snapshot in bsc.read_stream(payments(), by="shop", window="1d").snapshots:
        assert list(snapshot.by_value)[MOST_VALUES:] == [OTHER_VALUES]
        assert sum(snapshot.by_value.values()) == pytest.approx(snapshot.weights.sum())


def test_a_monitor_divides_each_frame_as_a_batch_does():
    day = payments().head(120)
    edges = read_edges(day, ReadOptions(by="status"))
    batch = bsc.read_stream(day, by="status", window="1d", directed=True)
    assert shares(cut(edges, STEPS, True)[0]) == shares(batch.snapshots)
    with pytest.raises(InputError, match="no column 'state'"):
        bsc.Monitor(by="state").update(day)


@pytest.mark.parametrize(
    "reading",
    [
        {"by": "shop"},
        {"by": "status", "where": ["status!=failure", "weight>-1"], "without": "n1"},
        {"where": "status=failure", "unique": "id"},
    ],
)
def test_a_followed_file_gives_the_snapshots_of_a_batch(tmp_path, reading):
    path, lines = tmp_path / "rows.csv", payments().to_csv(index=False).splitlines(True)
    append(path, lines[0])
    growing = FollowedFile(path, ReadOptions(**reading), Cutting("1d", min_weight=0.5))
    for first in range(1, len(lines), 170):
        append(path, "".join(lines[first : first + 170]))
        stream = growing.poll()
    batch = bsc.read_stream(path, window="1d", min_weight=0.5, **reading)
    assert plain(stream.snapshots) == plain(batch.snapshots[:-1])
    assert shares(stream.snapshots) == shares(batch.snapshots[:-1])
    assert (stream.by, stream.filter_words) == (batch.by, batch.filter_words)


def test_a_restart_keeps_the_filters_and_the_open_windows_values(tmp_path):
    path, state = tmp_path / "rows.csv", tmp_path / "state"
    lines = payments().to_csv(index=False).splitlines(True)
    options = {"window": "1d", "by": "status", "where": ["shop<80", "shop>3"], "without": "n1,n2"}
    append(path, "".join(lines[:300]))
    Watching(path, state, k="1", timezone="Europe/Berlin", **options).catch_up()
    with pytest.raises(InputError, match="saved with where shop<80 and shop>3, not shop<9"):
        Watching(path, state, where=["shop<9"])
    append(path, "".join(lines[300:]))
    respelled = {"where": ["shop > 3", "shop<80"], "without": "n2, n1", "timezone": "europe/berlin"}
    closed = Watching(path, state, **respelled).watcher.feed.poll()
    batch = bsc.read_stream(path, **options).snapshots[2:-1]
    assert shares(closed) == shares(batch)


def test_a_feed_says_when_its_first_rows_all_fail_the_filter(tmp_path):
    logins().to_csv(path := tmp_path / "rows.csv", index=False)
    growing = FollowedFile(path, ReadOptions(where="status=failur"), Cutting("1d"))
    assert growing.poll() is None
    assert any("No row passes" in each and "'failure'" in each for each in growing.notices)


@pytest.mark.parametrize(("mark", "words"), [("", "times as written"), ("Z", "times in UTC")])
def test_a_followed_file_says_which_clock_it_is_on(tmp_path, mark, words):
    logins().to_csv(path := tmp_path / "a.csv", index=False, date_format=f"%Y-%m-%dT%H:%M{mark}")
    assert FollowedFile(path, ReadOptions(), Cutting("1d")).poll().zone_words == words
