"""Mail, databases, networkx, pandas and Spark as they save a stream."""

import json
import sqlite3
import uuid
from contextlib import closing

import networkx as nx
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from bsc.errors import InputError
from bsc.reading import read_events
from bsc.reading.incremental import infer_layout
from bsc.stream.build import read_stream
from tests.reading.helpers import (
    events_in,
    frame,
    graph,
    pairs,
    triples,
    upload,
    warned,
    written,
    zipped,
)

ROWS = [("a", "b", 1), ("a", "c", 1), ("b", "c", 2), ("c", "a", 3)]
DOCUMENTS = {
    **{
        orient: frame(ROWS).to_json(orient=orient)
        for orient in ("columns", "index", "split", "table", "values")
    },
    "lists": json.dumps(frame(ROWS).to_dict("list")),
    "cytoscape": json.dumps(nx.cytoscape_data(graph(ROWS))),
    "adjacency": json.dumps(nx.adjacency_data(graph(ROWS))),
    "dict of dicts": json.dumps(nx.to_dict_of_dicts(nx.DiGraph(graph(ROWS)))),
    "times by pair": '{"a": {"b": [1], "c": [1]}, "b": {"c": [2]}, "c": {"a": [3]}}',
    "spells by pair": '{"a": {"b": [[1, 1]], "c": [[1, 1]]}, "b": {"c": [[2, 2]]}, '
    '"c": {"a": [[3, 3]]}}',
    "pairs by time": '{"1": [["a", "b"], ["a", "c"]], "2": [["b", "c"]], "3": [["c", "a"]]}',
    "an API's answer": json.dumps(
        {"ok": True, "result": {"calls": frame(ROWS).to_dict("records")}}
    ),
    "edge list": "\n".join(nx.generate_edgelist(graph(ROWS))),
    "edge list with commas": "\n".join(nx.generate_edgelist(graph(ROWS), ",")),
    "edge list of NumPy's": "".join(
        f"{u} {v} {{'w': 0.5, 't': np.int64({t})}}\n" for u, v, t in ROWS
    ),
}
MBOX = b"""From ann@x.org Mon Mar  6 13:18:55 2023
From: =?utf-8?q?Lee=2C_Zo=C3=AB?= <Ann@x.org>
To: bo@x.org,
 "Cy" <cy@x.org>
Cc: di@x.org
Date: Mon, 6 Mar 2023 14:18:55 +0100
Message-ID: <1@x.org>

From here on, this is the body.
To: nobody@x.org

From bo at x.org  Tue Mar  7 09:00:00 2023
From: bo at x.org (Bo)
Date: Tue, 7 Mar 2023 09:00:00 -0000
In-Reply-To: <1@x.org>

Yes.

From cy@x.org Tue Mar  7 10:00:00 2023
From: cy@x.org
To: undisclosed-recipients:;
Date: Tue, 7 Mar 2023 10:00:00 GMT
"""


@pytest.mark.parametrize("kind", DOCUMENTS)
def test_edges_are_found_however_they_are_nested(kind):
    assert sorted(triples(events_in(DOCUMENTS[kind]))) == ROWS


def test_an_edge_list_s_attributes_are_never_run(tmp_path):
    call = f"open({str(tmp_path / 'made')!r}, 'w')"
    assert len(events_in(f"a b {{'t': 1, 'x': {call}}}\n")) == 1
    assert list(tmp_path.iterdir()) == []
    with pytest.raises(InputError, match="cannot be followed"):
        infer_layout(b"a b {'t': 1}\n")


@pytest.mark.parametrize("line_end", [b"\n", b"\r\n", b"\r"])
def test_mbox_gives_an_edge_to_each_recipient_or_to_whom_a_post_answers(line_end):
    events = events_in(MBOX.replace(b"\n", line_end))
    sent = [("ann@x.org", f"{name}@x.org", "2023-03-06T13:18:55") for name in ("bo", "cy", "di")]
    assert triples(events) == [*sent, ("bo@x.org", "ann@x.org", "2023-03-07T09:00:00")]
    assert (events.directed, events.rows_without_partner) == (True, 1)
    assert events.node_table.names["ann@x.org"] == "Lee, Zoë"


def test_a_folder_of_single_messages():
    message = "Date: 6 Mar 2023 0{0}:00 +0000\nFrom: a@x.org\nTo: b{0}@x.org\n\nHello, you.\n"
    assert len(events_in(zipped({f"inbox/{n}.eml": message.format(n) for n in range(3)}))) == 3


@pytest.mark.parametrize("journal", ["delete", "wal"])
def test_sqlite_is_read_by_its_table_of_edges_and_left_as_it_was(tmp_path, journal):
    path = tmp_path / "calls.db"
    with closing(sqlite3.connect(path)) as database:
        database.execute(f"PRAGMA journal_mode = {journal}")
        pd.DataFrame({"id": range(9), "name": "x"}).to_sql("people", database)
        frame(ROWS).to_sql("calls", database)
        frame(ROWS[:1]).to_sql("old calls", database)
    saved, events = path.read_bytes(), read_events(path)
    assert (triples(events), events.sheets) == (ROWS, ("people", "calls", "old calls"))
    assert warned(events, "'old calls'") and warned(events, "-wal") == (journal == "wal")
    assert read_stream(path, sheet="Old Calls").counts.total == 1
    assert (path.read_bytes(), list(tmp_path.iterdir())) == (saved, [path])
    with pytest.raises(InputError, match="damaged"):
        events_in(saved[:5000])


