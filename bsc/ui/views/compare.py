"""The Compare page's parts."""

from functools import partial

import pandas as pd
import streamlit as st

from bsc.evaluation import compare
from bsc.evaluation.compare import TITLES, Evaluation
from bsc.figures.charts.comparison import comparison_figure
from bsc.figures.drawing.labels import time_labels
from bsc.reading import Upload
from bsc.stream.date_order import DateClues
from bsc.stream.known_events import read_known_events
from bsc.ui.state.isolation import read_safely
from bsc.ui.state.memory import MEMORY
from bsc.ui.view import View
from bsc.ui.widgets import text
from bsc.ui.widgets.components import show
from bsc.ui.widgets.controls import described, mirror, progress_bar
from bsc.ui.widgets.dated_uploader import dated_uploader

_TWO_FORMS = (
    "Φ alone sees only changes of groups. With signals, BSC also flags unusual activity and "
    "silences, as on the Alarms page."
)
_COLUMNS = {
    "method": st.column_config.TextColumn("Method"),
    "auc": st.column_config.ProgressColumn(
        "AUC",
        help="How well the score ranks events above quiet windows: 1 is perfect, 0.5 is chance.",
        format="%.2f",
        min_value=0,
        max_value=1,
        color="blue",
    ),
    "hits": st.column_config.NumberColumn("Hits", help="Known events that got an alarm."),
    "misses": st.column_config.NumberColumn("Misses", help="Known events that got no alarm."),
    "false_alarms": st.column_config.NumberColumn(
        "False alarms", help="Alarms with no known event nearby, even if they are real."
    ),
}


def evaluation_of(view: View) -> Evaluation:
    """BSC and the baselines, judged against the known events. Baselines run only once."""
    session, key = view.session, ("baselines", view.stream.digest)
    with progress_bar("Running the baselines…") as waiting:
        baselines = MEMORY.get(key, partial(compare.baseline_scores, view.stream), waiting)
    return compare.evaluate(
        view.result, baselines, session.known_events, session.method["tolerance"]
    )


def scoreboard(view: View, evaluation: Evaluation) -> None:
    """Each method's hits and misses, or else a request for known events."""
    if not view.session.known_events:
        text.notice(
            "info",
            "Upload a list of events that you know took place, with the columns time and label. "
            "Each method is then judged against them, and they also mark the main timeline.",
            "Which method finds what really happened?",
        )
        return
    table = evaluation.table.replace({"method": TITLES})
    st.dataframe(table, hide_index=True, column_config=_COLUMNS, placeholder="–")
    for note in _TWO_FORMS, *evaluation.warnings:
        text.caption(note)


def event_controls(view: View) -> None:
    """The upload of known events, and how far from one an alarm may be."""
    session = view.session

    def take(file: Upload, clues: DateClues) -> None:
        read = partial(read_known_events, file, view.stream.dated, clues)
        events = tuple(read_safely([file], read))
        session.overwrite("The known events were replaced.", known_events=events)

    about = "A table with the columns time and label. Use dates or numbers, as the stream does."
    dated_uploader(session, "Known events", "events", take, help=about)
    tied = mirror("tolerance", session.method["tolerance"], lambda n: session.tune(tolerance=n))
    st.number_input(min_value=1, max_value=compare.MAX_TOLERANCE, **described("tolerance"), **tied)


def scores(view: View, evaluation: Evaluation) -> None:
    """Each method's score over time."""
    figure = comparison_figure(evaluation, view.result.steps, view.time, view.session.known_events)
    show(figure, "scores", "Each method's score over time", "clamp(400px, 100vh - 400px, 800px)")
    text.caption(compare.BASELINE_RULE)


def event_table(view: View, evaluation: Evaluation) -> None:
    """Which method found which event."""
    events = evaluation.events
    if events.empty:
        return
    text.heading("Event by event")
    table = pd.DataFrame({"Time": time_labels(events["time"].tolist()), "Event": events["label"]})
    for method in evaluation.scores:
        outcomes = events[method].map({True: "✓ hit", False: "missed"})
        table[TITLES.get(method, method)] = outcomes.where(events["window"].notna(), "left out")
    st.dataframe(table, hide_index=True)
    if not view.session.loaded.source.demo:
        remove = partial(view.session.overwrite, "The known events were removed.", known_events=())
        st.button("Remove these events", on_click=remove)
