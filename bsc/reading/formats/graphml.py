"""GraphML: a time attribute on the edges, or a graph for each step."""

from xml.etree.ElementTree import Element

from bsc.reading.formats.xml_graphs import Attributes, Document, root_of
from bsc.reading.options import ReadOptions
from bsc.reading.table import Table
from bsc.wording import counted

_STEP = "snapshot number"
_DIRECTIONS = {"true": "directed", "1": "directed", "false": "undirected", "0": "undirected"}


def recognises(text: bytes) -> bool:
    return root_of(text) == "graphml"


def read(text: bytes, options: ReadOptions) -> Table:
    document = _GraphMl()
    table = document.table(text)
    if document.hyperedges:
        cause = f"Left out {counted(document.hyperedges, 'hyperedge')}."
        table = table.warned(cause, "Give each pair an edge of its own.", kind="hyperedges")
    return table if document.graphs > 1 else table.without([_STEP])


class _GraphMl(Document):
    format = "GraphML"

    def __init__(self) -> None:
        super().__init__()
        self.directions: list[str] = []
        """The default of each graph that is open, as graphs may nest."""
        self.graphs = self.hyperedges = 0

    def visit(self, event: str, element: Element) -> None:
        if event == "start":
            if element.tag == "graph":
                self.graphs += not self.directions
                self.directions.append(element.get("edgedefault", self.direction))
        elif element.tag == "graph":
            self.directions.pop()
        elif element.tag == "key":
            title = element.get("attr.name", element.get("id", ""))
            self.declare(element, title, element.get("for", "all") in ("edge", "all"))
        elif element.tag == "node":
            values = {name.lower(): value for name, value in self.values(element).items()}
            self.labels[element.get("id", "")] = values.get("label") or values.get("name", "")
        elif element.tag == "edge":
            direction = _DIRECTIONS.get(element.get("directed", ""), self.direction)
            self.add(element, direction, {**self.values(element), _STEP: str(self.graphs - 1)})
        elif element.tag == "hyperedge":
            self.hyperedges += 1

    @property
    def direction(self) -> str:
        return self.directions[-1] if self.directions else ""

    def values(self, element: Element) -> Attributes:
        keyed = ((data.get("key", ""), data.text or "") for data in element.findall("data"))
        return {self.titles.get(key, key): text for key, text in keyed}
