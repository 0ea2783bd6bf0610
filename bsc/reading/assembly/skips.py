"""The rows that give no edge, each with its first fault."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from bsc.errors import Message
from bsc.reading.columns import trimmed
from bsc.reading.events import SkippedRow
from bsc.reading.table import Table
from bsc.wording import counted, listing, quoted

_LISTED_SKIPS = 1000
# A message gives the reason for the first few rows, and only the line for some more.
_EXPLAINED, _MENTIONED = 3, 10
# More unreadable rows than both of these suggest a wrong guess rather than a few bad rows.
_FEW_ROWS = 3
_FEW_SHARE = 0.1


class _Fault(NamedTuple):
    reason: str
    column: str | None = None
    """The column whose cell is quoted before the reason."""
    ordinary: bool = False


class Skips:
    def __init__(self, table: Table, shown: Table) -> None:
        """`shown` is the table as the user knows it, with all its columns."""
        self.table, self.shown = table, shown
        self.warnings: list[Message] = []
        self.placeholders: list[str] = []
        self.without_partner = 0
        self._codes = np.zeros(len(table), np.int8)
        self._faults = [_Fault("")]
        self.add(table.broken, f"it does not hold the {len(shown.names)} fields of the others")

    def add(
        self, rows: np.ndarray, reason: str, column: str | None = None, ordinary: bool = False
    ) -> None:
        """Mark rows as skipped. `ordinary` ones only lack an end, and may be any number."""
        self._codes[rows] = np.where(self._codes[rows], self._codes[rows], len(self._faults))
        self._faults.append(_Fault(reason, column, ordinary))

    def readable(self) -> np.ndarray:
        return self._codes == 0

    def report(self, strict: bool) -> tuple[SkippedRow, ...]:
        """Warn of the skipped rows or refuse the file, and list some, unreadable ones first."""
        rows = np.flatnonzero(self._codes)
        ordinary = np.array([fault.ordinary for fault in self._faults])[self._codes[rows]]
        self.without_partner = int(ordinary.sum())
        if unreadable := self._listed(rows[~ordinary][: _MENTIONED + 1]):
            self._report_unreadable(unreadable, len(rows) - self.without_partner, strict)
        if incomplete := self._listed(rows[ordinary][: _MENTIONED + 1]):
            self._report_incomplete(incomplete, strict)
        return tuple(
            self._listed(np.sort(rows[np.argsort(ordinary, kind="stable")[:_LISTED_SKIPS]]))
        )

    def _listed(self, rows: np.ndarray) -> list[SkippedRow]:
        table = self.table
        quoting = {self._faults[code].column for code in set(self._codes[rows])} - {None}
        cells = {name: trimmed(table.column(str(name), rows)).to_pylist() for name in quoting}
        skipped = []
        for place, (row, file) in enumerate(zip(rows, table.file_numbers(rows), strict=True)):
            reason, column, _ = self._faults[self._codes[row]]
            if column:
                cell = cells[column][place]
                reason = f"{quoted(cell)} {reason}" if cell else "the time is empty"
            name = table.files[file] if len(table.files) > 1 else ""
            skipped.append(SkippedRow(name, int(table.lines[row]), reason))
        return skipped

    def _report_unreadable(self, listed: list[SkippedRow], count: int, strict: bool) -> None:
        total = len(self.table) - self.without_partner
        if strict and (count > max(_FEW_ROWS, _FEW_SHARE * total) or 2 * count > total):
            raise self.shown.error(
                f"{count:,} of {counted(len(self.table), 'row')} cannot be read "
                f"({'; '.join(map(str, listed[:_EXPLAINED]))}).",
                "Correct them, or check {source}, {target}, {time}, {time_format} and {separator}.",
            )
        cause = f"Skipped {counted(count, 'unreadable row')} ({_examples(listed)})."
        self.warnings.append(Message(cause, kind="skipped_rows"))

    def _report_incomplete(self, listed: list[SkippedRow], strict: bool) -> None:
        marks = remedy = ""
        if self.placeholders:
            marks = f" Cells with {listing(self.placeholders)} count as empty."
            remedy = "Set {missing:none} to read them as nodes."
        if strict and self.without_partner == len(self.table):
            raise self.shown.error(
                f"No row has both a source and a target ({listed[0]}).{marks}",
                f"Check {{source}} and {{target}}. {remedy}",
            )
        cause = f"Skipped {counted(self.without_partner, 'row')} without a partner"
        cause += f" ({_examples(listed)}).{marks}"
        self.warnings.append(Message(cause, remedy, kind="skipped_rows"))


def _examples(listed: list[SkippedRow]) -> str:
    explained = "; ".join(map(str, listed[:_EXPLAINED]))
    lines = [str(row.line) for row in listed[_EXPLAINED:_MENTIONED]]
    if len(listed) > _MENTIONED:
        lines.append("…")
    return f"{explained}; also at {', '.join(lines)}" if lines else explained
