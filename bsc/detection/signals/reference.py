"""How a window scores against one set of earlier windows."""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from bsc.detection.signals.contrast import Contrast
from bsc.detection.signals.kinds import GAPS, signal_scores, surprise_of
from bsc.usual.peers import Peers


class Reference(NamedTuple):
    """Earlier windows, and how the present one stands against them."""

    peers: Peers
    contrast: Contrast
    gaps: dict[str, float]
    scores: dict[str, float]

    @property
    def signals(self) -> dict[str, float]:
        return signal_scores(self.scores)

    @property
    def surprise(self) -> float:
        return surprise_of(self.signals)


Against: TypeAlias = Callable[[Peers], Reference]
"""Scores the present window against any peers."""


def reference(
    peers: Peers, contrast: Contrast, typical: Callable[[str], tuple[float, float]]
) -> Reference:
    """`typical` gives the centre and spread of a gap, by its name."""
    gaps = {gap.name: gap.measure(contrast) for gap in GAPS}
    scores: dict[str, float] = {}
    for gap in GAPS:
        centre, spread = typical(gap.name)
        # Adding 0 turns −0 into 0.
        score = min((gaps[gap.name] - centre) / spread + 0, gap.ceiling(contrast, scores))
        if contrast.window.now.covered != 1 and not gap.pro_rata:
            score = min(score, 0)
        scores[gap.name] = score if score >= gap.least else -math.inf
    return Reference(peers, contrast, gaps, scores)
