"""The picture of who dealt with whom in a finding, for the Story page, the report and slides."""

from bsc.engine.batch import Fit
from bsc.figures.charts.change import before_and_after, change_key
from bsc.figures.drawing.plot import Figure
from bsc.figures.maps.changed_links import links_figure
from bsc.figures.networks.finding_networks import contacts_figure, partners_figure
from bsc.figures.presentation import Presentation
from bsc.findings.claim import Claim
from bsc.findings.links import Links
from bsc.findings.partners import Partners
from bsc.findings.replaced import Replaced
from bsc.reading import NodeTable
from bsc.summary.naming import Naming
from bsc.wording import counted


def nodes_picture(claim: Claim, naming: Naming) -> Figure | None:
    """Who dealt with whom, for the kinds that are about that and need no fit."""
    match claim:
        case Replaced():
            return contacts_figure(claim, naming)
        case Partners():
            return partners_figure(claim, naming)
        case Links():
            return links_figure(claim, naming)
    return None


def ties_summaries(ties: Fit, lam: float, nodes: NodeTable) -> tuple[dict[str, Figure], str]:
    """Given the fit of a regrouping's ties: the two graphs by their captions, and their key."""
    shown = Presentation.of(ties.score(lam=lam), nodes)
    explanation = shown.explanation(1)
    assert explanation, "the second of two windows has a score"
    sides = zip(("Before", "After"), before_and_after(explanation, shown, 1), strict=True)
    graphs = {
        f"{side}: the lasting ties as {counted(len(figure['nodes']), 'supernode')}": figure
        for side, figure in sides
    }
    return graphs, change_key(explanation)
