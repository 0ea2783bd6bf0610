"""The close-up of the selected finding, which suits its kind."""

from dataclasses import replace

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from bsc.engine.batch import Fit, fit
from bsc.figures.charts.change import before_and_after, change_key
from bsc.figures.charts.finding_series import series_figure
from bsc.figures.drawing.plot import Figure
from bsc.figures.networks.finding_networks import contacts_figure, links_figure, partners_figure
from bsc.figures.panels.findings import MOST_NAMED, nodes_table, roles_table
from bsc.figures.presentation import Presentation
from bsc.findings.finding import Finding
from bsc.findings.groups import Groups
from bsc.findings.links import Links
from bsc.findings.measured import Measured
from bsc.findings.partners import Partners
from bsc.findings.replaced import Replaced
from bsc.stream.build import stream_of
from bsc.ui.state.first_launch import share_compiling
from bsc.ui.state.memory import MEMORY, Progress
from bsc.ui.story_view import StoryView
from bsc.ui.view import fit_share, fit_status
from bsc.ui.widgets import text
from bsc.ui.widgets.components import packed, show
from bsc.ui.widgets.controls import progress_bar
from bsc.wording import capitalised, counted
from bsc.words.times import window_name

_HEIGHT = "clamp(220px, 100vh - 620px, 380px)"
_SERIES_BELOW = "170px"
_SUBJECTS = {
    "links": "on the new links",
    "groups": "between the nodes that regrouped",
    "replaced": "at the two nodes",
}


def close_up(view: StoryView, finding: Finding) -> DeltaGenerator:
    """Gives the place for `summaries`, which come last because they may wait for a fit."""
    grid, session, naming = view.story.grid, view.session, view.naming
    text.heading(f"{finding.rank:,}. {capitalised(finding.headline)}")
    place = st.container()
    if picture := _picture(view, finding):
        with place:
            show(picture, "finding_picture", f"The nodes: {finding.headline}", _HEIGHT)
    parts = finding, grid, view.time, naming
    series = session.remember("close-up", parts, lambda: packed(series_figure(*parts)))
    own = "at this node" if len(finding.nodes) == 1 else "at these nodes"
    subject = _SUBJECTS.get(finding.kind, own if finding.nodes else "in the whole graph")
    quantity = _measured(finding) or view.quantity
    words = f"{capitalised(quantity)} {subject}, per {window_name(grid.window)}"
    text.caption(words)
    has_picture = bool(picture) or isinstance(finding.claim, Groups)
    show(series, "finding_series", words, _SERIES_BELOW if has_picture else _HEIGHT)
    return place


def its_nodes(view: StoryView, finding: Finding) -> None:
    """Who took part, or each node's own figures where a finding adds up several."""
    grid = view.story.grid
    if not (roles := roles_table(finding, view.naming)).empty:
        text.heading("Its nodes")
        text.table(roles)
    elif finding.kind != "silence" and len(finding.nodes) != 1:
        whose = "Its leading nodes" if len(finding.nodes) > MOST_NAMED else "Its nodes"
        note = f"all their {view.quantity}, on average per {window_name(grid.window)}"
        note = _measured(finding) or note
        text.heading(whose if finding.nodes else "The nodes that moved most", note)
        parts = finding, grid, view.naming
        text.table(view.session.remember("its nodes", parts, lambda: nodes_table(*parts)))


def summaries(view: StoryView, finding: Finding) -> None:
    """For a change of groups, the summary graphs of the lasting ties before and after, at λ."""
    if not isinstance(claim := finding.claim, Groups):
        return
    session = view.session
    with progress_bar(fit_status, fit_share) as waiting:
        fitted = _fit_of_ties(view, claim, waiting)
    lam, nodes = session.method.for_score.lam, session.work.nodes
    shown = session.remember(
        "ties", (fitted, lam, nodes), lambda: Presentation.of(fitted.score(lam=lam), nodes)
    )
    explanation = shown.explanation(1)
    assert explanation, "the second of two windows has a score"
    figures = before_and_after(explanation, shown, 1)
    for column, side, figure in zip(st.columns(2), ("Before", "After"), figures, strict=True):
        with column:
            words = f"{side}: the lasting ties as {counted(len(figure['nodes']), 'supernode')}"
            text.caption(words)
            show(figure, f"ties_{side.lower()}", words, _HEIGHT)
    st.html(change_key(explanation))


def _measured(finding: Finding) -> str:
    """As in "mean of dep_delay"; empty for the weight."""
    return finding.claim.readings.measure.words if isinstance(finding.claim, Measured) else ""


def _picture(view: StoryView, finding: Finding) -> Figure | None:
    match finding.claim:
        case Replaced() as claim:
            return contacts_figure(claim, view.naming)
        case Partners() as claim:
            return partners_figure(claim, view.naming)
        case Links() as claim:
            return links_figure(claim, view.naming)
    return None


def _fit_of_ties(view: StoryView, claim: Groups, waiting: Progress) -> Fit:
    """The two graphs as a stream of two windows."""
    session = view.session
    stream = stream_of([replace(e, time=n, index=n) for n, e in enumerate(claim.ties)], False)
    options = {name: session.method[name] for name in ("seed", "engine")}

    def work(progress: Progress) -> Fit:
        share_compiling()
        return fit(stream, **options, **session.launch.given("cache"), progress=progress)

    return MEMORY.get(("ties", stream.digest, *options.values()), work, waiting)
