"""What calamine does not tell: the memory a workbook would take, and an ods file's merged cells.

calamine fills the whole rectangle that a sheet spans and copies a shared text into each of its
cells. Where it runs out of memory it aborts the process.
"""

import io
import re
import zipfile
from collections import Counter, defaultdict

from bsc import limits
from bsc.errors import InputError
from bsc.reading.sizes import PARSING_COPIES, check_memory, check_unpacked

_CELL_COLUMN = re.compile(rb"""\br=["']([A-Za-z]+)\d""")
_CELL_ROW = re.compile(rb"""\br=["'][A-Za-z]*(\d{1,12})""")
_SHARED_TEXT = re.compile(rb"<(?:\w+:)?si\b")
_SHARED_CELL = re.compile(rb"""\bt=["']s["'][^<]*+<(?:\w+:)?v>(\d{1,12})""")
_ODS_TAG = re.compile(rb"<(/?)\w+:(table|table-row|(?:covered-)?table-cell)(\s[^<>]*+|/)?>")
_REPEATED = re.compile(rb"""number-(?:rows|columns)-repeated\s*=\s*["']\+?(\d{1,18})""")
_ROWS_SPANNED = re.compile(rb"""number-rows-spanned\s*=\s*["'](\d{1,18})""")
# Measured for each cell of the rectangle. An ods sheet is built twice, the second for formulas.
_XLSX_CELL_BYTES, _ODS_CELL_BYTES = 50, 120

Merge = tuple[tuple[int, int], tuple[int, int]]
"""The row and column, from 0, of the first and the last of some merged cells."""


def examined(data: bytes) -> dict[int, list[Merge]] | None:
    """Refuses a workbook that is too large. Returns the merges in each sheet of an ods file."""
    if not data.startswith(b"PK"):
        return None
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_memory(PARSING_COPIES * max(entry.file_size for entry in archive.infolist()))
        if ods := "content.xml" in archive.namelist():
            cells, text, merges = _ods_extent(archive.read("content.xml"))
        else:
            cells, text = _xlsx_extent(archive)
    if cells > limits.MAX_SHEET_CELLS:
        raise InputError(
            f"The sheets span more than the limit of {limits.MAX_SHEET_CELLS:,} cells. "
            "Delete far-off cells, or save the edges as CSV."
        )
    check_unpacked(text)
    check_memory(cells * (_ODS_CELL_BYTES if ods else _XLSX_CELL_BYTES) + PARSING_COPIES * text)
    return merges if ods else None


def _xlsx_extent(archive: zipfile.ZipFile) -> tuple[int, int]:
    """The cells spanned, and the bytes of shared text in them."""
    cells, uses, lengths = 0, Counter[int](), []
    for name in archive.namelist():
        if name.lower().endswith("sharedstrings.xml"):
            lengths = list(map(len, _SHARED_TEXT.split(archive.read(name))[1:]))
        elif re.fullmatch(r"(?i)xl/(?!drawings|charts).*\.xml", name):
            xml = archive.read(name)
            if b"sheetData" in xml:
                rows = max((int(found[1]) for found in _CELL_ROW.finditer(xml)), default=0)
                letters = {found[1][:9].upper() for found in _CELL_COLUMN.finditer(xml)}
                cells += rows * max(map(_column_number, letters), default=0)
                uses.update(int(found[1]) for found in _SHARED_CELL.finditer(xml))
    return cells, sum(length * uses[place] for place, length in enumerate(lengths))


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _ods_extent(xml: bytes) -> tuple[int, int, dict[int, list[Merge]]]:
    """The cells spanned, the bytes of text in them, and the merges by the sheet's place."""
    sizes: dict[int, tuple[int, int]] = {}
    merges = defaultdict(list)
    sheet, text, opened = -1, 0, 0
    # One tag may stand for many rows or columns.
    rows = columns = range(0)
    for tag in _ODS_TAG.finditer(xml):
        closing, name, filled = tag[1], tag[2], False
        count = int(repeated[1]) if (repeated := _REPEATED.search(tag[0])) else 1
        if closing:
            filled = name.endswith(b"cell") and tag.start() > opened
            text += (tag.start() - opened) * len(rows) * len(columns) if filled else 0
        elif name == b"table":
            sheet, rows = sheet + 1, range(0)
        elif name == b"table-row":
            rows, columns = range(rows.stop, rows.stop + count), range(0)
        else:
            columns = range(columns.stop, columns.stop + count)
            filled, opened = b"value" in tag[0] or b"formula" in tag[0], tag.end()
            if spanned := _ROWS_SPANNED.search(tag[0]):
                last = rows.start + int(spanned[1]) - 1
                merges[sheet].append(((rows.start, columns.start), (last, columns.start)))
        # Empty cells count only if something follows them.
        if filled:
            sizes[sheet] = rows.stop, max(sizes.get(sheet, (0, 0))[1], columns.stop)
    return sum(height * width for height, width in sizes.values()), text, merges
