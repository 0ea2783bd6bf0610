"""The nodes of most evidence, window by window."""

from collections import deque
from collections.abc import Iterable

import numpy as np
import pandas as pd

from bsc.changes.evidence import MEMORY
from bsc.changes.ledger import Ledger
from bsc.usual.totals import Compared, by_node, names_of

NODES_KEPT = 20
"""How many a window has in `result.nodes`."""
COLUMNS = ("time", "node", "observed", "usual", "evidence")


def node_evidence(windows: Iterable[tuple[Compared, bool]], count: int) -> pd.DataFrame:
    """`COLUMNS`, then `expected` and the window's `row`. The first window, row 0, has no usual.

    Each window comes with whether later ones learn from it how far totals stray.
    """
    ledger, past = Ledger(), deque[Compared](maxlen=MEMORY)
    names, figures, times = [np.empty(0, object)], [np.empty((5, 0))], []
    for row, (window, teaches) in enumerate(windows, 1):
        judged = ledger.judge(window, past, by_node)
        top = np.argsort(-judged.evidence, kind="stable")[:count]
        observed, usual = judged.totals.observed[top], judged.totals.usual[top]
        expected, rows = usual * ledger.ratio(window), np.full(len(top), row)
        figures.append(np.array([observed, usual, judged.evidence[top], expected, rows]))
        names.append(names_of(window, judged.totals, top))
        times.append(window.now.time)
        if teaches:
            past.append(window)
    table = pd.DataFrame(np.hstack(figures).T, columns=[*COLUMNS[2:], "expected", "row"])
    table = table.astype({"row": int})
    table.insert(0, "node", pd.Series(np.concatenate(names), dtype=object))
    table.insert(0, "time", pd.Series(times).to_numpy()[table["row"].to_numpy() - 1])
    return table
