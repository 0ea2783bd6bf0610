"""Reads files and Python objects as timed edges (`Events`), inferring format, columns and times."""

from bsc.reading.cells.times import TIME_FORMATS, parse_time
from bsc.reading.doubts import Doubt
from bsc.reading.errors import AmbiguousTimeFormat, ColumnError
from bsc.reading.events import Events, NodeTable, SkippedRow
from bsc.reading.options import BLANKS, NONE, ReadOptions, Upload
from bsc.reading.read import read_edges, read_events

__all__ = [
    "BLANKS",
    "NONE",
    "TIME_FORMATS",
    "AmbiguousTimeFormat",
    "ColumnError",
    "Doubt",
    "Events",
    "NodeTable",
    "ReadOptions",
    "SkippedRow",
    "Upload",
    "parse_time",
    "read_edges",
    "read_events",
]
