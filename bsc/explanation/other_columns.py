"""A stream's rows with their other columns, and what sort of thing each column holds."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from bsc.explanation.placed_rows import PlacedRows
from bsc.reading.cells.numbers import parse_numbers
from bsc.reading.columns import distinct, flags, matches, spread
from bsc.reading.vocabulary import names_a_number, words
from bsc.stream.origin import ReadColumns

FEW_VALUES = 30
"""A column with no more values than this sorts its rows into kinds."""
MOST_COLUMNS, _MOST_CELLS = 120, 30_000_000
"""More are not looked at, to bound time and memory."""

MISSING = r"(?i)^(|n/a|#n/a|nan|nat|null|<na>|\\N|-)$"
# Among a few words these may be values, such as North America.
PROBABLY_MISSING = r"(?i)^(na|none)$"
_TIME_WORDS = {"year", "quarter", "month", "week", "weekday", "day", "hour", "minute", "second"}
_TIME_WORDS |= {"date", "datetime", "timestamp"}
_TIME_TEXT = r"^(\d{4}-\d\d\b|\d\d?[/.-]\d\d?[/.-]\d{4}\b|\d\d?:\d\d(:\d\d)?($|[^:\w]))"
_ID_WORDS = {"id", "no", "nr", "num", "number", "code", "port", "zip", "fips", "status"}
# Comparing so many rows with another each tells a column's sort well enough.
_ROWS_COMPARED = 20_000
# Of a column's filled cells. The rest may be remarks or typing errors.
_NEARLY_ALL = 0.95
# The pair decides a column if two rows of a pair have this `_agreement`.
_DECIDED = 0.99
# With this `_agreement` between two rows of a window, a column is a date, a weekday or a batch.
_OF_ITS_WINDOW = 0.4
# A row number or a second time has this correlation with the window's number.
_RISES_WITH_TIME = 0.98
# Two rows of a pair have the same id this many times as often as they have neighbouring ones.
_RECURS = 5
_LATEST_CLOCK = 2400
# A copy of the source or target may be spelled in two ways for a tenth of its nodes.
_COPY_SLACK = 1.1
# A column that is tied this closely to the window only names its time, and so explains nothing.
_OWNS_ITS_WINDOWS = 0.95


class RowTable:
    """The lines of a `PlacedRows`, with some of the data's columns."""

    def __init__(self, placed: PlacedRows, names: Sequence[str], read: ReadColumns) -> None:
        self.placed = placed
        self.windows, self.weights = (placed.table[e].to_numpy() for e in ("window", "weight"))
        rows, places = np.unique(placed.table["row"].to_numpy(), return_inverse=True)
        self.repeats = len(rows) < len(places)
        """Whether some row has several lines."""
        self.columns = {
            name: Column(name, cells, places, self)
            for name, cells in zip(names, read(names, rows), strict=True)
        }
        self.pairs: np.ndarray = pd.factorize(placed.keys)[0]
        self.on_one_pair, self.in_one_window = map(_two_of_a_group, (self.pairs, self.windows))
        """Samples of two lines that have the same pair, and of two that have the same window."""


