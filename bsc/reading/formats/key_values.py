"""Logs with a line of `key=value` fields for each event, after any syslog prefix."""

import re
from collections.abc import Iterator

from bsc.reading.formats.records import numbered_lines, table_of_records
from bsc.reading.options import ReadOptions
from bsc.reading.table import Table

_KEY = r"[^\W\d][\w.-]{0,63}="
# A value without quotes runs up to the next key, so that it may hold blanks. No group repeats
# possessively, as Python before 3.11.5 gets that wrong.
_FIELD = re.compile(
    rf"""(?<![^\s,;|])({_KEY})(?:"((?:[^"\\]|\\.)*)"|'([^']*+)'|"""
    rf"""((?:[^\s,;|]++|[\s,;|]++(?!{_KEY}|$))*))"""
)
_STAMP = re.compile(
    r"(?:\d{4}[-/]\d\d[-/]\d\d[T ]|[A-Z][a-z]{2} +\d\d? (?:\d{4} )?)\d\d:\d\d:\d\d(?:[.,]\d+)?"
    r"(?:Z|[-+]\d\d:?\d\d)?|^\d{10}(?:\.\d+)?\b"
)
_DATE_FIELD = re.compile(r"""=["']?\d{4}[-/]\d\d[-/]\d\d""")
_WITHOUT_YEAR = re.compile(r"(\w{3} +\d\d?) (\d\d:.*)")
# A fixed year reads alike whenever the file is opened, and a leap year has room for every day.
_FIRST_YEAR = 2000
_SNIFFED_BYTES, _SNIFFED_LINES = 50_000, 20
# The Common Event Format has this many fields before the keys. Fewer bars divide a table's cells.
_CEF_BARS = 7


def recognises(text: bytes) -> bool:
    """Whether most lines are such, and not the rows of a table with `=` in one of its cells."""
    head = text[:_SNIFFED_BYTES].decode(errors="replace").split("\n")
    lines = [line for line in head if line[:1] not in "#"][:_SNIFFED_LINES]
    most = 2 * sum(map(_is_record, lines)) > len(lines)
    return most and ("=" in lines[0] or bool(_STAMP.search(lines[0])))


def read(text: bytes, options: ReadOptions) -> Table:
    years: list[int] = []
    table = table_of_records(_records(text, years), "key=value lines")
    cause = f"The log's dates have no year, so they were taken to start in {_FIRST_YEAR}."
    return table.warned(cause, kind="no_year") if years else table


def _is_record(line: str) -> bool:
    keys = [key for key, *_ in _FIELD.findall(line)]
    prefix = _STAMP.sub("", line[: line.find(keys[0])]) if keys else ""
    in_cell = re.search(r'[,;\t]|^[^"]*"[^"]*$', prefix) or 0 < prefix.count("|") < _CEF_BARS
    # A directory name, such as `CN=Ann,DC=example,DC=org`, repeats its keys.
    return len(set(keys)) > max(1, len(keys) * 3 / 4) and not in_cell


def _records(text: bytes, years: list[int]) -> Iterator[tuple[int, dict[str, str]]]:
    """Classic syslog dates get a year, and `years` collects those that were given."""
    month = ""
    for number, line in numbered_lines(text):
        record = _record(line.decode().rstrip())
        if date := _WITHOUT_YEAR.fullmatch(record.get("logged", "")):
            if not years or (month, date[1][:3]) == ("Dec", "Jan"):
                years.append(_FIRST_YEAR + len(years))
            month, record["logged"] = date[1][:3], f"{date[1]} {years[-1]} {date[2]}"
        if not line.startswith(b"#"):
            yield number, record


def _record(line: str) -> dict[str, str]:
    """The prefix's time and words, and the fields. A log's other messages have only a time."""
    first = _FIELD.search(line)
    prefix, record = line[: first.start()] if first else line, {}
    if stamp := _STAMP.search(prefix):
        prefix = prefix.replace(stamp[0], "")
        record = {} if _DATE_FIELD.search(line) else {"logged": stamp[0]}
    if first:
        words = (word for word in prefix.split() if word[0].isalnum())
        record |= {f"column {place}": word for place, word in enumerate(words, 1)}
    for key, double, single, bare in _FIELD.findall(line):
        record.setdefault(key[:-1], double.replace('\\"', '"') or single or bare)
    return record
