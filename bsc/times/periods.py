"""An expected period as a value."""

import datetime as dt
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import pandas as pd

from bsc.errors import InputError
from bsc.wording import quoted, shortened

# Every window is compared with every period, and a watch saves them all with each window.
MAX_PERIODS = 2000
_LONGEST_LABEL = 200
UNLABELLED = "Expected"
EXAMPLE = "Write each as start,end,label, as in 2024-12-24,2024-12-26,Christmas."
_NUMBER = re.compile(r"[-+]?[0-9]{1,19}(\.[0-9]+)?")
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_DATE_AND_TIME = re.compile(_DATE.pattern + r"[T ][0-9]{1,2}:[0-9:.]+ ?(Z|[-+][0-9:]+)?")


class Period(NamedTuple):
    """A stretch of time in which incidents are expected.

    Its times are kept as text, since their meaning depends on the stream's time zone.
    """

    start: str
    end: str
    label: str

    @property
    def dated(self) -> bool:
        """Whether its times are dates rather than plain numbers."""
        return not _NUMBER.fullmatch(self.start)

    def span(self, zone: dt.tzinfo | None = None) -> tuple[Any, Any]:
        """For dates, its first moment and the first after it, as the zone's clock shows them.

        For plain numbers, its first and last.
        """
        if not self.dated:
            return float(self.start), float(self.end)
        start, end = _on_clock(self.start, zone), _on_clock(self.end, zone)
        if _DATE.fullmatch(self.end):
            return start, end + dt.timedelta(days=1)
        return start, end + dt.timedelta(microseconds=1 if start == end else 0)


def checked_period(where: str, row: object) -> Period:
    """Make a period of a start, an end and perhaps a label. `where` opens any error message."""
    if isinstance(row, str) or not isinstance(row, Sequence) or len(row) < 2:
        raise InputError(f"{where} needs a start and an end. {EXAMPLE}")
    if len(row) > len(Period._fields):
        raise InputError(
            f"{where} has {len(row)} fields. {EXAMPLE} Put quotes around a label with a comma."
        )
    label = " ".join(str(row[2] or "").split()) if len(row) > 2 else ""
    start, end = (_time_text(where, cell) for cell in row[:2])
    period = Period(start, end, shortened(label, _LONGEST_LABEL) or UNLABELLED)
    if period.dated == bool(_NUMBER.fullmatch(end)):
        raise InputError(f"{where} mixes a date and a plain number. {EXAMPLE}")
    first, stop = period.span()
    if stop < first or (period.dated and stop == first):
        raise InputError(f"{where} ends at {end}, before it starts at {start}.")
    return period


def _time_text(where: str, cell: object) -> str:
    text = str(cell).strip()
    if _NUMBER.fullmatch(text):
        return text
    try:
        if _DATE.fullmatch(text) or _DATE_AND_TIME.fullmatch(text):
            pd.Timestamp(text)
            return text
    except ValueError:
        pass
    raise InputError(
        f"{where} has {quoted(text)} where a time should be. Write a date such as 2024-12-24 or "
        "2024-12-24T14:30, or a plain number."
    )


def _on_clock(text: str, zone: dt.tzinfo | None) -> pd.Timestamp:
    time = pd.Timestamp(text).as_unit("us")
    return time.tz_convert(zone or "UTC").tz_localize(None) if time.tzinfo else time
