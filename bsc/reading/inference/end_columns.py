"""Which two columns hold the ends of the edges: the source and the target.

Pairs are ranked by their names first. If the best named pair gives a poor graph (see `flaws.py`),
or no names form a pair, they are ranked by their cells. `pair_scores.py` has both scores.
"""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from functools import cache

import numpy as np

from bsc.errors import Message
from bsc.reading import vocabulary
from bsc.reading.cells.times import LABEL
from bsc.reading.errors import ColumnError
from bsc.reading.inference.flaws import Flaw, Severity, flaw_of, has_few_values
from bsc.reading.inference.guess import CLEAR_MARGIN, MOST_RIVALS, Guess
from bsc.reading.inference.node_attributes import are_groups_of
from bsc.reading.inference.pair_scores import (
    are_matched,
    content_score,
    name_score,
    names_of,
    share_nodes,
    variety,
)
from bsc.reading.inference.profiles import ENOUGH_ROWS, Pair, Profile
from bsc.reading.table import Table
from bsc.wording import counted, quoted

# Pairs grow with the square of the columns, so only the first columns are tried. Comparing cells
# is slower than comparing names, and comparing two pairs is slower still.
_NAMED_COLUMNS = 300
_CONTENT_COLUMNS = 30
_DATED_COLUMNS = 5
_SHORTLIST = 20
# Two ends, a time and a weight. Such a table is an edge list, even if it only holds a star.
_NARROW = 4
# A pair loses too many rows if it keeps less than this share of what another does.
_ENOUGH_KEPT = 0.75
# The starts and ends of intervals correlate more than this. Two columns of phone numbers do not.
_INTERVAL_CORRELATION = 0.5
# A pair with this many times the nodes can overrule a better named one.
_MANY_MORE_NODES = 3
# Two columns describe the same nodes only if over this share of rows fill both or neither.
_FILLED_ALIKE = 0.8
# Added to a pair that shares an end with the best named pair, as that end may still be right.
_NAMED_END_BONUS = 1
# A column is a duration if over this share of its rows give the time between two other columns,
# to the second. Very short times are not counted, as any small number would match them.
_DURATION_SHARE, _SHORTEST_DURATION_SECONDS = 0.25, 2


def find_ends(
    table: Table,
    columns: list[Profile],
    source: Profile | None,
    target: Profile | None,
    growing: bool = False,
) -> Guess:
    """Guess the source and the target among `columns`, which have no role yet.

    `source` or `target` is given if the user chose it. `growing` means that the table is only the
    start of a file that is still being written.
    """

    def pairs(among: list[Profile]) -> list[Pair]:
        both = itertools.product([source] if source else among, [target] if target else among)
        return [pair for pair in both if pair[0] is not pair[1]]

    named = [pair for pair in pairs(columns[:_NAMED_COLUMNS]) if table.named and _are_named(*pair)]
    usable = [pair for pair in named if _may_be_ends(*pair)]
    for pair in () if usable else named:
        if vocabulary.are_plain_ends(*names_of(pair)) and not all(end.filled for end in pair):
            raise _empty_column(table, pair)
    free = [column for column in columns if column.filled][:_CONTENT_COLUMNS]
    ranked = sorted(usable, key=name_score, reverse=True)[:_SHORTLIST]

    @cache
    def by_content() -> dict[Pair, float]:
        durations = _durations(free)
        found = pairs([c for c in free if _could_hold_nodes(c, table.named) and c not in durations])
        if not (source or target):
            found = [_in_order(*p) for p in found if p[0].position < p[1].position]
            found = [pair for pair in found if _could_be_linked(*pair, table.named)]
        return _scored(found, free, table.named, ranked[0] if ranked else ())

    trusted = [pair for pair in ranked if _names_are_credible(pair)]
    if ranked and ranked[0] not in trusted:
        trusted = list(filter(are_matched, trusted))
    if not trusted and (not ranked or _flawless(list(by_content()))):
        return _best_by_content(table, by_content(), len(free) <= _NARROW)
    best, rivals = _best_by_name(trusted or ranked)
    plain = vocabulary.are_plain_ends(*names_of(best))
    if not (plain or source or target) and (outer := _enclosing_ids(best, pairs(free))):
        return _guess(table, [best, best], outer=outer)
    # A file's first rows may all come from one node.
    flaw = None if growing and trusted else flaw_of(best)
    if flaw or not (plain and best[0].overlap(best[1])):
        best, rivals = _checked_by_content(best, rivals, _flawless(list(by_content())), flaw)
        flaw = flaw and flaw_of(best)
    if flaw and flaw.severity == Severity.SMALL_GRAPH and are_matched(best) and not rivals:
        flaw = None
    if not (flaw or rivals) and (are_matched(best) or best[0].overlap(best[1])):
        return Guess({"source": best[0].name, "target": best[1].name})
    return _guess(table, [best, *rivals], flaw)


