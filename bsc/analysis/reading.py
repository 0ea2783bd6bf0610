"""A saved analysis, checked in full before any of it is used."""

import json
import re
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Annotated, Any

import msgspec
import pandas as pd
from msgspec import Meta, Struct

from bsc.analysis import contents
from bsc.analysis.contents import FORMAT, MAX_BYTES, SETTINGS, VERSION, Analysis
from bsc.engine.settings import fit_settings, score_settings
from bsc.errors import InputError
from bsc.explanation.verdicts import INCIDENT, KINDS, MOST_NODES, STATUSES, Verdict
from bsc.findings.measures import checked_measures
from bsc.options import FITTING, OPTIONS, SCORING, Option
from bsc.reading import NodeTable
from bsc.stream.expected_periods import expected_periods
from bsc.times.periods import MAX_PERIODS, checked_period
from bsc.times.values import Time
from bsc.wording import quoted, shortened

_LAST_LITERAL_VERSION = 2
# Flags that name a place but are no declared option.
_OTHER_PLACES = ("file", "files", "path", "nodes", "events", "output", "database", "query")
# They could drive a terminal. Line ends and tabs are part of a note.
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
# Beyond this an integer does not fit in 64 bits.
_LARGEST = 2**63 - 1
_PLAINER_WORDS = {
    r"`str` matching regex.*": "only characters that are text",
    r" of length <=": " no longer than",
    r"\bstr\b": "text",
    r"\bint\b": "a whole number",
    r"\bfloat\b": "a number",
    r"\bbool\b": "true or false",
    r"\barray\b": "a list",
    r"\bobject\b": "an object",
    r"`| \| null": "",
}

_Text = Annotated[str, Meta(pattern=r"\A[^\x00\ud800-\udfff]*\Z")]
_Title = Annotated[_Text, Meta(max_length=contents.MAX_TITLE)]
_Note = Annotated[_Text, Meta(max_length=contents.MAX_NOTE)]
# Enough for a filter that lists hundreds of values.
_Setting = Annotated[_Text, Meta(max_length=20_000)]
_Degrees = tuple[Annotated[float, Meta(ge=-90, le=90)], Annotated[float, Meta(ge=-180, le=180)]]


class _Period(Struct, forbid_unknown_fields=True):
    start: _Text | int | float = ""
    end: _Text | int | float = ""
    label: _Note = ""


class _Event(Struct, forbid_unknown_fields=True):
    time: Any = ""
    label: _Text = ""


class _Verdict(Struct, forbid_unknown_fields=True):
    """One of version 1 has no nodes and no kind: it was given on an incident."""

    start: Any = ""
    end: Any = ""
    status: str = ""
    note: _Note = ""
    nodes: Annotated[tuple[_Text, ...], Meta(max_length=MOST_NODES)] | None = None
    kind: str = ""
    measure: _Setting = ""


class _File(Struct):
    format: str
    version: int
    title: _Title = ""
    notes: Annotated[_Text, Meta(max_length=contents.MAX_NOTES)] = ""
    demo: _Title = ""
    includes: _Title = ""
    settings: dict[str, Any] = {}
    verdicts: Annotated[list[_Verdict], Meta(max_length=contents.MAX_VERDICTS)] = []
    expected_periods: Annotated[list[_Period], Meta(max_length=MAX_PERIODS)] = []
    # Each takes time to parse, and no timeline could show as many.
    known_events: Annotated[list[_Event], Meta(max_length=20_000)] = []
    groups: dict[_Text, Any] = {}
    steady_groups: bool = False
    node_names: dict[_Text, _Text] = {}
    node_coordinates: dict[_Text, Any] = {}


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
        return _analysis(_file(data))
    except InputError as error:
        refusal = error.message.after(f"Cannot use the analysis {quoted(name)}.")
        raise InputError(refusal) from None


def _file(data: bytes) -> _File:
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
    _check_keys(document, _File.__struct_fields__, "part")
    return _converted(document, _File)


def _analysis(file: _File) -> Analysis:
    periods = [(each.start, each.end, _prose(each.label)) for each in file.expected_periods]
    groups = {
        node: group
        for group, members in file.groups.items()
        for node in _converted(members, list[_Text], f"groups.{group}")
    }
    coordinates = {node: _degrees(node, place) for node, place in file.node_coordinates.items()}
    return Analysis(
        title=" ".join(_prose(file.title).split()),
        notes=_prose(file.notes),
        settings=_settings(file.settings),
        verdicts=tuple(_verdict(n, each) for n, each in enumerate(file.verdicts, 1)),
        expected=expected_periods(periods),
        known_events=tuple(_event(n, each) for n, each in enumerate(file.known_events, 1)),
        nodes=NodeTable(
            file.node_names, groups, steady=file.steady_groups, coordinates=coordinates
        ),
        demo=file.demo,
        includes=file.includes,
        literal=file.version <= _LAST_LITERAL_VERSION
        and bool(file.verdicts or file.groups or file.node_names),
    )


