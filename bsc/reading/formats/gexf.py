"""GEXF 1.1 to 1.3: spells, timestamps, changing values and slices."""

import contextlib
import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime
from itertools import groupby
from typing import NamedTuple
from xml.etree.ElementTree import Element

import pyarrow.compute as pc

from bsc.errors import InputError
from bsc.reading.cells.timesets import spells_in
from bsc.reading.formats.xml_graphs import Attributes, Document, Record, root_of
from bsc.reading.options import ReadOptions
from bsc.reading.sizes import check_size
from bsc.reading.table import BOUNDS, Table
from bsc.reading.vocabulary import TIME_IN_NAME, time_score
from bsc.times.zones import known_zone, tzinfo_of
from bsc.wording import quoted

# A larger number counts seconds since 1970, and not steps.
_MOST_STEPS = 1e8


@dataclass(frozen=True, order=True)
class _Cut:
    """The place just before a time, or just after it. ISO dates and times sort as text."""

    number: float
    clock: str = ""
    after: bool = False
    text: str = field(default="", compare=False)


class _Spell(NamedTuple):
    start: _Cut = _Cut(-math.inf)
    end: _Cut = _Cut(math.inf, after=True)


_ALWAYS = _Spell()
_Change = tuple[_Spell, str, str]
"""When an attribute has a value, its title, and that value."""


def recognises(text: bytes) -> bool:
    return root_of(text) == "gexf"


def read(text: bytes, options: ReadOptions) -> Table:
    document = _Gexf()
    table = document.table(document.edges(text), "GEXF")
    stated = replace(table.stated, time="start", until="end") if document.timed else table.stated
    if "weight" in table.names:
        weights, stated = table.column("weight"), replace(stated, weight="weight")
        table = table.with_column("weight", pc.if_else(pc.equal(weights, ""), "1", weights))
    zones = {"start": document.zone} if document.zone else {}
    stepwise = document.graph.get("mode") == "slice"
    return replace(table, stated=stated, zones=zones, stepwise=stepwise)


