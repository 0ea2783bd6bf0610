import gzip
import json
import random
from pathlib import Path

import pytest

from bsc.errors import InputError
from bsc.reading import ReadOptions
from bsc.reading.incremental import infer_layout
from tests.live.helpers import as_saved, restored
from tests.reading.helpers import WRITERS, events_in, rows_for, triples

TITLED = b"Calls\n# by day\nfrom;to;date\na;b;13/01/2020\n"


@pytest.mark.parametrize("kind", ["csv", "headerless", "tabs", "blanks", "utf-16", "json lines"])
def test_arbitrary_pieces_give_the_rows_of_the_whole_file(kind):
    data, rng = WRITERS[kind](rows_for(kind, 0)), random.Random(kind)
    layout = restored(as_saved(infer_layout(data[:801])))
    rows, waiting, line, place = [], b"", 1, 0
    while place < len(data):
        piece = data[place : place + rng.randint(1, 150)]
        waiting, place = waiting + piece, place + len(piece)
        size = layout.complete(waiting)
        events = layout.read(waiting[:size], line)
        assert events.rows_skipped == 0
        rows += triples(events)
        waiting, line = waiting[size:], line + layout.count_lines(waiting[:size])
    assert rows == triples(events_in(data))


@pytest.mark.parametrize("encoding", ["utf-8", "cp1251"])
def test_the_first_line_beyond_ascii_fixes_the_encoding(encoding):
    layout = infer_layout(b"from,to,time\na,b,1\n")
    layout, events = layout.advance("Екатерина,Дмитрий,2\n".encode(encoding), 3)
    assert triples(events) == [("Екатерина", "Дмитрий", 2)]
    assert [each.kind for each in events.warnings] == ["encoding"] * (encoding != "utf-8")
    resumed = restored(as_saved(layout))
    assert triples(resumed.read("я,b,3\n".encode(encoding), 4)) == [("я", "b", 3)]


def test_a_followed_file_s_code_page_is_named_once():
    head = "from,to,time\nJosé,Peña,1\n".encode("cp1252")
    layout, events = infer_layout(head).advance(head)
    assert [each.kind for each in events.warnings] == ["encoding"]
    assert layout.read(b"Zo\xeb,b,2\n", 3).warnings == ()


@pytest.mark.parametrize(
    ("saved_as", "written_in"),
    [("mac_roman", "mac_roman"), ("utf-32-le", "utf-32-le"), ("utf-8", "cp1252")],
)
def test_a_layout_from_an_earlier_release_reads_as_it_did(saved_as, written_in):
    saved = as_saved(infer_layout(b"from,to,time\na,b,1\n")) | {"version": 2}
    del saved["only_ascii"]
    saved["options"]["encoding"] = saved_as
    events = restored(saved).read("José,Müller,2\n".encode(written_in), 3)
    assert triples(events) == [("José", "Müller", 2)]


def test_later_lines_follow_the_layout_and_bad_ones_are_only_counted():
    events = infer_layout(TITLED).read(b"x\nb;c;02/03/2020\nb;c;never\n", first_line=5)
    assert triples(events) == [("b", "c", "2020-03-02T00:00:00")]
    assert [row.line for row in events.skipped] == [5, 7]


@pytest.mark.parametrize("head", [b"", b"# note\n", b"source,target,time\n", b"u,v,t\na,b,1"])
def test_there_is_no_layout_before_a_complete_row(head):
    assert infer_layout(head) is None


@pytest.mark.parametrize("head", [gzip.compress(TITLED), b"<?xml version='1.0'?>\n<gexf>\n"])
def test_other_formats_cannot_be_followed(head):
    with pytest.raises(InputError, match="cannot be followed"):
        infer_layout(head, ReadOptions())


def test_a_saved_layout_of_version_1_still_loads():
    saved = json.loads((Path(__file__).parent / "layout_v1.json").read_text())
    assert triples(restored(saved).read(TITLED)) == [("a", "b", "2020-01-13T00:00:00")]


@pytest.mark.parametrize("line_end", [b"\n", b"\r\n", b"\r"])
@pytest.mark.parametrize(
    ("piece", "held"),
    [
        (b'a,b,2,"two\nlines"\n', b""),
        (b'a,b,2,"two\nlines"\na,b,3,"open\n\n# still\n', b'a,b,3,"open\n\n# still\n'),
        (b'a,b,2,5" disk\na,b,3,5 " disk\n', b""),
        (b'# an "open comment\n', b""),
        (b'"a,b,2,\n"a",b,3,\n', b""),
    ],
)
def test_only_a_row_that_is_still_inside_quotes_is_held_back(piece, held, line_end):
    layout = infer_layout(b"from,to,time,note\na,b,1,\na,b,1,\n".replace(b"\n", line_end))
    piece, held = piece.replace(b"\n", line_end), held.replace(b"\n", line_end)
    assert piece[layout.complete(piece) :] == held


def test_a_piece_of_only_comments_and_empty_lines_has_no_rows():
    assert infer_layout(TITLED).read(b"# note\n\n;;\n", first_line=5).rows == 0
