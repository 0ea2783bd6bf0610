"""The results table as text, the same from the command line and from a download."""

import json
from collections.abc import Iterable

from bsc.detection.flagging.step import COLUMNS, SIGNAL_COLUMNS, Step


def as_csv(steps: Iterable[Step], signals: bool = False) -> str:
    """The CSV that `bsc detect` prints, with the columns of `--signals` if `signals`."""
    # Cells are numbers, ISO times, booleans and signals' names, so none needs quoting.
    cells = (map(_cell, step.to_dict(signals).values()) for step in steps)
    rows = [COLUMNS + SIGNAL_COLUMNS if signals else COLUMNS, *cells]
    return "".join(",".join(row) + "\n" for row in rows)


def as_json(steps: Iterable[Step], signals: bool = False) -> str:
    """The same rows as `as_csv`, as a JSON list with one object a line."""
    return "[\n" + ",\n".join(json.dumps(step.to_dict(signals)) for step in steps) + "\n]\n"


def _cell(value: object) -> str:
    if value is None:
        return ""
    return value if isinstance(value, str) else json.dumps(value)
