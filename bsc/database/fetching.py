"""Running a query, and fetching its rows in batches under the reader's limits."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator
from multiprocessing import TimeoutError as Stalled
from multiprocessing.pool import ThreadPool
from operator import itemgetter
from typing import TYPE_CHECKING

import pyarrow as pa

from bsc.database.columns import joined_column, typed_column
from bsc.database.connecting import engine_for, fetch_seconds, prepare, session_zone
from bsc.database.failures import explained
from bsc.database.query import DatabaseError, Query
from bsc.errors import InputError
from bsc.reading.sizes import check_memory, check_size, check_unpacked, within_memory
from bsc.wording import counted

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
def fetch_rows(query: Query, progress: Callable[[int], object] = lambda _: None) -> pa.Table:
    """Run the query and return all its rows, or raise `DatabaseError`.

    `progress` is called after each batch, with the number of rows so far.
    """
    coming, seconds = _connected_batches(engine_for(query), query), fetch_seconds(query)
    batches, count, size = [], 0, 0
    # A driver's call cannot be interrupted, so it runs on a thread that can be left behind.
    thread = ThreadPool(1)
    try:
        while batch := thread.apply_async(next, (coming, None)).get(seconds):
            batches.append(batch)
            count, size = count + len(batch), size + batch.nbytes
            _check_limits(count, batch.num_columns, size)
            progress(count)
    except Stalled:
        raise DatabaseError(
            f"The database sent nothing for {counted(seconds, 'second')}, so no rows were used. "
            "Check the connection, and whether a lock holds the table. If the query is just slow, "
            f"add ?fetch_timeout={10 * seconds} to the URL."
        ) from None
    finally:
        thread.apply_async(coming.close)
        thread.close()
    if not batches:
        raise DatabaseError("The query gave no rows. Check its table and its WHERE clause.")
    columns = zip(*(batch.columns for batch in batches), strict=True)
    return pa.Table.from_arrays(list(map(joined_column, columns)), batches[0].column_names)


def _connected_batches(engine: Engine, query: Query) -> Generator[pa.Table, None, None]:
    from sqlalchemy.exc import SQLAlchemyError

    connection = None
    try:
        # Closing the connection rolls its transaction back.
        with engine.connect() as connection:
            prepare(connection)
            yield from _batches(connection, query.sql)
    except InputError:
        raise
    # SQLAlchemy wraps a driver's own errors, but not Python's, as for a misspelt URL parameter.
    except (SQLAlchemyError, OSError, TypeError, ValueError, OverflowError) as error:
        raise explained(error, query, connected=connection is not None) from None


def _batches(connection: Connection, sql: str) -> Iterator[pa.Table]:
    zone, wanted = session_zone(connection), _FIRST_BATCH_ROWS
    # With no parameters, % and :name in the query reach the database as they were typed.
    how = {"stream_results": True, "max_row_buffer": _FIRST_BATCH_ROWS, "no_parameters": True}
    with connection.exec_driver_sql(sql, execution_options=how) as result:
        if not result.returns_rows:
            raise DatabaseError("The query does not return rows. Give a SELECT.")
        names = list(result.keys())
        while rows := result.fetchmany(wanted):
            columns = (list(map(itemgetter(place), rows)) for place in range(len(names)))
            batch = pa.table([typed_column(values, zone) for values in columns], names=names)
            fitting = _MOST_BATCH_BYTES * len(batch) // max(batch.nbytes, 1)
            wanted = max(1, min(fitting, _MOST_BATCH_ROWS))
            yield batch


def _check_limits(rows: int, columns: int, size: int) -> None:
    try:
        check_size(rows, columns)
        check_unpacked(size)
        # The reader makes a copy as text.
        check_memory(size)
    except InputError as error:
        remedy = "Ask for a shorter period with WHERE, or for fewer columns."
        raise DatabaseError(error.message.cause, remedy) from None
