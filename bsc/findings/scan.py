"""The search in the other columns: for the measures that were named, or for all that make sense."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from bsc.errors import InputError, Message
from bsc.explanation.accounts_for import LeadingValue, Sides, leading_value, of_mean, of_sum
from bsc.explanation.other_columns import FEW_VALUES, Column, RowTable, most_columns
from bsc.explanation.placed_rows import PlacedRows
from bsc.findings.claim import OF_A_LEVEL, Claim
from bsc.findings.measured import Measured, measured
from bsc.findings.measures import AUTO, EMPTY, MEAN, SHARE, SUM, WEIGHT, Measure, parse_measure
from bsc.findings.readings import GridRows, Readings
from bsc.findings.search import FEWEST_WINDOWS, Search
from bsc.findings.series import main_nodes
from bsc.stream.origin import Origin
from bsc.wording import counted, listing

# These bound time and memory: the rows read, the measures, and windows × series in all.
_MOST_ROWS, _MOST_MEASURES, _MOST_POINTS = 1_000_000, 60, 20_000_000
# Only this many of the most certain claims are searched for a value that accounts for them.
_MOST_EXPLAINED = 300
# A column is an outcome, like a status, if one value has this share or its `tie_to_pair` is low.
_USUAL_OUTCOME, _HARDLY_TIED = 0.75, 0.1
_MOST_SHARES = 5
_FEWEST_ROWS = 5
_BY_NAME = "To watch one of them in all rows, name it with {measure}."


def with_columns(found: Search, origin: Origin | None, wanted: Sequence[str]) -> Search:
    """The search for what the checked option `measure` asks, given that for the weight."""
    named = [each for each in wanted if each not in (AUTO, WEIGHT)]
    if named and not (origin and origin.columns):
        raise InputError(
            "This stream has no columns to measure. A matrix has none, and the rows of a followed "
            "file are not kept.",
            "Set {measure:auto}.",
        )
    scans = AUTO in wanted and len(found.grid) >= FEWEST_WINDOWS
    if not origin or not (named or (scans and origin.other_columns)):
        return found
    measures = list(dict.fromkeys(parse_measure(each, origin.columns) for each in named))
    try:
        rows, left_out = _read(found, origin, [each.column for each in measures])
    except InputError as error:
        if named:
            raise
        return found._replace(unscanned=error.message.after("The other columns were not scanned."))
    placed = GridRows(rows, found.grid)
    asked = [Readings(each, placed) for each in measures]
    scanned = [each for each in _worth_scanning(placed, origin) if scans and each not in measures]
    points = len(found.grid) * (len(main_nodes(found.grid)) + 1)
    most = int(np.clip(_MOST_POINTS // points, 1, _MOST_MEASURES))
    if skipped := list(dict.fromkeys(each.column for each in scanned[most:])):
        left_out.append(f"{counted(len(skipped), 'column')} ({listing(skipped, 3)})")
    tried = [*asked, *(Readings(each, placed) for each in scanned[:most])]
    has_weight = AUTO in wanted or WEIGHT in wanted
    claims = list(found.claims) if has_weight else []
    price = math.log(len(tried) + has_weight)
    for readings in tried if len(found.grid) >= FEWEST_WINDOWS else ():
        claims += measured(readings, price)
    note = f"To save time and memory, the scan left out {' and '.join(left_out)}."
    return found._replace(
        claims=claims,
        values=_leading_values(placed, claims),
        scanned=tuple(scanned[:most]),
        examples={name: each.examples for name, each in rows.columns.items()},
        shown=None if has_weight else asked[0],
        unscanned=Message(note, _BY_NAME) if scans and left_out else None,
    )


def _read(found: Search, origin: Origin, needed: list[str]) -> tuple[RowTable, list[str]]:
    """The rows, and words for what was left out. A measure that was named gets all the rows."""
    placed = PlacedRows.of(origin.events, found.grid.stream, origin.start, origin.end)
    count, left_out = len(placed.table), []
    if count > _MOST_ROWS and not needed:
        chosen = np.sort(np.random.default_rng(0).choice(count, _MOST_ROWS, replace=False))
        placed = replace(placed, table=placed.table.iloc[chosen])
        left_out.append(f"all but a random {_MOST_ROWS:,} of the {count:,} rows")
    others = [name for name in origin.other_columns if name not in needed]
    most = most_columns(len(placed.table))
    if others[most:]:
        left_out.append(f"the last {counted(len(others[most:]), 'column')}")
    names = [*dict.fromkeys(needed), *others[:most]]
    return RowTable(placed, names, origin.read), left_out


def _worth_scanning(placed: GridRows, origin: Origin) -> Iterator[Measure]:
    """The measures to try. Columns that are empty in the same rows get one `empty` measure."""
    patterns: set[bytes] = set()
    for name in filter(placed.rows.columns.__contains__, origin.other_columns):
        column = placed.rows.columns[name]
        filled = column.filled[column.codes]
        pattern = np.packbits(filled).tobytes()
        varies = _FEWEST_ROWS <= filled.sum() <= len(filled) - _FEWEST_ROWS
        if varies and pattern not in patterns and not column.pair_decides(filled):
            patterns.add(pattern)
            yield Measure(EMPTY, name)
        if column.is_time or column.pair_decides():
            continue
        if column.is_amount:
            yield Measure(MEAN, name)
        else:
            yield from (Measure(SHARE, name, each) for each in _outcomes(column))


def _outcomes(column: Column) -> list[str]:
    """The values whose share is news, such as errors. An airline's share is only the mix."""
    is_outcome = column.shares.max() > _USUAL_OUTCOME or (
        len(column.values) <= FEW_VALUES and column.tie_to_pair() < _HARDLY_TIED
    )
    if not is_outcome or (column.numbers is not None and len(column.values) > FEW_VALUES):
        return []
    # The commonest value's share follows from the others'.
    common = column.filled & (column.shares * len(column.codes) >= _FEWEST_ROWS)
    others = np.argsort(-column.shares, kind="stable")[1:]
    return list(map(column.text, others[common[others]][:_MOST_SHARES]))


def _leading_values(placed: GridRows, claims: list[Claim]) -> dict[Claim, LeadingValue]:
    found, telling = {}, [each for each in placed.rows.columns.values() if each.could_explain]
    # What the pair decides would only be another name for a finding's nodes.
    within_pairs = [each for each in telling if not each.pair_decides()]
    changes = [each for each in claims if each.kind in OF_A_LEVEL]
    for claim in sorted(changes, key=lambda each: -each.saving)[:_MOST_EXPLAINED]:
        columns = within_pairs if claim.nodes else telling
        value = _value_behind(claim, placed, columns) if columns else None
        if value and value.rose == claim.rose:
            found[claim] = value
    return found


def _value_behind(claim: Claim, placed: GridRows, columns: list[Column]) -> LeadingValue | None:
    now, before = (placed.lines(claim.where, each) for each in (claim.reached, claim.before))
    sides = Sides(now, before, len(claim.reached), len(claim.before))
    if not isinstance(claim, Measured):
        return leading_value(of_sum, placed.rows.weights, columns, sides)
    columns = [each for each in columns if each is not claim.readings.column]
    if claim.measure.statistic != SUM:
        return leading_value(of_mean, claim.readings.values, columns, sides)
    amounts = np.nan_to_num(claim.readings.values)
    # A share of a change means little where amounts cancel each other.
    return leading_value(of_sum, amounts, columns, sides) if amounts.min() >= 0 else None
