import pyarrow as pa
import pytest

from bsc import limits
from bsc.errors import InputError
from bsc.reading import ColumnError, ReadOptions
from bsc.reading.formats import delimited
from tests.reading.helpers import events_in, exported, triples, warned

CLEAN = "source,target,time,weight\nJosé,Zoë,1,0.5\nZoë,Müller,1,2\nMüller,José,2,1.25\n"
ROWS = [("José", "Zoë", 1), ("Zoë", "Müller", 1), ("Müller", "José", 2)]
SAVED = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "cp1252")},
    "utf-16-be": f"\ufeff{CLEAN}".encode("utf-16-be"),
    "fenced": f"```csv\n{CLEAN}```\n",
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "title": "Contacts, spring 2020\n\n" + CLEAN,
    "title from a sheet": "Contacts,,,\nExported,2020-01-01,,\n,,,\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,,\n"),
    "header case": CLEAN.replace("source,target,time", "SOURCE,Target,TIME"),
    "extra spaces": CLEAN.replace(",", " , "),
    "spaces before quotes": CLEAN.replace(",Zoë", ', "Zoë"'),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "comments": "# one\n% two, three\n" + CLEAN + "# the end\n",
    "commented header": "# " + CLEAN,
    "mixed blanks": CLEAN.replace(",", " \t ").replace("\nZoë \t ", "\n  Zoë "),
    "double colons": CLEAN.replace(",", "::"),
    "header again": CLEAN.replace("\nMüller", "\nsource,target,time,weight\nMüller"),
    "decomposed accent": CLEAN.replace("é", "e\u0301", 1),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_file_as_people_save_it_reads_like_the_clean_one(form):
    events = events_in(SAVED[form])
    assert triples(events) == ROWS
    assert events.weights.tolist() == [0.5, 2, 1.25]
    assert events.rows_skipped == 0


def test_names_are_text():
    assert events_in("NA,null,1\n007,7,2\n").names.tolist() == ["007", "7", "NA", "null"]


def test_an_id_column_that_pandas_turned_into_floats_matches_the_other():
    assert events_in("u,v,t\n1,2.0,1\n2,1.0,2\n").names.tolist() == ["1", "2"]


def test_hashtags_are_nodes_and_not_comments():
    assert triples(events_in("#a,#b,1\n#b,#c,2\n")) == [("#a", "#b", 1), ("#b", "#c", 2)]


def test_a_lone_hashtag_row_is_reported_and_can_be_read():
    text = "source,target,time\na,b,1\n#c,b,2\nb,a,3\n"
    assert warned(events_in(text), "comments='none'")
    assert len(events_in(text, comments="none")) == 3


@pytest.mark.parametrize("block_bytes", [16, 1 << 20])
def test_unreadable_rows_keep_their_line_numbers(monkeypatch, block_bytes):
    monkeypatch.setattr(delimited, "_BLOCK_BYTES", block_bytes)
    lines = ["# note", "source,target,time,text", "", 'a,b,1,"two\n# lines"', "a,,2,", "a,b,soon,"]
    lines += ["a,b,3,x,y", '"a,b,4,', *["b,c,5,"] * 40]
    events = events_in("\n".join(lines))
    assert [row.line for row in events.skipped] == [6, 7, 8, 9]
    assert (events.rows, len(events)) == (45, 41)
    assert warned(events, "line 7: 'soon' is not a time")


def test_a_bad_first_row_is_not_taken_for_a_header():
    events = events_in("ann,bob,never\nann,cy,1\nbob,cy,2\n")
    assert (events.rows, events.rows_skipped, events.guesses.header) == (3, 1, 0)


def test_many_unreadable_rows_are_an_error_with_a_preview():
    with pytest.raises(ColumnError, match=r"10 of 30 rows.*line 22") as caught:
        events_in("source,target,time\n" + "a,b,1\n" * 20 + "a,b,x\n" * 10)
    assert caught.value.preview.iloc[0].tolist() == ["a", "b", "1"]


