"""Rows arrive unchanged, nothing is written, and each failure names its cause."""

import socket
import sys

import pandas as pd
import pyarrow as pa
import pytest

import bsc
from bsc import limits
from bsc.database.fetching import fetch_rows
from bsc.database.query import DatabaseError, Query
from bsc.reading.source_rows import read_cells

PASSWORD = "hunter2-secret"
COUNTING = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 300) "


def cells(url, sql):
    return read_cells(fetch_rows(Query(url, sql))).to_pydict()


def refusal(url, sql="SELECT 1"):
    with pytest.raises(DatabaseError) as caught:
        fetch_rows(Query(url, sql))
    return str(caught.value)


def test_ids_and_percent_signs_arrive_as_written(database):
    sql = "SELECT '007' AS a, 9007199254740993 AS b, '5% :x' AS c UNION ALL SELECT 'NA', NULL, '';"
    expected = {"a": ["007", "NA"], "b": ["9007199254740993", ""], "c": ["5% :x", ""]}
    assert cells(database, sql) == expected


def test_a_column_may_change_type_after_the_first_batch(sqlite):
    sql = f"{COUNTING} SELECT iif(i < 200, NULL, i) late, iif(i < 200, i, 'x') mixed FROM n"
    rows = fetch_rows(Query(sqlite, sql))
    assert rows.schema.types == [pa.int64(), pa.string()]
    assert rows["late"].to_pylist() == [None] * 199 + list(range(200, 301))
    assert rows["mixed"].to_pylist() == [*map(str, range(1, 200)), *"x" * 101]


def test_postgresql_types_and_zone_are_kept(postgresql):
    sql = """SELECT t::timestamptz AS at, t::timestamp AS wall, 7.00 AS whole, 0.10 AS part,
        '10.0.0.1'::inet AS host, '\\x00ff'::bytea AS hash, '{"a": 1}'::jsonb AS extra
        FROM (VALUES ('2024-01-01 12:00'), ('2024-07-01 12:00')) AS times(t)"""
    types = fetch_rows(Query(postgresql, sql)).schema.types
    assert types[:2] == [pa.timestamp("us", "Europe/Berlin"), pa.timestamp("us")]
    read = cells(postgresql, sql)
    assert [at[11:13] for at in read.pop("at") + read.pop("wall")] == ["11", "10", "12", "12"]
    assert [each[0] for each in read.values()] == ["7", "0.10", "10.0.0.1", "0x00ff", '{"a": 1}']


def test_fetching_stops_at_the_limit(database, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 150)
    endless = COUNTING.replace("WHERE i < 300", "") + "SELECT i FROM n"
    assert "limit of 150 rows. Ask for a shorter period" in refusal(database, endless)


def test_sqlite_is_not_changed(sqlite, store):
    store(sqlite, pd.DataFrame({"a": [1]}))
    for sql in "DELETE FROM edges RETURNING a", "DROP TABLE edges":
        assert "tries to change the database" in refusal(sqlite, sql)
    assert cells(sqlite, "SELECT a FROM edges") == {"a": ["1"]}


def test_postgresql_is_not_changed(postgresql, store):
    store(postgresql, pd.DataFrame({"a": [1]}))
    assert "tries to change" in refusal(postgresql, "SELECT a FROM edges FOR UPDATE")
    for sql in "DELETE FROM edges", "SELECT 1; COMMIT; DELETE FROM edges; COMMIT":
        assert "SELECT" in refusal(postgresql, sql)
    assert cells(postgresql, "SELECT a FROM edges") == {"a": ["1"]}


def test_a_bad_query_and_an_empty_one(database):
    assert "refused the query" in (message := refusal(database, "SELECT * FROM egdes"))
    assert "egdes" in message
    assert "no rows" in refusal(database, "SELECT 1 WHERE 1 = 0")


