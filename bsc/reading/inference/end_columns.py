"""Which two columns hold the ends of the edges: the source and the target.

Pairs whose names say so come first, and then the others by their cells (see `pair_scores.py`).
The first that gives a good graph (see `flaws.py`) is taken, unless a later one overrules it.
"""

import itertools
from contextlib import suppress

from bsc.errors import Message
from bsc.reading import vocabulary
from bsc.reading.errors import ColumnError
from bsc.reading.inference.flaws import Flaw, Severity, flaw_of
from bsc.reading.inference.guess import CLEAR_MARGIN, MOST_RIVALS, Guess
from bsc.reading.inference.node_attributes import are_groups_of
from bsc.reading.inference.pair_scores import (
    NARROW,
    are_linked,
    are_matched,
    are_named,
    are_plain,
    by_content,
    by_name,
    variety,
)
from bsc.reading.inference.profiles import ENOUGH_ROWS, ColumnPair, Profile
from bsc.reading.table import Table
from bsc.wording import quoted

# Pairs grow with the square of the columns, so only the first columns are tried. Comparing cells
# is slower than comparing names, and comparing two pairs is slower still.
_NAMED_COLUMNS, _CONTENT_COLUMNS, _SHORTLIST = 300, 30, 20
# A pair loses too many rows if it keeps less than this share of what another does.
_ENOUGH_KEPT = 0.75
# A pair with this many times the nodes can overrule a better named one.
_MANY_MORE_NODES = 3
_FAR_BEHIND = 0.75
# Two columns describe the same nodes only if over this share of rows fill both or neither.
_FILLED_ALIKE = 0.8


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
    pairs = _likely_pairs(table, columns, source, target)
    if (given := source or target) and not are_matched(pairs[0]):
        # Choosing one end leaves the guess at the other as it was.
        with suppress(ColumnError):
            every = sorted([*columns, given], key=lambda column: column.position)
            guessed = _likely_pairs(table, every, None, None)[0]
            kept = (source or guessed[0], target or guessed[1])
            pairs = list(dict.fromkeys([guessed[::-1] if kept[0] is kept[1] else kept, *pairs]))
    if not (given or growing) and all(end.constant and end.few for end in pairs[0]):
        # One edge is no graph, whatever its columns are called.
        with suppress(ColumnError):
            varied = _likely_pairs(table, [c for c in columns if not c.constant], None, None)
            pairs = pairs if flaw_of(varied[0]) else [*varied[:MOST_RIVALS], pairs[0]]
    best = pairs[0]
    ends = [(source.name, target.name) for source, target in pairs]
    if not (given or are_plain(best)) and (outer := _enclosing_ids(best, columns)):
        parts = sorted([best, outer], key=lambda pair: pair[0].position)
        joined = ["+".join(pair[side].name for pair in parts) for side in (0, 1)]
        return _guess([(joined[0], joined[1]), ends[0]])
    flaw = flaw_of(best)
    # A file's first rows may all come from one node.
    if flaw and are_matched(best) and (growing or flaw.severity == Severity.POSSIBLE):
        flaw = None
    if not flaw and len(pairs) == 1 and are_named(best) and _is_supported(best, named=True):
        return Guess({"source": best[0].name, "target": best[1].name})
    return _guess(ends, flaw)


def _guess(ends: list[tuple[str, str]], flaw: Flaw | None = None) -> Guess:
    """Take the first pair of names and offer the rest."""
    readings = {
        f"{quoted(source)} and {quoted(target)}": {"source": source, "target": target}
        for source, target in ends[: 1 + MOST_RIVALS]
    }
    taken, *others = readings
    cause = f"Source and target were taken to be {taken}"
    if flaw:
        cause += f", although {flaw.words}"
    if others:
        cause += f"{'. Instead,' if flaw else ', but'} {', or '.join(others)} could be meant"
    warning = Message(f"{cause}.", "Set {source} and {target} if this is wrong.", kind="ends")
    question = "Which columns hold the source and the target?"
    return Guess(readings[taken], warning, question, readings, doubtful=bool(flaw or others))


