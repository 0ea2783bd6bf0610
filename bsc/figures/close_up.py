"""The parts of a finding's close-up, for the Story page, the report and a notebook."""

from dataclasses import replace

from bsc.figures.charts.change import before_and_after, change_key
from bsc.figures.drawing.plot import Figure
from bsc.figures.maps.changed_links import links_figure
from bsc.figures.networks.finding_networks import contacts_figure, partners_figure
from bsc.figures.panels.findings import MOST_NAMED
from bsc.figures.presentation import Presentation
from bsc.findings.finding import Finding
from bsc.findings.grid import Grid
from bsc.findings.groups import Regrouping
from bsc.findings.links import Links
from bsc.findings.measured import Measured
from bsc.findings.partners import Partners
from bsc.findings.replaced import Replaced
from bsc.stream.build import Stream, stream_of
from bsc.summary.naming import Naming
from bsc.wording import capitalised, counted
from bsc.words.times import window_name

_SUBJECTS = {
    "links": "on the new links",
    "groups": "between the nodes that regrouped",
    "replaced": "at the two nodes",
}


def nodes_picture(finding: Finding, naming: Naming) -> Figure | None:
    """Who dealt with whom, for the kinds that are about that."""
    match finding.claim:
        case Replaced() as claim:
            return contacts_figure(claim, naming)
        case Partners() as claim:
            return partners_figure(claim, naming)
        case Links() as claim:
            return links_figure(claim, naming)
    return None


def series_words(finding: Finding, grid: Grid, quantity: str) -> str:
    """What its series shows, as in "Flights at these nodes, per day"."""
    own = "at this node" if len(finding.nodes) == 1 else "at these nodes"
    subject = _SUBJECTS.get(finding.kind, own if finding.nodes else "in the whole graph")
    return (
        f"{capitalised(_measured(finding) or quantity)} {subject}, per {window_name(grid.window)}"
    )


def nodes_heading(finding: Finding, grid: Grid, quantity: str) -> tuple[str, str] | None:
    """The title and note of its `nodes_table`. `None` where that would add nothing."""
    if finding.kind == "silence" or len(finding.nodes) == 1:
        return None
    whose = "Its leading nodes" if len(finding.nodes) > MOST_NAMED else "Its nodes"
    note = _measured(finding) or f"all their {quantity}, on average per {window_name(grid.window)}"
    return whose if finding.nodes else "The nodes that moved most", note


def ties_stream(claim: Regrouping) -> Stream:
    """The lasting ties before and after a change of groups, as a stream of two windows."""
    return stream_of([replace(e, time=n, index=n) for n, e in enumerate(claim.ties)], False)


def ties_summaries(shown: Presentation) -> tuple[dict[str, Figure], str]:
    """For a result of `ties_stream`: the two graphs by their captions, and their key as HTML."""
    explanation = shown.explanation(1)
    assert explanation, "the second of two windows has a score"
    sides = zip(("Before", "After"), before_and_after(explanation, shown, 1), strict=True)
    graphs = {
        f"{side}: the lasting ties as {counted(len(figure['nodes']), 'supernode')}": figure
        for side, figure in sides
    }
    return graphs, change_key(explanation)


def _measured(finding: Finding) -> str:
    """As in "mean of dep_delay"; empty for the weight."""
    return finding.claim.readings.measure.words if isinstance(finding.claim, Measured) else ""