class _Gexf(Document):
    def __init__(self) -> None:
        super().__init__()
        self.graph: Attributes = {}
        self.zone: str | None = None
        self.scope = _ALWAYS
        self.lifetimes: dict[str, list[_Spell]] = {}
        self.timed = False

    def edges(self, text: bytes) -> Iterator[Record]:
        for tag, element in self.elements(text):
            if tag == "start of graph":
                self.graph, self.zone = element.attrib, _zone(element.get("timezone", ""))
                self.scope = self.spell(self.graph)
            elif tag == "attributes" and element.get("class") == "edge":
                for attribute in element.findall("attribute"):
                    self.declare(
                        attribute, _titled(attribute.get("title", attribute.get("id", "")))
                    )
            elif tag == "node":
                self.labels[element.get("id", "")] = element.get("label", "")
                self.lifetimes[element.get("id", "")] = self.spells(element)
            elif tag == "edge":
                yield from self.records(element)

    def records(self, edge: Element) -> Iterator[Record]:
        direction = edge.get("type") or self.graph.get("defaultedgetype", "undirected")
        values = {"weight": edge.attrib["weight"]} if "weight" in edge.attrib else {}
        changes: list[_Change] = []
        for item in edge.iter("attvalue"):
            key = item.get("for") or item.get("id", "")
            title, value = _titled(self.titles.get(key, key)), item.get("value", "")
            if spells := self.spells(item):
                changes += [(spell, title, value) for spell in spells]
            else:
                values[title] = value
        own = self.spells(edge)
        weighed = not own and any(title == "weight" for _, title, _ in changes)
        is_dated = (time_score(name) >= TIME_IN_NAME for name in self.defaults | values)
        if not (own or changes) and any(is_dated):
            yield self.record(edge, direction, values)
            return
        spells = [_ALWAYS] if weighed else own or self.inherited(edge)
        for (start, end), held in _pieces(spells, changes):
            # An edge whose only times are those of its weights lasts while it has one.
            if weighed and "weight" not in held:
                continue
            # What has no bound of its own has the graph's.
            first, last = start.text or self.scope.start.text, end.text or self.scope.end.text
            times = {"start": first, "end": last} if first or last else {}
            self.timed |= bool(times)
            if start.after or not end.after:
                times[BOUNDS] = ("(" if start.after else "[") + ("]" if end.after else ")")
            yield self.record(edge, direction, values | held | times)

    def inherited(self, edge: Element) -> list[_Spell]:
        """An edge without times of its own lasts while both its nodes do."""
        nodes = edge.get("source", ""), edge.get("target", "")
        ones, others = (self.lifetimes.get(node) or [_ALWAYS] for node in nodes)
        check_size(len(ones) * len(others), 1)
        both = (_Spell(max(a.start, b.start), min(a.end, b.end)) for a in ones for b in others)
        return [spell for spell in both if spell.start < spell.end]

    def spells(self, element: Element) -> list[_Spell]:
        spells = []
        parts = [*element.findall("spells/spell"), *element.findall("slices/slice")]
        for part in parts or [element]:
            if (spell := self.spell(part.attrib)) != _ALWAYS:
                spells.append(spell)
            for name, intervals in (("timestamps", False), ("intervals", True)):
                listed = spells_in(part.get(name, ""), intervals)
                spells += [self.spell({"start": start, "end": end}) for start, end in listed]
        return spells

    def spell(self, times: Attributes) -> _Spell:
        start = times.get("timestamp") or times.get("start") or times.get("startopen")
        end = times.get("timestamp") or times.get("end") or times.get("endopen")
        return _Spell(
            self.cut(start, after="startopen" in times) if start else _ALWAYS.start,
            self.cut(end, after="endopen" not in times) if end else _ALWAYS.end,
        )

    def cut(self, time: str, after: bool) -> _Cut:
        with contextlib.suppress(ValueError):
            return _Cut(float(time), "", after, time)
        with contextlib.suppress(ValueError):
            return _Cut(date.fromisoformat(time).toordinal(), "", after, time)
        try:
            moment = datetime.fromisoformat(time)
            # The graph's time zone holds for a time of day that has no offset of its own.
            if self.zone:
                moment = moment.replace(tzinfo=moment.tzinfo or tzinfo_of(self.zone))
                time = moment.astimezone(UTC).isoformat()
            moment = moment.astimezone(UTC) if moment.tzinfo else moment
        except (ValueError, OverflowError):
            return _Cut(0, time, after, time)
        return _Cut(moment.toordinal(), moment.time().isoformat(), after, time)


def _titled(title: str) -> str:
    return "weight" if title.lower() == "weight" else title


def _zone(name: str) -> str | None:
    try:
        return known_zone(name)
    except InputError as error:
        cause = f"The graph's time zone {quoted(name)} is unknown."
        raise InputError(cause, "Write one such as Europe/Paris or +02:00.") from error


def _pieces(spells: list[_Spell], changes: list[_Change]) -> list[tuple[_Spell, Attributes]]:
    """The spells, cut where a value changes. Where two values overlap, the later one holds."""
    if not changes:
        return [(spell, {}) for spell in spells]
    cuts = sorted({cut for spell in (*spells, *(each[0] for each in changes)) for cut in spell})
    places = {cut: place for place, cut in enumerate(cuts)}
    held: list[Attributes] = [{} for _ in cuts]
    for (start, end), title, value in sorted(changes):
        for values in held[places[start] : places[end]]:
            values[title] = value
    pieces = []
    for spell in spells:
        found = []
        for values, run in groupby(range(places[spell.start], places[spell.end]), held.__getitem__):
            inside = list(run)
            piece = _Spell(cuts[inside[0]], cuts[inside[-1] + 1])
            if not _holds_no_time(piece, spell):
                found.append((piece, values))
        pieces += found or [(spell, held[places[spell.start]])]
    return pieces


def _holds_no_time(piece: _Spell, spell: _Spell) -> bool:
    """True between two successive steps or days, and at a time of day that only ends the spell."""
    start, end = piece
    if start.clock or end.clock or start.number > _MOST_STEPS:
        return piece != spell and replace(start, after=True) == spell.end
    return start.after and not end.after and end.number - start.number == 1
