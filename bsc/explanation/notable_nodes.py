"""Which nodes deserve a line on a map of nodes over time."""

from itertools import chain
from typing import NamedTuple

import numpy as np
import pandas as pd

from bsc.usual.peers import WARM_UP

# A departure counts this much in the next window. So a run of them can score up to twice a single
# one, while a node that is mildly off now and then gains nothing from the number of times.
_CARRIED_OVER = 0.5


class Peak(NamedTuple):
    """Where a node departs most. Sorted, nodes that moved together stand together."""

    row: int
    rose: bool
    node: str


def notable_nodes(evidence: pd.DataFrame, most: int) -> list[Peak]:
    """The `most` notable nodes in a fit's `node_evidence`, strongest first.

    Two rankings take turns. Evidence alone finds a small, steady node that stopped. Evidence with
    the size of the change finds a newcomer that is suddenly busy, though newcomers are common.
    """
    evidence = evidence[evidence["evidence"] > 0]
    # In the first windows everything is new, so they count only where little else is known.
    later = evidence[evidence["row"] >= evidence["row"].min() + WARM_UP - 1]
    if later["row"].nunique() >= WARM_UP:
        evidence = later
    # Both roots count in standard deviations, roughly: of the node's own past, and of chance.
    size = (np.sqrt(evidence["observed"]) - np.sqrt(evidence["expected"])).abs()
    by_evidence = _by_best_run(evidence, evidence["evidence"])
    by_size = _by_best_run(evidence, np.sqrt(evidence["evidence"]) * size)
    peaks: dict[str, Peak] = {}
    for peak in chain(*zip(by_evidence, by_size, strict=True)):
        peaks.setdefault(peak.node, peak)
    return list(peaks.values())[:most]


def _by_best_run(evidence: pd.DataFrame, scores: pd.Series) -> list[Peak]:
    """The nodes, by their highest fading sum of scores in one direction."""
    rises = evidence["observed"] > evidence["expected"]
    running: dict[tuple[str, bool], tuple[int, float]] = {}
    best: dict[str, tuple[float, Peak]] = {}
    cells = zip(evidence["row"], rises, evidence["node"], scores, strict=True)
    for row, rose, node, score in cells:
        last_row, total = running.get((node, rose), (row, 0.0))
        total = total * _CARRIED_OVER ** (row - last_row) + score
        running[node, rose] = row, total
        if node not in best or total > best[node][0]:
            best[node] = total, Peak(row, rose, node)
    return [peak for _, peak in sorted(best.values(), key=lambda each: -each[0])]
