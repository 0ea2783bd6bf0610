"""GEXF 1.1 to 1.3: spells, timestamps, changing weights and slices."""

from __future__ import annotations

import re
from dataclasses import replace
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from typing import NamedTuple
from xml.etree.ElementTree import Element
from zoneinfo import ZoneInfo

from bsc.errors import InputError
from bsc.reading.cells.timesets import spells_in
from bsc.reading.formats.xml_graphs import Document, Record, root_of
from bsc.reading.options import ReadOptions
from bsc.reading.sizes import check_size
from bsc.reading.table import BOUNDS, Table
from bsc.reading.vocabulary import TIME_IN_NAME, time_score
from bsc.wording import quoted


class _Spell(NamedTuple):
    """An empty bound is infinite."""

    start: str = ""
    end: str = ""
    bounds: str = "[]"


_ALWAYS = _Spell()


def recognises(text: bytes) -> bool:
    return root_of(text) == "gexf"


def read(text: bytes, options: ReadOptions) -> Table:
    document = _Gexf()
    table = document.table(text)
    stated = replace(table.stated, weight="weight" if "weight" in table.names else None)
    if document.timed:
        stated = replace(stated, time="start", until="end")
    zones = {"start": document.graph["timezone"]} if document.zone else {}
    return replace(
        table, stated=stated, zones=zones, stepwise=document.graph.get("mode") == "slice"
    )


class _Gexf(Document):
    format = "GEXF"

    def __init__(self) -> None:
        super().__init__()
        self.graph: Record = {}
        self.zone: tzinfo | None = None
        self.scope = _ALWAYS
        self.lifetimes: dict[str, list[_Spell]] = {}
        self.timed = False

    def visit(self, event: str, element: Element) -> None:
        if event == "start":
            if element.tag == "graph":
                self.graph = dict(element.attrib)
                self.zone = _zone(self.graph["timezone"]) if "timezone" in self.graph else None
                self.scope = self.spell(element)
        elif element.tag == "attributes" and element.get("class") == "edge":
            for attribute in element.findall("attribute"):
                key = attribute.get("id", "")
                title = attribute.get("title", key)
                self.titles[key] = "weight" if title.lower() == "weight" else title
                if default := attribute.findtext("default", "").strip():
                    self.defaults[self.titles[key]] = default
        elif element.tag == "node":
            self.labels[element.get("id", "")] = element.get("label", "")
            self.lifetimes[element.get("id", "")] = self.spells(element)
        elif element.tag == "edge":
            self.add_edge(element)
        elif element.tag == "graph" and any("weight" in record for _, record in self.records):
            for _, record in self.records:
                record.setdefault("weight", "1")

    def add_edge(self, edge: Element) -> None:
        direction = edge.get("type") or self.graph.get("defaultedgetype", "undirected")
        values = {"weight": edge.attrib["weight"]} if "weight" in edge.attrib else {}
        weights: list[tuple[_Spell, str]] = []
        for item in edge.iter("attvalue"):
            key = item.get("for") or item.get("id", "")
            title, value = self.titles.get(key, key), item.get("value", "")
            if title.lower() == "weight" and (spells := self.spells(item)):
                weights.append((spells[0], value))
            else:
                values["weight" if title.lower() == "weight" else title] = value
        own = self.spells(edge) or [spell for spell, _ in weights]
        attributes = {**self.defaults, **values}
        if not own and any(time_score(name) >= TIME_IN_NAME for name in attributes):
            self.add(edge, direction, values)
            return
        for spell in own or self.inherited(edge):
            # What has no bound of its own has the graph's.
            start, end = spell.start or self.scope.start, spell.end or self.scope.end
            times = {"start": start, "end": end} if start or end else {}
            self.timed |= bool(times)
            if spell.bounds != "[]":
                times[BOUNDS] = spell.bounds
            self.add(edge, direction, {**values, **times, **_weight_during(spell, weights)})

    def inherited(self, edge: Element) -> list[_Spell]:
        """An edge without times of its own lasts while both its nodes do."""
        ones, others = (
            self.lifetimes.get(edge.get(e, "")) or [_ALWAYS] for e in ("source", "target")
        )
        check_size(len(ones) * len(others), 1)
        return [spell for a in ones for b in others if (spell := _overlap(a, b))]

    def spells(self, element: Element) -> list[_Spell]:
        spells = []
        parts = [*element.findall("spells/spell"), *element.findall("slices/slice")]
        for part in parts or [element]:
            if (spell := self.spell(part)) != _ALWAYS:
                spells.append(spell)
            for name, intervals in (("timestamps", False), ("intervals", True)):
                listed = spells_in(part.get(name, ""), intervals)
                spells += [_Spell(*map(self.in_utc, each)) for each in listed]
        return spells

    def spell(self, part: Element) -> _Spell:
        start = part.get("timestamp") or part.get("start") or part.get("startopen", "")
        end = part.get("timestamp") or part.get("end") or part.get("endopen", "")
        bounds = _bounds("startopen" in part.attrib, "endopen" in part.attrib)
        return _Spell(self.in_utc(start), self.in_utc(end), bounds)

    def in_utc(self, time: str) -> str:
        """The graph's time zone holds for a time of day that has no offset of its own."""
        if self.zone is None or ":" not in time:
            return time
        try:
            moment = datetime.fromisoformat(time)
            moment = moment.replace(tzinfo=moment.tzinfo or self.zone).astimezone(UTC)
        except (ValueError, OverflowError):
            return time
        return moment.isoformat()


def _bounds(open_start: bool, open_end: bool) -> str:
    return ("(" if open_start else "[") + (")" if open_end else "]")


def _zone(name: str) -> tzinfo:
    try:
        if offset := re.fullmatch(r"(?:UTC|GMT)?([-+])(\d\d?):?(\d\d)?", name):
            shift = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
            return timezone(shift if offset[1] == "+" else -shift)
        return UTC if name in ("", "Z", "UTC") else ZoneInfo(name)
    except (KeyError, ValueError, OSError) as error:
        raise InputError(
            f"The graph's time zone {quoted(name)} is unknown.",
            "Write one such as Europe/Paris or +02:00.",
        ) from error


def _order(time: str) -> tuple[float, str]:
    """GEXF times are numbers or ISO dates, and those sort as text."""
    try:
        return float(time), ""
    except ValueError:
        return 0.0, time


def _overlap(one: _Spell, other: _Spell) -> _Spell | None:
    start = max(filter(None, (one.start, other.start)), key=_order, default="")
    end = min(filter(None, (one.end, other.end)), key=_order, default="")
    opens = any(each.start == start and each.bounds[0] == "(" for each in (one, other))
    closes = any(each.end == end and each.bounds[1] == ")" for each in (one, other))
    if start and end and (_order(start), opens or closes) > (_order(end), False):
        return None
    return _Spell(start, end, _bounds(opens, closes))


def _weight_during(spell: _Spell, weights: list[tuple[_Spell, str]]) -> Record:
    """The largest value that a changing weight takes in a spell."""
    begun = [value for at, value in weights if _overlap(spell, _Spell(at.start, at.start))]
    values = begun or [value for during, value in weights if _overlap(spell, during)]
    return {"weight": max(values, key=_order)} if values else {}