def _guess(
    table: Table,
    pairs: list[Pair],
    flaw: Flaw | None = None,
    outer: Pair | None = None,
    doubtful: bool = True,
) -> Guess:
    """Take the first pair and offer the rest. `outer` joins it if an id spans two columns."""
    readings, sizes = dict[str, dict[str, str]](), dict[str, str]()
    for place, pair in enumerate(pairs[: 1 + MOST_RIVALS]):
        parts = (
            sorted([pair, outer], key=lambda p: p[0].position) if outer and not place else [pair]
        )
        source, target = map("+".join, zip(*map(names_of, parts), strict=True))
        label = f"{quoted(source)} and {quoted(target)}"
        readings[label], sizes[label] = {"source": source, "target": target}, _size(table, parts)
    taken, *others = readings
    cause = f"Source and target were taken to be {taken}"
    if flaw:
        cause += f", although {flaw.words}"
    if others and doubtful:
        cause += f"{'. Instead,' if flaw else ', but'} {', or '.join(others)} could be meant"
    warning = Message(f"{cause}.", "Set {source} and {target} if this is wrong.", kind="ends")
    question = "Which columns hold the source and the target?"
    doubtful = doubtful and bool(flaw or others)
    return Guess(readings[taken], warning, question, readings, sizes, doubtful)


def _size(table: Table, parts: list[Pair]) -> str:
    kept = _kept(parts[0])
    ends = [zip(*(pair[side].texts[kept] for pair in parts), strict=True) for side in (0, 1)]
    nodes = {*ends[0], *ends[1]} if len(parts) > 1 else _nodes(parts[0], kept)
    rows = counted(
        len(kept), "sampled row" if len(kept) < len(table) - len(table.broken) else "row"
    )
    return f"{counted(len(nodes), 'node')}; keeps {kept.sum():,} of {rows}"


def _kept(pair: Pair) -> np.ndarray:
    return pair[0].present & pair[1].present


def _nodes(pair: Pair, rows: np.ndarray) -> frozenset[str]:
    return pair[0].values_in(rows) | pair[1].values_in(rows)


def _flawless(pairs: list[Pair]) -> list[Pair]:
    """The pairs without a flaw, in order. Of several that give the same graph, the first stays."""
    good = list(itertools.islice((pair for pair in pairs if not flaw_of(pair)), _SHORTLIST))
    most = max((_kept(p).sum() for p in good if not any(map(has_few_values, p))), default=0)
    distinct: list[Pair] = []
    for pair in good:
        # Replies are a fine graph even if most posts answer nobody.
        keeps = _kept(pair).sum() >= _ENOUGH_KEPT * most or share_nodes(pair)
        if keeps and not any(_same_graph(pair, way) for p in distinct for way in (p, p[::-1])):
            distinct.append(pair)
    return distinct


def _empty_column(table: Table, pair: Pair) -> ColumnError:
    role, column = ("target", pair[1]) if pair[0].filled else ("source", pair[0])
    return table.error(
        f"The column {quoted(column.name)} is empty, so no row has a {role}.",
        f"Export it with its values, or choose another column with {{{role}}}.",
    )


def _are_named(source: Profile, target: Profile) -> bool:
    return vocabulary.pair_score(source.name, target.name) >= vocabulary.CLEAR_PAIR


