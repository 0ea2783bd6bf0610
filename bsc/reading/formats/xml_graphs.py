"""What GEXF and GraphML share: safe parsing, and edges as a table."""

import re
import sys
from collections.abc import Iterable, Mapping
from dataclasses import replace
from xml.etree.ElementTree import Element, ParseError

from bsc.errors import InputError
from bsc.reading.columns import text_column
from bsc.reading.errors import reporting
from bsc.reading.formats.records import table_of_records
from bsc.reading.options import LITERAL_NAMES
from bsc.reading.sizes import PARSING_COPIES, check_memory
from bsc.reading.table import EDGE_TYPE, Table

Attributes = dict[str, str]

_ENDS = ("source", "target")
_START = re.compile(rb"\s*<(\?xml|!|(\w+:)?(gexf|graphml|html)\b)", re.I)
_ROOT = re.compile(
    rb"(?s)(?:\s++|<\?.*?\?>|<!--.*?-->|<![^\[>]*+(?:\[.*?\]\s*)?>)*+<(?:\w+:)?(\w+)"
)
# About what a parsed element takes, its texts aside.
_ELEMENT_BYTES = 400
# The root element may come after long comments.
_START_BYTES, _PROLOGUE_BYTES = 1000, 100_000


def root_of(text: bytes) -> str | None:
    """The name of the first element, if this is XML."""
    if not _START.match(text[:_START_BYTES]):
        return None
    found = _ROOT.match(text[:_PROLOGUE_BYTES])
    return found[1].decode() if found else "?"


def parsed(text: bytes) -> Element:
    """The root, with no namespace in any tag. `text` is UTF-8, whatever its declaration says."""
    from defusedxml import DefusedXmlException, ElementTree

    elements = text.count(b"<") - text.count(b"</")
    check_memory(PARSING_COPIES * len(text) + _ELEMENT_BYTES * elements)
    try:
        with reporting((ParseError,), "The XML is damaged or cut short", "Export it again."):
            root = ElementTree.fromstring(re.sub(rb"\A\s*<\?xml[^>]*>", b"", text, count=1))
    except DefusedXmlException as error:
        raise InputError("The XML declares entities, which are refused. Remove them.") from error
    for element in root.iter():
        element.tag = sys.intern(element.tag.rpartition("}")[2])
    return root


def defaults_of(declarations: Iterable[Element], titles: Mapping[str, str]) -> Attributes:
    texts = {titles[each.get("id", "")]: each.findtext("default", "") for each in declarations}
    return {title: text.strip() for title, text in texts.items() if text.strip()}


def ends_of(edge: Element, direction: str | None) -> Attributes:
    known = direction if direction in ("directed", "undirected", "mutual") else ""
    return {"source": edge.get("source", ""), "target": edge.get("target", ""), EDGE_TYPE: known}


def edge_table(
    edges: Iterable[tuple[int, Attributes]], labels: Mapping[str, str], format: str
) -> Table:
    """From numbered edges, and the nodes' labels by their ids."""
    table = table_of_records(edges, format, _ENDS)
    ends = {end: table.column(end).to_pylist() for end in _ENDS}
    names = {
        node: labels.get(node, "").strip() for ids in ends.values() for node in set(ids) if node
    }
    # Labels read better than ids, provided they tell the nodes apart.
    if len(set(names.values()) - {""}) == len(names):
        for end, ids in ends.items():
            table = table.with_column(end, text_column([names.get(node, "") for node in ids]))
    said = set(table.column(EDGE_TYPE).unique().to_pylist() if len(table) else ()) - {""}
    return replace(
        table if len(said) > 1 else table.without([EDGE_TYPE]),
        stated=LITERAL_NAMES,
        directed="directed" in said if said else None,
    )
