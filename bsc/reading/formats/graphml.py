"""GraphML: a time attribute on the edges, or a graph for each step."""

from xml.etree.ElementTree import Element

from bsc.reading.formats.xml_graphs import (
    Attributes,
    defaults_of,
    edge_table,
    ends_of,
    parsed,
    root_of,
)
from bsc.reading.options import ReadOptions
from bsc.reading.table import Table
from bsc.wording import counted

_STEP = "snapshot number"
_DIRECTIONS = {"true": "directed", "1": "directed", "false": "undirected", "0": "undirected"}


def recognises(text: bytes) -> bool:
    return root_of(text) == "graphml"


def read(text: bytes, options: ReadOptions) -> Table:
    root = parsed(text)
    keys, graphs = root.findall("key"), root.findall("graph")
    titles = {key.get("id", ""): key.get("attr.name", key.get("id", "")) for key in keys}
    defaults = defaults_of(
        (key for key in keys if key.get("for", "all") in ("edge", "all")), titles
    )

    def values(element: Element) -> Attributes:
        keyed = ((data.get("key", ""), data.text or "") for data in element.findall("data"))
        return {titles.get(key, key): text for key, text in keyed}

    labels = {}
    for node in root.iter("node"):
        own = {name.lower(): value for name, value in values(node).items()}
        labels[node.get("id", "")] = own.get("label") or own.get("name", "")
    # Graphs may nest, and each hands its default direction down.
    for graph in root.iter("graph"):
        for inner in (*graph.findall("edge"), *graph.findall("*/graph")):
            inner.attrib.setdefault("edgedefault", graph.get("edgedefault", ""))
    edges = (
        defaults | values(edge) | {_STEP: str(step)} | ends_of(edge, _direction(edge))
        for step, graph in enumerate(graphs)
        for edge in graph.iter("edge")
    )
    table = edge_table(enumerate(edges, 1), labels, "GraphML")
    if hyperedges := list(root.iter("hyperedge")):
        cause = f"Left out {counted(len(hyperedges), 'hyperedge')}."
        table = table.warned(cause, "Give each pair an edge of its own.", kind="hyperedges")
    return table if len(graphs) > 1 else table.without([_STEP])


def _direction(edge: Element) -> str | None:
    return _DIRECTIONS.get(edge.get("directed", ""), edge.get("edgedefault"))
