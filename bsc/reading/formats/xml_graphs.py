"""What GEXF and GraphML share: safe parsing, and edges as a table."""

import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from xml.etree.ElementTree import Element, ParseError

from bsc.errors import InputError
from bsc.reading.columns import text_column
from bsc.reading.formats.records import table_of_records
from bsc.reading.options import LITERAL_NAMES
from bsc.reading.table import EDGE_TYPE, Table

Attributes = dict[str, str]
Record = tuple[int, Attributes]
"""An edge's number in its file, and its cells."""

_START = re.compile(rb"\s*<(\?xml|!|(\w+:)?(gexf|graphml|html)\b)", re.I)
_ROOT = re.compile(
    rb"(?s)(?:\s++|<\?.*?\?>|<!--.*?-->|<![^\[>]*+(?:\[.*?\]\s*)?>)*+<(?:\w+:)?(\w+)"
)
_ENDS = ("source", "target")
# The root element may come after long comments.
_START_BYTES, _PROLOGUE_BYTES = 1000, 100_000


def root_of(text: bytes) -> str | None:
    """The name of the first element, if this is XML."""
    if not _START.match(text[:_START_BYTES]):
        return None
    found = _ROOT.match(text[:_PROLOGUE_BYTES])
    return found[1].decode() if found else "?"


class Document:
    """What a file declares about its nodes, attributes and directions, while it streams past."""

    def __init__(self) -> None:
        self.labels: dict[str, str] = {}
        self.titles: dict[str, str] = {}
        self.defaults: Attributes = {}
        self.directions: set[str] = set()
        self.seen: Counter[str] = Counter()
        """How many elements of each tag have ended."""
        self.steps = 0
        """How many of GraphML's outer graphs have begun."""

    def elements(self, text: bytes) -> Iterator[tuple[str, Element]]:
        """Each tag and its element, once that is whole. A graph also comes as `start of graph`."""
        from defusedxml import DefusedXmlException
        from defusedxml.ElementTree import iterparse

        file = io.BytesIO(text)
        # The text is UTF-8 by now, whatever its declaration says.
        if declaration := re.match(rb"\s*<\?xml[^>]*>", text[:_START_BYTES]):
            file.seek(declaration.end())
        try:
            for event, element in iterparse(file, events=("start", "end")):
                tag = element.tag = element.tag.rpartition("}")[2]
                if event == "end":
                    self.seen[tag] += 1
                    yield tag, element
                    if tag in ("node", "edge"):
                        element.clear()
                elif tag == "graph":
                    yield "start of graph", element
        except ParseError as error:
            cause = f"The XML is damaged or cut short ({error})."
            raise InputError(cause, "Export it again.") from error
        except DefusedXmlException as error:
            cause = "The XML declares entities, which are refused."
            raise InputError(cause, "Remove them.") from error

    def declare(self, element: Element, title: str, is_for_edges: bool = True) -> None:
        """Note an attribute's title, and its default value."""
        self.titles[element.get("id", "")] = title
        if is_for_edges and (default := element.findtext("default", "").strip()):
            self.defaults[title] = default

    def record(self, edge: Element, direction: str, values: Attributes) -> Record:
        known = direction if direction in ("directed", "undirected", "mutual") else ""
        self.directions.add(known)
        ends = {end: edge.get(end, "") for end in _ENDS}
        return self.seen["edge"], {**self.defaults, **values, **ends, EDGE_TYPE: known}

    def table(self, records: Iterable[Record], format: str) -> Table:
        table = table_of_records(records, format, _ENDS)
        # Labels read better than ids, provided they tell the nodes apart.
        ids = {end: table.column(end).to_pylist() for end in _ENDS}
        nodes = {node for cells in ids.values() for node in cells if node}
        names = {node: self.labels.get(node, "").strip() for node in nodes}
        if len(set(names.values()) - {""}) == len(names):
            for end, cells in ids.items():
                table = table.with_column(end, text_column([names.get(node, "") for node in cells]))
        said = self.directions - {""}
        table = table if len(said) > 1 else table.without([EDGE_TYPE])
        return replace(table, stated=LITERAL_NAMES, directed="directed" in said if said else None)
