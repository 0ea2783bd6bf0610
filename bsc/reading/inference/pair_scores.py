"""How likely two columns are to be the source and the target. Only differences in score count."""

import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from bsc.reading import vocabulary
from bsc.reading.cells.times import LABEL
from bsc.reading.inference.profiles import SOME_ROWS, ColumnPair, Profile
from bsc.reading.table import are_real_names

NARROW = 4
"""Two ends, a time and a weight. Such a table is an edge list, and a wider one a log or report."""
# A Jaccard index of two columns' values. Unrelated columns of words stay below it.
_SHARED_NODES = 0.2
# The starts and ends of intervals correlate more than this. Two columns of phone numbers do not.
_INTERVAL_CORRELATION = 0.5
# Two measures of one thing, such as seconds and billed seconds, correlate more than this.
_SAME_MEASURE_CORRELATION = 0.95
_DATED_COLUMNS, _DURATION_SHARE, _SHORTEST_SECONDS = 5, 0.25, 2

# Both ends draw on one set of values, and on a larger one than their attributes do.
_OVERLAP_WEIGHT = 2.0
_VARIETY_WEIGHT, _ENOUGH_VARIETY = 0.4, 1000  # for each power of ten of distinct values

# All else counts in one of four degrees.
_FAINT, _SLIGHT, _CLEAR, _STRONG = 0.25, 0.5, 1.0, 2.0
_RISING = 0.4  # a column that never falls is left over, to be the time
_SIZE_WEIGHT = 0.01  # only breaks ties, in favour of more nodes
_POSITION_PENALTY, _PENALISED_POSITIONS = 0.15, 4  # for each column before the pair


def are_named(pair: ColumnPair) -> bool:
    names = pair[0].name, pair[1].name
    return are_real_names(names) and vocabulary.pair_score(*names) >= vocabulary.CLEAR_PAIR


def are_plain(pair: ColumnPair) -> bool:
    """Whether the names say source and target beyond doubt, as `from` and `to` do."""
    return [vocabulary.end_named(end.name) for end in pair] == ["source", "target"]


def are_matched(pair: ColumnPair) -> bool:
    """Whether the names mirror each other, as `src_ip` and `dst_ip` do."""
    names = pair[0].name, pair[1].name
    return are_real_names(names) and (vocabulary.are_parallel(*names) or are_plain(pair))


def are_linked(pair: ColumnPair) -> bool:
    """Whether the two hold one set of nodes. Any two columns of small numbers share values."""
    measures = all(end.numeric and vocabulary.node_score(end.name) < 0 for end in pair)
    return pair[0].kinship(pair[1]) > _SHARED_NODES and not (measures or pair[0].coincides(pair[1]))


def variety(pair: ColumnPair) -> int:
    """The number of distinct values in the column that has fewer."""
    return min(len(end.values) for end in pair)


def by_name(named: list[ColumnPair]) -> dict[ColumnPair, float]:
    """The scores of pairs whose names suggest a source and a target, the best first."""
    return _best_first({pair: _name_score(pair) for pair in named if _may_be_ends(*pair)})


def by_content(
    pairs: list[ColumnPair], free: list[Profile], named: bool, hinted: Sequence[Profile]
) -> dict[ColumnPair, float]:
    """The scores of pairs by their cells, the best first. Of two orders, the likelier stays.

    `free` are all the columns that have no role yet. `hinted` is the best named pair, of which one
    end may be right although its partner is not.
    """
    every, dates = set(pairs), [column for column in free if column.dated]
    columns = {end for pair in pairs for end in pair}
    possible = {c for c in columns if _could_hold_nodes(c, named) and not _is_duration(c, dates)}
    passing = {column for column in possible if dates and column.passes_with(dates[-1])}
    scores = {}
    for pair in filter(possible.issuperset, pairs):
        if _could_be_ends(pair, named) and (pair[::-1] not in every or pair == _in_order(pair)):
            score = _content_score(pair, free, named)
            score += (_CLEAR + _SLIGHT) * any(end in hinted for end in pair)
            brief = 0 if are_linked(pair) else len(passing.intersection(pair))
            scores[pair] = score - _STRONG * brief
    return _best_first(scores)


def _best_first(scores: dict[ColumnPair, float]) -> dict[ColumnPair, float]:
    return dict(sorted(scores.items(), key=lambda item: -item[1]))


def _may_be_ends(source: Profile, target: Profile) -> bool:
    """Whether a named pair can hold nodes. `from` and `to` may just as well bound an interval."""
    if not (source.filled and target.filled):
        return False
    plain = are_plain((source, target))
    if plain and "source" in vocabulary.words(source.name):
        return True
    if any(end.written_time and not end.plain_lists for end in (source, target)):
        return False
    if vocabulary.bounds_interval(source.name, target.name) and source.never_above(target):
        return False
    # Phone numbers pass for seconds since 1970 too, but they do not rise together.
    epochs = source.dated and target.dated and "id" not in vocabulary.words(source.name)
    if epochs and source.overlap(target) <= _SHARED_NODES and source.never_above(target):
        return source.correlation(target) <= _INTERVAL_CORRELATION
    measures = all(_is_measure(end, (source, target)) for end in (source, target))
    return plain or not (source.repeats(target) or measures)