def _settings(written: dict[str, Any]) -> dict[str, Any]:
    options = {OPTIONS[name].link_name: OPTIONS[name] for name in SETTINGS}
    _check_keys(written, options, "setting")
    given = {key: value for key, value in written.items() if value is not None}
    settings = {options[key].name: _setting(options[key], value) for key, value in given.items()}
    # Whether an engine is installed is no fault of the file's, and a flag may choose another.
    fitting = {name: settings[name] for name in FITTING if name in settings and name != "engine"}
    scoring = {name: settings[name] for name in SCORING if name in settings}
    score_settings(fit_settings(**fitting).method, **scoring)
    checked_measures(settings.get("measure"))
    return settings


def _setting(option: Option, value: object) -> Any:
    field = f"settings.{option.link_name}"
    if option.repeatable:
        # Each repeat of a filter is a pass over the data.
        repeats = Annotated[tuple[_Setting, ...], Meta(max_length=100)]
        return _converted(value if isinstance(value, list) else [value], repeats, field)
    if option.name == "without" and isinstance(value, list):
        return _converted(value, tuple[_Setting, ...], field)
    if option.type is str:
        text = _converted(str(value) if type(value) in (int, float) else value, _Setting, field)
        return _choice(text, option.choices, field) if option.choices else text
    bounds = Meta(ge=-_LARGEST, le=_LARGEST)
    kinds = {bool: bool, int: Annotated[int, bounds], float: Annotated[float, bounds]}
    return _converted(value, kinds[option.type], field)


def _verdict(number: int, saved: _Verdict) -> Verdict:
    field = f"verdicts, entry {number}"
    status = saved.status and _choice(saved.status, STATUSES, f"{field}, status")
    kind = _choice(saved.kind or INCIDENT, KINDS, f"{field}, kind")
    start, end, _ = checked_period(field, (saved.start, saved.end))
    return Verdict(start, end, status, _prose(saved.note), saved.nodes or (), kind, saved.measure)


def _event(number: int, saved: _Event) -> tuple[Time, str]:
    if type(saved.time) in (int, float) and abs(saved.time) <= _LARGEST:
        return saved.time, saved.label
    moment = checked_period(f"known_events, entry {number}", (saved.time, saved.time))
    return pd.Timestamp(moment.start) if moment.dated else float(moment.start), saved.label


def _degrees(node: str, place: object) -> tuple[float, float]:
    try:
        return msgspec.convert(place, _Degrees)
    except (msgspec.ValidationError, UnicodeError):
        raise InputError(
            f"The coordinates of {quoted(node)} must be a latitude and a longitude in degrees, "
            "such as [40.64, -73.78]."
        ) from None


def _converted(value: object, kind: Any, field: str = "") -> Any:
    try:
        return msgspec.convert(value, kind)
    except UnicodeError:
        raise InputError("The name of a field holds a character that is not text.") from None
    except msgspec.ValidationError as error:
        fault, path = re.split(r" - at (?:`key` in )?`\$|\Z", str(error))[:2]
        for technical, plain in _PLAINER_WORDS.items():
            fault = re.sub(technical, plain, fault)
        # msgspec counts a list's entries from 0.
        path = re.sub(r"\[(\d+)]\.?", lambda place: f", entry {int(place[1]) + 1}, ", path)
        field = shortened(f"{field}{path}".strip(".`, "), 200)
        raise InputError(f"{field} is wrong. {shortened(fault, 200)}.") from None


def _choice(value: str, choices: Sequence[str], field: str) -> str:
    if value not in choices:
        raise InputError(f"{field} must be {' or '.join(choices)}, not {quoted(value)}.")
    return value


def _check_keys(written: dict[str, Any], known: Collection[str], noun: str) -> None:
    for key in (each for each in written if each not in known):
        if key in _OTHER_PLACES or (key in OPTIONS and key not in SETTINGS):
            raise InputError(
                f"It sets {quoted(key)}, which only the command line may. An analysis names no "
                "path, receiver, scheduler or database."
            )
        raise InputError(
            f"{quoted(key)} is not a {noun} that this BSC knows. Correct it, or upgrade BSC."
        )


def _prose(text: str) -> str:
    return _CONTROL_CHARACTERS.sub("", text)
