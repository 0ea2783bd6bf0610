"""A saved analysis, checked in full before any of it is used."""

import json
import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from bsc.analysis.contents import (
    FORMAT,
    MAX_BYTES,
    MAX_NOTE,
    MAX_NOTES,
    MAX_TITLE,
    MAX_VERDICTS,
    SETTINGS,
    VERSION,
    Analysis,
)
from bsc.engine.settings import fit_settings, score_settings
from bsc.errors import InputError
from bsc.explanation.verdicts import INCIDENT, KINDS, MOST_NODES, STATUSES, Verdict
from bsc.findings.measures import checked_measures
from bsc.options import FITTING, OPTIONS, SCORING, Option
from bsc.reading import NodeTable
from bsc.stream.expected_periods import expected_periods
from bsc.times.periods import MAX_PERIODS, checked_period
from bsc.times.values import Time
from bsc.wording import quoted

T = TypeVar("T")

_PARTS = (
    *("format", "version", "title", "notes", "demo", "includes", "settings", "verdicts"),
    *("expected_periods", "known_events", "groups", "steady_groups", "node_names"),
    "node_coordinates",
)
_LAST_LITERAL_VERSION, _BY_EVENT = 2, ("verdicts", "groups", "node_names")
# Flags that name a place but are no declared option.
_OTHER_PLACES = ("file", "files", "path", "nodes", "events", "output", "database", "query")
_KINDS: dict[type, str] = {dict: "an object in { }", list: "a list in [ ]", str: "text in quotes"}
_VALUES = {bool: "true or false", int: "a whole number", float: "a number"}
# Each takes time to parse, and no timeline could show as many.
_MAX_EVENTS = 20_000
# Enough for a filter that lists hundreds of values.
_LONGEST_SETTING = 20_000
# Each repeat of a filter is a pass over the data.
_MOST_REPEATS = 100
# Beyond this an integer does not fit in 64 bits.
_LARGEST_NUMBER = 2**63
# They could drive a terminal. Line ends and tabs are part of a note.
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_HALF_A_CHARACTER = re.compile("[\ud800-\udfff]")


def read_analysis(path: str | Path) -> Analysis:
    """The analysis in this file. Raises `InputError` if it cannot be read or used."""
    try:
        with Path(path).open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot open the analysis {quoted(path)}: {error.strerror}.") from None
    return parse_analysis(data, Path(path).name)


def parse_analysis(data: bytes, name: str, any_size: bool = False) -> Analysis:
    """The analysis in these bytes, which came from a file called `name`.

    Raises `InputError`, which names the file and the first thing wrong in it.
    """
    try:
        if len(data) > MAX_BYTES and not any_size:
            raise InputError(f"It is over {MAX_BYTES // 1024**2} MB. Is it the data file instead?")
        return _analysis(_document(data))
    except InputError as error:
        refusal = error.message.after(f"Cannot use the analysis {quoted(name)}.")
        raise InputError(refusal) from None


def _document(data: bytes) -> dict[str, Any]:
    try:
        document = json.loads(data)
    except json.JSONDecodeError as error:
        raise InputError(
            f"It is not JSON, or is damaged or cut short at line {error.lineno}, "
            f"column {error.colno}."
        ) from None
    except (ValueError, RecursionError):
        raise InputError("It is not JSON text, or is damaged.") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f'It was not saved by BSC: it lacks "format": "{FORMAT}".')
    version = document.get("version")
    if type(version) is not int or version < 1:
        raise InputError(f'Its "version" must be a whole number, as in {VERSION}.')
    if version > VERSION:
        raise InputError(
            f"It has version {quoted(version)}, and this BSC reads up to {VERSION}. Upgrade BSC."
        )
    _check_keys(document, _PARTS, "part")
    return document


def _analysis(document: dict[str, Any]) -> Analysis:
    periods = _entries(document, "expected_periods", ("start", "end", "label"), MAX_PERIODS)
    return Analysis(
        title=" ".join(_prose(document.get("title", ""), "The title", MAX_TITLE).split()),
        notes=_prose(document.get("notes", ""), "The notes", MAX_NOTES),
        settings=_settings(_of_kind(document.get("settings", {}), dict, "The settings")),
        verdicts=tuple(_verdicts(document)),
        expected=expected_periods(
            [(start, end, _prose(label, f"{at}'s label")) for at, (start, end, label) in periods]
        ),
        known_events=tuple(_known_events(document)),
        nodes=_nodes(document),
        demo=_text(document.get("demo", ""), "The demo's name", MAX_TITLE),
        includes=_text(document.get("includes", ""), "The part includes", MAX_TITLE),
        literal=document["version"] <= _LAST_LITERAL_VERSION and any(map(document.get, _BY_EVENT)),
    )


def _settings(written: dict[str, Any]) -> dict[str, Any]:
    options = {OPTIONS[name].link_name: OPTIONS[name] for name in SETTINGS}
    _check_keys(written, options, "setting")
    settings: dict[str, Any] = {
        options[key].name: _setting(options[key], value)
        for key, value in written.items()
        if value is not None
    }
    # Whether an engine is installed is no fault of the file's, and a flag may choose another.
    fitting = {name: settings[name] for name in FITTING if name in settings and name != "engine"}
    scoring = {name: settings[name] for name in SCORING if name in settings}
    score_settings(fit_settings(**fitting).method, **scoring)
    checked_measures(settings.get("measure"))
    return settings