def test_layout_guesses_can_be_overridden():
    events = events_in("junk\n1:2:3\n4:5:6\n".encode("utf-16"), separator=":", header=2, time=3)
    assert triples(events) == [("4", "5", 6)]


@pytest.mark.parametrize(
    ("comment", "directed"),
    [
        ("# Directed graph (each unordered pair of nodes is saved once)", True),
        ("# Undirected graph", False),
        ("% asym positive", True),
        ("% sym unweighted", False),
        ("# Nodes: 3", None),
    ],
)
def test_opening_comments_state_the_direction(comment, directed):
    assert events_in(f"{comment}\n1 2 1 5\n2 3 1 6\n").directed is directed


def test_the_sides_of_a_bipartite_konect_file_stay_apart():
    assert triples(events_in("% bip unweighted\n1 1 1 5\n")) == [("left 1", "right 1", 5)]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("", "no data rows"),
        ("source,target,time\n", "no data rows"),
        ("% sym posweighted\n1 2 3\n2 3 4\n", "no time column"),
        ("%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 3\n2 3 4\n", "no time column"),
        ('source,target,time\n"a,b,1\n', "open quote"),
        ("*Vertices 2\n*Arcs\n1 2 1\n", "Pajek"),
        (bytes(range(256)) * 4, "neither text"),
    ],
)
def test_what_is_no_stream_says_why(data, message):
    with pytest.raises(InputError, match=message):
        events_in(data)


@pytest.mark.parametrize(
    "option", [{"encoding": "klingon"}, {"encoding": "hex"}, {"separator": "ab"}, {"header": -1}]
)
def test_a_bad_option_is_named(option):
    with pytest.raises(InputError, match=str(*option.values())):
        events_in(CLEAN, **option)


@pytest.mark.slow
def test_a_wide_file_is_converted_only_in_the_columns_in_use(monkeypatch):
    extra = "".join(f",x{place}" for place in range(30))
    rows = ["{a},{b},{step}" + ",0.5" * 30, '{a},{b},{step},"two\nlines"' + ",0.5" * 29]
    text = exported(f"source,target,time{extra}", [rows[0]] * 50 + [rows[1]], rows=3000)
    whole = triples(events_in(text))
    monkeypatch.setattr(delimited, "_BLOCK_BYTES", 20_000)
    monkeypatch.setattr(delimited, "_SHORT", 1)
    assert triples(events_in(text)) == whole
    data, before = text.encode(), pa.total_allocated_bytes()
    table = delimited.read(data, ReadOptions())
    assert (len(table), pa.total_allocated_bytes() <= before) == (3000, True)


@pytest.mark.parametrize("note", ["plain", '"two\nlines"'])
@pytest.mark.parametrize("cell", ['"cut sh', '"x"y"'])
def test_a_quote_left_open_costs_its_row_and_is_reported(note, cell):
    events = events_in(f'time,note,source,target\n1,{note},a,b\n2,5" disk,b,a\n3,,a,{cell}')
    assert triples(events) == [("a", "b", 1), ("b", "a", 2)]
    assert warned(events, "Skipped 1 unreadable row")


@pytest.mark.parametrize("note", ['"say \\"hi\\", and\ngo"', '"a\n5\\" disk,\nsold"'])
def test_a_backslash_escapes_a_quote_in_a_cell_of_several_lines(note):
    events = events_in(f"source,target,time,note\na,b,1,{note}\nb,c,2,\n")
    assert triples(events) == [("a", "b", 1), ("b", "c", 2)] and not events.rows_skipped


def test_too_many_rows_are_refused_before_any_is_parsed(monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 20)
    assert len(events_in("from,to,time\n" + "a,b,1\n\n# note\n" * 20)) == 20
    monkeypatch.delattr(delimited, "_parse")
    with pytest.raises(InputError, match="limit of 20 rows"):
        events_in("from,to,time\n" + "a,b,1\n" * 21)