def _likely_pairs(
    table: Table, columns: list[Profile], source: Profile | None, target: Profile | None
) -> list[ColumnPair]:
    """The best pair, and then those that could be meant instead."""

    def pairs(among: list[Profile]) -> list[ColumnPair]:
        both = itertools.product([source] if source else among, [target] if target else among)
        return [pair for pair in both if pair[0] is not pair[1]]

    named = list(filter(are_named, pairs(columns[:_NAMED_COLUMNS])))
    scores = by_name(named)
    if not scores:
        _refuse_empty_end(table, named)
    free = [column for column in columns if column.filled][:_CONTENT_COLUMNS]
    first, wide = next(iter(scores), None), len(free) > NARROW
    if first and not _is_good(first):
        # The names have misled once, so only those that mirror each other still count.
        scores = {pair: scores[pair] for pair in scores if pair is first or are_matched(pair)}
    if not (first and are_plain(first) and first[0].overlap(first[1]) and not flaw_of(first)):
        others = [pair for pair in pairs(free) if pair not in scores and pair[::-1] not in scores]
        if first and are_matched(first) and not flaw_of(first):
            # No other pairs can rival it, and scoring them all is slow.
            others = [pair for pair in others if are_named(pair) or are_linked(pair)]
        scores |= by_content(others, free, table.named, first or ())
    good, favourite = _good(list(scores)), next(iter(scores), None)
    flaw = flaw_of(favourite) if favourite else None
    if favourite and flaw and favourite not in good:
        possible = flaw.severity == Severity.POSSIBLE
        edge_list = not wide and (possible or not table.named)
        # A log may come from a single client.
        star = possible and all(end.addresses for end in favourite)
        if edge_list or star or (first and not good):
            return [favourite, *good]
    if not good:
        why = f" The likeliest two were rejected because {flaw.words}." if flaw else ""
        raise table.error(
            f"Cannot find a source and a target: no two columns hold nodes.{why}",
            "Name them with {source} and {target}.",
        )
    best, *others = good
    if are_named(best) and (better := _finer(best, others) or _better_linked(best, others)):
        return [better, best]
    others = [pair for pair in others if not are_groups_of(best, pair)]
    # Without a header, an edge list starts with its ends.
    if _is_supported(best, table.named) or not (table.named or best[0].position or wide):
        return [best, *(pair for pair in others if _is_rival(pair, best, scores))]
    offered = [pair for pair in scores if pair in others or _may_surprise(pair)]
    if offered and scores[offered[0]] < scores[best] - _FAR_BEHIND and not (source or target):
        # Then the columns are likely right, and the doubt is which of them is the source.
        offered.insert(0, best[::-1])
    return [best, *offered]


def _may_surprise(pair: ColumnPair) -> bool:
    """Whether a flawed pair is worth offering, as ids that merely look like counts are."""
    alike = all(end.addresses for end in pair) or all(end.sizes for end in pair)
    return alike and (flaw := flaw_of(pair)) is not None and flaw.severity == Severity.POSSIBLE


def _refuse_empty_end(table: Table, named: list[ColumnPair]) -> None:
    for pair in filter(are_plain, named):
        for role, end in zip(("source", "target"), pair, strict=True):
            if not end.filled:
                raise table.error(
                    f"The column {quoted(end.name)} is empty, so no row has a {role}.",
                    f"Export it with its values, or choose another column with {{{role}}}.",
                )


def _is_good(pair: ColumnPair) -> bool:
    flaw = flaw_of(pair)
    return not flaw or (are_matched(pair) and flaw.severity < Severity.NOT_NAMES)


def _good(pairs: list[ColumnPair]) -> list[ColumnPair]:
    """The pairs that give a good graph, in order. Of those that give the same, the first stays."""

    def kept_rows(pair: ColumnPair) -> int:
        return int((pair[0].present & pair[1].present).sum())

    good = list(itertools.islice(filter(_is_good, pairs), _SHORTLIST))
    most = max((kept_rows(p) for p in good if not any(end.few for end in p)), default=0)
    distinct: list[ColumnPair] = []
    for pair in good:
        # Replies are a fine graph even if most posts answer nobody.
        keeps = kept_rows(pair) >= _ENOUGH_KEPT * most or are_named(pair) or are_linked(pair)
        if keeps and not any(_same_graph(pair, way) for p in distinct for way in (p, p[::-1])):
            distinct.append(pair)
    return distinct


