"""Running a query, and fetching its rows in batches under the reader's limits."""

from __future__ import annotations

from functools import partial
from operator import itemgetter
from typing import TYPE_CHECKING

import pyarrow as pa

from bsc.database.columns import joined_column, typed_column
from bsc.database.connecting import (
    engine_for,
    fetch_seconds,
    forbid_writing,
    read_all_times,
    session_zone,
)
from bsc.database.failures import connection_failure, query_failure
from bsc.database.query import DatabaseError, Query
from bsc.database.stalls import Progress, unless_stalled
from bsc.errors import InputError
from bsc.reading.sizes import check_memory, check_size, check_unpacked, within_memory

if TYPE_CHECKING:
    from sqlalchemy import Connection, Engine

FORMAT = "database query"
"""What `bsc inspect` and the Data page call these rows."""

# The first batch is small, because nothing is known yet of how large a row is.
_FIRST_BATCH_ROWS = 100
# Enough rows to make round trips negligible, and few enough to hold as Python objects.
_MOST_BATCH_ROWS = 20_000
_MOST_BATCH_BYTES = 16 * 1024**2


@within_memory()
def fetch_rows(query: Query, progress: Progress = lambda _: None) -> pa.Table:
    """Run the query and return all its rows, or raise `DatabaseError`.

    `progress` is called after each batch, with the number of rows so far.
    """
    fetch = partial(_connected_and_fetched, engine_for(query), query)
    return unless_stalled(fetch, progress, fetch_seconds(query))


def _connected_and_fetched(engine: Engine, query: Query, progress: Progress) -> pa.Table:
    from sqlalchemy.exc import SQLAlchemyError

    # SQLAlchemy wraps a driver's own errors, but not Python's, as for a misspelt URL parameter.
    failures = (SQLAlchemyError, OSError, TypeError, ValueError, OverflowError)
    try:
        connection = engine.connect()
    except failures as error:
        raise connection_failure(error, query) from None
    try:
        # Closing the connection rolls its transaction back.
        with connection:
            forbid_writing(connection)
            read_all_times(connection)
            return _fetched(connection, query.sql, progress)
    except InputError:
        raise
    except failures as error:
        raise query_failure(error, query) from None


def _fetched(connection: Connection, sql: str, progress: Progress) -> pa.Table:
    zone = session_zone(connection)
    # With no parameters, % and :name in the query reach the database as they were typed.
    how = {"stream_results": True, "max_row_buffer": _FIRST_BATCH_ROWS, "no_parameters": True}
    with connection.exec_driver_sql(sql, execution_options=how) as result:
        if not result.returns_rows:
            raise DatabaseError("The query does not return rows. Give a SELECT.")
        names = list(result.keys())
        columns: list[list[pa.ChunkedArray]] = [[] for _ in names]
        count, size, wanted = 0, 0, _FIRST_BATCH_ROWS
        while rows := result.fetchmany(wanted):
            for place, batches in enumerate(columns):
                batches.append(typed_column(list(map(itemgetter(place), rows)), zone))
            batch_size = sum(batches[-1].nbytes for batches in columns)
            count, size = count + len(rows), size + batch_size
            _check_limits(count, len(names), size)
            progress(count)
            fitting = _MOST_BATCH_BYTES * len(rows) // max(batch_size, 1)
            wanted = max(1, min(fitting, _MOST_BATCH_ROWS))
    if not count:
        raise DatabaseError("The query gave no rows. Check its table and its WHERE clause.")
    return pa.Table.from_arrays(list(map(joined_column, columns)), names)


def _check_limits(rows: int, columns: int, size: int) -> None:
    try:
        check_size(rows, columns)
        check_unpacked(size)
        # The reader makes a copy as text.
        check_memory(size)
    except InputError as error:
        remedy = "Ask for a shorter period with WHERE, or for fewer columns."
        raise DatabaseError(error.message.cause, remedy) from None
