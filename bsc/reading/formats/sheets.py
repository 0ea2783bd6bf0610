"""Which sheet of a workbook, or table of a database, holds the edges."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

from bsc.errors import InputError, Message
from bsc.reading.vocabulary import names_a_pair
from bsc.wording import listing, quoted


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
    paired = {name: rows > 0 and names_a_pair(columns) for name, (columns, rows) in shapes.items()}
    tables = {name for name, (columns, rows) in shapes.items() if rows and len(columns) > 1}
    visible = tables.difference(hidden)
    best = max(shapes, key=lambda name: (paired[name], name in visible, shapes[name][1]))
    if best in hidden and visible:
        cause = f"The hidden sheet {quoted(best)} was read. No visible one has a source and target."
        return best, (Message(cause, "Choose another with {sheet}.", kind="sheet"),)
    alike = [
        name
        for name, (columns, rows) in shapes.items()
        if name != best and rows and (paired[name] or columns == shapes[best][0])
    ]
    warning = Message(
        f"Only the sheet {quoted(best)} was read; {listing(alike)} look alike.",
        "Choose one with {sheet}, or put all rows on one sheet.",
        kind="sheet",
    )
    return best, (warning,) if alike else ()
