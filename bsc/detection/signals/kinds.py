"""The signals. Each is one entry of `KINDS`, with its words and the gaps that it measures.

A gap is a distance between a window and a reference. The tracker measures each against two
references, and standardises it by its own past. A signal is the highest of its gaps' scores.
A new signal needs only its entry here. It becomes a field of `Step`, a column and a chart, and in a
saved state that lacks it, it starts with no past.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from bsc.detection.signals.contrast import Contrast
from bsc.detection.signals.shares import Shift


@dataclass(frozen=True)
class Gap:
    """One way to measure how far a window is from a reference."""

    name: str
    measure: Callable[[Contrast], float]
    about_zero: bool = False
    """Whether it is known to lie near 0 in a calm stream, so that no centre need be learned."""
    prior_spread: float = 1.0
    """Its standard deviation, before the stream has shown one."""
    ceiling: Callable[[Contrast, Mapping[str, float]], float] = lambda *_: math.inf
    """The most that it may score, given the scores of the gaps before it."""
    least: float = -math.inf
    """A lower score plays no part, so that a gap that is rarely of use adds no noise."""
    pro_rata: bool = False
    """Whether it can be judged from part of a window. Fewer rows alone would raise the others."""


@dataclass(frozen=True)
class Signal:
    """A named score, the highest of those of its gaps."""

    name: str
    """Its column, and its value of `cause`."""
    title: str
    gaps: tuple[Gap, ...] = ()

    def score(self, scores: Mapping[str, float]) -> float:
        return max(scores[gap.name] for gap in self.gaps)


_VOLUME_SPREAD = 1 / 3
"""Until a stream shows otherwise, its volume is taken to vary by about a third."""


def _size_gap(name: str, ratio: Callable[[Contrast], float], pro_rata: bool = False) -> Gap:
    def measure(each: Contrast) -> float:
        return abs(math.log(ratio(each))) * each.steadiness

    return Gap(name, measure, about_zero=True, prior_spread=_VOLUME_SPREAD, pro_rata=pro_rata)


VOLUME = Signal(
    "volume",
    "Volume",
    (
        _size_gap("total", lambda each: each.total_ratio, pro_rata=True),
        _size_gap("links", lambda each: each.links.now / each.links.usual),
        _size_gap("heaviness", lambda each: each.heaviness_ratio),
    ),
)

_NEVER_ALIKE, _NEVER_APART = 0.001, 0.02
"""Added to both sides of the odds, so that cosines of 1 and 0 have a finite logarithm."""


def _mix(each: Contrast) -> float:
    odds = (1 - each.cosine + _NEVER_ALIKE) / (each.cosine + _NEVER_APART)
    # Thin windows differ by chance, so the same cosine says more where there are more links.
    return math.log(odds) + math.log(each.links.now + each.links.usual) / 2


_SHARE_SPREAD = 0.05
"""Until a stream shows otherwise, a share near a half is taken to vary by five points."""
_LEAST_SHIFT, _LEAST_SHIFT_SCORE = 0.05, 3.0
"""A share must move by this much of the whole, and by this many of its usual spreads."""


def _share_gap(name: str, shift: Callable[[Contrast], Shift]) -> Gap:
    def ceiling(each: Contrast, _: object) -> float:
        return math.inf if abs(shift(each).share - shift(each).usual) >= _LEAST_SHIFT else 0

    return Gap(
        name, lambda each: shift(each).gap, True, _SHARE_SPREAD, ceiling, _LEAST_SHIFT_SCORE, True
    )


PAIRS = Gap("mix", _mix)
VALUES = _share_gap("values", lambda each: each.values)
SIGNS = _share_gap("signs", lambda each: each.signs)
MIX = Signal("mix", "Mix", (PAIRS, VALUES, SIGNS))


def _node(each: Contrast) -> float:
    root, usual_root = map(math.sqrt, each.furthest_node)
    return math.log1p((root - usual_root) ** 2 / each.background.unit)


def _node_ceiling(each: Contrast, scores: Mapping[str, float]) -> float:
    """What happened to every node alike is a matter of volume."""
    root, usual_root = map(math.sqrt, each.furthest_node)
    if not (root and usual_root):
        return math.inf
    own, whole = 2 * math.log(root / usual_root), math.log(each.total_ratio)
    return VOLUME.score(scores) if abs(own - whole) < abs(whole) else math.inf


NODE = Signal("node", "One node", (Gap("node", _node, ceiling=_node_ceiling, pro_rata=True),))

GROUPS = Signal("groups", "Groups")
"""It has no gaps: the judge scores it from Φ, which depends on λ."""

_PRIOR_NEW, _PRIOR_LINKS = 0.5, 5
"""Added to both counts, since a share of a few links is mostly chance."""
_LEAST_SHARE = 0.001
"""Smaller shares of new links are all much the same."""


def _new_links(each: Contrast) -> float:
    past = each.background
    share = (past.new_links + _PRIOR_NEW) / (past.known_links + _PRIOR_LINKS)
    return math.log(share + _LEAST_SHARE)


NEW_LINKS = Signal(
    "new_links",
    "New links",
    # A link or two is no surprise, even where there are usually none.
    (Gap("new_links", _new_links, ceiling=lambda each, _: math.sqrt(each.background.new_links)),),
)

KINDS = {signal.name: signal for signal in (VOLUME, MIX, NODE, GROUPS, NEW_LINKS)}
GAPS = tuple(gap for signal in KINDS.values() for gap in signal.gaps)

NOTABLE = 2.0
"""A signal this high is more than noise."""
_LOWEST_SCORE = -1.0
"""Lower scores count as this, so that one very quiet signal cannot cancel a high one."""
_SOFTENING = 2.0
"""Scores count in full up to about this, and by their logarithm beyond."""


def signal_scores(gap_scores: Mapping[str, float]) -> dict[str, float]:
    """The score of every signal that has gaps, from the gaps' scores."""
    return {name: kind.score(gap_scores) for name, kind in KINDS.items() if kind.gaps}


def off_usual(signals: Mapping[str, float]) -> float:
    """How far the total or a single node is from its reference, in standard deviations."""
    return max(signals.get(each.name, 0.0) for each in (VOLUME, NODE))


def lesser(signals: Mapping[str, float], others: Mapping[str, float]) -> dict[str, float]:
    """Each signal, lowered to its score in `others` where that is lower."""
    return {name: min(score, others.get(name, score)) for name, score in signals.items()}


def surprise_of(signals: Mapping[str, float]) -> float:
    """Their mean, softened so that several that agree outweigh one that is extreme.

    A signal that is missing counts as 0.
    """
    softened = [math.asinh(max(each, _LOWEST_SCORE) / _SOFTENING) for each in signals.values()]
    return _SOFTENING * sum(softened) / len(KINDS)
