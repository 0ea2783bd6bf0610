"""Which character separates the fields of a line, as opposed to occurring inside cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterable
from itertools import pairwise
from statistics import fmean

from bsc.reading.columns import PADDING
from bsc.reading.formats.header import is_value, names_columns
from bsc.reading.options import BLANKS

SEPARATORS = ("\t", ";", "|", "::", ",")
# A time set, an array or an object that its writer did not quote.
BRACKETS = r"<[\[(][^<>\n]*+>|\[(?:[^\[\]\n]|\[[^\[\]\n]*+\])*+\]|\{(?:[^{}\n]|\{[^{}\n]*+\})*+\}"
_IPV6 = r"(?<![^\s,;|])(?:[\da-fA-F]{0,4}:){2,7}[\da-fA-F]{0,4}(?![^\s,;|])"
_ENCLOSED = re.compile(rf'(?<![^\s,;|:])(?:"(?:[^"]|"")*+"|{BRACKETS})(?![^\s,;|:])|{_IPV6}')
# The share of lines that a separator may fail on and still fit, as titles and damaged rows do.
SHARE_TOLERANCE = 0.1
_NUMBERS = re.compile(r"\d+ +[-\d. ]+")
_SNIFFED_CHARS = 20_000
# A header may come below a few lines of title.
_TITLE_LINES = 5
# A separator is a candidate if this share of the lines have the same number of fields.
_LEAST_SHARE = 0.3
# A line of one field is more likely a title or a note than a row, so it has less of a vote.
_ONE_FIELD_VOTE = 0.2
# A source, a target and a time.
_USUAL_COLUMNS = 3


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


def usual_width(rows: list[list[str]]) -> tuple[int, float]:
    """The commonest number of cells, and the share of rows that have it."""
    widths = Counter(map(len, rows))
    width = max(
        widths, key=lambda width: (widths[width] * (1 if width > 1 else _ONE_FIELD_VOTE), width)
    )
    return width, widths[width] / len(rows)


class Split:
    """Some lines as one separator splits them."""

    def __init__(self, lines: list[str], separator: str) -> None:
        self.separator, self.rows = separator, [split_line(line, separator) for line in lines]
        self.width, self.share = usual_width(self.rows)
        self.columns = list(zip(*(row for row in self.rows if len(row) == self.width), strict=True))
        self.headed = any(
            len(row) == self.width
            and names_columns(row)
            and not any(other in cell for cell in row for other in SEPARATORS)
            for row in self.rows[:_TITLE_LINES]
        )
        # A header counts most, and then three columns beat two.
        self.rank = self.headed, self.width >= _USUAL_COLUMNS

    def shared_nodes(self) -> int:
        return max(len(set(one) & set(other)) for one, other in pairwise(self.columns[:3]))

    def has_alike_ends(self) -> bool:
        """Whether the first two columns, or the two after a time, hold the same other marks."""
        first, second, *rest = self.columns
        if _marks_in(first) == _marks_in(second):
            return True
        if not rest or not _most(map(is_value, first)):
            return False
        return _marks_in(second) == _marks_in(rest[0]) and not set(second).isdisjoint(rest[0])


def find_separator(lines: list[str]) -> tuple[str, str | None]:
    """The separator, and an alternative if the lines fit another as well."""
    # A separator in quotes, brackets or an address is part of a value, unless that is the line.
    bare = [_ENCLOSED.sub(_blanked, line[:_SNIFFED_CHARS]) for line in lines]
    present = [Split(bare, mark) for mark in SEPARATORS if any(mark in line for line in bare)]
    fitting = [each for each in present if each.width > 1 and each.share >= _LEAST_SHARE]
    blanks = Split(bare, BLANKS)
    if not fitting:
        return BLANKS if blanks.width > 1 else ",", None
    rank, share = max((each.rank, each.share) for each in fitting)
    best, *rivals = (e for e in fitting if e.rank == rank and e.share >= share - SHARE_TOLERANCE)
    if _blanks_separate(blanks, best):
        return BLANKS, None
    if best.separator == "\t" or best.has_alike_ends():
        return best.separator, None
    as_wide = blanks.width >= max(best.width, _USUAL_COLUMNS)
    if as_wide and blanks.share >= best.share and not best.headed:
        rivals.append(blanks)
    # Of separators that all give a table, prefer one whose source and target look alike.
    for rival in rivals:
        if rival.has_alike_ends() and rival.shared_nodes() >= best.shared_nodes():
            return rival.separator, best.separator
    return best.separator, None


def _blanks_separate(blanks: Split, rival: Split) -> bool:
    """Whether only blanks give a header, or the rival leaves values together, as in `1 2<tab>5`."""
    if blanks.headed and not rival.headed and blanks.share > 1 - SHARE_TOLERANCE:
        return True
    if blanks.share < rival.share:
        return False
    if rival.separator == "\t" and blanks.width == rival.width:
        # Tabs may only align the fields, or give way to blanks in some lines.
        pairs = zip(blanks.rows, rival.rows, strict=True)
        spoilt = any(len(row) != len(tabbed) == rival.width for row, tabbed in pairs)
        return not spoilt and any(len(row) != rival.width or "" in row for row in rival.rows)
    run_on = _most(any(map(_NUMBERS.fullmatch, row[:2])) for row in rival.rows)
    ends_together = rival.width == 2 and _most(is_value(row[-1]) for row in rival.rows)
    return blanks.width > rival.width and (run_on or ends_together)


def _blanked(found: re.Match[str]) -> str:
    return found[0] if found[0] == found.string else re.sub(r'[\s,;|:"]', "_", found[0])


def _marks_in(column: tuple[str, ...]) -> list[str]:
    return [mark for mark in (*SEPARATORS, " ") if _most(mark in cell for cell in column)]


def _most(conditions: Iterable[bool]) -> bool:
    return fmean(conditions) > 1 / 2
