"""A connection on which a query cannot change anything, where the database allows that."""

from __future__ import annotations

import re
from pathlib import Path
from typing import TYPE_CHECKING, Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from bsc.database.query import DatabaseError, Query
from bsc.wording import quoted

if TYPE_CHECKING:
    from sqlalchemy import Connection, Engine

# A host that drops packets would otherwise keep the user waiting for minutes.
_CONNECT_SECONDS = 15
_FETCH_SECONDS, _FETCH_PARAMETER = 120, "fetch_timeout"
_DRIVERS_WITH_TIMEOUT = ("psycopg", "psycopg2", "pymysql", "mysqldb")
_LONGEST_PATH_SHOWN = 300
_READ_ONLY = {
    # The second still holds if the query ends the transaction with a COMMIT of its own.
    "postgresql": ("SET TRANSACTION READ ONLY", "SET default_transaction_read_only = on"),
    "sqlite": ("PRAGMA query_only = ON",),
    "mysql": ("SET SESSION TRANSACTION READ ONLY",),
    "mariadb": ("SET SESSION TRANSACTION READ ONLY",),
    "oracle": ("SET TRANSACTION READ ONLY",),
}
_PACKAGES = {"psycopg": "'psycopg[binary]'", "psycopg2": "psycopg2-binary"}
_PACKAGES |= {"mysqldb": "mysqlclient", "mysqlconnector": "mysql-connector-python"}


def engine_for(query: Query) -> Engine:
    """Checks the URL and loads the driver. Nothing is contacted yet."""
    url = query.url.difference_update_query([_FETCH_PARAMETER])
    from sqlalchemy import NullPool, create_engine, exc

    # SQLite would make an empty database, and then report a missing table.
    if query.file and not Path(query.file).is_file():
        raise DatabaseError(
            f"There is no database file {quoted(query.file, _LONGEST_PATH_SHOWN)}. After sqlite:, "
            "three slashes start a relative path and four an absolute one."
        )
    try:
        dialect = url.get_dialect()
    except (exc.NoSuchModuleError, ValueError):
        raise DatabaseError(
            f"SQLAlchemy knows no kind of database called {quoted(url.drivername)}. Check the "
            "start of the URL, or install the package that adds this kind to SQLAlchemy."
        ) from None
    driver = url.get_driver_name()
    if dialect.is_async:
        raise DatabaseError(f"The driver {driver} is asynchronous. Leave +{driver} out of the URL.")
    if driver in _DRIVERS_WITH_TIMEOUT and "connect_timeout" not in url.query:
        url = url.update_query_dict({"connect_timeout": str(_CONNECT_SECONDS)})
    try:
        return create_engine(url, poolclass=NullPool)
    except ImportError:
        raise DatabaseError(
            f"The driver for this database, {driver}, is not installed. "
            f"Run: pip install {_PACKAGES.get(driver, driver)}"
        ) from None
    except (exc.ArgumentError, ValueError, TypeError):
        raise DatabaseError(
            f"The URL has a part that the driver {driver} does not take. Check its slashes and "
            "whatever follows the question mark."
        ) from None


def fetch_seconds(query: Query) -> int:
    """How long the database may take over one batch of rows."""
    given = str(query.url.query.get(_FETCH_PARAMETER, _FETCH_SECONDS))
    if not re.fullmatch(r"[1-9][0-9]{0,5}", given):
        raise DatabaseError(f"In the URL, give {_FETCH_PARAMETER} from 1 to 999999 seconds.")
    return int(given)


def prepare(connection: Connection) -> None:
    """Make the session read-only if the database can. In any case, nothing is ever committed."""
    for statement in _READ_ONLY.get(connection.dialect.name, ()):
        connection.exec_driver_sql(statement)
    if connection.dialect.driver == "psycopg":
        _read_all_times(connection)


def _read_all_times(connection: Connection) -> None:
    """By itself, psycopg 3 reads neither infinite times nor every style that a server may use."""
    from psycopg.adapt import Loader
    from psycopg.pq import Format

    # This leaves the order of day and month in the query's own dates as it is.
    connection.exec_driver_sql("SET DateStyle = ISO")
    connection.exec_driver_sql("SET IntervalStyle = postgres")
    driver: Any = connection.connection.driver_connection
    types = [driver.adapters.types[name].oid for name in ("date", "timestamp", "timestamptz")]
    usual = {oid: driver.adapters.get_loader(oid, Format.TEXT)(oid, driver) for oid in types}

    class OpenEnded(Loader):
        def load(self, data: Any) -> object:
            return None if data in (b"infinity", b"-infinity") else usual[self.oid].load(data)

    for oid in types:
        driver.adapters.register_loader(oid, OpenEnded)


def session_zone(connection: Connection) -> str | None:
    """The zone in which PostgreSQL shows its times, since some drivers give only offsets."""
    if connection.dialect.name != "postgresql":
        return None
    zone = str(connection.exec_driver_sql("SHOW TimeZone").scalar())
    try:
        ZoneInfo(zone)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        return None
    return "UTC" if zone == "Etc/UTC" else zone