@pytest.mark.parametrize(
    ("periods", "first"),
    [
        ("2019,2020,2021", 2019),
        ("X2019,X2020,X2021", 2019),
        ("week 1,week 2,week 3", 1),
        ("2020-01,2020-02,2020-03", "2020-01-01T00:00:00"),
    ],
)
@pytest.mark.parametrize("ends", ["Source,Target", "Country,Partner", "Trade,,,,\nSource,Target"])
def test_a_column_for_each_period(ends, periods, first):
    events = events_in(f"{ends},{periods}\na,b,1,0,2.5\nb,c,,3,0\nc,a,0,0,0\n")
    assert (triples(events)[0], events.weights.tolist()) == (("a", "b", first), [1, 2.5, 3])
    assert events.stepwise


def test_a_chat_export_is_read_by_its_days_in_every_channel():
    def day(*replies):
        posts = [{"user": "U1", "type": "message", "text": "hi", "ts": "1678238245.000100"}]
        return json.dumps(posts + [posts[0] | {"parent_user_id": to} for to in replies])

    logs = json.dumps([{"user_id": "U1", "user_name": "ann", "date": "1678000000", "app": "5"}] * 9)
    members = {"a/2023-03-06.json": day("U2"), "a/2023-03-07.json": day(), "logs.json": logs}
    events = events_in(
        zipped(members | {"b/2023-03-06.json": day(), "b/2023-03-08.json": day("U3")})
    )
    assert (pairs(events), events.rows_without_partner) == ([("U1", "U2"), ("U1", "U3")], 4)


@pytest.mark.parametrize("columns", [["date"], ["year", "month", "day"]])
def test_partition_folders_are_columns(tmp_path, columns):
    days = {"date": ["2024-01-02", "2024-11-20"], "year": 2024, "month": [1, 11], "day": [2, 20]}
    rows = pd.DataFrame({"source": ["a", "b"], "target": "c", **{c: days[c] for c in columns}})
    for _ in range(2):
        rows.to_parquet(tmp_path, partition_cols=columns)
    for data in (tmp_path, sorted(tmp_path.rglob("*.parquet")), tmp_path / "**" / "*.parquet"):
        assert [str(shot.time.date()) for shot in read_stream(data).snapshots] == days["date"]
    assert str(read_events(min(tmp_path.rglob("*.parquet"))).first_time.date()) == "2024-01-02"


def test_parts_in_a_dated_folder_are_one_snapshot():
    members = {f"2024/01/0{day}/part-{n}.csv": "u,v\na,b\n" for day in (1, 2) for n in (0, 1)}
    assert len(read_stream(upload(zipped(members)))) == 2


@pytest.mark.parametrize(
    "ids",
    [
        pa.array([b"\xc0\xa8\1\x82", b"\xc0\xa8\1\x83", b"\n\0\0\1", b"\0\0\n\1"]),
        pa.array([uuid.UUID(int=2**127 + n).bytes for n in range(4)], pa.binary(16)),
    ],
)
def test_different_bytes_are_different_nodes(ids):
    table = pa.table({"src": ids, "dst": ids[::-1], "time": [1, 1, 2, 2]})
    for data in (upload(written(lambda to: pq.write_table(table, to))), table.to_pandas()):
        assert len(read_events(data).names) == 4


@pytest.mark.parametrize(
    "style",
    [
        {},
        {"use_dictionary": False},
        {"use_dictionary": False, "column_encoding": "DELTA_BYTE_ARRAY"},
    ],
)
def test_parquet_structs_and_lists_over_several_row_groups(style):
    rows = [{"from": {"id": u, "x": "y"}, "to": [v], "time": str(t)} for u, v, t in ROWS]
    data = written(lambda to: pq.write_table(pa.Table.from_pylist(rows), to, 3, **style))
    assert triples(events_in(data)) == ROWS


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("--a1b2c3d--2023-03-08--Ann\nsrc/a.py\n", "git log"),
        (f"commit {'a' * 40}\nAuthor: Ann <a@x.org>\nDate:   Mon Mar 6\n", "git log"),
        ('// note\n{"links": [1,]}', "line 1, column 1"),
        ("-- dump\nCREATE TABLE edges (a, b, t);\n", "SQL script"),
        ("[06/03/2023, 10:00:01] Ann: hi\n[06/03/2023, 10:00:05] Bo: hi\n", "chat log"),
        ("<!DOCTYPE html><html><br></html>", "web page"),
        ("<?xml version='1.0'?><smses/>", "root 'smses'"),
        ("Dear all\nwe meet at 10 on the 5th\nsee you\nthere or not\n" * 9, "not a table"),
        (written(frame(ROWS).to_feather), "Feather"),
        (written(frame(ROWS).to_pickle), "pickle"),
        (written(frame(ROWS).to_stata), "Stata"),
        (b"\xd4\xc3\xb2\xa1\2\0\4\0", "packet capture"),
        (zipped({"word/document.xml": "<w/>"}), "Word document"),
        (zipped({"a.csv": "x"}).replace(b"\0\0\x08\0", b"\0\0\x09\0"), "Deflate64"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 16 else "",
)
def test_what_is_not_read_is_named(data, message):
    with pytest.raises(InputError, match=message):
        events_in(data)


def test_json_lines_with_nested_fields_long_ids_and_a_bad_line():
    line = '{"from": {"id": 12345678901234567891}, "to": {"id": "007"}, "at": "2020-01-02"}\n'
    events = events_in(line + "{oops\n" + line)
    assert set(triples(events)) == {("12345678901234567891", "007", "2020-01-02T00:00:00")}
    assert [row.line for row in events.skipped] == [2]
