"""What a sample of each column looks like."""

from __future__ import annotations

import re
from collections import Counter
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from bsc.reading.cells.dates import DAY_FIRST, ISO, MONTH_FIRST
from bsc.reading.cells.names import PLACEHOLDERS, hold_something, node_names
from bsc.reading.cells.node_lists import node_lists
from bsc.reading.cells.numbers import parse_numbers
from bsc.reading.cells.times import CLOCK, LABEL, NUMBER, read_times, time_kind
from bsc.reading.cells.timesets import TIMESET, are_timesets
from bsc.reading.columns import distinct, matches, spread, trimmed
from bsc.reading.table import Table
from bsc.times.windows import SECOND

# The sample is as large as all of these allow, so that long, wide and wordy tables are quick.
_SAMPLE_ROWS = 20_000
_SAMPLE_CELLS = 400_000
_SAMPLE_BYTES = 1 << 25
_SAMPLE_PLACES = 40_000
_WIDE = 100
_ROWS_WEIGHED, _SHUFFLED_ROWS = 20, 3000
# Of a longer cell, only this much of the start and of the end is kept.
_LONGEST_CELL, _KEPT_START, _KEPT_END = 2000, 400, 20
# By chance, fewer rows than the first may all differ, and fewer than the second all be alike.
ENOUGH_ROWS, SOME_ROWS = 20, 8
# A column with no more values than this is more likely a status or a type than a set of nodes.
_FEW_VALUES = 5
# Shares of rows. They leave room for damaged rows and for exceptions.
_NEARLY_ALL = 0.98
_MOST = 0.9
_MOST_FILES = 0.8
_MOST_ODD_IDS = 0.02
_MOST_FALLS = 0.01
_MOST_CONFLICTS = 0.05
_LEAST_PROSE = 1 / 3
# Sizes differ by this factor between their lowest and highest tenth, and leave most numbers unused.
_SIZE_SPREAD, _SIZE_SPARSENESS = 5, 10
# The middle 98% of measurements span over this many times their middle half. Even ids span 2.
_TAPER = 3
# Neighbouring sizes are equally common, to within this many standard deviations.
_JUMP = 3
# A bell has this many rows at its top, this many values above half of that, and thin tails.
_BELL_ROWS, _BELL_WIDTH, _BELL_TAIL = 20, 3, 0.25
# Nearly all self-loops that chance gives are among this many of the commonest values.
_COMMONEST = 100
# The rows of an order or a session lie within this share of the whole time.
_BRIEF = 0.02
_YEARS = 1000, 2100
# Fewer rows can count 0, 1, or agree in two columns, by chance.
_FEWEST_COUNTED_ROWS, _FEWEST_EQUAL_ROWS = 3, 5
# Two columns avoid self-loops if chance would give at least 2, and they have under a quarter.
_FEWEST_CHANCE_LOOPS, _AVOIDED_SHARE = 2, 0.25
# This many distinct cells are enough to tell names from sentences, lists and JSON.
_FORM_CELLS = 200
# A sentence has eight words or more, or mentions someone, as `hi @ann` and `hi <@U5>` do.
_SENTENCE = r"(\S+\s+){7}\S|\s<?@\w|^<?@\w+>?\s+\w"
PROSE = "holds whole messages"
# An IP or mail address, a host name, a URL or a path.
_ADDRESS = r"(?i)^(\d+(\.\d+){3}|[\da-f:]*::[\da-f:]+|[\w.+@-]+\.[a-z]{2,})(:\d+)?$|(^|\s|:/)/\w"
_IDENTIFIED = r'"((?i:id|id_str|address|email|username|screen_name|login)|name)"\s*:'