def _may_be_ends(source: Profile, target: Profile) -> bool:
    """Whether a named pair can hold nodes. `from` and `to` may just as well bound an interval."""
    if not (source.filled and target.filled):
        return False
    plain = vocabulary.are_plain_ends(source.name, target.name)
    if plain and "source" in vocabulary.words(source.name):
        return True
    if _holds_times(source) or _holds_times(target):
        return False
    if vocabulary.bounds_interval(source.name, target.name) and source.never_above(target):
        return False
    # Phone numbers pass for seconds since 1970 too, but they do not rise together.
    epochs = source.dated and target.dated and "id" not in vocabulary.words(source.name)
    if (
        epochs
        and not share_nodes((source, target))
        and source.never_above(target)
        and source.correlation(target) > _INTERVAL_CORRELATION
    ):
        return False
    return plain or not (source.repeats(target) or (source.measured and target.measured))


def _holds_times(column: Profile) -> bool:
    return column.written_time and not column.plain_lists


def _names_are_credible(pair: Pair) -> bool:
    flaw = flaw_of(pair)
    return not flaw or (are_matched(pair) and flaw.severity < Severity.NOT_NAMES)


def _best_by_name(ranked: list[Pair]) -> tuple[Pair, list[Pair]]:
    """The best of some named pairs, and those that score nearly as well."""
    best = favourite = ranked[0]
    if any(len(vocabulary.words(end.name)) > 1 for end in best):
        # Prefer the finer pair: accounts to their banks, and hosts to their countries.
        finer = (way for pair in ranked[1:] for way in (pair, (pair[1], pair[0])))
        best = next((pair for pair in finer if are_groups_of(pair, best)), best)
    least = name_score(favourite) - CLEAR_MARGIN
    return best, [
        pair
        for pair in ranked
        if set(pair) != set(best)
        and not (_same_graph(pair, best) or flaw_of(pair))
        and (pair is favourite or not are_groups_of(best, pair))
        # A second target for the same source, such as `Cc` next to `To`, is an alternative too.
        and (name_score(pair) > least or (pair[0] is best[0] and _share_words(pair)))
    ]


def _checked_by_content(
    best: Pair, rivals: list[Pair], good: list[Pair], flaw: Flaw | None
) -> tuple[Pair, list[Pair]]:
    """Revise the best named pair and its alternatives by the `good` pairs that cells suggest."""
    others = [
        (pair[1], pair[0]) if pair[0] is best[1] or pair[1] is best[0] else pair
        for pair in good
        if not any(set(pair) == set(each) or _same_graph(pair, each) for each in (best, *rivals))
    ]
    apart, larger = not best[0].overlap(best[1]), max(best, key=lambda end: len(end.values))
    for pair in others:
        most = max(len(end.values) for end in pair)
        # A rival either keeps one of two named ends that share no node and finds it a better
        # partner, or is a larger graph that no name points to.
        repairs = apart and larger in pair and not pair[0].mirrors(pair[1])
        unnamed = set(pair).isdisjoint(best) and not _are_named(*pair)
        if _share_words(pair) and (repairs or (unnamed and most > len(larger.values))):
            # A `source` with three values, none of them a target, is the app and not the sender.
            if _MANY_MORE_NODES * variety(best) <= most and (repairs or has_few_values(larger)):
                return pair, rivals if flaw else [best, *rivals]
            return best, [pair, *rivals]
    unsupported = flaw or (apart and not are_matched(best))
    return best, rivals or (others[:1] if unsupported else [])


def _share_words(pair: Pair) -> bool:
    """Like `share_nodes`, but small numbers do not count, as any two columns of them overlap."""
    return share_nodes(pair) and not any(end.numeric and end.numbers.min() <= 1 for end in pair)


def _same_graph(one: Pair, other: Pair) -> bool:
    """Ids and names of the same nodes give the same graph, so either will do."""
    return all(
        a.mirrors(b) and (a.present == b.present).mean() > _FILLED_ALIKE
        for a, b in zip(one, other, strict=True)
    )


def _enclosing_ids(best: Pair, every: list[Pair]) -> Pair | None:
    """A second pair of columns that the ids need in order to be unique, if there is one.

    Members may be numbered within each household. Member 1 meeting member 1 is then no self-loop if
    their households differ.
    """
    numbered = any(len(vocabulary.words(end.name)) > 1 for end in best)
    if not (numbered and best[0].overlap(best[1])) or len(best[0].cells) < ENOUGH_ROWS:
        return None
    loops = best[0].texts == best[1].texts
    for pair in every:
        if set(pair) & set(best) or not _are_named(*pair):
            continue
        if not vocabulary.are_parallel(*names_of(pair)) or any(map(_holds_times, pair)):
            continue
        together = pair[0].texts == pair[1].texts
        apart = (loops & best[0].present & ~together).sum() >= 2 and not (loops & together).any()
        mostly_inside = together.mean() > 1 / 2 and not pair[0].constant and not loops.any()
        nested = best[0].determines(pair[0]) or pair[0].determines(best[0])
        if (apart or mostly_inside) and not nested:
            return pair
    return None


