"""How findings are listed and coloured, the same in every view."""

import numpy as np
import pandas as pd

from bsc.explanation.incidents import CONFIRMED
from bsc.figures.drawing import palette
from bsc.figures.panels.incidents import DISMISSED, EXPECTED
from bsc.findings.finding import Finding
from bsc.findings.grid import Grid
from bsc.summary.naming import Naming
from bsc.wording import rounded

TWO_LISTS = (
    "The Story's findings look back on the whole stream. The incidents under Alarms are what a "
    "live monitor would have flagged at the time."
)

_MARKS = {CONFIRMED: "✓", "expected": EXPECTED.mark, "dismissed": DISMISSED.mark}
_NODES_LISTED = 8


def status_words(finding: Finding) -> str:
    """As in "✓ confirmed"; empty if it has neither a verdict nor a note."""
    if finding.status:
        return f"{_MARKS[finding.status]} {finding.status}"
    return "✎ note" if finding.note else ""


def colour_of(finding: Finding) -> str:
    """That of a rise, of a fall, or of a change in who deals with whom."""
    if finding.expected or finding.dismissed:
        return palette.GREY
    if not finding.claim.adds_up or finding.kind == "links":
        return palette.UNUSUAL
    return palette.GREEN if finding.claim.rose else palette.LOSS


def usual_title(finding: Finding) -> str:
    """What its `usual` figure is called."""
    return {"passing": "Usual", "silence": "Usual", "trend": "At first"}.get(finding.kind, "Before")


def nodes_table(finding: Finding, grid: Grid, naming: Naming) -> pd.DataFrame:
    """Its leading nodes' whole weight in one window; for the whole graph, those that moved most."""
    claim = finding.claim
    was, now = (
        grid.by_node.T @ np.bincount(np.asarray(each, int), minlength=len(grid)) / max(len(each), 1)
        for each in (claim.before, claim.during)
    )
    moved = np.argsort((was - now) * (1 if claim.rose else -1), kind="stable")
    places = (grid.places(finding.nodes) if finding.nodes else moved)[:_NODES_LISTED]
    return pd.DataFrame(
        {
            "Node": list(map(naming.node, grid.names[places])),
            usual_title(finding): list(map(rounded, was[places])),
            "During": list(map(rounded, now[places])),
        }
    )
