"""Rotations that the random sequences do not make, and files that must be left alone."""

import gzip
import os
import shutil

import pytest

import bsc
from bsc.live.first_rows import Cutting
from bsc.reading import ReadOptions, Upload
from bsc.ui.state.followed_file import FollowedFile, follow
from tests.live.helpers import HEADER, WINDOWS, Feeding, Watching, append, plain
from tests.live.producer import compress, rotate

WEIGHTED = "source,target,time,weight\n"


def rows(*times):
    return "".join(f"a,b{time},{time}\nc,d,{time}\n" for time in times)


def batch(text):
    return plain(bsc.read_stream(Upload("all", text.encode()), window=1, directed=True).snapshots)


@pytest.fixture
def feeding(path):
    return Feeding(path, window="1").write(HEADER + rows(1, 2))


@pytest.mark.parametrize("keep_old_file", [True, False])
def test_a_rotation_in_every_window_from_the_start_loses_nothing(
    path, tmp_path, closed_rows, keep_old_file
):
    printed = []
    for window in WINDOWS:
        append(path, HEADER + window)
        printed += Watching(path, tmp_path / "state").catch_up()
        old = rotate(path)
        if not keep_old_file:
            old.unlink()
    assert printed == closed_rows


@pytest.mark.parametrize("first", ["", "a,b", "a,b1,1\n"])
def test_a_truncation_may_part_the_header_from_the_first_rows(path, first):
    feeding = Feeding(path, window="1").write(HEADER + first)
    rotate(path, copy=True)
    assert feeding.write(rows(1, 2).removeprefix(first)).finish() == batch(HEADER + rows(1, 2))
    assert feeding.feed.reading.unreadable_rows == 0


def test_a_filter_does_not_mind_a_first_file_without_rows(path):
    append(path, "target,source,time\n")
    watching = Watching(path, window="1", directed=True, without="nobody")
    watching.catch_up()
    rotate(path)
    append(path, HEADER + rows(1, 2, 3, 4))
    assert [row["time"] for row in watching.catch_up()] == [1, 2]


def test_the_dashboard_follows_the_same_rule(path):
    followed = FollowedFile(path, ReadOptions(), Cutting("1", directed=True))
    followed.poll()
    for times in (3, 1), (2, 4):
        append(path, HEADER + rows(*times))
        compress(rotate(path))
    append(path, HEADER + rows(5, 6))
    assert plain(followed.poll().snapshots) == batch(HEADER + rows(1, 2, 3, 4))


def test_another_window_in_the_dashboard_keeps_the_rows_that_were_rotated_out(path):
    append(path, HEADER + rows(0, 1))
    follow(path, ReadOptions(), window="2", directed=True).poll()
    compress(rotate(path))
    append(path, HEADER + rows(2, 3, 4))
    stream = follow(path, ReadOptions(), window="1", directed=True).poll()
    assert plain(stream.snapshots) == batch(HEADER + rows(0, 1, 2))


def test_files_rotated_before_the_first_start_and_other_streams_are_not_read(path):
    append(path, HEADER + rows(0))
    os.utime(rotate(path), (0, 0))
    feeding = Feeding(path, window="1").write(HEADER + rows(1, 2))
    compress(path.with_name("edges.csv.1"))
    for name in "edges-2.csv", "edges-other.csv", "edges.jsonl":
        append(path.with_name(name), HEADER + "x,y,2\n")
    shutil.copy(path, path.with_name("edges-old.csv"))
    feeding.write(rows(3))
    rotate(path)
    assert feeding.write(HEADER + rows(4)).finish() == batch(HEADER + rows(1, 2, 3, 4))


def test_numbers_may_also_count_up(path):
    feeding = Feeding(path, window="1", lateness="0").write(HEADER + rows(1, 2))
    for number in 1, 2, 3:
        path.rename(path.with_name(f"edges.csv.{number}"))
        append(path, HEADER + rows(number + 2))
    assert feeding.write("").finish() == batch(HEADER + rows(1, 2, 3, 4, 5))


def test_the_old_file_is_found_under_any_name(path, feeding):
    append(path, rows(3))
    path.rename(path.with_name("archive"))
    assert feeding.write(HEADER + rows(4)).finish() == batch(HEADER + rows(1, 2, 3, 4))


def test_a_file_that_is_being_compressed_is_read_once(path, feeding):
    rotate(path)
    append(path, HEADER + rows(3))
    old = rotate(path)
    old.with_name(f"{old.name}.gz").write_bytes(gzip.compress(old.read_bytes())[:-12])
    feeding.write(HEADER + rows(4))
    compress(old)
    rotate(path)
    assert feeding.write(HEADER + rows(5)).finish() == batch(HEADER + rows(1, 2, 3, 4, 5))
    assert feeding.feed.reading.losses.recent == []


def test_rows_read_between_the_copy_and_the_truncation_count_once(path, feeding):
    shutil.copy(path, path.with_name("edges.csv.1"))
    feeding.write(rows(3)).restart()
    path.write_text("")
    assert feeding.write(rows(4)).finish() == batch(HEADER + rows(1, 2, 3, 4))
    assert feeding.feed.reading.rows == 8