def test_a_wrong_password_name_or_port(postgresql, sqlalchemy):
    def with_changed(**parts):
        url = sqlalchemy.make_url(postgresql).set(**parts)
        return refusal(url.render_as_string(hide_password=False))

    assert "refused the user name or password" in (message := with_changed(password=PASSWORD))
    assert PASSWORD not in message
    assert "no database of that name" in with_changed(database="absent")
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        port = not_listening.getsockname()[1]
        assert "cannot be reached" in with_changed(host="127.0.0.1", port=port)


def test_a_connection_that_drops_between_batches(postgresql):
    sql = """SELECT i, CASE WHEN i = 500 THEN pg_terminate_backend(pg_backend_pid()) END
        FROM generate_series(1, 1000) AS i"""
    assert "connection to the database was lost" in refusal(postgresql, sql)


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        (f"host=127.0.0.1 password={PASSWORD}", "not given as a URL"),
        (f"postgresql://ann:a@{PASSWORD}@127.0.0.1/x", "%40"),
        (f"postgresql://ann:{PASSWORD}/x", "not a number"),
        (f"postgress://ann:{PASSWORD}@127.0.0.1/x", "no kind of database called 'postgress'"),
        (f"mysql+pymysql://ann:{PASSWORD}@127.0.0.1/x", "pip install pymysql"),
        (f"postgresql+asyncpg://ann:{PASSWORD}@127.0.0.1/x", "asynchronous"),
        (f"sqlite://ann:{PASSWORD}@127.0.0.1", "does not take"),
        (f"env:postgresql://ann:{PASSWORD}@127.0.0.1/x", "name of the variable"),
        ("env:BSC_UNSET", "BSC_UNSET is not set"),
        ("sqlite:///absent.db", "no database file 'absent.db'"),
    ],
)
def test_an_unusable_url(sqlalchemy, monkeypatch, url, cause):
    monkeypatch.setitem(sys.modules, "pymysql", None)
    assert cause in (message := refusal(url))
    assert PASSWORD not in message + repr(Query(url, ""))


def test_without_sqlalchemy(monkeypatch):
    monkeypatch.setitem(sys.modules, "sqlalchemy", None)
    assert "pip install sqlalchemy" in refusal("sqlite://")


def test_a_driver_cannot_repeat_a_secret(sqlalchemy):
    query = Query("mssql://ann:a%40b@127.0.0.1/x?odbc_connect=UID%3Dann%3BPWD%3Dc3po", "")
    assert query.without_secrets("ann a@b a%40b 'c3po'") == "ann *** *** '***'"


def test_an_infinite_end_is_open_in_any_style_of_dates(postgresql, sqlalchemy):
    url = sqlalchemy.make_url(postgresql)
    styles = " -cDateStyle=SQL,DMY -cIntervalStyle=iso_8601"
    url = url.update_query_dict({"options": url.query["options"] + styles})
    if url.get_driver_name() == "psycopg2":
        url = url.update_query_dict({"options": url.query["options"].rpartition(" ")[0]})
    sql = """SELECT 'a' AS source, target, valid_from::timestamptz, valid_to::timestamptz,
        interval '1 day' AS term FROM (VALUES ('b', '02/03/2025', 'infinity'),
        ('c', '03/03/2025', '05/03/2025 12:00')) AS rows(target, valid_from, valid_to)"""
    rows = fetch_rows(Query(url.render_as_string(hide_password=False), sql))
    stream = bsc.read_stream(rows, target="target", window="1d", timezone="Europe/Berlin")
    assert [(each.time.day, len(each.edges)) for each in stream.snapshots] == [
        (2, 1),
        (3, 2),
        (4, 2),
        (5, 2),
    ]


def test_a_database_that_stalls_is_given_up(postgresql):
    sql = "SELECT i, pg_sleep((i = 150)::int * 3) FROM generate_series(1, 200) AS i"
    assert "sent nothing for 1 second," in refusal(f"{postgresql}&fetch_timeout=1", sql)


def test_the_time_limit_is_no_parameter_of_the_driver_s(sqlite):
    assert cells(f"{sqlite}?fetch_timeout=600", "SELECT 1 AS a") == {"a": ["1"]}
    assert "give fetch_timeout from 1" in refusal(f"{sqlite}?fetch_timeout=soon")
