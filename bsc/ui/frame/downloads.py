"""The Export menu. Each file is built only when its button is pressed."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import streamlit as st

from bsc.export import files
from bsc.export.gexf import summary_gexf
from bsc.export.report import Report
from bsc.options import FITTING, OF_THE_STORY, SCORING
from bsc.stream.coordinates import coordinates_in
from bsc.ui.frame.analysis_panel import save_button
from bsc.ui.state.saving import file_stem, reading_options
from bsc.ui.state.session import Session
from bsc.ui.state.settings import Method
from bsc.ui.state.sources import demo_csv
from bsc.ui.story_view import quiet_story_view
from bsc.ui.view import View, view_on_demand
from bsc.ui.widgets import text
from bsc.ui.widgets.file_button import file_button

_TYPES = {"csv": "text/csv", "json": "application/json", "gexf": "text/xml"}
_TAKEN_BY = {"detect": (*SCORING, *FITTING), "story": OF_THE_STORY}


def download_menu(session: Session, view: View | None = None) -> None:
    """The files that can be saved, and the command that gives the same results.

    Without a `view`, they are those that need no fit, and the report, which starts one.
    """
    source, stem, command = session.loaded.source, file_stem(session), "detect" if view else "story"
    menu = st.popover("Export", icon=":material/download:", type="tertiary", key="export")
    with menu.container(key="exports"):
        report = partial(_report, session, view)
        _offer_with_notes("Report (HTML)", f"{stem}_report.html", report, type="primary")
        text.caption("A one-page briefing with your notes, and then the details. It opens offline.")
        with st.container(horizontal=True):
            findings = partial(_findings_csv, session)
            _offer_with_notes("Findings (CSV)", f"{stem}_findings.csv", findings)
            save_button(session, "export_analysis")
        if view:
            _fitted_files(session, view)
        text.heading(f"The {'scores' if view else 'story'} from the command line")
        st.code(reproducing_command(session, command), language=None, wrap_lines=True)
        text.caption(_command_note(session, command))
        if source.demo:
            _offer("This demo (CSV)", f"{source.slot}.csv", partial(demo_csv, source.slot))
        if not view:
            text.caption("For the scores and incidents, open this menu on the Overview.")


def _fitted_files(session: Session, view: View) -> None:
    stem, shown = file_stem(session), view.shown
    scores = partial(files.scores_table, view.result.steps)
    with st.container(horizontal=True):
        _offer("Scores (CSV)", f"{stem}_scores.csv", lambda: files.table_csv(scores()))
        _offer("Scores (JSON)", f"{stem}_scores.json", lambda: files.table_json(scores()))
    with st.container(horizontal=True):
        incidents = partial(files.incidents_csv, shown, session.loaded.origin)
        _offer_with_notes("Incidents (CSV)", f"{stem}_incidents.csv", incidents)
        _offer(
            "Signals (CSV)", f"{stem}_signals.csv", lambda: files.table_csv(scores(signals=True))
        )
    with st.container(horizontal=True):
        _offer(
            "Memberships (CSV)", f"{stem}_memberships.csv", partial(files.memberships_csv, shown)
        )
        _offer("Summary graph (GEXF)", f"{stem}_summary.gexf", partial(_gexf, view))
    text.caption(
        "Scores, signals and memberships cover every snapshot. The summary graph, for Gephi, "
        f"is the one at {view.label}."
    )


def _findings_csv(session: Session) -> bytes:
    story = quiet_story_view(session, whole=True).story
    return files.download_csv(files.story_table(story))


def reproducing_command(session: Session, command: str = "detect") -> str:
    source, options = session.loaded.source, reading_options(session)
    method, usual = session.method | {"expected": session.fit_settings.expected or None}, Method()
    options |= {name: method[name] for name in _TAKEN_BY[command] if method[name] != usual[name]}
    paths = [file for file in source.files if isinstance(file, Path)]
    names = files.short_paths(paths) if paths else [file.name for file in source.files]
    data = source.query or names or [f"{source.slot}.csv"]
    if _needs_analysis(session):
        return files.command_line(command, data, {}, f"{file_stem(session)}_analysis.json")
    return files.command_line(command, data, options)


def _needs_analysis(session: Session) -> bool:
    """Times marked as expected change the thresholds, and no flag carries them."""
    return not set(session.fit_settings.expected) <= set(session.work.expected)


def _command_note(session: Session, command: str) -> str:
    if session.loaded.source.demo:
        return "The command needs this demo as a file. Save it with the button below."
    query = session.loaded.source.query
    if query and query.shareable_database.startswith("env:"):
        variable = query.shareable_database.removeprefix("env:")
        note = f"Run it with the database's URL in the variable {variable}."
    else:
        note = "Run it in the folder that holds the data."
    note += f" To reopen this view, write “dashboard” in place of “{command}”."
    if _needs_analysis(session):
        note += " Save the analysis there too, from the sidebar."
    if session.loaded.live:
        note += " It reads the whole file, including the unfinished window and any late rows."
    return note


def _report(session: Session, view: View | None) -> str:
    shown = (view or view_on_demand(session)).shown
    loaded, source, work = session.loaded, session.loaded.source, session.work
    notes: list[str] = []
    if source.demo:
        notes.append(f"{source.demo.description} The dashboard's Export menu saves it as a file.")
    if loaded.live:
        _, late, unreadable = loaded.live.counts
        notes.append(
            f"This covers the finished windows of a growing file. Rows left out: {late:,} late, "
            f"{unreadable:,} unreadable."
        )
    story, command = quiet_story_view(session, whole=True).story, reproducing_command(session)
    return Report(
        *(source.title, story, shown, session.known_events),
        *(command, notes, work.title, work.notes),
        coordinates=coordinates_in(loaded.origin) | work.nodes.coordinates,
        **session.launch.given("cache"),
    ).html()


def _gexf(view: View) -> bytes:
    summary = view.shown.summary(view.position)
    return summary_gexf(summary, view.shown.places(view.position, summary))


def _offer_with_notes(label: str, name: str, make: Callable[[], str | bytes], **look: str) -> None:
    file_button(label, f"download_{label}", name, make, width="stretch", **look)


def _offer(label: str, name: str, make: Callable[[], str | bytes]) -> None:
    """For files that may be too large to be sent as part of a page."""
    kind, key = _TYPES[name.rpartition(".")[2]], f"download_{label}"
    st.download_button(label, make, name, kind, key, on_click="ignore", width="stretch")
