"""Widgets that mirror the session: they show a value, and report a change to a callback."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, Literal

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from bsc.analysis.merging import merged_text
from bsc.errors import InputError
from bsc.options import OPTIONS
from bsc.reading import Upload
from bsc.ui.state.memory import Progress
from bsc.ui.state.session import Session, current_session
from bsc.ui.state.widget_values import WidgetValues
from bsc.ui.widgets.components import Packed, packed

_RECEIPT = "receipt"
# A row of `st.dataframe` and the table's border, in pixels.
_ROW_HEIGHT, _TABLE_BORDER = 33, 2
# Behind a progress bar, what is out of date fades, and the line for a slow run is not needed.
_WAITING_STYLE = """<style>
body .stApp [data-stale="true"] { opacity: 0.33; transition: opacity 1s ease-in 0.5s; }
[data-testid="stHeader"]::after { display: none; }
</style>"""

side_by_side = partial(st.container, horizontal=True, vertical_alignment="center")


def mirror(key: str, value: object, changed: Callable[[Any], object]) -> dict[str, Any]:
    """The arguments that tie a widget to a value, as in `st.toggle("Loud", **mirror(...))`."""
    session, receipt = current_session(), _receipt()
    widget = session.widgets.setdefault(key, WidgetValues())
    held = st.session_state.get(key, value)
    replaced = [held] if held != value else []
    # Writing an equal value would snatch a slider from the hand that is dragging it. But a widget
    # that is new to the browser shows its default unless it is written to, and the browser may
    # skip a value that was written by a run that was cut short.
    last_run = session.runs - 1 if receipt is None else receipt
    on_screen = key in st.session_state and widget.drawn_in >= last_run
    if replaced or not on_screen or not widget.is_confirmed(receipt):
        st.session_state[key] = value
        widget.note_write(session.runs, receipt, *replaced)
    widget.drawn_in = session.runs

    def reported() -> None:
        if not widget.is_echo(new := st.session_state[key], _receipt()):
            changed(new)

    return {"key": key, "on_change": reported}


def mirror_in_menu(key: str, value: object, changed: Callable[[Any], object]) -> dict[str, Any]:
    """`mirror` for a widget in a popover, which takes no new value while that is closed.

    The browser would go on sending the old value, so the widget is replaced instead.
    """
    widget = current_session().widgets.setdefault(key, WidgetValues())

    def own_key() -> str:
        return f"{key}_{widget.edition}" if widget.edition else key

    if st.session_state.get(own_key(), value) != value:
        widget.edition += 1
    # In every run, as any of them may be the last before the menu is opened.
    st.session_state[used := own_key()] = value
    return {"key": used, "on_change": lambda: changed(st.session_state[used])}


def end_page() -> None:
    """Send the receipt that `widget_values` describes. It must follow the page's last widget."""
    st.session_state[_RECEIPT] = str(current_session().runs)
    # style.css hides it, as a style sent from here would be gone while the next run is under way.
    st.text_input("Receipt", key=_RECEIPT)


def _receipt() -> int | None:
    """The last run of this page that the browser had received whole when it sent its values."""
    number = st.session_state.get(_RECEIPT, "")
    return int(number) if number.isdecimal() else None


def mirror_text(
    key: str,
    read: Callable[[], str],
    write: Callable[[str], object],
    merge: Callable[[str, str, str], str] = merged_text,
) -> dict[str, Any]:
    """`mirror` for text that is sent as it is typed, and that another tab may change meanwhile."""
    session = current_session()
    texts = session.texts

    def changed(typed: str) -> None:
        seen, texts[key], session.last_typed = texts[key], typed, typed
        write(merge(seen.strip(), typed.strip(), read()))

    # A space that was just typed must stay, although it is not kept.
    if key not in texts or texts[key].strip() != read():
        texts[key] = read()
    return mirror(key, texts[key], changed)


def described(name: str) -> dict[str, Any]:
    """The label and help of an option's control."""
    return {"label": OPTIONS[name].label, "help": OPTIONS[name].help}


def preference(
    key: str, choices: Collection[Any], default: object = None, subject: object = None
) -> dict[str, Any]:
    """`mirror` and options for a choice of view, which outlasts a change of page.

    It returns to `default` when its `subject` changes, or while it is not among the choices.
    """
    session = current_session()
    if subject is not None:
        session.remember(f"subject of {key}", subject, lambda: session.prefer(key, None))
    chosen = session.switches.get(key)
    tied = mirror(key, chosen if chosen in choices else default, partial(session.prefer, key))
    return {"options": list(choices)} | tied


def switch(key: str, choices: Sequence[str]) -> str:
    """A row of buttons for a `preference`. The first is the default."""
    tied = preference(key, choices, choices[0])
    return st.segmented_control(key, required=True, label_visibility="collapsed", **tied)


def open_section(label: str, key: str) -> DeltaGenerator | None:
    """Draw an expander, and return it if it is open. It stays open on a change of page.

    The caller fills it only then, because every element that is sent slows the sliders down.
    A popover cannot do the same: the run that its closing starts would cancel a click on a link.
    """
    session = current_session()
    tied = mirror(key, session.switches.get(key, False), partial(session.prefer, key))
    section = st.expander(label, **tied)
    return section if section.open else None


def figure_of(draw: Callable[..., Any], *arguments: object) -> Packed:
    """What `draw` gives, ready to `show`. It is drawn again only when the arguments change."""
    return current_session().remember(draw.__name__, arguments, lambda: packed(draw(*arguments)))


def table_height(rows: int, in_view: int) -> int | Literal["content"]:
    """The `height` of a table that shows up to `in_view` rows under its header, then scrolls."""
    return _ROW_HEIGHT * (in_view + 1) + _TABLE_BORDER if rows > in_view else "content"


def including(choices: Sequence[Any], value: object) -> list[Any]:
    """The choices, plus a value that came from a link or was typed in."""
    return [*choices, value] if value not in choices else list(choices)


def uploader(
    session: Session, label: str, key: str, take: Callable[[list[Upload]], object], **settings: Any
) -> None:
    """Hands its files over and empties itself: an uploader forgets them on a page change anyway."""
    key = f"{key}_{session.uploads}"

    def uploaded() -> None:
        given = st.session_state[key]
        if files := [file for file in (given if isinstance(given, list) else [given]) if file]:
            session.uploads += 1
            with session.reporting():
                take([Upload(file.name, file.getvalue()) for file in files])

    st.file_uploader(label, key=key, on_change=uploaded, **settings)


@contextmanager
def progress_bar(doing: str | Callable[[int, int], tuple[float, str]]) -> Iterator[Progress]:
    """A bar that appears only if there is a wait. Each update lets Streamlit interrupt the run.

    `doing` is its words. Or it gives how full the bar is too, from the steps done and their total.
    """
    slot, shown = st.empty(), False

    def update(done: int, total: int) -> None:
        nonlocal shown
        if not shown:
            st.html(_WAITING_STYLE)
        shown = True
        slot.progress(*(doing(done, total) if callable(doing) else (total and done / total, doing)))

    try:
        yield update
    except InputError:
        slot.empty()
        raise
    if shown:
        slot.empty()
