"""A driver's error as a cause and a remedy."""

import re

from bsc.database.query import DatabaseError, Query
from bsc.wording import shortened

# Room for the database's own reason, but not for a long query that it quotes.
_LONGEST_REASON = 300
# Drivers share no error codes, so their words are searched. The first that fits is used.
_WHILE_CONNECTING = {
    r"\bpassword\b|authentication|access denied|login failed|role .* does not exist": (
        "The database refused the user name or password",
        "Check both. In a URL, write @ as %40 and % as %25.",
    ),
    r"database .* does not exist|unknown database": (
        "The server has no database of that name",
        "Check the end of the URL.",
    ),
    r"certificate|\bssl\b|\btls\b": (
        "No secure connection to the database could be made",
        "Check the server's certificate and the SSL settings in the URL.",
    ),
    r"refused|time.?out|timed out|resolve|translate host|unreachable|can't connect|no route": (
        "The database cannot be reached",
        "Check the host and the port, and that the server is running.",
    ),
    "": ("The database could not be opened", "Check the URL."),
}
_WHILE_QUERYING = {
    r"read.?only (transaction|database)|data-modifying": (
        "The query tries to change the database",
        "BSC only reads, so give a SELECT.",
    ),
    r"statement timeout|execution time exceeded": (
        "The query took longer than the database allows",
        "Ask for a shorter period with WHERE.",
    ),
    r"permission denied|command denied": (
        "The database user is not allowed to read what the query asks for",
        "Ask the database's administrator for the right to SELECT from it.",
    ),
    r"file is not a database|database is locked|image is malformed": (
        "The database file cannot be read",
        "Check the file, and that no other program holds it.",
    ),
    "": ("The database refused the query", "Check --query, which must be one SELECT."),
}
_DROPPED = (
    "The connection to the database was lost before all the rows arrived",
    "None of them were used. Try again.",
)


def explained(error: Exception, query: Query, connected: bool) -> DatabaseError:
    """Explain an error that came while connecting or after it, without showing any secret."""
    # SQLAlchemy wraps the driver's error, whose first line is the reason.
    reason = str(getattr(error, "orig", None) or error).strip().partition("\n")[0]
    known = _WHILE_QUERYING if connected else _WHILE_CONNECTING
    cause, remedy = next(known[pattern] for pattern in known if re.search(pattern, reason, re.I))
    if connected and getattr(error, "connection_invalidated", False):
        cause, remedy = _DROPPED
    reason = shortened(" ".join(query.without_secrets(reason).split()), _LONGEST_REASON)
    return DatabaseError(f"{cause} ({reason}). {remedy}")
