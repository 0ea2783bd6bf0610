"""How findings are listed and coloured, the same in every view."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from bsc.figures.drawing import palette
from bsc.findings.breakdown import figures_by
from bsc.findings.claim import Claim
from bsc.findings.finding import Finding
from bsc.findings.grid import Grid
from bsc.findings.groups import Regrouping
from bsc.findings.links import Links
from bsc.findings.partners import Partners
from bsc.findings.replaced import Replaced
from bsc.summary.naming import Naming
from bsc.usual.where import WHOLE
from bsc.wording import first_few
from bsc.words.times import window_name

TWO_LISTS = (
    "The Story's findings look back on the whole stream. The incidents under Alarms are what a "
    "live monitor would have flagged at the time."
)

_MOVERS_LISTED = 8
# Of a finding's nodes, in a table. More would slow the sliders.
_MOST_NAMED = 100


class TitledTable(NamedTuple):
    title: str
    note: str
    rows: pd.DataFrame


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


def nodes_table(finding: Finding, grid: Grid, naming: Naming, quantity: str) -> TitledTable | None:
    """Who took part, or else each node's own figures. `None` where that would add nothing."""
    claim, nodes = finding.claim, finding.nodes
    if roles := [
        (role, len(own), first_few(list(map(naming.node, own)), _MOST_NAMED))
        for role, own in _roles(claim).items()
        if own
    ]:
        return TitledTable("Its nodes", "", pd.DataFrame(roles, columns=["Role", "Nodes", "Names"]))
    if finding.kind == "silence" or len(nodes) == 1:
        return None
    was, now, rows = figures_by(grid.ends, claim, grid, WHOLE)
    if nodes:
        title = "Its leading nodes" if len(nodes) > _MOST_NAMED else "Its nodes"
        places = grid.places(nodes[:_MOST_NAMED])
    else:
        title, moves = "The nodes that moved most", (now - was) * rows
        places = np.argsort(-moves if claim.rose else moves, kind="stable")[:_MOVERS_LISTED]
    columns = {
        "Node": list(map(naming.node, grid.names[places])),
        usual_title(finding): list(map(claim.written, was[places])),
        observed_title(finding): list(map(claim.written, now[places])),
    }
    note = f"all their {quantity}, on average per {window_name(grid.window)}"
    return TitledTable(title, claim.measure.words if claim.measure else note, pd.DataFrame(columns))


def _roles(claim: Claim) -> dict[str, Sequence[str]]:
    """The nodes of a change in who deals with whom, of which its sentence names only a few."""
    match claim:
        case Regrouping() if claim.where.nodes != claim.where.partners:
            return {"One group": claim.where.nodes, "The other": claim.where.partners}
        case Regrouping() | Links():
            return {"Members": claim.nodes}
        case Replaced():
            return {"Shared contacts": claim.shared}
        case Partners():
            return {
                "Changed partners": claim.nodes,
                "Less with": claim.lost,
                "More with": claim.gained,
            }
    return {}