class Column:
    """One column's cells, for each line of some `RowTable`."""

    def __init__(
        self, name: str, cells: pa.ChunkedArray, places: np.ndarray, rows: RowTable
    ) -> None:
        self.name, self.rows = name, rows
        codes, padded = distinct(cells)
        missing = matches(padded, MISSING)
        unclear = matches(padded, PROBABLY_MISSING)
        is_number = parse_numbers(pc.if_else(missing | unclear, "", padded))[1]
        if len(padded) > FEW_VALUES or (is_number | missing | unclear).all():
            missing = missing | unclear
        merged = pc.if_else(missing, "", padded).dictionary_encode()
        self.values: pa.Array = merged.dictionary
        """Distinct and trimmed. Every mark for a missing value, such as NULL, is ""."""
        self.codes: np.ndarray = merged.indices.to_numpy()[codes[places]]
        """Each line's position in `values`."""
        self.shares = np.bincount(self.codes, minlength=len(self.values)) / max(len(places), 1)
        """Each value's share of the lines."""
        self.filled = flags(pc.not_equal(self.values, ""))
        """For each value, whether it is not empty."""

    def text(self, code: int) -> str:
        return str(self.values[int(code)].as_py())

    @cached_property
    def examples(self) -> list[str]:
        """Its commonest values."""
        commonest = np.argsort(-self.shares, kind="stable")[:FEW_VALUES]
        return [self.text(code) for code in commonest if self.filled[code]]

    def holds(self, text: str) -> np.ndarray:
        """Which values are this one. Failing an exact match, 1 is also 1.00, and ok is also OK."""
        if (exact := flags(pc.equal(self.values, text))).any():
            return exact
        [number], [is_number] = parse_numbers(pa.array([text]))
        if is_number and self.numbers is not None:
            return self.numbers == number
        return flags(pc.equal(pc.utf8_lower(self.values), text.lower()))

    @cached_property
    def numbers(self) -> np.ndarray | None:
        """Each value as a number, or NaN. `None` for a column of text."""
        numbers, readable = parse_numbers(self.values)
        if self.shares[readable].sum() <= _NEARLY_ALL * self.shares[self.filled].sum():
            return None
        return np.where(readable, numbers, np.nan)

    def tie_to_pair(self, codes: np.ndarray | None = None) -> float:
        """From 0 if the pair says nothing of the value, or of these `codes`, to 1 if it decides."""
        return _agreement(self.codes if codes is None else codes, self.rows.on_one_pair)

    def pair_decides(self, codes: np.ndarray | None = None) -> bool:
        return self.tie_to_pair(codes) > _DECIDED

    @cached_property
    def tie_to_window(self) -> float:
        return _agreement(self.codes, self.rows.in_one_window)

    @cached_property
    def is_time(self) -> bool:
        """Whether it holds a time or a part of one, a clock reading, or a running number."""
        named = words(self.name)
        if _TIME_WORDS.intersection(named) and "per" not in named:
            return True
        if self.shares.max() < 1 / 3 and self.tie_to_window > _OF_ITS_WINDOW:
            return True
        if self.numbers is None:
            some = self.values.filter(self.filled)[:FEW_VALUES]
            return bool(len(some) and matches(some, _TIME_TEXT).all())
        numbers = self.numbers[np.isfinite(self.numbers)]
        if len(numbers) <= FEW_VALUES:
            return False
        # As in 1435. Among so many amounts, some would end in 60 to 99.
        on_clock = (numbers % 1 == 0) & (numbers % 100 < 60) & (numbers >= 0)
        if on_clock.mean() > _NEARLY_ALL and 100 < numbers.max() <= _LATEST_CLOCK:
            return True
        lines = spread(len(self.codes), _ROWS_COMPARED // 10)
        both = pd.DataFrame({0: self.numbers[self.codes[lines]], 1: self.rows.windows[lines]})
        return bool(both.corr("spearman").loc[0, 1] > _RISES_WITH_TIME)

    @cached_property
    def is_amount(self) -> bool:
        """Whether it holds numbers that can be averaged, unlike flight numbers or status codes."""
        if self.numbers is None or self.is_time:
            return False
        named, numbers = words(self.name), np.unique(self.numbers[np.isfinite(self.numbers)])
        if len(numbers) <= 2 or (named and named[-1] in _ID_WORDS):
            return False
        if names_a_number(self.name) or (numbers % 1).any():
            return True
        if len(numbers) <= FEW_VALUES:
            return bool(np.median(np.diff(numbers)) == 1 and numbers[0] < FEW_VALUES)
        # An amount is about as often a little more or less as it is the same. An id is not.
        ranks = np.where(np.isfinite(self.numbers), np.searchsorted(numbers, self.numbers), np.nan)
        ranks[(self.shares * np.isfinite(ranks)).argmax()] = np.nan  # Many amounts are mostly 0.
        gaps = np.abs(np.subtract(*ranks[self.codes[self.rows.on_one_pair]]))
        return bool((gaps == 0).sum() <= _RECURS * ((gaps == 1).sum() + 1))

    @property
    def could_explain(self) -> bool:
        """Whether one value may explain a change: it is no id, time or amount, nor the nodes."""
        count = np.count_nonzero(self.shares)
        if not 1 < count <= len(self.codes) / 2 or self.is_time:
            return False
        if (count > FEW_VALUES and self.is_amount) or self.tie_to_window > _OWNS_ITS_WINDOWS:
            return False
        # Numbers such as ports may explain, as a few of them hold most rows. Flight numbers do not.
        if self.numbers is not None and np.square(self.shares).sum() < 1 / FEW_VALUES:
            return False
        originals = *self.rows.placed.ends.T, self.rows.pairs
        return not (self.pair_decides() and any(map(self._is_copy_of, originals)))

    def _is_copy_of(self, original: np.ndarray) -> bool:
        """Whether the two match one to one, as a host's name and its address do."""
        combinations = len(pd.unique(original.astype(np.int64) * len(self.values) + self.codes))
        fewer = min(int(np.count_nonzero(self.shares)), len(pd.unique(original)))
        return combinations <= _COPY_SLACK * fewer


def most_columns(rows: int) -> int:
    """How many columns of so many rows may be read."""
    return min(_MOST_CELLS // max(rows, 1), MOST_COLUMNS)


def _two_of_a_group(groups: np.ndarray) -> np.ndarray:
    lines = np.random.default_rng(0).permutation(len(groups))[: 5 * _ROWS_COMPARED]
    lines = lines[np.argsort(groups[lines], kind="stable")]
    both = np.array([lines[:-1], lines[1:]])
    both = both[:, groups[both[0]] == groups[both[1]]]
    return both[:, spread(both.shape[1], _ROWS_COMPARED)]


def _agreement(codes: np.ndarray, lines: np.ndarray) -> float:
    """Cohen's κ: how often two such lines have the same code, from 0 for chance to 1 for always."""
    one, other = codes[lines].astype(np.int64)
    if not len(one):
        return 0.0
    by_chance = float(np.square(np.bincount(np.append(one, other)) / (2 * len(one))).sum())
    return float(((one == other).mean() - by_chance) / (1 - by_chance)) if by_chance < 1 else 0.0
