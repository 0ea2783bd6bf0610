"""Where a grid of cells has its header, below any title."""

import re
from collections.abc import Sequence

from bsc.reading import vocabulary

_Row = Sequence[str]

# A title above the header takes fewer rows than this.
_SEARCHED_ROWS = 40
# A title may pass for data, so a header is still sought in this many rows from the first such row.
_ROWS_PAST_DATA = 3
_LONGEST_VALUE = 200
# At most one in this many names of a header looks like a value.
_NAMES_PER_VALUE = 4
# An edge list's source, target and time. Fewer cells in a row are alike or in order by chance.
_FEWEST_CELLS = 3
# A number with more digits is a time or a long id, which 0, 1 and 2 would not be among.
_SMALL_ID = re.compile(r"\d{1,7}")
# A number, date, clock, address or time set: nothing that a column is usually called.
_VALUE = re.compile(r"[-+−$€£<\[(]*\.?\d[^a-z]*([a-z]{1,9}[^a-z]*){0,3}|.*\d\d?[:/,] ?\d\d.*", re.I)


def is_value(cell: str) -> bool:
    """Whether a cell looks like data, such as a number or a date, rather than a column's name."""
    return cell.startswith("<[") or (len(cell) < _LONGEST_VALUE and bool(_VALUE.fullmatch(cell)))


def filled(row: _Row) -> int:
    return sum(1 for cell in row if cell)


def extent(row: _Row) -> int:
    """The number of cells up to the last one that is filled."""
    return max((place for place, cell in enumerate(row, 1) if cell), default=0)


def names_columns(row: _Row) -> bool:
    """Whether a row reads as a header on its own."""
    names = [cell for cell in row[: vocabulary.COMPARED_NAMES] if cell]
    if len(names) < 2 or sum(map(is_value, names)) > len(names) // _NAMES_PER_VALUE:
        return False
    paired = vocabulary.names_a_pair(names)
    return paired or 2 * sum(map(vocabulary.is_role_name, names)) > len(names)


def find_header(rows: Sequence[_Row], width: int) -> tuple[int | None, int]:
    """The place of the header, if there is one, and of the first data row.

    `rows` are trimmed and not empty; `width` is the usual number of cells in one.
    """
    body = rows[len(rows) // 2 :]
    typed = [
        place
        for place in range(width)
        if 2 * sum(is_value(row[place]) for row in body if place < len(row)) > len(body)
    ]
    top = rows[:_SEARCHED_ROWS]
    first = next((place for place, row in enumerate(top) if _is_data(row, typed, width)), None)
    # These headers may have numbers for names, and so pass for data.
    if _counts_columns(rows):
        return 0, 1
    for place in (0, first or 0):
        ends = set(map(vocabulary.end_named, rows[place][: vocabulary.COMPARED_NAMES]))
        plain = {"source", "target"} <= ends
        if len(rows[place]) == width and (plain or _ends_in_years(rows[place:])):
            return place, place + 1
    named = [
        place
        for place, row in enumerate(top if first is None else top[: first + _ROWS_PAST_DATA])
        if len(row) >= min(width - 1, _FEWEST_CELLS)
        and not _is_data(row, typed, width)
        and names_columns(row)
        and (typed or _is_never_data(row, rows))
    ]
    if named:
        best = max(named, key=lambda place: _header_merit(rows[place], width))
        return best, best + 1
    if first is None:
        return None, next((place for place, row in enumerate(top) if filled(row) > 1), 0)
    return _header_above(rows, first, typed, width)


def _header_above(
    rows: Sequence[_Row], start: int, typed: list[int], width: int
) -> tuple[int | None, int]:
    """Where no names are recognised, the header is the row of words just above the data."""
    seen = {cell for row in rows[start:] for cell in row if cell}
    # A row that shares a node with the body, or has a value where the body has, is data.
    while start and len(row := rows[start - 1]) == width:
        if seen.isdisjoint(row) and not any(is_value(row[place]) for place in typed):
            break
        start -= 1
    above = rows[start - 1] if start else []
    if filled(above) < 2:
        return None, start
    if 2 * sum(map(is_value, above)) > filled(above):
        return None, start - 1
    wide = width - 1 <= extent(above) <= width and 2 * filled(above) >= filled(rows[start])
    return start - 1 if wide else None, start


def _is_data(row: _Row, typed: list[int], width: int) -> bool:
    if filled(row) < 2 or not extent(row) <= width <= len(row):
        return False
    return 2 * sum(is_value(row[place]) for place in typed) > len(typed)


def _is_never_data(row: _Row, rows: Sequence[_Row]) -> bool:
    """Whether a row cannot be an edge. `a b` and `node1 node2` could be; `source target` not."""
    if any(vocabulary.end_named(cell) for cell in row):
        return True
    others = [other for other in rows if other != row]
    styles = {re.sub(r"\d+", "0", cell) for other in others for cell in other}
    letters = bool(styles) and all(len(style) == 1 for style in styles)
    return not letters and styles.isdisjoint(re.sub(r"\d+", "0", cell) for cell in row if cell)


def _header_merit(row: _Row, width: int) -> tuple[bool, bool, int]:
    paired = vocabulary.names_a_pair(row)
    return len(row) == width, paired, sum(map(vocabulary.is_role_name, row))


def _ends_in_years(rows: Sequence[_Row]) -> bool:
    """Whether only the first row ends in ascending years or dates, and so names columns."""

    def ends_in_periods(row: _Row) -> bool:
        last = list(row[-_FEWEST_CELLS:])
        dated = all(re.fullmatch(r"(1[5-9]|20)\d\d([-/Q]\w\w?){0,2}", cell) for cell in last)
        return len(row) >= 2 + _FEWEST_CELLS and dated and last == sorted(set(last))

    return (
        ends_in_periods(rows[0])
        and not any(map(is_value, rows[0][:2]))
        and not any(map(ends_in_periods, rows[1:]))
    )


def _counts_columns(rows: Sequence[_Row]) -> bool:
    """Whether the first row is pandas' header 0, 1, 2 for unnamed columns, and not data."""
    first, *body = rows
    counting = [cell for cell in first if cell]
    if len(counting) < _FEWEST_CELLS or counting != list(map(str, range(len(counting)))):
        return False
    small = {place for row in body for place, cell in enumerate(row) if _SMALL_ID.fullmatch(cell)}
    return bool(body) and not (first[0] and small.issuperset(range(len(first))))
