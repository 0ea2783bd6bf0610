"""A table of an SQLite database. A copy in memory is opened, so the file is never written."""

import hashlib
import re
import sqlite3
from contextlib import closing
from dataclasses import replace

import numpy as np

from bsc import limits
from bsc.errors import InputError, Message
from bsc.reading.columns import stacked, stored, text_column
from bsc.reading.containers.sqlite_copy import DATABASE_MARK, JOURNAL_MODE, keeps_log
from bsc.reading.formats.frames import cell_text
from bsc.reading.formats.sheets import best_sheet, chosen_sheets
from bsc.reading.options import ReadOptions
from bsc.reading.sizes import CELL_BYTES, PARSING_COPIES, check_memory, check_size, check_unpacked
from bsc.reading.table import Table, column_names
from bsc.wording import quoted

_LENGTH_LIMIT = sqlite3.SQLITE_LIMIT_LENGTH
_BATCH_ROWS = 10_000
_BATCH_BYTES = 1 << 24
# Views and virtual tables could run for ever.
_TABLES = (
    "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite!_%' ESCAPE '!' "
    "AND sql NOT LIKE 'CREATE VIRTUAL%'"
)
_LOG_MISSING = (
    "The database keeps its newest rows in a -wal file while it is in use, and none came with it. "
    "If there is one, give both files, or close the program that writes them."
)
_COLLATION = re.compile(r"""(?i)\bCOLLATE\s*(?:["'`\[]([^"'`\]]+)|(\w+))""")
# A longer blob is a picture or a document, and its digest tells it from others as well.
_LONGEST_BLOB_BYTES = 1 << 16
# The years 1900 to 2100, as `julianday()` counts them. Few other numbers all lie so close.
_FIRST_JULIAN_DAY, _LAST_JULIAN_DAY = 2_415_020.5, 2_488_069.5
_JULIAN_SAMPLE_ROWS = 200
_ISO = "'%Y-%m-%dT%H:%M:%f'"
# The rest may be damaged cells, which are then reported as unreadable times.
_JULIAN_SHARE = 0.9
_TIME_NAME = re.compile(r"(?i)date|time|day|julian|when|created|(\b|_)(jdn?|ts|t|at|on)\b")


def recognises(data: bytes) -> bool:
    return data.startswith(DATABASE_MARK)


def read(data: bytes, options: ReadOptions) -> Table:
    check_memory(PARSING_COPIES * len(data))
    missing = (Message(_LOG_MISSING, kind="missing_log"),) if keeps_log(data) else ()
    try:
        with closing(sqlite3.connect(":memory:")) as database:
            _load(database, data)
            names = [cell_text(name) for (name,) in database.execute(_TABLES)]
            if not names:
                remedy = _LOG_MISSING if missing else "Give one with a row per edge."
                raise InputError("The SQLite database has no table.", remedy)
            shapes = {name: _shape(database, name) for name in chosen_sheets(names, options.sheet)}
            name, warnings = best_sheet(shapes)
            table = _table(database, name, *shapes[name], options.time_format in (None, "iso"))
    except (sqlite3.Error, UnicodeDecodeError) as error:
        healthy = re.match("(no such|unknown) (function|collation)", str(error))
        state = "needs the program that wrote it" if healthy else "is damaged or cut short"
        raise InputError(
            f"The SQLite database {state} ({quoted(error, 100)}). Export it again, or as CSV."
        ) from error
    stated = ReadOptions(sheet=name)
    return replace(table, stated=stated, sheets=tuple(names), warnings=(*warnings, *missing))


def _load(database: sqlite3.Connection, data: bytes) -> None:
    if keeps_log(data):
        # A database in memory cannot have a log. SQLite's manual advises this change of its header.
        data = data[: JOURNAL_MODE.start] + b"\1\1" + data[JOURNAL_MODE.stop :]
    database.deserialize(data)
    # A stored value is no longer than its file, but a computed one could have any length.
    longest = min(max(limits.MAX_LINE_BYTES, len(data)), database.getlimit(_LENGTH_LIMIT))
    database.setlimit(_LENGTH_LIMIT, longest)
    database.text_factory = lambda value: value.decode(errors="backslashreplace")
    database.execute("PRAGMA trusted_schema = OFF")
    database.execute("PRAGMA query_only = ON")
    # An application's own collation must exist, though nothing here is sorted or compared by it.
    schema = " ".join(
        cell_text(sql) for (sql,) in database.execute("SELECT sql FROM sqlite_master")
    )
    for name in {"".join(found).upper() for found in _COLLATION.findall(schema)}:
        if name not in ("BINARY", "NOCASE", "RTRIM"):
            database.create_collation(name, lambda one, other: 0)


def _cell(value: object) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, bytes) and len(value) > _LONGEST_BLOB_BYTES:
        return f"sha256:{hashlib.sha256(value).hexdigest()}"
    return cell_text(value)


def _identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _shape(database: sqlite3.Connection, name: str) -> tuple[tuple[str, ...], int]:
    columns = database.execute(f"PRAGMA table_xinfo({_identifier(name)})").fetchall()
    [rows] = database.execute(f"SELECT count(*) FROM {_identifier(name)}").fetchone()
    return tuple(column[1] for column in columns), rows


def _as_date_if_julian(database: sqlite3.Connection, table: str, column: str) -> str:
    """What to select for a column, so that Julian days come out as dates."""
    number = f"CAST({column} AS REAL)"
    query = f"SELECT {number} FROM {table} NOT INDEXED LIMIT {_JULIAN_SAMPLE_ROWS}"
    filled = [value for (value,) in database.execute(query) if value]
    days = [value for value in filled if _FIRST_JULIAN_DAY <= value <= _LAST_JULIAN_DAY]
    # Whole numbers in that range could be ids, unless the name says otherwise.
    timelike = any(day % 1 for day in days) or _TIME_NAME.search(column)
    if timelike and len(days) > _JULIAN_SHARE * len(filled):
        return f"CASE WHEN {number} > 0 THEN strftime({_ISO}, {number}) ELSE {column} END"
    return column


def _table(
    database: sqlite3.Connection, name: str, columns: tuple[str, ...], rows: int, julian: bool
) -> Table:
    check_size(rows, len(columns))
    check_memory(CELL_BYTES * rows * len(columns))
    table, selected = _identifier(name), list(map(_identifier, columns))
    if julian:
        selected = [_as_date_if_julian(database, table, column) for column in selected]
    parts, sizes, total, waiting = [], [], 0, 0
    batch: list[list[str]] = []
    for number, row in enumerate(database.execute(f"SELECT {', '.join(selected)} FROM {table}"), 1):
        batch.append(list(map(_cell, row)))
        waiting += sum(map(len, batch[-1]))
        if len(batch) == _BATCH_ROWS or waiting > _BATCH_BYTES or number >= rows:
            check_unpacked(total := total + waiting)
            check_memory(total)
            parts.append(stored([text_column(cells) for cells in zip(*batch, strict=True)]))
            sizes.append(len(batch))
            batch, waiting = [], 0
    return Table(column_names(columns), stacked(parts, sizes), np.arange(sum(sizes)) + 1, "SQLite")
