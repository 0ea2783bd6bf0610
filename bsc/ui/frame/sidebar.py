"""The controls that every page shares."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import streamlit as st

from bsc.engine.cache import open_cache
from bsc.figures.drawing.labels import window_words
from bsc.options import OPTIONS
from bsc.reading import Upload
from bsc.stream.date_order import DateClues
from bsc.stream.expected_periods import expected_periods
from bsc.times.calendar import Calendar
from bsc.times.windows import EACH
from bsc.ui.frame.analysis_panel import analysis_panel
from bsc.ui.frame.window_choices import AUTOMATIC, window_choices
from bsc.ui.hosts import is_shared
from bsc.ui.state.isolation import read_safely
from bsc.ui.state.memory import MEMORY
from bsc.ui.state.opening import upload
from bsc.ui.state.session import Session
from bsc.ui.state.settings import DELTAS, LAMBDAS
from bsc.ui.state.sources import Source
from bsc.ui.widgets import text
from bsc.ui.widgets.controls import described, including, mirror, open_section, uploader
from bsc.ui.widgets.dated_uploader import dated_uploader
from bsc.usual.rhythm import candidate_periods, windows_a_day
from bsc.wording import counted, first_few
from bsc.words.times import rhythm_words

# A seed is a whole number of 32 bits.
_LARGEST_SEED = 2**32 - 1


def draw_sidebar(session: Session) -> None:
    """The choice of stream, and the settings."""
    with st.sidebar:
        _data(session)
        _window(session)
        _slider(session, "lam", LAMBDAS, "{:,.10g}".format)
        text.caption("A higher λ shows less detail.")
        _slider(session, "delta", DELTAS, lambda delta: f"{100 * delta:.10g}%")
        text.caption("A lower δ asks for more evidence.")
        _rhythm(session)
        _text_field(session, "unit", "such as flights")
        for label, key, fill in (
            ("Notes, save and open", "analysis", analysis_panel),
            ("Holidays and expected periods", "calendar", _calendar),
            ("Advanced", "advanced", _advanced),
        ):
            if section := open_section(label, key):
                with section:
                    fill(session)


def _tuned(session: Session, name: str, shown: object = None) -> dict[str, Any]:
    """An option's control. One that is emptied goes back to its default."""

    def changed(value: Any) -> None:
        value = value.strip() if isinstance(value, str) else value
        session.tune(**{name: OPTIONS[name].default if value in (None, "") else value})

    return described(name) | mirror(name, session.method[name] if shown is None else shown, changed)


def _text_field(session: Session, name: str, placeholder: str | None = None) -> None:
    st.text_input(placeholder=placeholder, **_tuned(session, name, session.method[name] or ""))


def _data(session: Session) -> None:
    known = session.sources
    labels = {f"Demo: {s.title}" if s.demo else s.title: s for s in known.values()}
    # Two sources may share a title, and a widget tells its options apart by their text.
    if len(labels) < len(known):
        labels = {f"{source.title} ({slot})": source for slot, source in known.items()}
    current = next(label for label, source in labels.items() if source is session.loaded.source)
    st.selectbox(
        "Stream",
        labels,
        help="Choose a generated demo. Your own data is listed here once you upload it.",
        filter_mode=None,
        **mirror("stream", current, lambda pick: session.open(labels[pick], labels[pick].options)),
    )
    uploader(
        session,
        "Upload an edge list",
        "upload",
        partial(upload, session),
        accept_multiple_files=True,
        help="A file whose rows each have a source, a target and a time. It can be CSV or other "
        "text, Excel, Parquet, JSON Lines, GEXF, GraphML or an archive. You can also upload "
        "several files, such as one for each snapshot.",
    )


