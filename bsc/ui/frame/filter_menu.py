"""The Filter menu in the navigation bar, and the line of active filters under it."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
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
from bsc.ui.widgets.controls import described, mirror_in_menu, progress_bar, side_by_side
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
        by = mirror_in_menu("by", session.loaded.stream.by, lambda c: filters.change(session, by=c))
        columns = session.loaded.head.columns
        st.selectbox(options=columns, index=None, placeholder="None", **described("by"), **by)


def active_filters(session: Session) -> None:
    if not (active := filters.active_filters(session)):
        return
    with side_by_side(key="filters", gap="xsmall"):
        st.html('<span class="bsc-filter">Filtered:</span>', width="content")
        for place, (words, remove) in enumerate(active[:_MOST_SHOWN]):
            with side_by_side(key=f"active_filter_{place}", gap="xsmall", width="content"):
                st.html(f'<b class="bsc-filter">{escape(words)}</b>', width="content")
                st.button("Remove", f"remove_filter_{place}", on_click=remove, type="tertiary")
        if rest := active[_MOST_SHOWN:]:
            st.html(f'<span class="bsc-filter">and {len(rest):,} more</span>', width="content")
    # A misspelt node or value removes nothing, and must not pass for a filter that works.
    live = session.loaded.live
    for warning in session.loaded.stream.warnings:
        if warning.kind in ("absent_nodes", "absent_values"):
            text.notice("warning", warning)
    if live and not live.filtered_rows:
        text.notice("warning", "No row has been left out so far. Check the spelling.")


def _rows(session: Session) -> None:
    columns, chosen = session.loaded.head.columns, session.switches
    column = chosen.get("filter_column") if chosen.get("filter_column") in columns else None
    comparison = chosen.get("comparison", "=")
    left, right = st.columns([3, 2], vertical_alignment="bottom")
    tied = mirror_in_menu("filter_column", column, partial(session.prefer, "filter_column"))
    left.selectbox("Keep rows where", columns, index=None, placeholder="Choose a column", **tied)
    tied = mirror_in_menu("filter_comparison", comparison, partial(session.prefer, "comparison"))
    words = COMPARISONS.__getitem__
    right.selectbox("Comparison", COMPARISONS, 0, words, label_visibility="collapsed", **tied)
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

    tied = mirror_in_menu("filter_limit", "".join(current.values), changed)
    st.text_input("Value", placeholder="A number, a date such as 2024-01-31, or text", **tied)


def _values(session: Session, current: Condition) -> None:
    loaded, column = session.loaded, current.column
    key = loaded.source, loaded.options, column
    try:
        counts = session.remember("filter_values", key, lambda: _counts(session, column))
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
    with progress_bar("Reading the other columns…") as waiting:
        cells = session.loaded.cells(waiting)
    if column not in cells.column_names:
        return {}
    codes, values = distinct_texts(cells.column(column))
    return _commonest(values, np.bincount(codes, minlength=len(values)))


def _nodes(session: Session) -> None:
    loaded = session.loaded

    def busiest() -> dict[str, int]:
        names, ends = loaded.events.names, (loaded.events.sources, loaded.events.targets)
        return _commonest(names, np.add(*(np.bincount(end, minlength=len(names)) for end in ends)))

    # A followed file's stream is replaced at every window, and the list need not follow it.
    counts = session.remember("filter_nodes", (loaded.source, loaded.options), busiest)
    hint = f"{OPTIONS['without'].help} The busiest are listed first, and you can also type any id."
    chosen, changed = filters.nodes_without(session), partial(filters.leave_out, session)
    noun = "edge" if loaded.live else "row"
    _pick_several(OPTIONS["without"].label, "filter_nodes", hint, counts, chosen, changed, noun)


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
    held = [shown[value] for value in chosen]
    tied = mirror_in_menu(key, held, lambda picked: changed([values.get(w, w) for w in picked]))
    st.multiselect(
        label, values, help=hint, placeholder="Choose or type", accept_new_options=True, **tied
    )
