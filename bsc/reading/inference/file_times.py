"""The time of each file, when a file is a snapshot."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from bsc.reading.cells.dates import DAY_FIRST, ISO, MONTH_FIRST, parse_dates
from bsc.reading.cells.times import infer_format

_DATES = (
    r"(?<!\d)\d\d?[-_.]\d\d?[-_.](?:19|20)\d\d(?!\d)",
    r"(?<!\d)(?:1[789]|20)\d\d(?:[-_./]\d\d(?:[-_./]\d\d)?|\d\d|\d{4})"
    r"(?:[-_T ]?\d\d(?:[-.:h]?\d\d){0,2})?(?!\d)",
    r"(?i)(?<![a-z])(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-_ ]?\d{4}(?!\d)",
)


def file_times(names: Sequence[str], time_format: str | None = None) -> np.ndarray:
    """Each file's time: the date in its name, else the one number that varies, else 0, 1, 2."""
    folders = [name.rpartition("/")[0] for name in names]
    different = list(dict.fromkeys(folders))
    if len(names) > 1:
        for times in (*(_dates(names, date, time_format) for date in _DATES), _numbers(names)):
            if times is not None and len(np.unique(times)) == len(names):
                return times
    if 1 < len(different) < len(names):
        # A folder for each day, with several parts in some.
        for times in (_dates(different, date, time_format) for date in _DATES):
            if times is not None:
                places = {folder: place for place, folder in enumerate(different)}
                return times[[places[folder] for folder in folders]]
    return np.arange(len(names))


def _dates(names: Sequence[str], pattern: str, time_format: str | None) -> np.ndarray | None:
    found = [re.findall(pattern, name) for name in names]
    if not all(found) or len({dates[-1] for dates in found}) < len(names):
        return None
    cells = pa.array([dates[-1].replace("_", "-") for dates in found])
    order = time_format if time_format in (DAY_FIRST, MONTH_FIRST) else infer_format(cells)
    times = parse_dates(cells, order if order in (DAY_FIRST, MONTH_FIRST) else ISO)
    return None if np.isnat(times).any() else times


def _numbers(names: Sequence[str]) -> np.ndarray | None:
    found = [re.findall(r"[0-9]{1,18}", name) for name in names]
    if len({name_pattern(name) for name in names}) > 1 or len(set(map(len, found))) > 1:
        return None
    varying = {column for column in zip(*found, strict=True) if len(set(column)) > 1}
    return np.array([int(number) for number in varying.pop()]) if len(varying) == 1 else None


def name_pattern(name: str) -> str:
    """A file's name with its numbers blanked, so that day1.csv and day2.csv are alike."""
    return re.sub(r"[0-9]+", "0", name.casefold())
