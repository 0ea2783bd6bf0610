"""What GEXF and GraphML share: safe parsing, and edges as a table."""

import io
import re
from collections.abc import Iterator
from dataclasses import replace
from xml.etree.ElementTree import Element, ParseError

from bsc.errors import InputError
from bsc.reading.formats.records import table_of_records
from bsc.reading.options import LITERAL_NAMES
from bsc.reading.sizes import check_memory, check_size
from bsc.reading.table import EDGE_TYPE, Table

Attributes = dict[str, str]

_START = re.compile(rb"\s*<(\?xml|!|(\w+:)?(gexf|graphml|html)\b)", re.I)
_ROOT = re.compile(
    rb"(?s)(?:\s++|<\?.*?\?>|<!--.*?-->|<![^\[>]*+(?:\[.*?\]\s*)?>)*+<(?:\w+:)?(\w+)"
)
# About what the dictionary of one edge takes. Limits are checked once in a batch of them.
_RECORD_BYTES, _BATCH = 600, 10_000
# The root element may come after long comments.
_START_BYTES, _PROLOGUE_BYTES = 1000, 100_000


def root_of(text: bytes) -> str | None:
    """The name of the first element, if this is XML."""
    if not _START.match(text[:_START_BYTES]):
        return None
    found = _ROOT.match(text[:_PROLOGUE_BYTES])
    return found[1].decode() if found else "?"


class Document:
    """Collects a record for each edge while the elements stream past."""

    format: str

    def __init__(self) -> None:
        self.labels: dict[str, str] = {}
        self.titles: dict[str, str] = {}
        self.defaults: Attributes = {}
        self.records: list[tuple[int, Attributes]] = []
        self.edges = 0

    def visit(self, event: str, element: Element) -> None:
        raise NotImplementedError

    def declare(self, element: Element, title: str, is_for_edges: bool = True) -> None:
        """Note an attribute's title, and its default value."""
        self.titles[element.get("id", "")] = title
        if is_for_edges and (default := element.findtext("default", "").strip()):
            self.defaults[title] = default

    def table(self, text: bytes) -> Table:
        """`text` is UTF-8, whatever its declaration says."""
        for event, element in _elements(text):
            self.edges += event == "start" and element.tag == "edge"
            self.visit(event, element)
        # Labels read better than ids, provided they tell the nodes apart.
        ends = {record[end] for _, record in self.records for end in ("source", "target")}
        names = {end: self.labels.get(end, "").strip() for end in ends - {""}}
        if len(set(names.values()) - {""}) == len(names):
            for _, record in self.records:
                record.update({end: names.get(record[end], "") for end in ("source", "target")})
        said = {record[EDGE_TYPE] for _, record in self.records} - {""}
        table = table_of_records(self.records, self.format, ("source", "target"))
        return replace(
            table if len(said) > 1 else table.without([EDGE_TYPE]),
            stated=LITERAL_NAMES,
            directed="directed" in said if said else None,
        )

    def add(self, edge: Element, direction: str, values: Attributes) -> None:
        ends = {end: edge.get(end, "") for end in ("source", "target")}
        known = direction if direction in ("directed", "undirected", "mutual") else ""
        self.records.append((self.edges, {**self.defaults, **values, **ends, EDGE_TYPE: known}))
        if not len(self.records) % _BATCH:
            check_size(len(self.records), len(self.records[-1][1]))
            check_memory(len(self.records) * _RECORD_BYTES)


def _elements(text: bytes) -> Iterator[tuple[str, Element]]:
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import iterparse

    file = io.BytesIO(text)
    if declaration := re.match(rb"\s*<\?xml[^>]*>", text[:_START_BYTES]):
        file.seek(declaration.end())
    try:
        for event, element in iterparse(file, events=("start", "end")):
            element.tag = element.tag.rpartition("}")[2]
            yield event, element
            if event == "end" and element.tag in ("node", "edge"):
                element.clear()
    except ParseError as error:
        raise InputError(f"The XML is damaged or cut short ({error}). Export it again.") from error
    except DefusedXmlException as error:
        raise InputError("The XML declares entities, which are refused. Remove them.") from error
