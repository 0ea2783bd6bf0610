"""The Compare page's view of one period against another."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from bsc.figures.axis.calendar_periods import Span, calendar_periods, rows_in, windows_name
from bsc.figures.axis.time_axis import TimeAxis
from bsc.figures.charts.periods import periods_figure
from bsc.figures.charts.total_weight import weight_title
from bsc.figures.networks.change_figure import change_description, full_height
from bsc.figures.period_comparison import PeriodComparison, period_changes
from bsc.ui.view import View
from bsc.ui.widgets import text
from bsc.ui.widgets.components import show
from bsc.ui.widgets.controls import including, mirror, switch, table_height
from bsc.wording import counted
from bsc.words.times import window_name

_NOW, _BEFORE = "now", "before"
_DRAG_CHOICES = {"Drag to choose now": _NOW, "Drag to choose before": _BEFORE}
# The heaviest come first, and more would be slow to send with every run.
_TABLE_ROWS = 1000
_ROWS_IN_VIEW = 6


def comparison_of(
    view: View, now: Sequence[int], before: Sequence[int], name: str, lengths: Sequence[int] = ()
) -> PeriodComparison:
    """`name` is the place where it is remembered. For `lengths`, see `compare_periods`."""
    groups = view.shown.groups
    key = view.fit_key, groups, tuple(now), tuple(before), tuple(lengths)
    work = partial(period_changes, view.result.fit, groups, now, before, lengths)
    return PeriodComparison(view.shown, view.session.remember(name, key, work))


def two_periods(view: View) -> None:
    """The choice of two periods, and what changed from one to the other."""
    time = view.time
    if len(time.usual) < 2:
        text.notice("info", "There is only one snapshot. Try a narrower window.")
        return
    windows = _chosen_windows(view)
    rows = {name: rows_in(time, own) for name, own in windows.items()}
    text.caption(" ".join(_extent(time, name, windows[name], rows[name]) for name in windows))
    if not all(rows.values()):
        text.notice("info", "A period with no rows cannot be compared. Choose a longer one.")
        return
    if not set(rows[_NOW]).isdisjoint(rows[_BEFORE]):
        text.notice("info", "The two periods overlap, which makes them look more alike.")
    if any(view.stream.snapshots[own[-1]].covered < 1 for own in rows.values()):
        text.notice("warning", "The data stops inside the last window, so its figures are low.")
    lengths = len(windows[_NOW]), len(windows[_BEFORE])
    comparison = comparison_of(view, rows[_NOW], rows[_BEFORE], "two periods", lengths)
    text.verdict(f"In an average {window_name(view.stream.window)}", comparison.sentence)
    figure = comparison.figure
    text.caption("A solid band shows the period “Now”, and its dashed outline shows “Before”.")
    show(figure, "period_changes", change_description(figure), f"{full_height(figure)}px")
    cells = iter(st.columns(4))
    for kind in "Node", "Pair":
        for period, verb in (_NOW, "came"), (_BEFORE, "went"):
            table = comparison.only_in(period, kind)
            with next(cells):
                text.heading(f"{kind}s that {verb}", f"{len(table):,}" if len(table) else "none")
                if len(table):
                    top = table.head(_TABLE_ROWS).round(2)
                    st.dataframe(top, hide_index=True, height=table_height(len(top), _ROWS_IN_VIEW))


def _extent(time: TimeAxis, name: str, windows: range, rows: Sequence[int]) -> str:
    """What a period's figures are the average of. Windows may not line up with its own ends."""
    length = counted(len(windows), window_name(time.stream.window))
    empty = f", {len(windows) - len(rows):,} with no rows" if len(rows) < len(windows) else ""
    return f"{name.capitalize()}: {windows_name(time, windows)} ({length}{empty})."


def _chosen_windows(view: View) -> dict[str, range]:
    """At first, the month or the like that holds the selected snapshot, and the one before it."""
    session, time = view.session, view.time
    named = session.remember("calendar periods", time, lambda: calendar_periods(time))
    kept = {name: session.periods.get(name) for name in (_NOW, _BEFORE)}
    chosen = {name: Span(*ends) for name, ends in kept.items() if ends}
    if len(chosen) < len(kept) or not all(span.windows(time) for span in chosen.values()):
        listed, selected = list(named.values()), view.stream.snapshots[view.position].index
        place = max(sum(span.windows(time).start <= selected for span in listed) - 1, 1)
        chosen = {_NOW: listed[place], _BEFORE: listed[place - 1]}
        session.periods |= chosen

    def pick(name: str, label: str) -> None:
        session.periods[name] = named.get(label, chosen[name])

    with st.container(horizontal=True, vertical_alignment="bottom"):
        for name, span in chosen.items():
            label = span.name(time)
            tied = mirror(f"period_{name}", label, partial(pick, name))
            st.selectbox(name.capitalize(), including(list(named), label), width=260, **tied)
        dragged = _DRAG_CHOICES[switch("drag_chooses", list(_DRAG_CHOICES))]

    def drag(picked: int | list[int]) -> None:
        rows = picked if isinstance(picked, list) else [picked]
        session.periods[dragged] = Span.of_rows(time, rows[0], rows[-1])

    windows = {name: span.windows(time) for name, span in chosen.items()}
    description = "The weight over time, with the two periods shaded"
    figure = periods_figure(time, windows, weight_title(view.result))
    show(figure, "periods", description, "150px", drag)
    return windows