def _is_measure(column: Profile, pair: ColumnPair) -> bool:
    if column.measured or not column.bell or vocabulary.node_score(column.name) > 0:
        return column.measured
    # A line's stops are busiest in its middle too, but trips go both ways and never stay put.
    one, other = pair
    both_ways = not (one.never_above(other) or other.never_above(one))
    return not (both_ways and one.avoids(other) and are_linked(pair))


def _could_hold_nodes(column: Profile, named: bool) -> bool:
    name = column.name if named else ""
    named_as_weight = vocabulary.weight_score(name) >= vocabulary.WEIGHT_SYNONYM
    if named_as_weight or vocabulary.time_score(name) >= vocabulary.TIME_NAME:
        return column.kind in (None, LABEL)
    if vocabulary.names_a_number(name) and column.numeric:
        return False
    return not column.written_time or (column.plain_lists and vocabulary.node_score(name) > 0)


def _is_duration(column: Profile, dates: list[Profile]) -> bool:
    """Whether it often gives the seconds between two other columns. Any small number would."""
    for start, end in combinations(dates[:_DATED_COLUMNS] if column.numeric else (), 2):
        lengths = np.abs(end.magnitudes - start.magnitudes)
        equal = (np.abs(column.magnitudes - lengths) <= 1) & (lengths > _SHORTEST_SECONDS)
        if equal.mean() > _DURATION_SHARE:
            return True
    return False


def _could_be_ends(pair: ColumnPair, named: bool) -> bool:
    """A measurement is no node unless the other column refers to it."""
    measures = named and len(pair[0].cells) >= SOME_ROWS and any(_is_measure(e, pair) for e in pair)
    return not pair[0].repeats(pair[1]) and (not measures or are_linked(pair))


def _in_order(pair: ColumnPair) -> ColumnPair:
    """As in the file, unless the names say that the target comes first."""
    first, second = sorted(pair, key=lambda column: column.position)
    return (second, first) if vocabulary.are_reversed(first.name, second.name) else (first, second)


def _name_score(pair: ColumnPair) -> float:
    score = vocabulary.pair_score(pair[0].name, pair[1].name) + _shared_values_score(pair) / 2
    if not (pair[0].overlap(pair[1]) or are_matched(pair)):
        score -= _CLEAR + _STRONG * any(end.few for end in pair)
    for end in pair:
        score -= _STRONG * end.measured + _CLEAR * (len(end.values) < 2) + _SLIGHT * end.unique
    return score


def _shared_values_score(pair: ColumnPair) -> float:
    values = min(variety(pair), _ENOUGH_VARIETY) or 1
    kinship = pair[0].kinship(pair[1])
    return _OVERLAP_WEIGHT * math.sqrt(kinship) + _VARIETY_WEIGHT * math.log10(values)


def _content_score(pair: ColumnPair, free: list[Profile], named: bool) -> float:
    source, target = pair
    wide = len(free) > NARROW
    is_log = wide and not are_linked(pair)
    score = _shared_values_score(pair) + _SLIGHT * source.avoids(target)
    nodes = len(source.values) + len(target.values) - source.shared(target)
    score += _SIZE_WEIGHT * math.log1p(nodes)
    score += _FAINT * (source.kind == target.kind)
    # An edge list has its ends side by side and early. A log has them anywhere.
    if abs(source.position - target.position) == 1:
        score += _FAINT if is_log else _CLEAR
    if not (is_log and named):
        per_column = _POSITION_PENALTY + _STRONG / max(len(source.cells), 1)
        score -= per_column * min(source.position, target.position, _PENALISED_POSITIONS)
    for end in pair:
        score += (named and vocabulary.node_score(end.name)) or _CLEAR * end.addresses
        score -= _end_penalty(end, source.overlap(target), is_log)
    if is_log:
        # A host has a few addresses, while a client visits all kinds of hosts.
        score -= _STRONG * max(1 - 2 * source.freedom(target), 0)
    # In a narrow table, two columns that rise together are more likely neighbours in a ring.
    may_be_measures = source.numeric and target.numeric and (wide or source.dated)
    if may_be_measures and source.correlation(target) > _SAME_MEASURE_CORRELATION:
        score -= _STRONG + _SLIGHT
    # The pair should leave a column that can be the time.
    times = (column for column in free if column not in pair and column.kind)
    bonuses = (_CLEAR + _CLEAR * c.dated + _RISING * (c.rising and not c.counter) for c in times)
    return score + max(bonuses, default=0)


def _end_penalty(end: Profile, overlap: float, is_log: bool) -> float:
    penalty = _STRONG * end.measured * (1 - overlap) ** 2 + _CLEAR * end.dated
    penalty += _CLEAR * end.counter * min(len(end.cells) / SOME_ROWS, 1)
    # Gaps cost less among shared nodes: most posts reply to nobody.
    penalty += (_SLIGHT if overlap > _SHARED_NODES else _STRONG) * (1 - end.filled)
    if is_log:
        penalty += _CLEAR * (end.few or end.constant or end.unique)
        like_sizes = end.sizes or (end.scattered and not overlap)
        penalty += _STRONG * (like_sizes and vocabulary.node_score(end.name) <= 0)
    return penalty
