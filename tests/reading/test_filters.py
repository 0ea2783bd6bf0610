"""`where` and `without`: what they keep, what they say, and the rows behind what is left."""

import networkx as nx
import numpy as np
import pytest

import bsc
from bsc.errors import InputError
from bsc.export.files import command_line
from bsc.reading import ReadOptions, Upload, read_events
from bsc.reading.filters.conditions import Condition, parse_condition
from bsc.reading.source_rows import NoRows, lined_up, read_cells

ROWS = b"""time,source,target,status,size,due,clock,id
2024-01-01T08:00Z,a,b,ok,9,31/01/2024,9:30,007
2024-01-01T23:30Z,b,a,failure,10.0,01/02/2024,10:00,7
2024-01-02T08:00Z,a,c,"late, paid",100,02/02/2024,11:00,1.10
2024-02-01T08:00Z,c,d,,,,,1.1
"""


def read(data=ROWS, **options):
    return read_events(Upload("rows.csv", data), ReadOptions(**options))


@pytest.mark.parametrize(
    ("where", "rows"),
    [
        ("status=ok,failure", [0, 1]),
        (" Status != ok ", [1, 2, 3]),
        ('status="late, paid",""', [2, 3]),
        ("4=ok", [0]),
        ("size>9", [1, 2]),
        ("size<=10", [0, 1]),
        ("size=10", [1]),
        ('size<"9"', [1, 2]),
        ("id=7", [1]),
        ("id=1.1", [2, 3]),
        ('id="1.1"', [3]),
        ("status>g", [0, 2]),
        ("clock<10:00", [0]),
        ("time=2024-01-01", [0, 1]),
        ("time<=2024-01", [0, 1, 2]),
        ("time>2024-01-01", [2, 3]),
        ("time>=2024", [0, 1, 2, 3]),
        ("due>=2024-02-01", [1, 2]),
        (["size>9", "size<100"], [1]),
    ],
)
def test_a_condition_keeps_these_rows(where, rows):
    assert read(where=where).edge_rows.tolist() == rows


def test_dates_in_a_filter_are_on_the_streams_clock():
    stream = bsc.read_stream(ROWS, where="time=2024-01-02", timezone="Europe/Berlin")
    assert stream.counts.filtered_out == 2
    assert stream.first_time.isoformat() == "2024-01-02T00:30:00+01:00"


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"where": "status"}, "Cannot read the filter"),
        ({"where": "__import__('os').getcwd()"}, "Cannot read the filter"),
        ({"where": "size=>3"}, "Cannot read the filter"),
        ({"where": 3}, "Cannot read the filter"),
        ({"where": "status="}, "lacks a value"),
        ({"where": 'status="ok'}, "quotes"),
        ({"where": "size>1,000"}, "takes one"),
        ({"where": "size>big"}, "holds numbers"),
        ({"where": 'size>"1,000"'}, "holds numbers"),
        ({"where": "due>01/02/2024"}, "holds dates"),
        ({"where": "time>2024-13-45"}, "no date"),
        ({"where": "stats=ok"}, "Did you mean 'status'"),
        ({"by": "stats"}, "Did you mean 'status'"),
        ({"where": "status=OK"}, r"commonest values are 'ok' \(1\)"),
        ({"where": ["status=ok", "size>9"]}, "status is ok; size is above 9"),
        ({"without": "a,c"}, "without a, c"),
    ],
)
def test_a_bad_filter_names_its_cause(options, said):
    with pytest.raises(InputError, match=said):
        read(**options)


def test_a_value_or_node_that_is_not_there_is_warned_of():
    warnings = " ".join(read(where="status!=failur", without=["D"]).warnings)
    assert "No row has 'failur'" in warnings
    assert "no node 'D' to leave out. Did you mean 'd'?" in warnings


@pytest.mark.parametrize("value", ["a,b", 'say "hi"', "'t Hooft", "O'Hare", "<none>", "", "x=1"])
def test_any_text_survives_being_written_as_a_condition(value):
    column = value or "wow!"
    parsed = parse_condition(str(Condition(column, "!=", (value, "plain"))))
    assert (parsed.column, parsed.comparison, parsed.values) == (column, "!=", (value, "plain"))


def test_filters_are_counted_and_worded_and_leave_the_reading_alone():
    whole = bsc.read_stream(ROWS)
    stream = bsc.read_stream(ROWS, where="status!=failure", without="d")
    assert (stream.counts.filtered_out, stream.counts.nodes_left_out) == (1, 1)
    assert (stream.counts.total, stream.nodes) == (4, 3)
    assert stream.directed and stream.inspect()["columns"] == whole.inspect()["columns"]
    assert stream.filter_words == ["status is not failure", "without d"]
    assert "filtered_out" not in whole.inspect()["accounting"]


def test_the_exported_command_repeats_the_flag():
    command = command_line("detect", ["a.csv"], {"where": ("a=1,2", "b>3")})
    assert command == "bsc detect a.csv --where a=1,2 --where 'b>3'"


def test_rows_line_up_after_skips_repeats_lists_and_filters():
    lines = ["1,a,b;c,007,x", "1,a,b;c,007,x", "2,a,,2,x", "2,b,c,3,y", "3,c,a;d,4,x"]
    data = "\n".join(["time,source,target,id,kind", *lines]).encode()
    options = ReadOptions(split=";", unique="id", where="kind=x", without="d")
    events = read_events(data, options)
    assert events.edge_rows.tolist() == [0, 0, 4]
    rows = lined_up(read_cells(data, options), events)
    assert rows.frame(events.edge_rows)["id"].tolist() == ["007", "007", "4"]


@pytest.mark.parametrize(
    "data",
    [
        b'source,target,timeset\na,b,"<[1, 2, 3]>"\nc,d,"<[2]>"\n',
        b"source,target,2010,2011\na,b,0,2\nc,d,1,1\n",
        b"source,target,op,time\na,b,+,1\na,b,-,2\nc,d,+,2\nc,d,-,4\n",
        [nx.Graph([("b", "a")]), nx.Graph([("c", "d"), ("a", "d")])],
    ],
)
def test_each_edge_points_at_a_row_with_its_source(data):
    events = read_events(data)
    rows = lined_up(read_cells(data), events).frame(events.edge_rows)
    assert rows["source"].tolist() == events.names[events.sources].tolist()


def test_a_matrix_or_a_changed_file_has_no_rows_to_show():
    with pytest.raises(NoRows, match="matrix"):
        read_cells([np.eye(3)[::-1], np.eye(3)[::-1]])
    with pytest.raises(NoRows, match="has changed"):
        lined_up(read_cells(ROWS + ROWS.splitlines()[-1]), read())
