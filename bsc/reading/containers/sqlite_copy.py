"""An SQLite database in use keeps its newest rows in a write-ahead log, the `-wal` file.

SQLite writes beside a database to read its log, so it is given a private copy of both.
"""

import sqlite3
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from bsc.reading.errors import reporting
from bsc.reading.options import Upload

DATABASE_MARK = b"SQLite format 3\0"
JOURNAL_MODE = slice(18, 20)


def keeps_log(data: bytes) -> bool:
    return data.startswith(DATABASE_MARK) and data[JOURNAL_MODE] == b"\2\2"


def with_logs_applied(files: list[Upload]) -> list[Upload]:
    logs = {file.name[:-4]: file.data for file in files if file.name.endswith("-wal")}
    return [
        Upload(file.name, _merged(file.data, logs[file.name]))
        if file.name in logs and keeps_log(file.data)
        else file
        for file in files
        if not file.name.endswith(("-wal", "-shm", "-journal"))
    ]


def _merged(database: bytes, log: bytes) -> bytes:
    """A database that holds the log's committed rows, and keeps no log any more."""
    cause = "The SQLite database or its -wal file is damaged"
    with (
        reporting(
            (OSError,), "Cannot copy the database", "Set TMPDIR to a folder with room for it."
        ),
        reporting((sqlite3.Error,), cause, "Copy both again, or export the table as CSV."),
        TemporaryDirectory(prefix="bsc-") as folder,
    ):
        (copy := Path(folder, "copy")).write_bytes(database)
        Path(folder, "copy-wal").write_bytes(log)
        with closing(sqlite3.connect(copy)) as connection:
            connection.execute("PRAGMA journal_mode = DELETE")
        return copy.read_bytes()
