"""Names that differ only in case, blanks or the width of their letters are one node."""

import re
import unicodedata
from dataclasses import replace
from typing import TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from bsc.errors import Adjustment, Message
from bsc.reading.columns import flags
from bsc.reading.events import Events
from bsc.wording import counted, quoted

Spellings: TypeAlias = dict[str, list[str]]
"""For each folded name, the nodes that it stands for: one, or several ids that stay apart."""

_OTHER_WIDTH = re.compile("[\uff01-\uffee]+")
# Japanese and Chinese names are written with or without a space.
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u2060\ufeff]|(?<=[\u3040-\u9fff])\\s+(?!\\d)")
_ID = re.compile(r"[\w+/=-]*\d[\w+/=-]*|\w")
# A node is shown as it was mostly written in its first rows, so later rows never rename it.
_ROWS_THAT_NAME = 20
# Bounds what a growing file adds to a state file.
_MOST_REMEMBERED = 20_000


def with_one_spelling(events: Events, known: Spellings | None = None) -> Events:
    """Merge the spellings of each node. A growing file's earlier ones are in `known`.

    `known` is extended in place.
    """
    folds = _folded(events.names, bool(events.guesses.keep_case))
    doubtful = pd.Series(folds).duplicated(keep=False).to_numpy()
    if known is not None:
        news = (
            name not in known.get(f, [name]) for name, f in zip(events.names, folds, strict=True)
        )
        doubtful = doubtful | np.fromiter(news, bool, len(folds))
        for fold, name in zip(folds[~doubtful], events.names[~doubtful], strict=True):
            if len(known) < _MOST_REMEMBERED and name.lower() != name.upper():
                known.setdefault(fold, [name])
    if not doubtful.any():
        return events
    aliases: dict[str, str] = {}
    known, apart = {} if known is None else known, []
    found = _uses(events, doubtful, folds)
    spellings = {fold: list(dict.fromkeys([*known.get(fold, []), *found[fold]])) for fold in found}
    of_ids = {f for f in found if len(known.get(f, [])) > 1 or _are_ids(spellings[f], found[f])}
    like_ids = {fold for fold in found if all(map(_ID.fullmatch, spellings[fold]))}
    if 2 * len(of_ids & like_ids) > len(like_ids):
        # Case matters in these ids, also in those that happen not to meet.
        of_ids |= like_ids
    for fold, names in spellings.items():
        if events.guesses.keep_case is None and fold in of_ids:
            known[fold], apart = names, names
        else:
            known[fold] = names[:1]
            aliases |= dict.fromkeys(names[1:], names[0])
    if apart:
        cause = (
            f"Ids such as {quoted(apart[0])} and {quoted(apart[1])} differ only in case, but both "
            "are in use, so they are different nodes."
        )
        events = events.noting(Message(cause, "To merge them, set {keep_case:false}.", kind="ids"))
    return _renamed(events, aliases) if aliases else events


def _folded(names: np.ndarray, keep_case: bool) -> np.ndarray:
    texts = pa.array(names, pa.string())
    folds = (texts if keep_case else pc.ascii_lower(texts)).to_numpy(zero_copy_only=False)
    for place in np.flatnonzero(flags(pc.match_substring_regex(texts, "[^ -~]|  "))):
        narrow = _OTHER_WIDTH.sub(lambda run: unicodedata.normalize("NFKC", run[0]), names[place])
        spaced = " ".join(_INVISIBLE.sub("", narrow).split())
        folds[place] = spaced if keep_case else spaced.casefold()
    return folds


def _uses(events: Events, chosen: np.ndarray, folds: np.ndarray) -> dict[str, dict[str, tuple]]:
    """By folded name, each spelling's first and last time. The spelling to show comes first."""
    nodes, times = np.concatenate([events.sources, events.targets]), np.tile(events.times, 2)
    uses = pd.DataFrame({"node": nodes, "time": times})[chosen[nodes]].sort_values(["time", "node"])
    uses["early"] = uses.groupby(pd.factorize(folds)[0][uses["node"]]).cumcount() < _ROWS_THAT_NAME
    spans = uses.groupby("node").agg(
        early=("early", "sum"), first=("time", "min"), last=("time", "max")
    )
    found: dict[str, dict[str, tuple]] = {}
    spans = spans.sort_values(["early", "first"], ascending=[False, True])
    for node, _, *span in spans.itertuples():
        found.setdefault(folds[node], {})[events.names[node]] = tuple(span)
    return found


def _are_ids(names: list[str], spans: dict[str, tuple]) -> bool:
    """Whether these are codes such as aB3x and Ab3X, or ids in use at the same time."""
    if not all(name.isascii() and " " not in name for name in names):
        return False
    if sum(name not in (name.lower(), name.upper(), name.title()) for name in names) > 1:
        return True
    firsts, lasts = zip(*spans.values(), strict=True)
    side_by_side = len(spans) > 1 and (max(firsts) < min(lasts) or len(set(firsts)) == 1)
    return side_by_side and all(map(_ID.fullmatch, names))


def _renamed(events: Events, aliases: dict[str, str]) -> Events:
    renamed = np.array([aliases.get(name, name) for name in events.names], object)
    places, names = pd.factorize(renamed, sort=True)
    pairs = _folded(np.array([*aliases, *aliases.values()], object), keep_case=True).reshape(2, -1)
    other = list(aliases)[np.argmax(pairs[0] != pairs[1])]
    note = Adjustment(
        f"Merged {counted(len(aliases), 'other spelling')} into the same nodes, such as "
        f"{quoted(other)} into {quoted(aliases[other])}.",
        "Set {keep_case:true} if case matters." if (pairs[0] != pairs[1]).any() else "",
        kind="spellings",
    )
    sources, targets = (places.astype(np.int32)[end] for end in (events.sources, events.targets))
    events = replace(events, names=names, sources=sources, targets=targets, aliases=aliases)
    return events.noting(note)
