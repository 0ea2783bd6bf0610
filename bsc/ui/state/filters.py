"""Changing the filters of the loaded stream. Each function suits a button's `on_click`."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from bsc.reading.filters.conditions import Condition, as_list, conditions_of, nodes_left_out
from bsc.ui.state.session import Session


def change(session: Session, **changes: object) -> None:
    """The window stays as it is, so that the views before and after can be compared."""
    loaded = session.loaded
    window = {} if loaded.source.demo else {"window": loaded.stream.window_option}
    session.open(loaded.source, window | loaded.options_to_share | changes)


def exactly(condition: Condition) -> Condition:
    """For values as the file writes them, where 1.10 is not 1.1 and 2024-13 is no month."""
    may_be_misread = any(re.match(r"-?\d+[-.]", value) for value in condition.values)
    return replace(condition, as_text=may_be_misread)


def condition_on(session: Session, column: str, comparison: str) -> Condition:
    """The one in use, or else one without values."""
    for each in conditions_of(session.loaded.head.guesses):
        if (each.column, each.comparison) == (column, comparison):
            return each
    return Condition(column, comparison, ())


def set_condition(session: Session, new: Condition, old: Condition | None = None) -> None:
    """It replaces `old`, or the one that `condition_on` gives. Without values, it only removes."""
    old = old or condition_on(session, new.column, new.comparison)
    others = [each for each in conditions_of(session.loaded.head.guesses) if each != old]
    change(session, where=tuple(map(str, [*others, new] if new.values else others)))


def nodes_without(session: Session) -> list[str]:
    """The nodes that are left out."""
    return nodes_left_out(session.loaded.head.guesses)


def leave_out(session: Session, nodes: Sequence[str]) -> None:
    """Leave out these nodes, and no others."""
    change(session, without=as_list(dict.fromkeys(nodes)))


def active_filters(session: Session) -> Sequence[tuple[str, Callable[[], None]]]:
    """The conditions on rows and the nodes left out, each in words and with a way to remove it."""
    nodes = nodes_without(session)
    return [
        (gone.words, partial(set_condition, session, replace(gone, values=()), gone))
        for gone in conditions_of(session.loaded.head.guesses)
    ] + [
        (f"without {gone}", partial(leave_out, session, [each for each in nodes if each != gone]))
        for gone in nodes
    ]