def _window(session: Session) -> None:
    stream = session.loaded.stream
    current = str(session.loaded.options.get("window", AUTOMATIC))

    def changed(window: str | None) -> None:
        automatic = window is None or re.match(AUTOMATIC, window, re.IGNORECASE)
        session.reopen(window=None if automatic else window)

    st.selectbox(
        options=including([AUTOMATIC, *window_choices(stream)], current),
        format_func=window_words,
        accept_new_options=True,
        **described("window"),
        **mirror("window", current, changed),
    )
    span = window_words(stream.window_option)
    if stream.window_option == EACH:
        span = "one distinct time"
    elif not (stream.dated or stream.in_seconds):
        span = f"a time span of {span}"
    text.caption(f"Each snapshot covers {span}.")


def _slider(session: Session, name: str, stops: Sequence[float], words: Callable) -> None:
    options = sorted(including(stops, session.method[name]))
    st.select_slider(options=options, format_func=words, **_tuned(session, name))


def _rhythm(session: Session) -> None:
    window = session.loaded.stream.window
    words = {"auto": "Found from the data", "none": "None"}
    words |= {str(n): rhythm_words(window, [n]).capitalize() for n in candidate_periods(window)}
    if session.loaded.stream.dated and (windows_a_day(window) or 0) >= 1:
        words["month"] = "Monthly"
    st.selectbox(
        options=including(list(words), session.method["rhythm"]),
        format_func=lambda rhythm: words.get(rhythm, f"Every {rhythm} windows"),
        accept_new_options=True,
        **_tuned(session, "rhythm"),
    )


def _calendar(session: Session) -> None:
    _text_field(session, "holidays", "such as US or DE-BY")

    def take(file: Upload, clues: DateClues) -> None:
        periods = read_safely([file], partial(expected_periods, file, clues))
        # A file that does not suit the stream is refused, and the earlier periods stay.
        Calendar(session.loaded.stream.window, periods)
        session.overwrite("The expected periods were replaced.", expected=periods)

    option = OPTIONS["expected"]
    dated_uploader(session, option.label, "expected", take, help=option.help)
    if periods := session.work.expected:
        labels = first_few(list(dict.fromkeys(period.label for period in periods)), 3)
        text.caption(f"{counted(len(periods), 'period')}: {labels}")
        remove = partial(session.overwrite, "The expected periods were removed.", expected=())
        st.button("Remove the periods", on_click=remove)


def _advanced(session: Session) -> None:
    method = session.method
    _choice("ties", session.loaded.stream.ties, lambda ties: session.reopen(ties=ties))
    _choice("method", method["method"], lambda m: session.tune(method=m, count_volume=False))
    _choice("threshold", method.for_score.threshold, lambda t: session.tune(threshold=t))
    _text_field(session, "lag")
    st.toggle(disabled=method["method"] == "paper", **_tuned(session, "count_volume"))
    _text_field(session, "k", "by snapshot size")
    st.number_input(min_value=0, max_value=_LARGEST_SEED, **_tuned(session, "seed"))
    _choice("engine", method["engine"], lambda engine: session.tune(engine=engine))
    _cache(session)


def _choice(name: str, value: str, changed: Callable[[str], object]) -> None:
    control = described(name) | mirror(name, value, changed)
    st.radio(options=OPTIONS[name].choices, horizontal=True, **control)


def _cache(session: Session) -> None:
    names = [st.get_option("server.address"), *st.get_option("server.allowedHosts")]
    if is_shared(filter(None, names)):
        text.caption("Saved fits are shared by all visitors, so they cannot be cleared from here.")
        return
    disk = open_cache(session.launch.options.get("cache", True))

    def clear() -> None:
        MEMORY.clear(sparing=Source)
        if disk:
            disk.clear()
        session.notices.append(("info", "The saved fits are cleared. Your stream stays open."))

    st.button(
        "Clear saved fits",
        on_click=clear,
        width="stretch",
        help="The slow part of each analysis, called a fit, is saved so that a stream reopens "
        "at once. This deletes the saved fits, and keeps your data and notes.",
    )