def test_a_writer_that_keeps_the_old_file_open_loses_nothing(path, feeding):
    old = rotate(path)
    feeding.write("time,target,source\n3,b3,a\n3,d,c\n").restart()
    append(old, "e,f,3\n")
    feeding.write("")
    rotate(path)
    assert feeding.write(HEADER + rows(4)).finish() == batch(HEADER + rows(1, 2, 3, 4) + "e,f,3\n")


@pytest.mark.parametrize("header", [HEADER, ""])
def test_a_last_row_without_a_line_end_counts(path, feeding, header):
    feeding.write("e,f,2")
    rotate(path)
    assert feeding.write(header + rows(3)).finish() == batch(HEADER + rows(1, 2, 3) + "e,f,2\n")


def test_the_hole_that_a_writer_leaves_in_a_truncated_file_is_no_row(path, feeding):
    for time in 3, 4:
        size = path.stat().st_size
        rotate(path, copy=True)
        feeding.write("\0" * size + rows(time))
    assert feeding.finish() == batch(HEADER + rows(1, 2, 3, 4))


@pytest.mark.parametrize(
    ("new_file", "said"),
    [
        ("source,target,time,weight,site\na,b,3,7,x\n", None),
        ("Weight;Time;Target;Source\n7;3;b;a\n", "'Source' for 'source'"),
        ("# Fields: target,source,time,weight\nb,a,3,7\n", None),
        ("dst,src,time,weight\nb,a,3,7\n", "'src' for 'source', 'dst' for 'target'"),
        ("left,right,time,octets\na,b,3,7\n", "'octets' for 'weight'"),
        ('{"target": "b", "source": "a", "weight": 7, "time": 3}\n', None),
        ("target,source,time,weight\r\nb,a,3,7\r\n".encode("utf-16"), None),
    ],
)
def test_a_new_file_is_read_by_its_own_header(path, new_file, said):
    first = WEIGHTED + "a,b,1,5\na,b,2,6\n"
    feeding = Feeding(path, window="1").write(first)
    rotate(path)
    assert feeding.write(new_file).finish() == batch(first + "a,b,3,7\n")
    assert [said in notice for notice in feeding.notices[1:]] == [True] * bool(said)


def test_the_weight_outlasts_any_headers_and_a_file_without_it(path):
    first = "source,target,time,packets\na,b,1,5\na,b,2,6\n"
    feeding = Feeding(path, window="1", weight="packets").write(first)
    for new_file in (
        '{"source": "a", "target": "b", "time": 3, "packets": 7}\n',
        "bytes;to;from;ts;site\n8;b;a;4;north\n",
        HEADER + "a,b,5\n",
        "port,packets,source,target,time\n80,9,a,b,6\n",
    ):
        rotate(path)
        feeding.write(new_file).restart()
    assert [weights for *_, weights in feeding.finish()] == [[5], [6], [7], [8], [1], [9]]


@pytest.mark.parametrize("cut", [9, 19, 21, 24])
@pytest.mark.parametrize("own_header", [False, True])
def test_a_new_header_that_is_truncated_before_its_first_row_still_counts(
    path, feeding, cut, own_header
):
    text = "target,source,time\nb3,a,3\nd,c,3\n"
    rotate(path)
    feeding.write(text[: 19 if own_header else cut])
    rotate(path, copy=True)
    feeding.write("").restart()
    feeding.write(HEADER + rows(3) if own_header else text[cut:])
    assert feeding.finish() == batch(HEADER + rows(1, 2, 3))
    assert feeding.feed.reading.unreadable_rows == 0


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot rotate an open file")
@pytest.mark.parametrize("deleted", [False, True])
def test_a_file_that_goes_while_it_is_followed_is_read_to_its_end(
    path, feeding, tmp_path_factory, deleted
):
    for time in 3, 4, 5:
        append(path, rows(time))
        path.unlink() if deleted else path.rename(tmp_path_factory.mktemp("far") / "old")
        feeding.write(HEADER)
    assert feeding.write(rows(6)).write("").finish() == batch(HEADER + rows(1, 2, 3, 4, 5, 6))
    assert feeding.feed.reading.losses.recent == []


@pytest.mark.skipif(os.name == "nt", reason="links need a privilege")
@pytest.mark.parametrize("read", [0, 2])
def test_the_files_that_a_link_moved_through_are_read(path, read):
    def point_to(name, text):
        append(path.with_name(name), HEADER + text)
        path.unlink()
        path.symlink_to(name)

    point_to("host1-7", rows(0))
    point_to("host1-8", rows(1, 2)[: read * len(rows(1))])
    feeding = Feeding(path, window="1", lateness="0").write("")
    feeding.restart()
    append(path, rows(1, 2)[read * len(rows(1)) :])
    for time in 3, 4, 5:
        point_to(f"host1-{time + 6}", rows(time))
    append(path.with_name("host2-9"), HEADER + "x,y,4\n")
    assert feeding.write("").finish() == batch(HEADER + rows(1, 2, 3, 4, 5))
