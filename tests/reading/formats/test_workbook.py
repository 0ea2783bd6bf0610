import datetime as dt

import openpyxl
import pytest

from bsc.errors import InputError
from tests.reading.helpers import events_in, triples, warned, written


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return written(book.save)


def test_nodexl_has_its_edges_on_a_named_sheet_under_two_header_rows():
    header = ["Vertex 1", "Vertex 2", "Color", "Width", "ID", "Relationship Date (UTC)"]
    groups = [None, None, "Visual Properties", None, "Do Not Edit", "Other Columns"]
    rows = [
        ["007", 7, None, None, 3, dt.datetime(2020, 1, 2, 3)],
        [7, "x", None, 2, 4, dt.date(2020, 1, 3)],
    ]
    data = workbook(Vertices=[["Vertex", "Size"], *[["a", 1]] * 9], Edges=[groups, header, *rows])
    events = events_in(data)
    assert triples(events) == [
        ("007", "7", "2020-01-02T03:00:00"),
        ("7", "x", "2020-01-03T00:00:00"),
    ]
    assert (events.guesses.sheet, events.guesses.header) == ("Edges", 2)


def test_an_error_names_its_sheet_and_offers_the_others():
    notes = [["remark"], *[["to do"]] * 9]
    data = workbook(Plan=[["from", "to"], *[["a", "b"]] * 9], Notes=notes)
    with pytest.raises(
        InputError, match=r"^In the sheet 'Plan': .* Other sheets: 'Notes'"
    ) as caught:
        events_in(data)
    assert caught.value.sheets == ("Notes",) and "sheet=" in str(caught.value)


def test_other_sheets_are_mentioned_and_can_be_chosen():
    header = ["source", "target", "time"]
    data = workbook(A=[header, ["a", "b", 1], ["b", "c", 1]], B=[header, ["x", "y", 2]])
    assert warned(events_in(data), "'B' may hold edges too")
    assert triples(events_in(data, sheet="b")) == [("x", "y", 2)]
    with pytest.raises(InputError, match="Found: 'A', 'B'"):
        events_in(data, sheet="C")