def _same_graph(one: ColumnPair, other: ColumnPair) -> bool:
    """Ids and names of the same nodes give the same graph, so either will do."""
    return all(
        a.mirrors(b) and (a.present == b.present).mean() > _FILLED_ALIKE
        for a, b in zip(one, other, strict=True)
    )


def _finer(best: ColumnPair, others: list[ColumnPair]) -> ColumnPair | None:
    """A named pair whose nodes the best one only groups, as banks do accounts."""
    qualified = any(len(vocabulary.words(end.name)) > 1 for end in best)
    ways = (way for pair in filter(are_named, others) for way in (pair, pair[::-1]))
    return next((pair for pair in ways if qualified and are_groups_of(pair, best)), None)


def _better_linked(best: ColumnPair, others: list[ColumnPair]) -> ColumnPair | None:
    """A pair for which the cells speak so clearly that it beats the best named one."""
    for pair in (pair for pair in others if are_linked(pair) and not are_groups_of(best, pair)):
        # Two coordinates are equal now and then, which the ends of an edge are not.
        if best[0].coincides(best[1]) and not are_plain(best) and pair[0].avoids(pair[1]):
            return pair
        # A `source` with three values, none of them a target, is the app and not the sender.
        repairs = not best[0].overlap(best[1]) and max(best, key=lambda e: len(e.values)) in pair
        categories = all(end.few for end in best) and not are_named(pair)
        larger = max(len(end.values) for end in pair) >= _MANY_MORE_NODES * variety(best)
        if larger and (repairs or categories):
            return pair
    return None


def _is_supported(pair: ColumnPair, named: bool) -> bool:
    """Whether its names or its cells say that the two columns belong together."""
    numbers = all(end.numeric and vocabulary.node_score(end.name) <= 0 for end in pair)
    by_chance = numbers and named and not are_named(pair) and pair[0].coincides(pair[1])
    return are_matched(pair) or (pair[0].kinship(pair[1]) > 0 and not by_chance)


def _is_rival(pair: ColumnPair, best: ColumnPair, scores: dict[ColumnPair, float]) -> bool:
    if flaw_of(pair):
        return False
    if are_named(pair) == are_named(best) and scores[pair] > scores[best] - CLEAR_MARGIN:
        return True
    if not are_linked(pair):
        return False
    if not are_named(best):
        # Only their positions tell two pairs of words apart.
        return not any(end.numeric for end in (*pair, *best))
    if are_named(pair):
        # A second target for the same source, such as `Cc` next to `To`.
        return pair[0] is best[0]
    if set(pair).isdisjoint(best):
        return variety(pair) > max(len(end.values) for end in best)
    return not best[0].overlap(best[1])


def _enclosing_ids(best: ColumnPair, columns: list[Profile]) -> ColumnPair | None:
    """A second pair of columns that the ids need in order to be unique, if there is one.

    Members may be numbered within each household. Member 1 meeting member 1 is then no self-loop if
    their households differ. Unlike two coordinates, the households are often the same.
    """
    numbered = any(len(vocabulary.words(end.name)) > 1 for end in best) and are_named(best)
    if not (numbered and best[0].overlap(best[1])) or len(best[0].cells) < ENOUGH_ROWS:
        return None
    loops = best[0].texts == best[1].texts
    others = [c for c in columns[:_CONTENT_COLUMNS] if not (c in best or c.written_time)]
    for pair in itertools.permutations(others, 2):
        if are_named(pair) and are_matched(pair) and not pair[0].constant:
            together = pair[0].texts == pair[1].texts
            often = together.sum() > min(len(together) / 2, 2 * pair[0].chance_loops(pair[1]))
            nested = best[0].determines(pair[0]) or pair[0].determines(best[0])
            if often and not (nested or (loops & together).any()):
                return pair
    return None
