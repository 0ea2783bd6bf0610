"""Which sheet of a workbook, or table of a database, holds the edges."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager

from bsc.errors import InputError, Message
from bsc.reading.table import Table
from bsc.reading.vocabulary import names_a_pair
from bsc.wording import listing, quoted

_MUCH_LARGER, _ENOUGH_ROWS = 10, 200


def chosen_sheets(
    names: Sequence[str], sheet: str | None, hidden: Collection[str] = ()
) -> list[str]:
    """The sheet that was asked for by name or position, else a visible `Edges`, else all."""
    wanted = str(sheet or "edges").strip().casefold()
    chosen = [n for n in names if n.strip().casefold() == wanted and (sheet or n not in hidden)]
    if sheet and not chosen:
        chosen = [name for place, name in enumerate(names, 1) if str(place) == wanted]
        if not chosen:
            cause = f"There is no sheet {quoted(sheet)}. Found: {listing(names)}."
            raise InputError(cause, "Check {sheet}.")
    return chosen or list(names)


def best_sheet(
    shapes: Mapping[str, tuple[Sequence[str], int]], hidden: Collection[str] = ()
) -> tuple[str, tuple[Message, ...]]:
    """The largest visible sheet with a source and a target, and any warning about the choice."""
    tables = {name: rows for name, (columns, rows) in shapes.items() if rows and len(columns) > 1}
    visible = {name: rows for name, rows in tables.items() if name not in hidden}
    # A few rows beside a large table are settings or notices, whatever their columns are called.
    enough = min(max(visible.values(), default=0) / _MUCH_LARGER, _ENOUGH_ROWS)
    paired = {name: rows > enough and names_a_pair(cols) for name, (cols, rows) in shapes.items()}
    best = max(shapes, key=lambda name: (paired[name], name in visible, shapes[name][1]))
    if best in hidden and visible:
        cause = f"The hidden sheet {quoted(best)} was read. No visible one has a source and target."
        return best, (Message(cause, "Choose another with {sheet}.", kind="sheet"),)
    others = [
        name
        for name, rows in tables.items()
        if name != best
        and (
            names_a_pair(shapes[name][0])
            or shapes[name][0] == shapes[best][0]
            or rows > _MUCH_LARGER * shapes[best][1]
        )
    ]
    warning = Message(
        f"Only the sheet {quoted(best)} was read; {listing(others)} may hold edges too.",
        "Choose one with {sheet}, or put all rows on one sheet.",
        kind="sheet",
    )
    return best, (warning,) if others else ()


@contextmanager
def naming_the_sheet(table: Table) -> Iterator[None]:
    """Makes an error say which of several sheets it is about, and offer the others."""
    try:
        yield
    except InputError as error:
        if others := [name for name in table.sheets if name != table.stated.sheet]:
            cause = f"In the sheet {quoted(table.stated.sheet)}: {error.message.cause}"
            cause += f" Other sheets: {listing(others)}."
            remedy = f"{error.message.remedy} To read another sheet, set {{sheet}}."
            error.message, error.sheets = Message(cause, remedy.strip()), tuple(others)
            error.args = (error.message,)
        raise
