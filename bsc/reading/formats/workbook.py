"""Excel and OpenDocument workbooks."""

import io
import zipfile
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from bsc.errors import Adjustment, InputError
from bsc.reading.cells.numbers import parse_numbers
from bsc.reading.columns import PADDING, stored, text_column, trimmed
from bsc.reading.containers.files import DAMAGE, is_workbook
from bsc.reading.errors import reporting
from bsc.reading.formats.frames import cell_text
from bsc.reading.formats.header import extent, find_header
from bsc.reading.formats.sheet_extent import Merge, examined
from bsc.reading.formats.sheets import best_sheet, chosen_sheets
from bsc.reading.meaning.weights import is_strength
from bsc.reading.options import ReadOptions
from bsc.reading.sizes import check_size
from bsc.reading.table import Table, are_real_names, column_names
from bsc.reading.vocabulary import weight_score
from bsc.wording import quoted

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_SAMPLE_ROWS = 300

_Grid = dict[int, list[str]]
_Shared = dict[tuple[int, int], int]
"""By row number and column, how many rows a merged cell was filled into."""


def recognises(data: bytes) -> bool:
    if data.startswith(b"PK\x03\x04"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return is_workbook(archive)
    return data.startswith(_OLD_EXCEL)


def read(data: bytes, options: ReadOptions) -> Table:
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    cause, tables = "The workbook is damaged or locked", {}
    with reporting((CalamineError, *DAMAGE), cause, "Save it again, or as CSV."):
        in_ods, book = examined(data), CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [each.name for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
        hidden = {e.name for e in book.sheets_metadata if e.visible != SheetVisibleEnum.Visible}
        for name in chosen_sheets(names, options.sheet, hidden):
            # calamine raises an error if it is asked for an ods file's merged cells.
            sheet = book.get_sheet_by_name(name, load_merged_cells=in_ods is None)
            merges = sheet.merged_cell_ranges if in_ods is None else in_ods.get(names.index(name))
            grid = sheet.to_python(skip_empty_area=False)
            del sheet
            tables[name] = _sheet_table(name, _filled_rows(grid), merges or [], options)
    if not tables:
        raise InputError("The workbook has no sheet. Save it again.")
    best, warnings = best_sheet({name: (t.names, len(t)) for name, t in tables.items()}, hidden)
    return replace(tables[best], sheets=tuple(names), warnings=(*warnings, *tables[best].warnings))


def _filled_rows(grid: Iterable[list[Any]]) -> _Grid:
    numbered = ((number, row) for number, row in enumerate(grid, 1) if row.count("") < len(row))
    texts = {number: [cell_text(cell).strip(PADDING) for cell in row] for number, row in numbered}
    return {number: row for number, row in texts.items() if any(row)}


def _fill_down(rows: _Grid, merges: Iterable[Merge]) -> _Shared:
    """A merged cell's value holds for each of its rows. Across columns, it is only a wide cell."""
    end, shared = max(rows, default=0), _Shared()
    for (top, column), (bottom, _) in merges:
        for value in rows.get(top + 1, [])[column : column + 1]:
            # A row with nothing of its own only makes the one above it taller.
            numbers = [n for n in range(top + 1, min(bottom + 1, end) + 1) if n in rows]
            for number in numbers:
                rows[number][column], shared[number, column] = value, len(numbers)
    return shared


def _with_amounts_divided(table: Table, shared: _Shared, options: ReadOptions) -> Table:
    """An amount merged over several rows is their total, while a strength holds for each."""
    named = [name for name in table.names if weight_score(name)]
    with suppress(InputError):
        named = [table.find(options.weight, "weight")] if options.weight else named
    for name in named if shared and options.spread is not False else ():
        place, cells = table.names.index(name), trimmed(table.column(name)).combine_chunks()
        rows = np.array([shared.get((line, place), 1) for line in table.lines.tolist()])
        amounts, readable = parse_numbers(cells)
        if (readable & (rows > 1)).any() and (options.spread or not is_strength(name)):
            parts = np.where(readable, (amounts / rows).astype(str), cells.to_pylist())
            note = Adjustment(
                f"Where {quoted(name)} is merged over several rows, it is divided among them.",
                "Set {spread:false} to repeat it in each.",
                kind="spread",
            )
            table = replace(table.with_column(name, text_column(parts.tolist())), warnings=(note,))
    return table


def _sheet_table(sheet: str, numbered: _Grid, merges: list[Merge], options: ReadOptions) -> Table:
    header, shared = options.header, _fill_down(numbered, merges)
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
    table = Table(
        column_names(names),
        stored(columns),
        np.array(lines, np.int64),
        "workbook",
        named=are_real_names(names),
        stated=ReadOptions(header=header, sheet=sheet),
    )
    return _with_amounts_divided(table, shared, options)