def _setting(option: Option, value: object) -> object:
    what = f"The setting {option.link_name}"
    if option.repeatable or (option.name == "without" and isinstance(value, list)):
        values = value if isinstance(value, list) else [value]
        if option.repeatable and len(values) > _MOST_REPEATS:
            raise InputError(f"{what} has more than {_MOST_REPEATS} entries.")
        return tuple(_text(each, what, _LONGEST_SETTING) for each in values)
    if option.type is str:
        text = _text(str(value) if type(value) in (int, float) else value, what, _LONGEST_SETTING)
        if option.choices and text not in option.choices:
            raise InputError(f"{what} must be {' or '.join(option.choices)}, not {quoted(text)}.")
        return text
    suits = type(value) is option.type or (type(value), option.type) == (int, float)
    if not (suits and isinstance(value, int | float) and abs(value) < _LARGEST_NUMBER):
        raise InputError(f"{what} must be {_VALUES[option.type]}, not {quoted(value)}.")
    return option.type(value)


def _verdicts(document: dict[str, Any]) -> Iterator[Verdict]:
    """Those of version 1 have no nodes and no kind: they were all given on incidents."""
    for at, (start, end, status, note, nodes, kind, measure) in _entries(
        document, "verdicts", Verdict._fields, MAX_VERDICTS
    ):
        if status not in ("", *STATUSES):
            raise InputError(
                f"{at} has the status {quoted(status)}. Use {', '.join(STATUSES)}, or none."
            )
        if kind not in ("", *KINDS):
            raise InputError(f"{at} has the kind {quoted(kind)}. Use {', '.join(KINDS)}, or none.")
        if len(_of_kind(nodes or [], list, f"{at}'s nodes")) > MOST_NODES:
            raise InputError(f"{at} has more than {MOST_NODES} nodes. Keep the strongest.")
        period, note = checked_period(at, (start, end)), _prose(note, f"{at}'s note")
        ids = tuple(_text(each, f"{at}'s node") for each in nodes or ())
        measure = _text(measure, f"{at}'s measure", _LONGEST_SETTING)
        yield Verdict(period.start, period.end, status, note, ids, kind or INCIDENT, measure)


def _known_events(document: dict[str, Any]) -> Iterator[tuple[Time, str]]:
    for at, (time, label) in _entries(document, "known_events", ("time", "label"), _MAX_EVENTS):
        words = _text(label, f"{at}'s label")
        if type(time) in (int, float) and abs(time) < _LARGEST_NUMBER:
            yield time, words
        else:
            moment = checked_period(at, (time, time))
            yield pd.Timestamp(moment.start) if moment.dated else float(moment.start), words


def _nodes(document: dict[str, Any]) -> NodeTable:
    names = _of_kind(document.get("node_names", {}), dict, "The node names")
    groups = _of_kind(document.get("groups", {}), dict, "The groups")
    if not isinstance(steady := document.get("steady_groups", False), bool):
        raise InputError(f"The part steady_groups must be {_VALUES[bool]}.")
    by_node = {}
    for group, members in groups.items():
        name = _text(group, "A group's name")
        for node in _of_kind(members, list, f"The members of the group {quoted(name)}"):
            by_node[_text(node, "A group's member")] = name
    return NodeTable(
        {_text(node, "A node"): _text(name, "A node's name") for node, name in names.items()},
        by_node,
        steady=steady,
        coordinates=dict(_coordinates(document)),
    )


def _coordinates(document: dict[str, Any]) -> Iterator[tuple[str, tuple[float, float]]]:
    places = _of_kind(document.get("node_coordinates", {}), dict, "The node coordinates")
    for node, place in places.items():
        numbers = isinstance(place, list) and [type(e) in (int, float) for e in place] == [True] * 2
        if not (numbers and abs(place[0]) <= 90 and abs(place[1]) <= 180):
            raise InputError(
                f"The coordinates of {quoted(node)} must be a latitude and a longitude in degrees, "
                "such as [40.64, -73.78]."
            )
        yield _text(node, "A node"), (float(place[0]), float(place[1]))


def _entries(
    document: dict[str, Any], part: str, fields: tuple[str, ...], most: int
) -> Iterator[tuple[str, list[Any]]]:
    """Words for each entry's place, and its fields. One that is left out is empty."""
    entries = _of_kind(document.get(part, []), list, f"The part {part}")
    if len(entries) > most:
        raise InputError(f"It has {len(entries):,} {part}, and at most {most:,} are allowed.")
    for number, entry in enumerate(entries, 1):
        at = f"In {part}, entry {number}"
        _check_keys(_of_kind(entry, dict, at), fields, f"field of {part}")
        yield at, [entry.get(name, "") for name in fields]


def _check_keys(written: dict[str, Any], known: Collection[str], noun: str) -> None:
    for key in written:
        if key in known:
            continue
        if key in _OTHER_PLACES or (key in OPTIONS and key not in SETTINGS):
            raise InputError(
                f"It sets {quoted(key)}, which only the command line may. An analysis names no "
                "path, receiver, scheduler or database."
            )
        raise InputError(
            f"{quoted(key)} is not a {noun} that this BSC knows. Correct it, or upgrade BSC."
        )


def _of_kind(value: object, kind: type[T], what: str) -> T:
    if not isinstance(value, kind):
        raise InputError(f"{what} must be {_KINDS[kind]}.")
    return value


def _text(value: object, what: str, longest: int = MAX_BYTES) -> str:
    text = _of_kind(value, str, what)
    if len(text) > longest:
        raise InputError(f"{what} must be at most {longest:,} characters, not {len(text):,}.")
    if "\0" in text or _HALF_A_CHARACTER.search(text):
        raise InputError(f"{what} holds a character that is not text.")
    return text


def _prose(value: object, what: str, longest: int = MAX_NOTE) -> str:
    return _CONTROL_CHARACTERS.sub("", _text(value, what, longest))
