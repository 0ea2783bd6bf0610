"""Excel and OpenDocument workbooks."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from bsc.errors import InputError
from bsc.reading.columns import PADDING, stored, text_column
from bsc.reading.containers.files import DAMAGE, is_workbook
from bsc.reading.formats.frames import cell_text
from bsc.reading.formats.header import extent, find_header
from bsc.reading.formats.sheet_extent import Merge, check_extent, ods_merges
from bsc.reading.formats.sheets import best_sheet, chosen_sheets
from bsc.reading.options import ReadOptions
from bsc.reading.sizes import check_size
from bsc.reading.table import Table, are_real_names, column_names
from bsc.wording import quoted

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_SAMPLE_ROWS = 300

Rows = dict[int, list[str]]


def recognises(data: bytes) -> bool:
    if data.startswith(b"PK\x03\x04"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return is_workbook(archive)
    return data.startswith(_OLD_EXCEL)


def read(data: bytes, options: ReadOptions) -> Table:
    names, hidden, sheets = _sheets(data, options.sheet)
    if not sheets:
        raise InputError("The workbook has no sheet. Save it again.")
    tables = {name: _sheet_table(name, rows, options.header) for name, rows in sheets.items()}
    shapes = {name: (each.names, len(each)) for name, each in tables.items()}
    best, warnings = best_sheet(shapes, hidden)
    return replace(tables[best], sheets=tuple(names), warnings=warnings)


def _sheets(data: bytes, wanted: str | None) -> tuple[list[str], set[str], dict[str, Rows]]:
    """All the sheets' names, the hidden ones, and the rows of those that may hold the edges."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        check_extent(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [each.name for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
        hidden = {e.name for e in book.sheets_metadata if e.visible != SheetVisibleEnum.Visible}
        in_ods, sheets = None if data.startswith(_OLD_EXCEL) else ods_merges(data), {}
        for name in chosen_sheets(names, wanted, hidden):
            # calamine raises an error if it is asked for an ods file's merged cells.
            sheet = book.get_sheet_by_name(name, load_merged_cells=in_ods is None)
            merges = sheet.merged_cell_ranges if in_ods is None else in_ods.get(names.index(name))
            grid = sheet.to_python(skip_empty_area=False)
            del sheet
            sheets[name] = _filled_rows(grid)
            _fill_down(sheets[name], merges or [])
        return names, hidden, sheets
    except InputError:
        raise
    except BaseException as error:
        # A panic in calamine arrives as a BaseException whose class cannot be imported.
        panic = type(error).__name__ == "PanicException"
        if not (panic or isinstance(error, (CalamineError, *DAMAGE))):
            raise
        raise InputError(
            f"The workbook is damaged or locked ({quoted(error, 100)}). Save it again, or as CSV."
        ) from error


def _filled_rows(grid: Iterable[list[Any]]) -> Rows:
    numbered = ((number, row) for number, row in enumerate(grid, 1) if row.count("") < len(row))
    texts = {number: [cell_text(cell).strip(PADDING) for cell in row] for number, row in numbered}
    return {number: row for number, row in texts.items() if any(row)}


def _fill_down(rows: Rows, merges: Iterable[Merge]) -> None:
    """A merged cell's value holds for each of its rows. Across columns, it is only a wide cell."""
    end = max(rows, default=0)
    for (top, column), (bottom, _) in merges:
        for value in rows.get(top + 1, [])[column : column + 1]:
            # A row with nothing of its own only makes the one above it taller.
            for number in filter(rows.__contains__, range(top + 2, min(bottom + 1, end) + 1)):
                rows[number][column] = value


def _sheet_table(sheet: str, numbered: Rows, header: int | None) -> Table:
    width = max(map(extent, numbered.values()), default=0)
    numbers, first = list(numbered), (header or 0) + 1
    if header is None and numbers:
        sample = [numbered[number][:width] for number in numbers[:_SAMPLE_ROWS]]
        place, start = find_header(sample, width)
        header = 0 if place is None else numbers[place]
        first = header + 1 if header else numbers[start]
    lines = [number for number in numbers if number >= first]
    names = numbered.get(header or 0, [""] * width)[:width]
    check_size(len(lines), width)
    columns = [text_column([numbered[line][place] for line in lines]) for place in range(width)]
    return Table(
        column_names(names),
        stored(columns),
        np.array(lines, np.int64),
        "workbook",
        named=are_real_names(names),
        stated=ReadOptions(header=header, sheet=sheet),
    )
