"""How findings are listed and coloured, the same in every view."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from bsc.explanation.incidents import CONFIRMED
from bsc.figures.drawing import palette
from bsc.figures.panels.incidents import DISMISSED, EXPECTED
from bsc.findings.finding import Finding
from bsc.findings.grid import Grid
from bsc.findings.groups import Regrouping
from bsc.findings.links import Links
from bsc.findings.measured import Measured
from bsc.findings.partners import Partners
from bsc.findings.replaced import Replaced
from bsc.summary.naming import Naming
from bsc.wording import first_few

TWO_LISTS = (
    "The Story's findings look back on the whole stream. The incidents under Alarms are what a "
    "live monitor would have flagged at the time."
)
MOST_NAMED = 100
"""Of a finding's nodes, in a table. More would slow the sliders."""

_MARKS = {CONFIRMED: "✓", "expected": EXPECTED.mark, "dismissed": DISMISSED.mark}
_MOVERS_LISTED = 8


def status_words(finding: Finding) -> str:
    """As in "✓ confirmed"; empty if it has neither a verdict nor a note."""
    if finding.status:
        return f"{_MARKS[finding.status]} {finding.status}"
    return "✎ note" if finding.note else ""


def colour_of(finding: Finding) -> str:
    """That of a rise, of a fall, or of a change that is neither more weight nor less."""
    if finding.expected or finding.dismissed:
        return palette.GREY
    if not finding.claim.adds_up or finding.kind == "links" or finding.measure:
        return palette.UNUSUAL
    return palette.GREEN if finding.claim.rose else palette.LOSS


def usual_title(finding: Finding) -> str:
    """What its `usual` figure is called."""
    return {"passing": "Usual", "silence": "Usual", "trend": "At first"}.get(finding.kind, "Before")


def observed_title(finding: Finding) -> str:
    """What the figure beside its usual is called."""
    if finding.kind == "trend":
        return "At the end"
    return "Since" if finding.end is None else "During"


def nodes_table(finding: Finding, grid: Grid, naming: Naming) -> pd.DataFrame:
    """Its nodes' own figures for a mean window; for the whole graph, those that moved most."""
    claim = finding.claim
    if isinstance(claim, Measured):
        (was, _), (now, rows) = map(claim.readings.by_node, (claim.before, claim.reached))
    else:
        was, now = (
            grid.by_node.T @ np.bincount(np.asarray(at, int), minlength=len(grid)) / max(len(at), 1)
            for at in (claim.before, claim.reached)
        )
        rows = np.ones(len(was))
    moved = np.argsort((was - now) * rows * (1 if claim.rose else -1), kind="stable")
    moved = moved[:_MOVERS_LISTED]
    places = grid.places(finding.nodes[:MOST_NAMED]) if finding.nodes else moved
    return pd.DataFrame(
        {
            "Node": list(map(naming.node, grid.names[places])),
            usual_title(finding): list(map(claim.written, was[places])),
            observed_title(finding): list(map(claim.written, now[places])),
        }
    )


def roles_table(finding: Finding, naming: Naming) -> pd.DataFrame:
    """The nodes of a change in who deals with whom, of which its sentence names only a few."""
    roles: dict[str, Sequence[str]] = {}
    match claim := finding.claim:
        case Regrouping() if claim.where.nodes != claim.where.partners:
            roles = {"One group": claim.where.nodes, "The other": claim.where.partners}
        case Regrouping() | Links():
            roles = {"Members": claim.nodes}
        case Replaced():
            roles = {"Shared contacts": claim.shared}
        case Partners():
            roles = {
                "Changed partners": claim.nodes,
                "Less with": claim.lost,
                "More with": claim.gained,
            }
    rows = [
        (role, len(nodes), first_few(list(map(naming.node, nodes)), MOST_NAMED))
        for role, nodes in roles.items()
        if nodes
    ]
    return pd.DataFrame(rows, columns=["Role", "Nodes", "Names"])
