"""What rows mean, where that is not what they literally say.

Each step tells of what it did in an `Adjustment`, whose remedy is the option that undoes it.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from bsc.reading.events import Events
from bsc.reading.filters import filtered
from bsc.reading.meaning.copies import id_columns, without_copies
from bsc.reading.meaning.counters import as_differences, find_counters, watched_for_counters
from bsc.reading.meaning.local_dates import with_zone_doubt
from bsc.reading.meaning.spellings import Spellings, with_one_spelling
from bsc.reading.meaning.weights import find_currency, in_one_currency, settled, with_spread
from bsc.reading.options import NONE
from bsc.reading.row_keys import WHOLE_ROWS
from bsc.reading.table import Table
from bsc.wording import quoted


def as_meant(events: Events, table: Table, whole: bool) -> Events:
    """The events of a `whole` file, or else of the first rows of a growing one, once filtered."""
    options = events.guesses
    if events.weights is not None and whole and np.isnan(events.weights).all():
        cause = f"The weight {quoted(options.weight)} holds no numbers."
        raise table.error(cause, "Choose another {weight}, or set {weight:none} to count rows.")
    if options.unique is None and options.time != NONE:
        if whole:
            events = without_copies(events, table)
        else:
            events = events.guessing(unique=WHOLE_ROWS if id_columns(events, table) else NONE)
    if not table.stated.is_declared or options.keep_case is False:
        events = with_one_spelling(events)
    events = find_counters(events, table)
    if events.weights is not None and events.guesses.counters:
        events = as_differences(events, table, events.counter_label, [])[0]
    events = filtered(with_zone_doubt(events, table) if whole else events, table, whole)
    # After the filters, which may choose a currency.
    passing = events if events.filtered_out is None else events.take(~events.filtered_out)
    return with_spread(settled(in_one_currency(events, table, find_currency(passing, table))))


@dataclass(frozen=True)
class Meaning:
    """What a growing file's rows have shown so far, so that its next piece is read alike."""

    counts: bool = False
    currency: list[str] | None = None
    counter_label: str | None = None
    spellings: Spellings = field(default_factory=dict)
    readings: list[list] = field(default_factory=list)
    """Of counters, the latest. Of weights that may turn out to be counters, the first."""

    def advance(self, events: Events, table: Table) -> tuple[Meaning, Events]:
        """`as_meant` for the next piece, and what is known after it."""
        spellings, readings = dict(self.spellings), self.readings
        events = with_one_spelling(events, spellings)
        if events.weights is not None and len(events):
            if events.guesses.counters:
                events, readings = as_differences(events, table, self.counter_label, readings)
            elif events.guesses.counters is None:
                events, readings = watched_for_counters(events, table, readings)
        events = in_one_currency(filtered(events, table, whole=False), table, self.currency)
        return replace(self, spellings=spellings, readings=readings), settled(events, self.counts)