class Profile:
    """The traits of one column, from a sample of its `rows`. Slow ones wait until first used."""

    def __init__(
        self, name: str, position: int, cells: pa.Array, rows: np.ndarray, files: np.ndarray
    ) -> None:
        self.name, self.position, self.cells = name, position, cells
        self.rows, self.files = rows, files
        codes, self._distinct = distinct(pa.chunked_array([cells]))
        self.codes = codes.astype(np.int64)
        # The share of cells that are not empty, and the cells that hold no placeholder either.
        self.filled: float = pc.mean(pc.not_equal(cells, "")).as_py() or 0.0
        self.present = hold_something(self._distinct)[codes]
        self._shared: dict[int, int] = {}

    @cached_property
    def values(self) -> frozenset[str]:
        """The nodes that the column would give."""
        names = node_lists(self._distinct).names.to_pylist()
        return frozenset(names).difference(("", *PLACEHOLDERS))

    @cached_property
    def counts(self) -> Counter[str]:
        names, counts = self._names.filter(self.present).value_counts().flatten()
        return Counter(dict(zip(names.to_pylist(), counts.to_pylist(), strict=True)))

    @cached_property
    def _commonest(self) -> list[tuple[str, int]]:
        return self.counts.most_common(_COMMONEST)

    @cached_property
    def _stems(self) -> set[str]:
        """Each value's longest word, which `Arsenal` and `Arsenal FC` have in common."""
        words = (re.findall(r"\b[^\W\d]{3,}\b", value) for value in self.values)
        return {max(found, key=len) for found in words if found}

    @cached_property
    def _names(self) -> pa.Array:
        """Each cell as a node's name, so that `7.0` is `7`."""
        return node_names(self._distinct).take(self.codes)

    @cached_property
    def texts(self) -> np.ndarray:
        return self._names.to_numpy(zero_copy_only=False)

    @property
    def constant(self) -> bool:
        return len(self.values) < 2 and len(self.cells) >= SOME_ROWS

    @property
    def few(self) -> bool:
        return len(self.values) <= _FEW_VALUES and len(self.cells) >= ENOUGH_ROWS

    @cached_property
    def unique(self) -> bool:
        """Whether nearly every row has a value of its own, as with a row's id or text."""
        codes = self.codes[self.present]
        return len(codes) >= ENOUGH_ROWS and len(pd.unique(codes)) > _NEARLY_ALL * len(codes)

    @cached_property
    def one_off(self) -> bool:
        """Whether values hardly recur. In a sample of a long file, one repeat stands for many."""
        if not self.unique or self.rows[-1] < 2 * len(self.rows):
            return self.unique and len(self.values) > _NEARLY_ALL * self.present.sum()
        return len(self.values) >= self.present.sum()

    @cached_property
    def _forms(self) -> pa.Array:
        return self._distinct.filter(hold_something(self._distinct))[:_FORM_CELLS]

    @cached_property
    def not_names(self) -> str | None:
        """What the cells hold if that is plainly not names, in words."""
        # Lists of objects with ids do name nodes.
        listed = matches(self._forms, r'^\[\s*\{\s*"') & ~matches(self._forms, _IDENTIFIED)
        if 2 * (listed | matches(self._forms, r'^\{\s*"[^"]*"\s*:')).sum() > len(self._forms):
            return "holds JSON documents"
        # The items always come together, as an id and an address do.
        names, counts, _ = node_lists(self._forms)
        if len(names.unique()) >= 2 * len(counts) > 0 and not self.unique and (counts > 1).all():
            return "lists the same thing under several names"
        return PROSE if matches(names, _SENTENCE).sum() > _LEAST_PROSE * len(names) else None

    @cached_property
    def addresses(self) -> bool:
        return 2 * matches(self._forms, _ADDRESS).sum() > len(self._forms)

    @cached_property
    def kind(self) -> str | None:
        """The time format the column could be in."""
        return TIMESET if are_timesets(self.cells) else time_kind(self.cells, self.name)

    @property
    def dated(self) -> bool:
        return self.kind not in (None, NUMBER, CLOCK, LABEL)

    @property
    def written_time(self) -> bool:
        """Whether the cells are written dates or clocks, which no one could take for ids."""
        return self.kind in (ISO, CLOCK, TIMESET) and not self.numeric

    @cached_property
    def plain_lists(self) -> bool:
        """Whether the cells are like `[1, 5]`, which may list nodes as well as times."""
        return self.kind == TIMESET and not matches(self.cells, "^<").any()

    @cached_property
    def wordy(self) -> bool:
        """Whether so many cells hold words, such as `pending`, that it is no use as the time."""
        return self.dated and matches(self.cells, r"\d").mean() < _MOST * self.filled

    @cached_property
    def has_clock(self) -> bool:
        return self.kind != ISO or bool(matches(self.cells, r"\d:\d\d|^\d{10}").any())

    @cached_property
    def _parsed(self) -> tuple[np.ndarray, np.ndarray]:
        values, readable = parse_numbers(self._distinct)
        return values[self.codes][readable[self.codes]], readable[self.codes]

    @property
    def numbers(self) -> np.ndarray:
        return self._parsed[0]

    @property
    def is_number(self) -> np.ndarray:
        return self._parsed[1]

    @property
    def numeric(self) -> bool:
        return len(self.numbers) > self.filled * len(self.cells) / 2

    @cached_property
    def ids(self) -> np.ndarray:
        """The numbers, without any -1 that stands for nobody."""
        return self.numbers[self.present[self.is_number]]

    @cached_property
    def magnitudes(self) -> np.ndarray:
        """Each row's number, or its time in seconds; NaN where it has neither."""
        if self.kind in (None, TIMESET):
            return np.full(len(self.cells), np.nan)
        formats = (MONTH_FIRST, DAY_FIRST) if self.kind == ISO else (str(self.kind),)
        readings = (read_times(self.cells, each) for each in formats)
        times, readable, _ = max(readings, key=lambda reading: reading[1].sum())
        return np.where(readable, times.view(np.int64) / SECOND if self.dated else times, np.nan)

    @cached_property
    def measured(self) -> bool:
        """Whether the cells hold fractions or negative numbers, which ids hardly ever are."""
        odd = (self.numbers % 1 != 0) | (self.numbers < 0)
        if self.numeric and len(self.values) > 2 and self.numbers.min() == -1:
            odd &= self.numbers != -1
        return self.numeric and bool(odd.mean() > _MOST_ODD_IDS)

    @cached_property
    def scattered(self) -> bool:
        """Whether the numbers spread widely, and leave gaps or seldom repeat, as sizes do."""
        if not self.numeric:
            return False
        low, high = np.quantile(self.numbers, [0.1, 0.9])
        sparse = high > _SIZE_SPARSENESS * len(self.values)
        seldom_repeat = 2 * len(self.values) > len(self.numbers)
        return bool(high > _SIZE_SPREAD * low and (sparse or seldom_repeat))

    @cached_property
    def tapers(self) -> bool:
        """Whether extreme numbers are rare, as they are among measurements."""
        least, low, high, most = np.quantile(self.numbers, [0.01, 0.25, 0.75, 0.99])
        return bool(most - least > _TAPER * (high - low))

    @cached_property
    def sizes(self) -> bool:
        """Whether the numbers taper off, and none stands out as a busy node's id does."""
        if self.dated or self.few or not self.numeric or len(self.numbers) < ENOUGH_ROWS:
            return False
        values, counts = np.unique(self.numbers, return_counts=True)
        jumps = np.abs(np.diff(counts)) > _JUMP * np.sqrt(counts[1:] + counts[:-1])
        smooth = jumps.sum() <= 1 + (1 - _NEARLY_ALL) * len(values)
        least, low, high = np.quantile(self.numbers, [0.01, 0.25, 0.75])
        # Ids that are given out in order taper off too, but only upwards and without gaps.
        unlike_ids = low - least > high - low or np.ptp(values) > 2 * len(values)
        return bool(self.tapers and smooth and unlike_ids)

    @cached_property
    def bell(self) -> bool:
        """Whether numbers get steadily rarer on both sides of a usual one, as temperatures do."""
        counts = np.unique(self.numbers, return_counts=True)[1]
        if not self.numeric or len(counts) <= _FEW_VALUES or counts.max() < _BELL_ROWS:
            return False
        inwards = np.diff(counts) * np.where(np.arange(1, len(counts)) <= counts.argmax(), 1, -1)
        steady = (inwards > -_JUMP * np.sqrt(counts[1:] + counts[:-1])).all()
        lowest, *middle, highest = map(np.mean, np.array_split(counts, _FEW_VALUES))
        thin = max(lowest, highest) < _BELL_TAIL * max(middle)
        return bool(steady and (2 * counts > counts.max()).sum() >= _BELL_WIDTH and thin)

    @cached_property
    def rising(self) -> bool:
        steps = np.diff(self.numbers)
        return bool(self.numeric and (steps > 0).any() and (steps < 0).mean() < _MOST_FALLS)

    @cached_property
    def counter(self) -> bool:
        """Whether the column numbers the rows, from 0 or 1."""
        numbers, readable = self.numbers, self.is_number
        if not self.numeric or len(numbers) < _FEWEST_COUNTED_ROWS or numbers[0] not in (0, 1):
            return False
        same_file = np.diff(self.files[readable]) == 0
        in_step = (np.diff(numbers) == np.diff(self.rows[readable]))[same_file]
        return bool(len(in_step) and in_step.mean() > _MOST)

    @property
    def years(self) -> bool:
        numbers = self.numbers
        return bool(self.numeric and numbers.min() >= _YEARS[0] and numbers.max() <= _YEARS[1])

    @cached_property
    def tells_files_apart(self) -> bool:
        """Whether each file has its own range of values, as is true of times but not weights."""
        parts = np.split(self.numbers, np.flatnonzero(np.diff(self.files[self.is_number])) + 1)
        if len(parts) < 2 or len(self.values) < 2:
            return False
        lows, highs = np.array(sorted((part.min(), part.max()) for part in parts)).T
        return bool(np.mean((highs[:-1] <= lows[1:]) & (lows[:-1] < lows[1:])) > _MOST_FILES)

    def shared(self, other: Profile) -> int:
        """How many values the two columns have in common."""
        if other.position not in self._shared:
            self._shared[other.position] = len(self.values & other.values)
        return self._shared[other.position]

    def overlap(self, other: Profile) -> float:
        """Jaccard index of the two columns' values."""
        shared = self.shared(other)
        return shared / max(len(self.values) + len(other.values) - shared, 1)

    def kinship(self, other: Profile) -> float:
        """Like `overlap`, but names may be written in two ways, and one column may hold fewer."""
        if any(column.numeric or column.few or column.addresses for column in (self, other)):
            return self.overlap(other)
        fewer = max(min(len(self.values), len(other.values)), 1)
        return max(self.overlap(other), (len(self._stems & other._stems) / fewer) ** 2)

    def passes_with(self, time: Profile) -> bool:
        """Whether each value is in use only briefly, as the number of an order or a session is."""
        times = pd.Series(time.magnitudes).groupby(self.codes)
        spans = (times.max() - times.min())[times.count() > 1]
        whole = times.max().max() - times.min().min()
        return len(spans) >= ENOUGH_ROWS and bool(spans.median() < _BRIEF * whole)

    def never_above(self, other: Profile) -> bool:
        """Whether it is at most the other column in nearly every row, as an interval's start is."""
        gaps = self.gaps_to(other)
        return bool(len(gaps) and (gaps >= 0).mean() > _NEARLY_ALL)

    def gaps_to(self, other: Profile) -> np.ndarray:
        gaps = other.magnitudes - self.magnitudes
        return gaps[~np.isnan(gaps)]

    def correlation(self, other: Profile) -> float:
        both = ~np.isnan(self.magnitudes + other.magnitudes)
        one, two = self.magnitudes[both], other.magnitudes[both]
        if len(one) < ENOUGH_ROWS or not (np.ptp(one) and np.ptp(two)):
            return 0.0
        return float(np.corrcoef(one / np.ptp(one), two / np.ptp(two))[0, 1])

    def equals(self, other: Profile) -> np.ndarray:
        """Of the rows that have both, which would be self-loops."""
        equal = pc.equal(self._names, other._names).to_numpy(zero_copy_only=False)
        return equal[self.present & other.present]

    def chance_loops(self, other: Profile) -> float:
        """About how many rows would hold the same value twice if the columns were unrelated."""
        rows = int((self.present & other.present).sum())
        shared = self.shared(other)
        evenly = rows * shared / max(len(self.values) * len(other.values), 1)
        busy = sum(count * other.counts[value] for value, count in self._commonest) if shared else 0
        return max(evenly, busy * rows / max(self.present.sum() * other.present.sum(), 1))

    def avoids(self, other: Profile) -> bool:
        """Whether the two are equal in far fewer rows than by chance, as the ends of edges are."""
        chance = self.chance_loops(other)
        return chance >= _FEWEST_CHANCE_LOOPS and self.equals(other).sum() < _AVOIDED_SHARE * chance

    def coincides(self, other: Profile) -> bool:
        """Whether two columns of numbers are equal in some rows, as unrelated ones are.

        Numbers that lie far apart, as phone numbers do, are not equal by chance.
        """
        if not (self.numeric and other.numeric and self.equals(other).any()):
            return False
        close = np.ptp(self.numbers) < _SIZE_SPARSENESS * len(self.values)
        return bool(close or self.sizes) and not self.avoids(other)

    def repeats(self, other: Profile) -> bool:
        """Whether the two are equal in most rows."""
        equal = self.equals(other)
        return len(equal) >= _FEWEST_EQUAL_ROWS and bool(equal.mean() > _MOST)

    def determines(self, other: Profile) -> bool:
        """Whether each of its values nearly always comes with the same value of the other."""
        both = self.present & other.present
        return is_function(self.codes[both], other.codes[both])

    def freedom(self, other: Profile) -> float:
        """1 if they form as many pairs as shuffled rows do, and 0 if one decides the other."""
        rows = np.flatnonzero(self.present & other.present)
        rows = rows[spread(len(rows), _SHUFFLED_ROWS)]
        one, two = self.codes[rows] * len(self.codes), other.codes[rows]
        fewest = max(len(pd.unique(one)), len(pd.unique(two)))
        shuffled = np.random.default_rng(0).permutation(two)
        found, chance = (len(pd.unique(one + each)) - fewest for each in (two, shuffled))
        return found / chance if chance >= SOME_ROWS else 1.0

    def mirrors(self, other: Profile) -> bool:
        """Whether the two match one to one, as the ids and the names of the same things do."""
        if self is other:
            return True
        # Counting the values is far quicker, and tells most columns apart.
        both = self.present & other.present
        fewer, more = sorted(np.count_nonzero(np.bincount(c.codes[both])) for c in (self, other))
        alike = more - fewer <= _MOST_CONFLICTS * fewer
        return bool(alike) and self.determines(other) and other.determines(self)


