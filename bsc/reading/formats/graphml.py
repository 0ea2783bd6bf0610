"""GraphML: a time attribute on the edges, or a graph for each step."""

from collections.abc import Iterator

from bsc.reading.formats.xml_graphs import Document, Record, root_of
from bsc.reading.options import ReadOptions
from bsc.reading.table import Table
from bsc.wording import counted

_STEP = "snapshot number"
_DIRECTIONS = {"true": "directed", "1": "directed", "false": "undirected", "0": "undirected"}


def recognises(text: bytes) -> bool:
    return root_of(text) == "graphml"


def read(text: bytes, options: ReadOptions) -> Table:
    document = Document()
    table = document.table(_edges(text, document), "GraphML")
    if hyperedges := document.seen["hyperedge"]:
        cause = f"Left out {counted(hyperedges, 'hyperedge')}."
        table = table.warned(cause, "Give each pair an edge of its own.", kind="hyperedges")
    return table if document.steps > 1 else table.without([_STEP])


def _edges(text: bytes, document: Document) -> Iterator[Record]:
    # Graphs may nest, each with its default direction. The outer ones are the steps.
    directions = [""]
    for tag, element in document.elements(text):
        keyed = [(data.get("key", ""), data.text or "") for data in element.findall("data")]
        values = {document.titles.get(key, key): text for key, text in keyed}
        if tag == "start of graph":
            document.steps += len(directions) == 1
            directions.append(element.get("edgedefault", directions[-1]))
        elif tag == "graph":
            directions.pop()
        elif tag == "key":
            title = element.get("attr.name", element.get("id", ""))
            document.declare(element, title, element.get("for", "all") in ("edge", "all"))
        elif tag == "node":
            values = {name.lower(): value for name, value in values.items()}
            document.labels[element.get("id", "")] = values.get("label") or values.get("name", "")
        elif tag == "edge":
            direction = _DIRECTIONS.get(element.get("directed", ""), directions[-1])
            values[_STEP] = str(document.steps - 1)
            yield document.record(element, direction, values)
