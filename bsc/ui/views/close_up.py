"""The close-up of the selected finding, which suits its kind."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from bsc.engine.batch import Fit, fit
from bsc.figures.charts.finding_series import series_figure
from bsc.figures.close_up import (
    nodes_heading,
    nodes_picture,
    series_words,
    ties_stream,
    ties_summaries,
)
from bsc.figures.panels.findings import nodes_table, roles_table
from bsc.figures.presentation import Presentation
from bsc.findings.finding import Finding
from bsc.findings.groups import Groups
from bsc.ui.state.first_launch import share_compiling
from bsc.ui.state.memory import MEMORY, Progress
from bsc.ui.story_view import StoryView
from bsc.ui.view import fit_share, fit_status
from bsc.ui.widgets import text
from bsc.ui.widgets.components import packed, show
from bsc.ui.widgets.controls import progress_bar
from bsc.wording import capitalised

_HEIGHT = "clamp(220px, 100vh - 620px, 380px)"
_SERIES_BELOW = "170px"


def close_up(view: StoryView, finding: Finding) -> DeltaGenerator:
    """Gives the place for `summaries`, which come last because they may wait for a fit."""
    grid, session, naming = view.story.grid, view.session, view.naming
    text.heading(f"{finding.rank:,}. {capitalised(finding.headline)}")
    place = st.container()
    if picture := nodes_picture(finding, naming):
        with place:
            show(picture, "finding_picture", f"The nodes: {finding.headline}", _HEIGHT)
    parts = finding, grid, view.time, naming
    series = session.remember("close-up", parts, lambda: packed(series_figure(*parts)))
    words = series_words(finding, grid, view.quantity)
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
    elif heading := nodes_heading(finding, grid, view.quantity):
        text.heading(*heading)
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
    graphs, key = ties_summaries(shown)
    for column, side, words in zip(st.columns(2), ("before", "after"), graphs, strict=True):
        with column:
            text.caption(words)
            show(graphs[words], f"ties_{side}", words, _HEIGHT)
    st.html(key)


def _fit_of_ties(view: StoryView, claim: Groups, waiting: Progress) -> Fit:
    session, stream = view.session, ties_stream(claim)
    options = {name: session.method[name] for name in ("seed", "engine")}

    def work(progress: Progress) -> Fit:
        share_compiling()
        return fit(stream, **options, **session.launch.given("cache"), progress=progress)

    return MEMORY.get(("ties", stream.digest, *options.values()), work, waiting)
