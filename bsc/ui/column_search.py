"""The search in the other columns. It runs beside the page, which shows the weight meanwhile."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial

import numpy as np
import pyarrow as pa

from bsc.engine.fit_memory import memory_errors_explained
from bsc.errors import InputError
from bsc.findings.measures import AUTO, WEIGHT
from bsc.findings.scan import with_columns
from bsc.findings.search import Search
from bsc.stream.build import reading_options
from bsc.stream.origin import Origin, read_columns
from bsc.ui.state.isolation import read_safely
from bsc.ui.state.memory import MEMORY, Progress
from bsc.ui.state.session import Session
from bsc.ui.state.sources import Loaded


class _NotYet(Exception):
    """Ends the wait for a search, which goes on."""


def origin_of(loaded: Loaded) -> Origin | None:
    """`None` for a followed file, whose rows are not kept."""
    if loaded.live:
        return None
    period = loaded.options.get("start"), loaded.options.get("end")
    return Origin(loaded.events, partial(_read, loaded), *period)


def searched_columns(session: Session, found: Search, waiting: Progress) -> Search:
    """What the visitor wants measured, given the search for the weight."""
    origin, wanted, key = origin_of(session.loaded), session.method.measures, _key(session)
    if wanted == (WEIGHT,) or (wanted == (AUTO,) and not (origin and origin.other_columns)):
        return found
    rhythm = session.method.for_fit.rhythm

    def work(_: Progress) -> Search:
        try:
            with memory_errors_explained():
                return with_columns(found, origin, wanted, rhythm)
        except InputError as error:
            return found._replace(unscanned=error.message.after("Only the weight is shown."))

    if not origin:
        return work(waiting)  # It only says that there are no columns.
    return session.remember("columns", key, lambda: MEMORY.get(key, work, waiting))


def columns_if_ready(session: Session, found: Search) -> Search | None:
    """Starts that search, and waits only a moment for it, and only the first time."""
    key = _key(session)
    is_done = session.remembers("columns", key) or MEMORY.peek(key)
    if session.remembers("columns begun", key) and not is_done:
        return None

    def give_up(*_: int) -> None:
        session.remember("columns begun", key, lambda: True)
        raise _NotYet

    with suppress(_NotYet):
        return searched_columns(session, found, give_up)
    return None


def _key(session: Session) -> tuple[object, ...]:
    """Other rows can make the same stream, so the source and the filters count too."""
    loaded, method = session.loaded, session.method
    rows = loaded.source.digest, repr(sorted(loaded.options.items()))
    return "columns", *rows, loaded.stream.digest, method.for_fit.rhythm, method.measures


def _read(loaded: Loaded, names: Sequence[str], rows: np.ndarray) -> list[pa.ChunkedArray]:
    source = loaded.source
    if source.demo:
        return loaded.cells().select(list(names)).take(rows).columns
    data = source.fetched.table if source.fetched else list(source.files)
    options, size = reading_options(loaded.options), loaded.events.table_rows
    return read_safely(source.files, partial(read_columns, data, options, size, names, rows))
