"""How a window scores against one set of earlier windows."""

import math
from collections.abc import Mapping

from bsc.detection.signals.contrast import Contrast
from bsc.detection.signals.kinds import GAPS, signal_scores, surprise_of
from bsc.usual.peers import Peers


class Reference:
    """Earlier windows, and how the present one stands against them.

    `typical` gives the centre and spread of each gap, by its name.
    """

    def __init__(
        self, peers: Peers, contrast: Contrast, typical: Mapping[str, tuple[float, float]]
    ) -> None:
        self.peers, self.contrast = peers, contrast
        self.gaps = {gap.name: gap.measure(contrast) for gap in GAPS}
        self.scores: dict[str, float] = {}
        for gap in GAPS:
            centre, spread = typical[gap.name]
            score = (self.gaps[gap.name] - centre) / spread + 0  # Adding 0 turns −0 into 0.
            score = min(score, gap.ceiling(contrast, self.scores))
            if contrast.window.now.covered != 1 and not gap.pro_rata:
                score = min(score, 0)
            self.scores[gap.name] = score if score >= gap.least else -math.inf
        self.signals = signal_scores(self.scores)
        self.surprise = surprise_of(self.signals)
