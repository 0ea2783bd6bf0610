"""A figure of the rows that the story can be about, such as the mean of a column."""

from __future__ import annotations

import difflib
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from bsc.errors import InputError
from bsc.wording import listing, quoted, rounded, shortened
from bsc.words.amounts import percent

AUTO, WEIGHT = "auto", "weight"
MEAN, MEDIAN, P95, SUM, EMPTY, SHARE = "mean", "median", "p95", "sum", "empty", "share"
OF_NUMBERS = {MEAN: "mean", MEDIAN: "median", P95: "95th percentile", SUM: "sum"}
"""The statistics that need numbers, with their names in a sentence."""
QUANTILES = {MEDIAN: 0.5, P95: 0.95}

_LONGEST_TEXT = 40
_MOST_MEASURES = 100


class Measure(NamedTuple):
    """`str` gives it as the option `measure` spells it."""

    statistic: str
    column: str
    value: str = ""
    """What a `share` counts."""

    def __str__(self) -> str:
        return f"{self.statistic}:{self.column}" + f"={self.value}" * (self.statistic == SHARE)

    @property
    def is_share(self) -> bool:
        """Whether its figure is a share of the rows."""
        return self.statistic not in OF_NUMBERS

    @property
    def subject(self) -> str:
        """The column, with its value if it has one."""
        column, value = (shortened(each, _LONGEST_TEXT) for each in (self.column, self.value))
        return f"{column} = {value}" if self.statistic == SHARE else column

    @property
    def words(self) -> str:
        """As in "mean of dep_delay"."""
        if self.is_share:
            return f"share of rows with {'an empty ' * (self.statistic == EMPTY)}{self.subject}"
        return f"{OF_NUMBERS[self.statistic]} of {self.subject}"

    def written(self, figure: float) -> str:
        if math.isnan(figure):
            return "no rows"
        return percent(figure) if self.is_share else rounded(figure)

    def of(self, values: Any, windows: int) -> Any:
        """The figure for one window, from the values of so many: a `Series`, or groups of one."""
        if self.statistic == SUM:
            return values.sum() / windows
        quantile = QUANTILES.get(self.statistic)
        return values.quantile(quantile) if quantile else values.mean()


def checked_measures(given: object) -> tuple[str, ...]:
    """The option `measure`, as far as it can be checked without the data."""
    texts = list(given) if isinstance(given, list | tuple) else [given or AUTO]
    if len(texts) > _MOST_MEASURES:
        raise InputError(f"At most {_MOST_MEASURES} measures can be given, not {len(texts):,}.")
    for text in texts:
        statistic, _, column = str(text).partition(":")
        known = statistic in (*OF_NUMBERS, EMPTY) or (statistic == SHARE and "=" in column)
        if text not in (AUTO, WEIGHT) and not (known and column):
            raise InputError(
                f"Cannot measure {quoted(text)}. Use auto, weight, mean:COLUMN, median:COLUMN, "
                "p95:COLUMN, sum:COLUMN, empty:COLUMN or share:COLUMN=VALUE."
            )
    return tuple(dict.fromkeys(map(str, texts))) or (AUTO,)


def parse_measure(text: str, columns: Sequence[str]) -> Measure:
    """A checked measure, with its column as the data spells it. The name may be in any case."""
    statistic, _, rest = text.partition(":")
    readings = [(rest, "")]
    if statistic == SHARE:
        # Both a column's name and a value may hold the sign.
        readings = [(rest[:at], rest[at + 1 :]) for at, char in enumerate(rest) if char == "="]
    known = {name.casefold(): name for name in columns} | {name: name for name in columns}
    for name, value in readings:
        if column := known.get(name.strip()) or known.get(name.strip().casefold()):
            if statistic == SHARE and not value.strip():
                return Measure(EMPTY, column)
            return Measure(statistic, column, value.strip())
    near = difflib.get_close_matches(readings[0][0], columns, 1)
    hint = f" Did you mean {quoted(near[0])}?" if near else ""
    raise InputError(
        f"There is no column {quoted(readings[0][0])} to measure.{hint} "
        f"Columns found: {listing(columns)}."
    )
