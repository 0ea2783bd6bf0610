"""Finding the rows of a window, a node or a pair."""

import pytest

from bsc.explanation.placed_rows import PlacedRows
from bsc.reading import ReadOptions, Upload, read_events
from bsc.stream.build import build_stream
from bsc.usual.where import SENT, Where

ROWS = """source,target,time,weight
a,b,2024-01-01T12:00Z,1
b,a,2024-01-02T03:00Z,-2
c,c,2024-01-02T12:00Z,9
b,c,2024-01-02T13:00Z,4
a,b,2024-01-03T12:00Z,5
"""


def placed(**cutting):
    events = read_events([Upload("rows.csv", ROWS.encode())], ReadOptions())
    stream = build_stream(events, window="1d", **cutting)
    return stream, PlacedRows.of(events, stream, cutting.get("start"), cutting.get("end"))


@pytest.mark.parametrize(
    ("cutting", "expected"),
    [
        ({}, [[0], [1, 3], [4]]),
        ({"timezone": "America/Chicago"}, [[0, 1], [3], [4]]),
        ({"start": "2024-01-02T06:00"}, [[3], [4]]),
        ({"min_weight": 3}, [[3], [4]]),
    ],
)
def test_a_window_has_just_the_rows_that_its_snapshot_counts(cutting, expected):
    stream, rows = placed(**cutting)
    windows = [rows.in_windows([each.index]) for each in stream.snapshots]
    assert [each.rows.tolist() for each in windows] == expected
    totals = [each.weights.sum() for each in stream.snapshots]
    assert [each.table["weight"].sum() for each in windows] == totals


@pytest.mark.parametrize(("directed", "expected"), [(True, [1]), (False, [0, 1, 4])])
def test_a_pair_runs_both_ways_unless_the_stream_is_directed(directed, expected):
    _, rows = placed(directed=directed)
    assert rows.on_pairs(["b"], ["a"]).rows.tolist() == expected
    assert rows.within(Where(("b",), ("a",), SENT)).rows.tolist() == expected
    assert rows.heaviest_pairs(2) == [("a", "b"), ("b", "c")]


def test_a_node_has_the_rows_at_either_end_and_an_unknown_one_has_none():
    _, rows = placed(directed=True)
    assert rows.within(Where(("a",))).rows.tolist() == [0, 1, 4]
    assert len(rows.within(Where(("z",))).rows) == len(rows.on_pairs(["c"], ["z"]).rows) == 0
