"""The close-up of the selected finding, which suits its kind."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from bsc.engine.batch import Fit, fit
from bsc.figures.charts.finding_series import series_figure, series_words
from bsc.figures.close_up import nodes_picture, ties_summaries
from bsc.figures.maps.changed_links import moves_words
from bsc.figures.maps.finding_map import map_figure
from bsc.figures.panels.findings import nodes_table
from bsc.findings.finding import Finding
from bsc.findings.groups import Regrouping
from bsc.stream.build import stream_of
from bsc.ui.state.first_launch import share_compiling
from bsc.ui.state.memory import MEMORY, Progress
from bsc.ui.story_view import StoryView
from bsc.ui.view import fit_status
from bsc.ui.widgets import text
from bsc.ui.widgets.components import show
from bsc.ui.widgets.controls import figure_of, progress_bar
from bsc.wording import capitalised

_HEIGHT = "clamp(220px, 100vh - 620px, 380px)"
_SERIES_BELOW = "170px"
_MAP_HEIGHT = "clamp(300px, 100vh - 480px, 460px)"


def close_up(view: StoryView, finding: Finding) -> DeltaGenerator:
    """Gives the place for `summaries`, which come last because they may wait for a fit."""
    grid, naming = view.story.grid, view.story.naming
    text.heading(f"{finding.rank:,}. {capitalised(finding.headline)}")
    place = st.container()
    if picture := nodes_picture(finding.claim, naming):
        with place:
            show(picture, "finding_picture", f"The nodes: {finding.headline}", _HEIGHT)
    series = figure_of(series_figure, finding, grid, view.time, naming)
    words = series_words(finding, grid, view.story.quantity)
    text.caption(words)
    has_picture = bool(picture) or isinstance(finding.claim, Regrouping)
    show(series, "finding_series", words, _SERIES_BELOW if has_picture else _HEIGHT)
    return place


def its_nodes(view: StoryView, finding: Finding) -> None:
    """Who took part, or each node's own figures where a finding adds up several."""
    story = view.story
    if table := view.session.cached(nodes_table, finding, story.grid, story.naming, story.quantity):
        text.heading(table.title, table.note)
        text.table(table.rows)


def finding_map(view: StoryView, finding: Finding) -> None:
    """Nothing, for a stream with no coordinates."""
    story, coordinates = view.story, view.coordinates
    if figure := view.session.cached(map_figure, finding, story.grid, story.naming, coordinates):
        text.heading(moves_words(finding))
        show(figure, "finding_map", f"A map: {finding.headline}", _MAP_HEIGHT)
    elif coordinates and finding.kind != "silence":
        text.caption("There is no map, as none of its nodes has usable coordinates.")


def summaries(view: StoryView, finding: Finding) -> None:
    """For a change of groups, the summary graphs of the lasting ties before and after, at λ."""
    if not isinstance(claim := finding.claim, Regrouping):
        return
    session, stream = view.session, stream_of(claim.ties, directed=False)
    options = {name: session.method[name] for name in ("seed", "engine")}

    def work(progress: Progress) -> Fit:
        share_compiling()
        return fit(stream, **options, **session.launch.given("cache"), progress=progress)

    with progress_bar(fit_status) as waiting:
        fitted = MEMORY.get(("ties", stream.digest, *options.values()), work, waiting)
    lam, nodes = session.method.for_score.lam, session.work.nodes
    graphs, key = session.cached(ties_summaries, fitted, lam, nodes)
    for column, side, words in zip(st.columns(2), ("before", "after"), graphs, strict=True):
        with column:
            text.caption(words)
            show(graphs[words], f"ties_{side}", words, _HEIGHT)
    st.html(key)
