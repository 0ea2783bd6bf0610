"""Which character separates the fields of a line, as opposed to occurring inside cells."""

import csv
import re
from collections import Counter
from itertools import pairwise

from bsc.reading.columns import PADDING
from bsc.reading.formats.header import is_value, names_columns
from bsc.reading.options import BLANKS

SEPARATORS = ("\t", ";", "|", "::", ",")
# A time set, an array or an object that its writer did not quote.
BRACKETS = r"<[\[(][^<>\n]*+>|\[(?:[^\[\]\n]|\[[^\[\]\n]*+\])*+\]|\{(?:[^{}\n]|\{[^{}\n]*+\})*+\}"
_IPV6 = r"(?<![^\s,;|])(?:[\da-fA-F]{0,4}:){2,7}[\da-fA-F]{0,4}(?![^\s,;|])"
_ENCLOSED = re.compile(rf'(?<![^\s,;|:])(?:"(?:[^"]|"")*+"|{BRACKETS})(?![^\s,;|:])|{_IPV6}')
SHARE_TOLERANCE = 0.1
"""The share of lines that a separator may fail on and still fit, as titles and damaged rows do."""
_SNIFFED_CHARS = 20_000
# A header may come below a few lines of title.
_TITLE_LINES = 5
# A separator is a candidate if this share of the lines have the same number of fields.
_LEAST_SHARE = 0.3
# A line of one field is more likely a title or a note than a row, so it has less of a vote.
_ONE_FIELD_VOTE = 0.2
# A source, a target and a time.
_USUAL_COLUMNS = 3

_Rows = list[list[str]]


def split_line(line: str, separator: str) -> list[str]:
    line = line[:_SNIFFED_CHARS].replace("\0", " ")
    if separator == BLANKS:
        line, separator = line.replace("\t", " ").strip(), " "
    elif len(separator) > 1:
        line, separator = line.replace(separator, "\x1f"), "\x1f"
    if '"' not in line:
        return [cell.strip(PADDING) for cell in line.split(separator) if cell or separator != " "]
    cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    return [cell.strip(PADDING) for cell in cells]


def quote_brackets(text: str, separator: str) -> str:
    """Puts quotes around each field that is one pair of brackets."""
    mark = r"[ \t]" if separator == BLANKS else re.escape(separator)
    field = rf'(?m)(?:^|(?<={mark})) ?(?:"(?:[^"]|"")*+"|({BRACKETS}))(?={mark}|$)'
    return re.sub(field, lambda m: '"' + m[1].replace('"', '""') + '"' if m[1] else m[0], text)


def usual_width(rows: _Rows) -> tuple[int, float]:
    """The commonest number of cells, and the share of rows that have it."""
    widths = Counter(map(len, rows))
    width = max(
        widths, key=lambda width: (widths[width] * (1 if width > 1 else _ONE_FIELD_VOTE), width)
    )
    return width, widths[width] / len(rows)


def find_separator(lines: list[str]) -> tuple[str, str | None]:
    """The separator, and an alternative if the lines fit another as well."""
    # A separator in quotes, brackets or an address is part of a value, unless that is the line.
    bare = [_ENCLOSED.sub(_blanked, line[:_SNIFFED_CHARS]) for line in lines]
    text = "".join(bare)
    present = [separator for separator in SEPARATORS if separator in text]
    splits = {s: [split_line(line, s) for line in bare] for s in (*present, BLANKS)}
    shapes = {separator: usual_width(rows) for separator, rows in splits.items()}
    headed = [
        s for s in splits if shapes[s][1] >= _LEAST_SHARE and _has_header(splits[s], shapes[s][0])
    ]
    if headed == [BLANKS] and shapes[BLANKS][1] > 1 - SHARE_TOLERANCE:
        return BLANKS, None
    present = [separator for separator in present if separator in headed] or present
    blank_width, blank_share = shapes[BLANKS]
    # A separator that gives three columns beats one that gives two, and blanks come last.
    for least in (_USUAL_COLUMNS, 2):
        fitting = [s for s in present if shapes[s][0] >= least and shapes[s][1] >= _LEAST_SHARE]
        if fitting:
            top = max(shapes[separator][1] for separator in fitting)
            best, *rivals = (s for s in fitting if shapes[s][1] >= top - SHARE_TOLERANCE)
            width, share = shapes[best]
            if blank_share >= share and _blanks_separate(splits, best, blank_width):
                return BLANKS, None
            if (
                blank_share >= share
                and blank_width >= max(width, _USUAL_COLUMNS)
                and best not in headed
            ):
                rivals.append(BLANKS)
            return _by_ends(best, rivals, splits)
    return BLANKS if blank_width > 1 else ",", None


def _blanked(found: re.Match[str]) -> str:
    return found[0] if found[0] == found.string else re.sub(r'[\s,;|:"]', "_", found[0])


def _has_header(rows: _Rows, width: int) -> bool:
    return any(
        len(row) == width > 1
        and names_columns(row)
        and not any(separator in cell for cell in row for separator in SEPARATORS)
        for row in rows[:_TITLE_LINES]
    )


def _by_ends(best: str, rivals: list[str], splits: dict[str, _Rows]) -> tuple[str, str | None]:
    """Of separators that all give a table, prefer one whose source and target look alike."""
    if best == "\t" or not rivals or has_alike_ends(splits[best]):
        return best, None
    for rival in rivals:
        if has_alike_ends(splits[rival]) and _shared(splits[rival]) >= _shared(splits[best]):
            return rival, best
    return best, None


def _columns(rows: _Rows) -> list[tuple[str, ...]]:
    width = usual_width(rows)[0]
    return list(zip(*(row for row in rows if len(row) == width), strict=True))


def has_alike_ends(rows: _Rows) -> bool:
    """Whether the first two columns, or the two after a time, contain the same other separators."""

    def marks(column: tuple[str, ...]) -> list[str]:
        return [
            s for s in (*SEPARATORS, " ") if 2 * sum(s in cell for cell in column) > len(column)
        ]

    columns = _columns(rows)
    pairs = list(pairwise(columns))
    dated = 2 * sum(map(is_value, columns[0])) > len(columns[0])
    return marks(pairs[0][0]) == marks(pairs[0][1]) or any(
        marks(one) == marks(other) and dated and not set(one).isdisjoint(other)
        for one, other in pairs[1:2]
    )


def _shared(rows: _Rows) -> int:
    return max(len(set(one) & set(other)) for one, other in list(pairwise(_columns(rows)))[:2])


def _blanks_separate(splits: dict[str, _Rows], rival: str, blank_width: int) -> bool:
    """Whether the rival leaves several values in one cell, as in `1 2<tab>5`."""
    rows = splits[rival]
    width = usual_width(rows)[0]
    if rival == "\t" and blank_width == width:
        return any(len(row) != width or "" in row for row in rows) and all(
            len(row) == width or len(tabbed) != width
            for row, tabbed in zip(splits[BLANKS], rows, strict=True)
        )
    if blank_width <= width:
        return False
    run_on = sum(any(re.fullmatch(r"\d+ +[-\d. ]+", cell) for cell in row[:2]) for row in rows)
    last_is_value = sum(is_value(row[-1]) for row in rows if row)
    return 2 * run_on > len(rows) or (width == 2 and 2 * last_is_value > len(rows))