ColumnPair = tuple[Profile, Profile]


def is_function(keys: np.ndarray, values: np.ndarray) -> bool:
    """Whether nearly every key that comes back brings the same value."""
    if not len(keys):
        return False
    keys, values = pd.factorize(keys)[0], pd.factorize(values)[0]
    known = keys.max() + 1
    changes = len(pd.unique(values * known + keys)) - known
    return bool(changes <= _MOST_CONFLICTS * min(known, len(keys) - known))


def profiles(table: Table, rows: np.ndarray | None = None) -> dict[str, Profile]:
    """Each column's profile. By default the sample spans the table, as files are often sorted."""
    if rows is None:
        head = table.head(_ROWS_WEIGHED)
        row_bytes = sum(column.nbytes for column in table.columns(rows=head)) // max(len(head), 1)
        by_cells = _SAMPLE_CELLS // max(len(table.names), 1)
        by_bytes = _SAMPLE_BYTES // (row_bytes + 1) + ENOUGH_ROWS
        size = min(len(table), _SAMPLE_ROWS, by_cells, by_bytes)
        # Each jump in a wide table parses all its columns, so there the rows are taken in runs.
        run = max(size * len(table.names) // _SAMPLE_PLACES, 1) if len(table.names) > _WIDE else 1
        firsts = np.linspace(0, len(table) - run, size // run).round().astype(int)
        rows = np.setdiff1d(firsts[:, None] + np.arange(run), table.broken)
    files, columns = table.file_numbers(rows), table.columns(rows=rows)
    return {
        name: Profile(name, position, _clipped(column.combine_chunks()), rows, files)
        for position, (name, column) in enumerate(zip(table.names, columns, strict=True))
    }


def _clipped(cells: pa.Array) -> pa.Array:
    """Long cells keep their start and their end, which tell a list from a text."""
    long = pc.greater(pc.binary_length(cells), _LONGEST_CELL)
    if pc.any(long).as_py():
        start = pc.utf8_slice_codeunits(cells, 0, _KEPT_START)
        end = pc.utf8_slice_codeunits(cells, -_KEPT_END)
        cells = pc.if_else(long, pc.binary_join_element_wise(start, end, ""), cells)
    return trimmed(cells)
