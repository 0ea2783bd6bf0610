"""How a delimited text is laid out, from its first lines."""

import re
from dataclasses import dataclass
from itertools import islice

from bsc import limits
from bsc.errors import InputError
from bsc.reading.cells.dates import CLOCK_ONLY
from bsc.reading.columns import PADDING
from bsc.reading.formats.header import extent, find_header, is_value, names_columns
from bsc.reading.formats.quotes import one_line_rows
from bsc.reading.formats.separators import (
    SEPARATORS,
    find_separator,
    quote_brackets,
    split_line,
    usual_width,
)
from bsc.reading.options import BLANKS, NONE, SEPARATOR_NAMES, ReadOptions
from bsc.reading.sizes import check_line, check_size
from bsc.reading.table import column_names
from bsc.wording import quoted

COMMENTS = "#%"
SPREADSHEET_ERROR = r"^#(N/A|DIV/0!|REF!|VALUE!|NAME\?|NUM!|NULL!)"
# The layout is judged on the first rows, which may come after many lines of comments.
_SAMPLE_ROWS = 200
_SAMPLE_LINES = 20_000
_SAMPLE_BYTES = 1 << 20
# A header that is written as a comment is among the last few comments above the data.
_HEADER_COMMENTS = 5
_HASHTAG_LINES, _WIDTH_LINES = 2000, 50
# Lines that start with # are rows if at least 3 are shaped like rows, and those are most such lines
# and a twentieth of all lines.
_FEWEST_HASHTAGS, _SHARE_OF_HASHTAGS, _SHARE_OF_LINES = 3, 0.8, 0.05
_LEAD_IN = re.compile(r"(?i)^(fields|columns|format):?\s+")
_HASHTAG = re.compile(r"#[^\W_]")


@dataclass(frozen=True)
class Dialect:
    separator: str
    comments: str
    names: tuple[str, ...]
    header: int
    """The line that names the columns, or 0."""
    first_line: int
    """The line where data starts."""
    brackets: bool = False
    """Whether brackets keep a field together, as quotes do."""
    rival: str | None = None
    """Another separator that the lines would fit."""

    @property
    def delimiter(self) -> str:
        """The one character that stands for the separator in `normalised` lines."""
        return {BLANKS: " ", "::": "\x1f"}.get(self.separator, self.separator)

    def normalised(self, lines: bytes) -> bytes:
        """UTF-8 lines as a CSV parser takes them."""
        if self.brackets:
            lines = quote_brackets(lines.decode(), self.separator).encode()
        if self.separator != BLANKS:
            return lines.replace(b"::", b"\x1f") if self.separator == "::" else lines
        lines = lines.replace(b"\t", b" ")
        while b"  " in lines:
            lines = lines.replace(b"  ", b" ")
        return lines.replace(b" \n", b"\n").replace(b"\n ", b"\n").lstrip(b" ")


def head_lines(text: bytes) -> list[str]:
    end = text.find(b"\n", _SAMPLE_BYTES, _SAMPLE_BYTES + limits.MAX_LINE_BYTES)
    if end < 0:
        check_line(len(text))
    return text[: end if end > 0 else None].decode().split("\n")


