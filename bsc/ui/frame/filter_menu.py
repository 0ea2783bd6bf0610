"""The Filter menu in the navigation bar, and the line of active filters under it."""

from collections.abc import Callable, Mapping, Sequence
from html import escape

import numpy as np
import streamlit as st

from bsc.errors import InputError
from bsc.options import OPTIONS
from bsc.reading.columns import distinct_texts
from bsc.reading.filters.conditions import COMPARISONS, Condition
from bsc.ui.state import filters
from bsc.ui.state.session import Session
from bsc.ui.widgets import text
from bsc.ui.widgets.controls import mirror_in_menu, progress_bar
from bsc.wording import counted

# A longer list is slow to send and to scroll. Any other value can be typed.
_MOST_LISTED = 200
# More would push the page down. The menu still shows them all.
_MOST_SHOWN = 12


def filter_menu(session: Session) -> None:
    menu = st.popover("Filter", icon=":material/filter_alt:", type="tertiary", key="filter_menu")
    with menu, st.container(width=420):
        _rows(session)
        _nodes(session)
        _watched_column(session)


def active_filters(session: Session) -> None:
    if not (active := filters.active_filters(session)):
        return
    with st.container(key="filters", horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.html('<span class="bsc-filter">Filtered:</span>', width="content")
        for place, each in enumerate(active[:_MOST_SHOWN]):
            with st.container(
                key=f"active_filter_{place}",
                horizontal=True,
                vertical_alignment="center",
                gap="xsmall",
                width="content",
            ):
                st.html(f'<b class="bsc-filter">{escape(each.words)}</b>', width="content")
                st.button("Remove", f"remove_filter_{place}", on_click=each.remove, type="tertiary")
        if rest := active[_MOST_SHOWN:]:
            st.html(f'<span class="bsc-filter">and {len(rest):,} more</span>', width="content")
    _doubts(session)


def _doubts(session: Session) -> None:
    """A misspelt node or value removes nothing, and must not pass for a filter that works."""
    live = session.loaded.live
    for warning in session.loaded.stream.warnings:
        if warning.kind in ("absent_nodes", "absent_values"):
            text.notice("warning", warning)
    if live and not live.filtered_rows:
        text.notice("warning", "No row has been left out so far. Check the spelling.")


def _rows(session: Session) -> None:
    columns, chosen = session.loaded.head.columns, session.switches
    column = chosen.get("filter_column") if chosen.get("filter_column") in columns else None
    comparison = chosen.get("filter_comparison", "=")
    left, right = st.columns([3, 2], vertical_alignment="bottom")
    left.selectbox(
        "Keep rows where",
        columns,
        index=None,
        placeholder="Choose a column",
        **mirror_in_menu("filter_column", column, lambda new: chosen.update(filter_column=new)),
    )
    right.selectbox(
        "Comparison",
        list(COMPARISONS),
        format_func=COMPARISONS.__getitem__,
        label_visibility="collapsed",
        **mirror_in_menu(
            "filter_comparison", comparison, lambda new: chosen.update(filter_comparison=new)
        ),
    )
    if column is None:
        return
    current = filters.condition_on(session, column, comparison)
    if current.orders:
        _limit(session, current)
    else:
        _values(session, current)


def _limit(session: Session, current: Condition) -> None:
    def changed(limit: str) -> None:
        values = (limit.strip(),) if limit.strip() else ()
        filters.set_condition(session, Condition(current.column, current.comparison, values))

    st.text_input(
        "Value",
        placeholder="A number, a date such as 2024-01-31, or text",
        **mirror_in_menu("filter_limit", "".join(current.values), changed),
    )


def _values(session: Session, current: Condition) -> None:
    loaded, column = session.loaded, current.column
    try:
        counts = session.remember(
            "filter_values",
            (loaded.source, loaded.options, column),
            lambda: _counts(session, column),
        )
    except InputError as error:
        text.notice("warning", error)
        counts = {}

    def changed(values: list[str]) -> None:
        typed = Condition(column, current.comparison, tuple(values))
        listed = all(value in counts for value in values)
        filters.set_condition(session, filters.exactly(typed) if listed else typed)

    where = "the first rows" if loaded.live else "all rows"
    hint = f"The commonest values, counted in {where}. You can also type one."
    _pick_several("Values", "filter_values", hint, counts, current.values, changed)


def _counts(session: Session, column: str) -> dict[str, int]:
    with progress_bar(lambda *_: "Reading the other columns…") as waiting:
        cells = session.loaded.cells(waiting)
    if column not in cells.column_names:
        return {}
    codes, values = distinct_texts(cells.column(column))
    return _commonest(values, np.bincount(codes, minlength=len(values)))


def _nodes(session: Session) -> None:
    loaded = session.loaded

    def busiest() -> dict[str, int]:
        events = loaded.events
        sent, received = (
            np.bincount(ends, minlength=len(events.names))
            for ends in (events.sources, events.targets)
        )
        return _commonest(events.names, sent + received)

    # A followed file's stream is replaced at every window, and the list need not follow it.
    counts = session.remember("filter_nodes", (loaded.source, loaded.options), busiest)
    _pick_several(
        OPTIONS["without"].label,
        "filter_nodes",
        "These nodes and their edges are left out. The busiest are listed first, and you can "
        "also type any id.",
        counts,
        filters.nodes_without(session),
        lambda nodes: filters.set_nodes_without(session, nodes),
        "edge" if loaded.live else "row",
    )


def _watched_column(session: Session) -> None:
    st.selectbox(
        OPTIONS["by"].label,
        session.loaded.head.columns,
        index=None,
        placeholder="None",
        help="Report an incident when the mix of this column's values changes, as when failures go "
        "from 3% to 80% of the rows.",
        **mirror_in_menu(
            "by", session.loaded.stream.by, lambda new: filters.watch_column(session, new)
        ),
    )


def _commonest(values: np.ndarray, counts: np.ndarray) -> dict[str, int]:
    top = np.argsort(-counts, kind="stable")[:_MOST_LISTED]
    return dict(zip(values[top].tolist(), counts[top].tolist(), strict=True))


def _pick_several(
    label: str,
    key: str,
    hint: str,
    counts: Mapping[str, int],
    chosen: Sequence[str],
    changed: Callable[[list[str]], object],
    noun: str = "row",
) -> None:
    # A widget tells its options apart by their text, so here the text is the option.
    shown = {value: value or "(empty)" for value in chosen}
    shown |= {value: f"{value or '(empty)'} · {counted(n, noun)}" for value, n in counts.items()}
    values = {words: value for value, words in shown.items()}
    st.multiselect(
        label,
        list(values),
        help=hint,
        placeholder="Choose or type",
        accept_new_options=True,
        **mirror_in_menu(
            key,
            [shown[value] for value in chosen],
            lambda picked: changed([values.get(words, words) for words in picked]),
        ),
    )
