"""What the controls call an option's values, so that a remedy can use the same words."""

from collections.abc import Mapping
from typing import Any

from bsc.findings.measures import AUTO, WEIGHT
from bsc.reading import BLANKS, NONE, TIME_FORMATS
from bsc.reading.row_keys import WHOLE_ROWS

_NO_COLUMN = {NONE: "(none)"}

VALUE_WORDS: dict[str, Mapping[Any, str]] = {
    "time": _NO_COLUMN,
    "weight": _NO_COLUMN,
    "until": _NO_COLUMN,
    "time_format": TIME_FORMATS,
    "directed": {True: "directed", False: "undirected"},
    "two_sided": {True: "two-sided", False: "one-sided"},
    "split": {";": "semicolon", ",": "comma", "|": "bar", BLANKS: "spaces", NONE: "(never)"},
    "missing": {"NA": "NA", "null": "null", "0": "0", NONE: "(every name is a node)"},
    "unique": {NONE: "(every row counts)", WHOLE_ROWS: "(whole rows)"},
    "keep_case": {True: "different nodes", False: "the same node"},
    "counters": {True: "yes", False: "no"},
    "spread": {True: "spread over it", False: "repeated in each window"},
    "currency": {NONE: "(all in one)"},
    "separator": {
        ",": "comma",
        ";": "semicolon",
        "tab": "tab",
        "|": "bar",
        BLANKS: "spaces or tabs",
    },
    "header": {0: "(none)"},
    "comments": {"#": "#", "%": "%", NONE: "(none)"},
    "intervals": {True: "one interval", False: "separate instants"},
    "measure": {
        AUTO: "Measure the weight and the other columns",
        WEIGHT: "Measure the weight alone",
    },
}
