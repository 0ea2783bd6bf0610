"""Valid files whose rows are easy to lose, to double or to refuse."""

import mailbox
import random
import sqlite3
from contextlib import closing

import openpyxl
import pandas as pd
import pyarrow as pa
import pytest

from bsc.errors import InputError
from bsc.reading import ReadOptions, read_events
from bsc.reading.formats import delimited, read_files
from bsc.reading.formats.objects import table_of
from tests.reading.helpers import csv, frame, upload, warned, written, zipped

ROWS = [[f"n{row % 5}", f"n{(row + 2) % 7}", str(row)] for row in range(30)]
HEADER = ["source", "target", "time"]


def opened(data, **options):
    return table_of(upload(data) if isinstance(data, bytes | str) else data, ReadOptions(**options))


def cells(table):
    return [list(row) for row in zip(*(c.to_pylist() for c in table.columns()), strict=True)]


@pytest.mark.parametrize(("lines", "separator"), [(12, ","), (40, ";"), (12, "\t"), (1500, ",")])
def test_quoted_cells_keep_all_their_lines(monkeypatch, lines, separator):
    monkeypatch.setattr(delimited, "_BLOCK_BYTES", 2000 * lines // 10)
    pieces = ["", "# a,b,1,2", "| a | b | c |", 'press "Save"', "x;y;z", "a, b", "w" * 700]
    rng = random.Random(lines)
    rows = [[*row, "\n".join(rng.choices(pieces, k=lines))] for row in ROWS]
    text = pd.DataFrame(rows, columns=[*HEADER, "long\nnote"]).to_csv(
        index=False, sep=separator, lineterminator="\n"
    )
    table = opened(text)
    assert (table.names, table.warnings) == ((*HEADER, "long note"), ())
    assert cells(table) == rows
    assert table.lines[:2].tolist() == [3, 3 + lines]


def test_stray_quotes_join_no_lines():
    table = opened('source,target,time\n5" disk,b,1\n\n# note\nc,3" disk,2\n')
    assert cells(table) == [['5" disk', "b", "1"], ["c", '3" disk', "2"]]


def test_files_that_fit_two_separators_are_all_split_on_one():
    rng = random.Random(0)
    names = [f"{left}|{right}" for left in range(6) for right in range(6)]
    days = [[[*rng.sample(names, 2), str(n)] for n in range(6)] for _ in range(12)]
    files = [upload(csv(rows, header=False), f"{n}.csv") for n, rows in enumerate(days)]
    assert {read_files([file], ReadOptions()).stated.separator for file in files} == {",", "|"}
    assert cells(opened(files)) == [row for rows in days for row in rows]


@pytest.mark.parametrize("header", [True, False])
def test_files_with_separators_of_their_own_keep_them(header):
    files = {f"{n}.csv": csv(ROWS, sep=mark, header=header) for n, mark in enumerate(",,;\t ")}
    assert cells(opened(zipped(files))) == 5 * ROWS


def message(number, to="To: b@x.org"):
    date = f"Date: 6 Mar 2023 0{number}:00 +0000"
    return f"From: a{number}@x.org\n{to}\n{date}\nMessage-ID: <{number}@x>\n\nFrom me, hello.\n\n"


@pytest.mark.parametrize("envelope", ["From \n", "From \r\n", "From ann\n", "\nFrom -\n>From x\n"])
def test_any_from_line_before_headers_starts_a_message(envelope):
    table = opened("".join(envelope + message(number) for number in range(3)))
    assert [row[0] for row in cells(table)] == ["a0@x.org", "a1@x.org", "a2@x.org"]


@pytest.mark.parametrize("header", ["In-Reply-To: <1@x> (Ann)", "References: <0@x>\n <1@x>"])
def test_a_reply_finds_its_author_in_another_file(header):
    files = {"april.mbox": "From \n" + message(2, header), "march.mbox": "From \n" + message(1)}
    assert cells(opened(zipped(files)))[0][:2] == ["a2@x.org", "a1@x.org"]


def test_a_maildir_is_read_with_its_folders_and_without_its_indexes(tmp_path):
    inbox = mailbox.Maildir(tmp_path / "mail")
    inbox.add(message(1))
    inbox.add_folder("Sent").add(message(2))
    (tmp_path / "mail/tmp/1700000000.M1P2.host").write_text(message(3))
    (tmp_path / "mail/.Sent/dovecot-uidlist").write_text("3 V1 N2\n1 :a\n")
    (tmp_path / "mail/dovecot.index.log").write_bytes(bytes(range(9)))
    table = opened(tmp_path)
    assert (sorted(row[0] for row in cells(table)), table.warnings) == (
        ["a1@x.org", "a2@x.org"],
        (),
    )


@pytest.mark.parametrize("frequency", ["D", "W-SUN", "M", "Q", "Y", "h"])
def test_periods_are_read_as_their_start(frequency):
    periods = pd.DataFrame({"time": pd.PeriodIndex(["2024-01-01", None], freq=frequency)})
    for data in written(periods.to_parquet), pa.Table.from_pandas(periods):
        assert [row[0][:10] for row in cells(opened(data))] == ["2024-01-01", ""]


def test_periods_keep_their_meaning_under_an_older_name():
    notes = {
        "ARROW:extension:name": "pandas.period",
        "ARROW:extension:metadata": '{"freq":"A-DEC"}',
    }
    years = pa.table([[54]], pa.schema([pa.field("time", pa.int64(), metadata=notes)]))
    assert cells(opened(years))[0][0].startswith("2024-01-01")


def database(script):
    with closing(sqlite3.connect(":memory:")) as connection:
        connection.create_collation("LOCALIZED", lambda a, b: (a > b) - (a < b))
        connection.create_function("own", 1, str, deterministic=True)
        connection.executescript(script)
        return connection.serialize()


def test_what_a_database_holds_besides_its_edges_does_not_stop_them():
    data = database("""
        CREATE TABLE calls(source COLLATE LOCALIZED, target, time, photo);
        INSERT INTO calls VALUES ('a', 'b', 1, zeroblob(17000000));
        CREATE TABLE people(name COLLATE "LOCALIZED" PRIMARY KEY, x) WITHOUT ROWID;
        CREATE TABLE notes(text, short AS (own(text)));
    """)
    [[*edge, photo]] = cells(opened(data))
    assert (edge, photo[:7]) == (["a", "b", "1"], "sha256:")
    with pytest.raises(InputError, match="needs the program"):
        opened(data, sheet="notes")


def test_julian_days_are_dates_but_ids_of_that_size_are_not():
    data = database("""
        CREATE TABLE calls(source, target, sent);
        INSERT INTO calls VALUES (2460001, 2460002, julianday('2024-01-01 09:30:01'));
    """)
    assert cells(opened(data)) == [["2460001", "2460002", "2024-01-01T09:30:01.000"]]
    assert read_events(upload(data)).dated
    assert cells(opened(data, time_format="number"))[0][2].startswith("2460310.")


@pytest.mark.parametrize("page_bytes", [512, 65536])
def test_a_database_in_use_gives_its_committed_rows_and_is_not_changed(tmp_path, page_bytes):
    path, insert = tmp_path / "calls.db", "INSERT INTO calls VALUES (?, ?, ?)"
    with closing(sqlite3.connect(path)) as writer:
        writer.executescript(f"""
            PRAGMA page_size = {page_bytes}; PRAGMA journal_mode = wal; PRAGMA cache_size = 1;
            CREATE TABLE calls(source, target, time);
        """)
        for rows in ROWS[:20], ROWS[20:]:
            writer.executemany(insert, rows)
            writer.commit()
        committed = (tmp_path / "calls.db-wal").read_bytes()
        writer.executemany(insert, 100 * ROWS)
        files = {file.name: file.read_bytes() for file in tmp_path.iterdir()}
        for given in path, tmp_path, tmp_path / "calls*", zipped(files):
            assert (cells(table := opened(given)), table.warnings) == (ROWS, ())
        assert files == {file.name: file.read_bytes() for file in tmp_path.iterdir()}
    half_written = committed[:-8] + bytes(8)
    assert cells(opened(zipped({**files, "calls.db-wal": half_written}))) == ROWS[:20]
    with pytest.raises(InputError, match="-wal file"):
        opened(files["calls.db"])


def test_merged_cells_hold_for_each_of_their_rows():
    grouped = frame(sorted(ROWS)).set_index(["source", "target"])
    assert cells(opened(written(grouped.to_excel))) == sorted(ROWS)


def test_merged_cells_of_an_ods_file_hold_too():
    cell = '<table:table-cell office:value-type="string" {}><text:p>{}</text:p></table:table-cell>'
    rows = [
        "".join(cell.format("", name) for name in HEADER),
        cell.format('table:number-rows-spanned="2"', "a")
        + cell.format("", "b")
        + cell.format("", 1),
        "<table:covered-table-cell/>" + cell.format("", "c") + cell.format("", 2),
    ]
    xml = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    files = {"mimetype": "application/vnd.oasis.opendocument.spreadsheet"}
    files["META-INF/manifest.xml"] = "<manifest/>"
    files["content.xml"] = f'<document><table:table table:name="S">{xml}</table:table></document>'
    assert cells(opened(zipped(files))) == [["a", "b", "1"], ["a", "c", "2"]]


def with_hidden_sheet(visible_rows):
    book = openpyxl.Workbook()
    hidden = book.create_sheet("Edges")
    hidden.sheet_state = "hidden"
    for sheet, rows in (book.active, visible_rows), (hidden, [HEADER, *ROWS]):
        for row in rows:
            sheet.append(row)
    return written(book.save)


def test_a_hidden_sheet_is_read_only_on_request_or_if_no_other_has_edges():
    data = with_hidden_sheet([HEADER, *ROWS[:3]])
    assert (cells(opened(data)), cells(opened(data, sheet="Edges"))) == (ROWS[:3], ROWS)
    table = opened(with_hidden_sheet([["month", "total"], ["May", 3]]))
    assert cells(table) == ROWS and warned(table, "hidden sheet")
