"""The Export menu. Each file is built only when its button is pressed."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from bsc.export.files import (
    as_download,
    command_line,
    incidents_csv,
    memberships_csv,
    short_paths,
    story_table,
    table_csv,
)
from bsc.export.gexf import summary_gexf
from bsc.export.report import Report, with_analysis
from bsc.export.scores import as_csv, as_json
from bsc.options import FITTING, OF_THE_STORY, SCORING
from bsc.stream.coordinates import coordinates_in
from bsc.ui.column_search import origin_of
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


def download_menu(view: View) -> None:
    """The files that can be saved, and the command that gives the same results."""
    stem, command = file_stem(view.session), reproducing_command(view.session)
    with _menu():
        _offer_report(view.session, lambda: view)
        _files_without_a_fit(view.session)
        _fitted_files(view, stem)
        text.heading("The scores from the command line")
        st.code(command, language=None, wrap_lines=True)
        text.caption(_command_note(view.session))
        _offer_demo(view.session)


def download_menu_without_a_fit(session: Session) -> None:
    with _menu():
        _offer_report(session, partial(view_on_demand, session))
        _files_without_a_fit(session)
        text.heading("The story from the command line")
        st.code(reproducing_command(session, "story"), language=None, wrap_lines=True)
        text.caption(_command_note(session, "story"))
        _offer_demo(session)
        text.caption("For the scores and incidents, open this menu on the Overview.")


def _menu() -> DeltaGenerator:
    menu = st.popover("Export", icon=":material/download:", type="tertiary", key="export")
    return menu.container(key="exports")


def _offer_report(session: Session, view: Callable[[], View]) -> None:
    name = f"{file_stem(session)}_report.html"
    _offer_with_notes("Report (HTML)", name, lambda: _report(view()), type="primary")
    text.caption("A one-page briefing with your notes, and then the details. It opens offline.")


def _files_without_a_fit(session: Session) -> None:
    with st.container(horizontal=True):
        name = f"{file_stem(session)}_findings.csv"
        _offer_with_notes("Findings (CSV)", name, partial(_findings_csv, session))
        save_button(session, "export_analysis")


def _offer_demo(session: Session) -> None:
    if (source := session.loaded.source).demo:
        _offer("This demo (CSV)", f"{source.slot}.csv", partial(demo_csv, source.slot))


def _fitted_files(view: View, stem: str) -> None:
    steps = view.result.steps
    with st.container(horizontal=True):
        _offer("Scores (CSV)", f"{stem}_scores.csv", partial(as_csv, steps))
        _offer("Scores (JSON)", f"{stem}_scores.json", partial(as_json, steps))
    with st.container(horizontal=True):
        incidents = partial(incidents_csv, view.shown, origin_of(view.session.loaded))
        _offer_with_notes("Incidents (CSV)", f"{stem}_incidents.csv", incidents)
        _offer("Signals (CSV)", f"{stem}_signals.csv", partial(as_csv, steps, signals=True))
    with st.container(horizontal=True):
        _offer("Memberships (CSV)", f"{stem}_memberships.csv", partial(memberships_csv, view.shown))
        _offer("Summary graph (GEXF)", f"{stem}_summary.gexf", partial(_gexf, view))
    text.caption(
        "Scores, signals and memberships cover every snapshot. The summary graph, for Gephi, "
        f"is the one at {view.time.labels[view.position]}."
    )


def _findings_csv(session: Session) -> bytes:
    return as_download(table_csv(story_table(quiet_story_view(session, whole=True).story)))


def reproducing_command(session: Session, command: str = "detect") -> str:
    source, options = session.loaded.source, reading_options(session)
    method, usual = session.method, Method()
    options |= {name: method[name] for name in _TAKEN_BY[command] if method[name] != usual[name]}
    paths = [file for file in source.files if isinstance(file, Path)]
    files = short_paths(paths) if paths else [file.name for file in source.files]
    data = source.query or files or [f"{source.slot}.csv"]
    if _needs_analysis(session):
        return with_analysis(command_line(command, data, {}), f"{file_stem(session)}_analysis.json")
    return command_line(command, data, options)


def _needs_analysis(session: Session) -> bool:
    """Times marked as expected change the thresholds, and no flag carries them."""
    return session.fit_settings != session.method.for_fit


def _command_note(session: Session, command: str = "detect") -> str:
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


def _report(view: View) -> str:
    loaded, source = view.session.loaded, view.session.loaded.source
    notes: list[str] = []
    if source.demo:
        notes.append(f"{source.demo.description} The dashboard's Export menu saves it as a file.")
    if loaded.live:
        _, late, unreadable = loaded.live.counts
        notes.append(
            f"This covers the finished windows of a growing file. Rows left out: {late:,} late, "
            f"{unreadable:,} unreadable."
        )
    events, work = view.session.known_events, view.session.work
    command = reproducing_command(view.session)
    return Report(
        source.title,
        quiet_story_view(view.session, whole=True).story,
        *(view.shown, loaded.window, events, command, notes, work.title, work.notes),
        coordinates=coordinates_in(origin_of(loaded)) | work.nodes.coordinates,
        **view.session.launch.given("cache"),
    ).html()


def _gexf(view: View) -> bytes:
    summary = view.shown.summary(view.position)
    places = view.shown.places(view.position, summary)
    return summary_gexf(summary, places)


def _offer_with_notes(label: str, name: str, make: Callable[[], str | bytes], **look: str) -> None:
    file_button(label, f"download_{label}", name, make, width="stretch", **look)


def _offer(label: str, name: str, make: Callable[[], str | bytes]) -> None:
    """For files that may be too large to be sent as part of a page."""
    st.download_button(
        label,
        make,
        name,
        _TYPES[name.rpartition(".")[2]],
        key=f"download_{label}",
        on_click="ignore",
        width="stretch",
    )