def sniff(lines: list[str], options: ReadOptions) -> Dialect:
    """Infer the dialect from the first lines. Without a data line, it has no column names."""
    comments = COMMENTS if options.comments is None else options.comments.replace(NONE, "")
    sample = one_line_rows(lines[:_SAMPLE_LINES], comments)
    numbered = [(n, line) for n, line in sample.items() if line.strip(PADDING + ",;")]
    separator = _given_separator(options.separator)
    if numbered and (hint := re.fullmatch(r'"?sep=(.)"?[,;]*', numbered[0][1], re.I)):
        separator, numbered = separator or hint[1], numbered[1:]
    if options.comments is None and _has_hashtags([line for _, line in numbered[:_HASHTAG_LINES]]):
        comments = "%"
    marks = tuple(comments)
    below = (entry for entry in numbered if entry[0] > (options.header or 0))
    data = (entry for entry in below if not _is_comment(entry[1], marks))
    # The first row of a Matrix Market file gives its size.
    skipped = int(lines[0].startswith("%%MatrixMarket"))
    body = list(islice(data, skipped, skipped + _SAMPLE_ROWS))
    if not body:
        return Dialect(separator or ",", comments, (), 0, len(lines) + 1)
    texts, rival = [line for _, line in body], None
    if separator is None:
        separator, rival = find_separator(texts)
    rows = [split_line(line, separator) for line in texts]
    whole = [split_line(quote_brackets(line, separator), separator) for line in texts]
    if brackets := list(map(len, whole)) != list(map(len, rows)) and usual_width(whole)[0] > 1:
        rows = whole
    width = usual_width(rows)[0]
    check_size(0, width)
    header, start = options.header or 0, 0
    if options.header is None:
        place, start = find_header(rows, width)
        if place is not None:
            header = body[place][0]
        else:
            above = [entry for entry in numbered if entry[0] < body[start][0]]
            header = _commented_header(above, separator, marks, width)
    cells = [""] * width
    if header:
        cells = _header_cells(sample.get(header, lines[header - 1]), separator, marks, width)
        cells = _aligned(cells, rows[start:], width, separator)
    first_line = next((n for n in sample if n > header), header + 1) if header else body[start][0]
    return Dialect(separator, comments, column_names(cells), header, first_line, brackets, rival)


def _given_separator(text: str | None) -> str | None:
    separator = SEPARATOR_NAMES.get(text.lower(), text) if text else None
    if separator in (None, BLANKS, *SEPARATORS) or re.fullmatch(r"[\x01-\t!#-~]", str(separator)):
        return separator
    raise InputError(
        f"Cannot use {quoted(text)} as a separator.", f"Give a character, tab or {BLANKS}."
    )


def _has_hashtags(lines: list[str]) -> bool:
    """Whether lines that start with `#` are rows whose first node is a hashtag."""
    tagged = [line for line in lines if _HASHTAG.match(line) and re.search(r"[\s,;|]", line)]
    plain = [line for line in lines if not line.lstrip().startswith(("#", "%"))]
    if any(re.search(r"[\s,;|]#[^\W_]", line) for line in plain):
        return len(tagged) > 0
    if len(tagged) < _FEWEST_HASHTAGS:
        return len(tagged) > 1 and not plain
    separator = find_separator([*tagged, *plain][:_SAMPLE_ROWS])[0]
    sample = (plain or tagged)[:_WIDTH_LINES]
    width, _ = usual_width([split_line(line, separator) for line in sample])
    rows = [split_line(line, separator) for line in tagged]
    alike = sum(len(row) == width and not is_value(row[0][1:]) for row in rows)
    return alike >= max(
        _FEWEST_HASHTAGS, _SHARE_OF_HASHTAGS * len(rows), _SHARE_OF_LINES * len(lines)
    )


def _is_comment(line: str, marks: tuple[str, ...]) -> bool:
    return line.lstrip().startswith(marks) and not re.match(SPREADSHEET_ERROR, line.lstrip())


def _header_cells(line: str, separator: str, marks: tuple[str, ...], width: int) -> list[str]:
    """A header's cells, without a comment's `#` or `Fields:`, unless `#` names a column."""
    cells = split_line(line, separator)
    if not _is_comment(line, marks) or (cells[0] in marks and len(cells) == width):
        return cells
    return split_line(_LEAD_IN.sub("", line.lstrip("".join(marks) + " \t")), separator)


def _commented_header(
    above: list[tuple[int, str]], separator: str, marks: tuple[str, ...], width: int
) -> int:
    for number, line in islice(reversed(above), _HEADER_COMMENTS):
        cells = _header_cells(line, separator, marks, width)
        if len(cells) == width and names_columns(cells):
            return number
    return 0


def _aligned(header: list[str], rows: list[list[str]], width: int, separator: str) -> list[str]:
    """A header with a cell for each field of the rows."""
    rows = [row for row in rows if len(row) == width]
    if rows and len(header) < max(map(extent, rows)):
        clocks = [place for place, cell in enumerate(rows[0]) if re.match(CLOCK_ONLY, cell)]
        if separator == BLANKS and clocks:
            return [*header[: clocks[0]], *[""] * (width - len(header)), *header[clocks[0] :]]
        if len(header) == width - 1 and len({row[0] for row in rows}) == len(rows):
            # R leaves its column of row names out of the header.
            return ["", *header]
    return [*header, *[""] * (width - len(header))]
