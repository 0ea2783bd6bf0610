"""Choosing a node, and the Node page's parts."""

from collections import Counter

import pandas as pd
import streamlit as st

from bsc.explanation.notable_nodes import Peak, notable_nodes
from bsc.figures.charts.node import INCIDENTS_SEARCHED, history_of, node_figure, parts_played
from bsc.figures.charts.node_map import map_height, node_map_figure
from bsc.figures.charts.total_weight import weight_title
from bsc.figures.drawing.markup import Tile
from bsc.figures.panels.incidents import cause_words, span_words
from bsc.ui.frame.shell import PAGES
from bsc.ui.view import View
from bsc.ui.widgets import text
from bsc.ui.widgets.components import Packed, packed, pick_list, show
from bsc.ui.widgets.controls import including, mirror
from bsc.usual.node_history import place_of
from bsc.wording import amount, counted

# As many lines as leave room, on a laptop, for the chosen node's own chart beneath.
_NODES_SHOWN = 20
# A longer list is slow to send and to scroll. Any other node can be typed.
_NODES_OFFERED = 2000
# The two lists stand side by side, and these make them about equally high.
_PARTNERS, _INCIDENTS = 10, 8
_CHART_HEIGHT = "clamp(170px, 100vh - 640px, 280px)"
_OPEN_INCIDENT = "open_incident"


def search(view: View, label: str, always: bool = False) -> str | None:
    """The chosen node. The most active are offered; any other can be typed, in whole or in part.

    With `always`, the map's strongest node stands in for none, or else the most active.
    """
    session = view.session
    key = (view.stream.digest, view.shown.names)
    nodes = session.remember("nodes", key, lambda: _nodes_by_name(view))
    names = session.remember("node names", key, lambda: {n: name for name, n in nodes.items()})
    found = names.get(session.node or "")
    if always and not found:
        found = names[peaks[0].node] if (peaks := _peaks(view)) else next(iter(nodes))
    offered = sorted(list(nodes)[:_NODES_OFFERED])

    def seek(words: str | None) -> None:
        session.node = nodes.get(find(words, nodes) or "") if words else None
        if words and session.node is None:
            session.notices.append(("info", f"No node's name contains “{words}”."))

    st.selectbox(
        label,
        including(offered, found) if found else offered,
        index=None,
        placeholder="Type a name",
        accept_new_options=len(nodes) > _NODES_OFFERED,
        label_visibility="collapsed" if always else "visible",
        filter_mode="contains",
        **mirror("node", found, seek),
    )
    return nodes.get(found or "")


def find(sought: str, nodes: dict[str, str]) -> str | None:
    if sought in nodes:
        return sought
    part = sought.strip().casefold()
    return min((name for name in nodes if part in name.casefold()), key=len, default=None)


def node_map(view: View, chosen: str) -> None:
    """The chosen node is outlined, and gets a line at the bottom if it has none."""
    session, peaks = view.session, _peaks(view)
    if not peaks:
        text.caption("No node differs from its usual level in any window.")
        return
    evidence, events = view.result.fit.node_evidence, session.known_events

    def draw() -> tuple[list[str], Packed, int]:
        nodes = list(dict.fromkeys([*(peak.node for peak in sorted(peaks)), chosen]))
        figure = node_map_figure(evidence, nodes, view.time, view.shown.naming.node, chosen, events)
        return nodes, packed(figure), map_height(figure)

    key = view.fit_key, view.time, view.shown.names, chosen, events
    nodes, figure, height = session.remember("node map", key, draw)

    def pick(cell: list[int]) -> None:
        line, row = cell
        session.node = nodes[line]
        view.select(row)

    text.caption(
        "This is a ranking, not an alarm: even a calm stream has nodes at the top. "
        "A stronger colour is stronger evidence. Click to select a node and a window."
    )
    description = "The nodes that differed most from their usual level, over time"
    show(figure, "node_map", description, f"{height}px", pick, selected=view.stretch)


def _peaks(view: View) -> list[Peak]:
    def rank() -> list[Peak]:
        evidence = view.result.fit.node_evidence
        return notable_nodes(evidence[evidence["row"].isin(view.time.usual)], _NODES_SHOWN)

    return view.session.remember("leading nodes", view.fit_key, rank)


def profile(view: View, node: str) -> None:
    """A node's headline figures, activity, partners and incidents."""
    shown, session = view.shown, view.session
    if st.session_state.pop(_OPEN_INCIDENT, False):
        st.switch_page(PAGES["Alarms"])
    result = view.result
    history = session.cached(history_of, result.fit, node)
    parts = session.remember(
        "parts", (result, node), lambda: list(parts_played(result, node, history))
    )
    unit, partners = weight_title(result), history.partners
    ranked = result.standing_incidents()
    # By its links and not its weight, which may be zero.
    active = sum(place_of(node, each.whole.names) is not None for each in view.stream.snapshots)
    total = amount(partners["weight"].sum())
    tiles = [
        Tile("Group", shown.groups.by_node.get(node, "None")),
        Tile("Active in", f"{active:,} of {len(view.stream):,}", "snapshots"),
        Tile(unit, total, f"with {counted(len(partners), 'partner')}"),
    ]
    text.tiles([*tiles, _incidents_tile(len(parts), len(ranked))])
    figure = node_figure(history, view.time, [row for _, row, _ in parts], unit)
    description = "The node's activity against its usual range"
    show(figure, "node_activity", description, _CHART_HEIGHT, view.select, selected=view.stretch)
    left, right = st.columns([2, 3], gap="medium")
    with left:
        text.heading("Main partners")
        top = partners.head(_PARTNERS)
        table = {
            "Node": top["node"].map(shown.naming.node),
            "Group": [shown.groups.by_node.get(each, "") for each in top["node"]],
            unit: top["weight"],
            "Snapshots": top["windows"],
        }
        text.table(pd.DataFrame(table), "None.")
    with right:
        note = "strongest first; choose one to see its cause" if parts else "none"
        text.heading("Incidents that it took part in", note)
        rows = {
            row: [
                f"{ranked.index(each) + 1:,}",
                span_words(each.rows, view.time),
                cause_words(each),
                f"{words}, at {view.time.labels[row]}" if len(each.rows) > 1 else words,
            ]
            for each, row, words in parts[:_INCIDENTS]
        }

        def explain(row: int) -> None:
            view.select(row)
            st.session_state[_OPEN_INCIDENT] = True

        if rows:
            pick_list(rows, -1, "parts", explain)


def _incidents_tile(own: int, total: int) -> Tile:
    if not total:
        return Tile("Incidents", "None", "in the whole stream")
    if total > INCIDENTS_SEARCHED:
        return Tile(
            "Incidents", f"{own:,}", f"of the {INCIDENTS_SEARCHED} strongest involve this node"
        )
    return Tile("Incidents", f"{own:,} of {total:,}", "involve this node")


def _nodes_by_name(view: View) -> dict[str, str]:
    """Those with most edges first."""
    edges: Counter[str] = Counter()
    for snapshot in (each.whole for each in view.stream.snapshots):
        edges.update(snapshot.names[snapshot.edges].ravel().tolist())
    return {view.node_label(node): node for node, _ in edges.most_common()}
