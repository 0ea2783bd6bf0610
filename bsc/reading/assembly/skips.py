"""The rows that give no edge, each with its first fault."""

from dataclasses import replace

import numpy as np

from bsc.errors import Message
from bsc.reading.columns import trimmed
from bsc.reading.events import Events, SkippedRow
from bsc.reading.table import Table
from bsc.wording import counted, listing, quoted

_LISTED_SKIPS = 1000
# A message gives the reason for the first few rows, and only the line for some more.
_EXPLAINED, _MENTIONED = 3, 10
# More unreadable rows than both of these suggest a wrong guess rather than a few bad rows.
_FEW_ROWS, _FEW_SHARE = 3, 0.1


class Skips:
    def __init__(self, table: Table, shown: Table) -> None:
        """`shown` is the table as the user knows it, with all its columns."""
        self.table, self.shown = table, shown
        self.readable = np.ones(len(table), bool)
        self.placeholders: set[str] = set()
        self._lacking = 0
        # The first rows with each fault, after their positions.
        self._unreadable: list[tuple[int, SkippedRow]] = []
        self._incomplete: list[tuple[int, SkippedRow]] = []
        broken = np.zeros(len(table), bool)
        broken[table.broken] = True
        self.add(broken, f"it does not hold the {len(shown.names)} fields of the others")

    def add(
        self, faulty: np.ndarray, reason: str, column: str | None = None, ordinary: bool = False
    ) -> None:
        """Skip the rows of a mask. `ordinary` ones only lack an end, and may be any number.

        A row's cell in `column` is quoted before the reason.
        """
        table, rows = self.table, np.flatnonzero(faulty & self.readable)
        self.readable[rows] = False
        self._lacking += len(rows) if ordinary else 0
        rows = rows[:_LISTED_SKIPS]
        reasons = [reason] * len(rows)
        if column and len(rows):
            cells = trimmed(table.column(column, rows)).to_pylist()
            reasons = [f"{quoted(c)} {reason}" if c else "the time is empty" for c in cells]
        listed = self._incomplete if ordinary else self._unreadable
        for row, file, why in zip(rows.tolist(), table.file_numbers(rows), reasons, strict=True):
            name = table.files[file] if len(table.files) > 1 else ""
            listed.append((row, SkippedRow(name, int(table.lines[row]), why)))
        listed.sort()

    def reported(self, events: Events, strict: bool) -> Events:
        """The events with a count of the skipped rows and warnings, unless the file is refused."""
        unreadable, incomplete, lacking = self._unreadable, self._incomplete, self._lacking
        total = len(self.table) - lacking
        bad = total - int(self.readable.sum())
        if strict and (bad > max(_FEW_ROWS, _FEW_SHARE * total) or 2 * bad > total):
            raise self.shown.error(
                f"{bad:,} of {counted(len(self.table), 'row')} cannot be read "
                f"({_examples(unreadable[:_EXPLAINED])}).",
                "Correct them, or check {source}, {target}, {time}, {time_format} and {separator}.",
            )
        if bad:
            cause = f"Skipped {counted(bad, 'unreadable row')} ({_examples(unreadable)})."
            events = events.noting(Message(cause, kind="skipped_rows"))
        if lacking:
            marks = remedy = ""
            if self.placeholders:
                marks = f" Cells with {listing(sorted(self.placeholders))} count as empty."
                remedy = "Set {missing:none} to read them as nodes."
            if strict and lacking == len(self.table):
                raise self.shown.error(
                    f"No row has both a source and a target ({_examples(incomplete[:1])}).{marks}",
                    f"Check {{source}} and {{target}}. {remedy}",
                )
            skipped_rows = f"Skipped {counted(lacking, 'row')} without a partner"
            cause = f"{skipped_rows} ({_examples(incomplete)}).{marks}"
            events = events.noting(Message(cause, remedy, kind="skipped_rows"))
        skipped = tuple(each for _, each in sorted((unreadable + incomplete)[:_LISTED_SKIPS]))
        return replace(
            events, rows_skipped=bad + lacking, rows_without_partner=lacking, skipped=skipped
        )


def _examples(listed: list[tuple[int, SkippedRow]]) -> str:
    explained = "; ".join(str(row) for _, row in listed[:_EXPLAINED])
    lines = [str(row.line) for _, row in listed[_EXPLAINED:_MENTIONED]]
    if len(listed) > _MENTIONED:
        lines.append("…")
    return f"{explained}; also at {', '.join(lines)}" if lines else explained
