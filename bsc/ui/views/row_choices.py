"""Choosing which rows to show. Each choice has a label, and a way to narrow the rows."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import partial
from typing import TypeAlias

import streamlit as st

from bsc.explanation.placed_rows import PlacedRows
from bsc.ui.state.session import Session
from bsc.ui.view import View
from bsc.ui.widgets.controls import mirror
from bsc.wording import pair_words

Narrowing: TypeAlias = Callable[[PlacedRows], PlacedRows]
Choices: TypeAlias = dict[str, Narrowing]

MOST_OFFERED = 200
"""Of nodes, and of pairs. The list is searched by typing, and is sent anew with each window."""


def every_row(rows: PlacedRows) -> PlacedRows:
    return rows


def windows_choice(numbers: Iterable[int]) -> Narrowing:
    return partial(PlacedRows.in_windows, numbers=list(numbers))


def node_choices(view: View, nodes: Iterable[str]) -> Choices:
    return {f"Node {_name(view, node)}": partial(PlacedRows.at_node, node=node) for node in nodes}


def pair_choices(view: View, pairs: Iterable[tuple[str, str]], directed: bool) -> Choices:
    return {
        f"Pair {pair_words(_name(view, source), _name(view, target), directed)}": partial(
            PlacedRows.on_pairs, sources=[source], targets=[target]
        )
        for source, target in pairs
    }


def choose(
    session: Session, label: str, key: str, choices: Mapping[str, Narrowing], subject: Hashable
) -> Narrowing:
    """The first is the default, to which it returns when the `subject` changes."""
    switches = session.switches
    about, chosen = switches.get(key, (None, None))
    if about != subject or chosen not in choices:
        chosen = next(iter(choices))
    tied = mirror(key, chosen, lambda new: switches.update({key: (subject, new)}))
    st.selectbox(label, list(choices), filter_mode="contains", **tied)
    return choices[chosen]


def _name(view: View, node: str) -> str:
    """Two nodes may share a display name, so the node's own follows it."""
    name = view.shown.naming.node(node)
    return node if name == node else f"{name} ({node})"
