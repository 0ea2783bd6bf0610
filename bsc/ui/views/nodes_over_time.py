"""The front of the Node page: which nodes strayed from their usual, and when."""

from bsc.explanation.notable_nodes import Peak, notable_nodes
from bsc.figures.charts.node_map import map_height, node_map_figure
from bsc.ui.view import View
from bsc.ui.widgets import text
from bsc.ui.widgets.components import Packed, packed, show

# As many lines as leave room, on a laptop, for the chosen node's own chart beneath.
_NODES_SHOWN = 20


def leading_nodes(view: View) -> list[str]:
    """The map's nodes, strongest first."""
    return [peak.node for peak in _peaks(view)]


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
    selected = view.time.ends(view.position, view.position)
    show(figure, "node_map", description, f"{height}px", pick, selected=selected)


def _peaks(view: View) -> list[Peak]:
    def rank() -> list[Peak]:
        evidence = view.result.fit.node_evidence
        return notable_nodes(evidence[evidence["row"].isin(view.time.usual)], _NODES_SHOWN)

    return view.session.remember("leading nodes", view.fit_key, rank)