def _best_by_content(table: Table, scores: dict[Pair, float], narrow: bool) -> Guess:
    good, favourite = _flawless(list(scores)), next(iter(scores), None)
    flaw = flaw_of(favourite) if favourite else None
    if favourite and flaw and narrow and (not table.named or flaw.severity == Severity.SMALL_GRAPH):
        return _guess(table, [favourite, *good], flaw)
    if not good:
        why = f" The likeliest two were rejected because {flaw.words}." if flaw else ""
        raise table.error(
            f"Cannot find a source and a target: no two columns hold nodes.{why}",
            "Name them with {source} and {target}.",
        )
    best, *others = good
    others = [p for p in others if not (are_groups_of(best, p) or _links_sizes(p))]
    close = [
        p for p in others if scores[best] - scores[p] < CLEAR_MARGIN or _is_as_plausible(p, best)
    ]
    unrelated = not best[0].overlap(best[1]) and (table.named or best[0].position > 0)
    # Any two columns of small numbers share values.
    numbers = table.named and all(e.numeric and vocabulary.node_score(e.name) <= 0 for e in best)
    if unrelated or (numbers and not best[0].avoids(best[1])):
        close = close or others[:MOST_RIVALS]
    return _guess(table, [best, *close])


def _links_sizes(pair: Pair) -> bool:
    """Whether one end looks like a column of sizes rather than of nodes."""
    return not share_nodes(pair) and any(end.scattered for end in pair)


def _is_as_plausible(pair: Pair, best: Pair) -> bool:
    """Whether both pairs link words of one kind, so that only their positions tell them apart."""
    return share_nodes(pair) and not any(end.numeric for end in (*pair, *best))


def _in_order(first: Profile, second: Profile) -> Pair:
    turned = vocabulary.are_reversed(first.name, second.name, share_nodes((first, second)))
    return (second, first) if turned else (first, second)


def _scored(
    pairs: list[Pair], free: list[Profile], named: bool, hinted: Sequence[Profile]
) -> dict[Pair, float]:
    """Each pair's score by its cells, the best first. `hinted` is the best named pair, if any."""
    scores = {
        pair: content_score(*pair, free, named)
        + (_NAMED_END_BONUS if any(end in hinted for end in pair) else 0)
        for pair in pairs
    }
    return dict(sorted(scores.items(), key=lambda item: -item[1]))


def _could_hold_nodes(column: Profile, named: bool) -> bool:
    name = column.name if named else ""
    named_as_weight = vocabulary.weight_score(name) >= vocabulary.WEIGHT_SYNONYM
    if named_as_weight or vocabulary.time_score(name) >= vocabulary.TIME_NAME:
        return column.kind in (None, LABEL)
    if vocabulary.names_a_number(name) and column.numeric:
        return False
    return not column.written_time or (column.plain_lists and vocabulary.node_score(name) > 0)


def _could_be_linked(source: Profile, target: Profile, named: bool) -> bool:
    """A measurement is no node unless the other column refers to it."""
    if source.repeats(target):
        return False
    if not named or len(source.cells) < ENOUGH_ROWS:
        return True
    return share_nodes((source, target)) or not (source.measured or target.measured)


def _durations(free: list[Profile]) -> set[Profile]:
    """Numbers that are the time between two other columns."""
    times = [column for column in free if column.dated][:_DATED_COLUMNS]
    found = set()
    for start, end in itertools.combinations(times, 2):
        lengths = np.abs(end.magnitudes - start.magnitudes)
        for column in (column for column in free if column.numeric and not column.dated):
            equal = np.abs(column.magnitudes - lengths) <= 1
            if equal[lengths > _SHORTEST_DURATION_SECONDS].sum() > _DURATION_SHARE * len(lengths):
                found.add(column)
    return found
