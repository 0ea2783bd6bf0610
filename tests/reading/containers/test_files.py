import gzip
import tracemalloc

import numpy as np
import openpyxl
import pytest

from bsc import limits
from bsc.errors import InputError
from bsc.reading import read_events
from bsc.reading.containers import files
from bsc.stream.build import read_stream
from tests.reading.helpers import (
    WRITERS,
    events_in,
    rows_for,
    tarred,
    triples,
    upload,
    warned,
    written,
    zipped,
)

EDGES = b"source,target,time\n" + b"a,b,1\n" * 500


@pytest.mark.parametrize(
    ("names", "times"),
    [
        (["day2.txt", "day10.txt"], [2, 10]),
        (["as19971108.txt", "as19980102.txt"], ["1997-11-08T00:00:00", "1998-01-02T00:00:00"]),
        (["20-01-2020.txt", "03-02-2020.txt"], ["2020-01-20T00:00:00", "2020-02-03T00:00:00"]),
        (["Mar_2020.txt", "Apr_2020.txt"], ["2020-03-01T00:00:00", "2020-04-01T00:00:00"]),
        (["after.txt", "before.txt"], [0, 1]),
    ],
)
def test_a_folder_holds_a_snapshot_in_each_file(tmp_path, names, times):
    (tmp_path / names[0]).write_text("1 2 7\n2 3 1\n")
    (tmp_path / names[1]).write_text("3 4 2\n4 5 6\n")
    (tmp_path / "README.txt").write_text("1 2 3\n")
    (tmp_path / ".DS_Store").write_bytes(b"\0\1\2")
    events = read_events(tmp_path)
    assert sorted(triples(events))[1:3] == [("2", "3", times[0]), ("3", "4", times[1])]
    assert sorted(events.weights) == [1, 2, 6, 7]
    assert len(read_stream([tmp_path / name for name in reversed(names)])) == 2


def test_node_lists_beside_the_edges_are_left_out_with_a_warning():
    members = {
        "s1-edges.csv": "Source,Target\na,b\n",
        "s2-edges.csv": "target,source\nc,b\n",
        "s1-nodes.csv": "Id,Label\n1,a\n2,b\n3,c\n4,d\n",
        "__MACOSX/._s1-edges.csv": b"\0\5\26\7",
    }
    events = events_in(zipped(members))
    assert triples(events) == [("a", "b", 1), ("b", "c", 2)]
    assert warned(events, "s1-nodes.csv")


def test_a_konect_archive_is_read_by_its_edge_list():
    edges = b"% sym unweighted\n1 2 1 1400000000\n2 3 1 1400000100\n"
    meta = b"name: Some net\ncode: SN\ncategory: Social\nurl: none\n"
    members = {
        "n/out.n": edges,
        "n/meta.n": meta,
        "n/README.n": b"Read me",
        "n/ent.n.name": b"a\nb\nc\n",
    }
    events = events_in(tarred(members))
    assert (len(events), events.directed) == (2, False)


@pytest.mark.parametrize("odd", [b"1 2 3 4 5\n", bytes(range(256))])
def test_one_odd_file_in_a_series_is_an_error_that_names_it(odd):
    with pytest.raises(InputError, match=r"3\.txt"):
        events_in(zipped({"1.txt": "1 2\n", "2.txt": "2 3\n", "3.txt": odd}))


def test_skipped_rows_name_their_file():
    events = read_events([upload(EDGES, "a.csv"), upload(EDGES + b"a,b,x\n", "b.csv")])
    assert events.skipped[0][:2] == ("b.csv", 502)


def test_member_names_never_reach_the_disk(tmp_path, monkeypatch):
    (tmp_path / "inner").mkdir()
    monkeypatch.chdir(tmp_path / "inner")
    for archive in (zipped, tarred):
        assert len(events_in(archive({"../edges.csv": EDGES}))) == 500
    assert [path.name for path in tmp_path.rglob("*")] == ["inner"]


def test_a_missing_path_and_an_empty_folder_are_named(tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv"):
        read_events(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="no data file"):
        read_events(tmp_path)


def test_a_stream_too_large_to_keep_unmeasured_is_still_read_whole(monkeypatch):
    monkeypatch.setattr(files, "_KEPT_UNMEASURED", 100)
    assert len(events_in(gzip.compress(EDGES))) == 500


@pytest.mark.parametrize(
    ("limit", "value", "data"),
    [
        ("MAX_UNPACKED_BYTES", 1000, gzip.compress(EDGES)),
        ("MAX_UNPACKED_BYTES", 5000, zipped({"1.csv": EDGES, "2.csv": EDGES})),
        ("MAX_ARCHIVE_MEMBERS", 1, zipped({"1.csv": EDGES, "2.csv": EDGES})),
        ("MAX_ARCHIVE_MEMBERS", 1, tarred({"1.csv": EDGES, "2.csv": EDGES})),
        ("MAX_ARCHIVE_DEPTH", 1, gzip.compress(gzip.compress(EDGES))),
        ("MAX_LINE_BYTES", 100, b"a," * 100),
        ("MAX_COLUMNS", 2, EDGES),
        ("MAX_CELLS", 1000, EDGES),
        ("MAX_ROWS", 10, EDGES),
        ("MAX_ROWS", 10, WRITERS["parquet"](rows_for("parquet", 0))),
        ("MAX_ROWS", 10, WRITERS["gexf"](rows_for("gexf", 0))),
        ("MAX_ROWS", 10, written(lambda to: np.save(to, np.ones((2, 3, 3))))),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_past_a_limit_the_refusal_names_it(monkeypatch, limit, value, data):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match=f"limit of {value:,}"):
        events_in(data)


def test_one_far_off_cell_does_not_fill_memory():
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = "x"
    with pytest.raises(InputError, match="far-off"):
        events_in(written(book.save))


def test_a_pattern_is_expanded_unless_a_file_has_that_name(tmp_path):
    for name in ("a.csv", "b.csv", "[a].csv", "c.txt"):
        (tmp_path / name).write_bytes(EDGES)
    assert [len(read_events(tmp_path / name)) for name in ("*.csv", "[a].csv")] == [1500, 500]
    with pytest.raises(InputError, match="No file matches"):
        read_events(tmp_path / "*.tsv")


def test_files_of_one_name_go_by_their_folders(tmp_path):
    for day in ("2020-01-02", "2020-01-01"):
        (tmp_path / day).mkdir()
        (tmp_path / day / "edges.csv").write_text("u,v\na,b\n")
    assert str(read_events(list(tmp_path.glob("*/*.csv"))).last_time.date()) == "2020-01-02"


def test_an_oversized_stream_is_refused_without_being_kept(monkeypatch):
    monkeypatch.setattr(files, "_KEPT_UNMEASURED", 100)
    monkeypatch.setattr(files, "_CHUNK", 1000)
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 5_000_000)
    packed = upload(gzip.compress(b"a,b,1\n" * 1_000_000))
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="unpacks to more"):
            files.open_files([packed])
        assert tracemalloc.get_traced_memory()[1] < 1_000_000
    finally:
        tracemalloc.stop()
