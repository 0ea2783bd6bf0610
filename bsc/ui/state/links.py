"""A visitor's settings, pictures and periods as the parameters of a URL."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from bsc.options import CUTTING, METHOD, OPTIONS, READING, Option, as_text
from bsc.reading import parse_time
from bsc.times.values import Time, plain_time
from bsc.ui.state.settings import Method, Options, without_blanks

ChosenPeriods: TypeAlias = "dict[str, tuple[Time | None, Time | None] | None]"
"""For each choice of a period, the ends of its `Span`; `None` for one left open."""

# Anyone can write a link, so its values are bounded. No real setting comes near this length.
_LONGEST_VALUE = 200
# These options list values or nodes, and so need more.
_LONGEST_LISTS = {"where": 4000, "without": 4000}

_OPTIONS = {OPTIONS[name].link_name: OPTIONS[name] for name in (*METHOD, *READING, *CUTTING)}
_PICTURES = {"changes": "What changed", "supernodes": "Supernodes", "groups": "Groups"}
# For each parameter that chooses a picture: its switch, and the switch's values.
_SWITCHES: dict[str, tuple[str, dict[str, Any]]] = {
    "picture": ("summary_of", _PICTURES),
    "activity_picture": ("activity_as", _PICTURES),
    "matrix": ("matrix", {"true": True, "false": False}),
    "phi": ("show_score", {"true": True, "false": False}),
    "evidence": (
        "details",
        {"signals": "Signals", "groups": "Groups before and after", "history": "Signals over time"},
    ),
    "columns": ("columns", {"chapters": "Chapters", "snapshots": "Snapshots"}),
    "compare": ("compare_what", {"events": "Known events", "periods": "Two periods"}),
}
# For each parameter that holds a period, as `start/end`: the period's name in the session.
_PERIODS = {"now": "now", "before": "before", "period": "evolution", "groups_from": "groups"}
# The Compare page's periods. The others may leave an end open.
_CLOSED_PERIODS = ("now", "before")


@dataclass
class Link:
    """What a URL chooses."""

    method: Method = field(default_factory=Method)
    options: Options = field(default_factory=dict)
    switches: dict[str, Any] = field(default_factory=dict)
    periods: ChosenPeriods = field(default_factory=dict)


def read_link(query: Mapping[str, Any], usual: Link) -> tuple[Link, list[str]]:
    """The usual settings with a URL's laid over them, and the parameters that it could not use."""
    link, refused = Link(usual.method, dict(usual.options)), []
    for key in (each for each in (*_OPTIONS, *_SWITCHES, *_PERIODS) if each in query):
        try:
            if key in _SWITCHES:
                switch, values = _SWITCHES[key]
                link.switches[switch] = values[query[key]]
            elif key in _PERIODS:
                link.periods[_PERIODS[key]] = _period(query[key], key in _CLOSED_PERIODS)
            elif (option := _OPTIONS[key]).name in METHOD:
                link.method = link.method.changed(**{option.name: _value(option, query[key])})
            else:
                link.options[option.name] = _value(option, query[key])
        except (KeyError, ValueError):
            refused.append(key)
    link.options = without_blanks(link.options)
    return link, refused


def write_link(link: Link, usual: Link) -> dict[str, Any]:
    """Only what is not usual, so that links stay short. A repeated parameter has a list."""
    query: dict[str, Any] = {}
    settings, usual_settings = link.options | link.method, usual.options | usual.method
    for name in settings | usual_settings:
        option, value = OPTIONS[name], settings.get(name)
        if value != usual_settings.get(name):
            repeats = list(value) if option.repeatable and isinstance(value, list | tuple) else []
            query[option.link_name] = repeats if len(repeats) > 1 else as_text(value)
    for key, (switch, values) in _SWITCHES.items():
        for word, value in values.items():
            if value and link.switches.get(switch) == value:
                query[key] = word
    for key, period in _PERIODS.items():
        if ends := link.periods.get(period):
            query[key] = "/".join("" if end is None else str(plain_time(end)) for end in ends)
    return query


def _value(option: Option, given: str | Sequence[str]) -> Any:
    texts = [given] if isinstance(given, str) else given
    longest = _LONGEST_LISTS.get(option.name, _LONGEST_VALUE)
    # A file would be one on the server.
    if option.metavar == "FILE" or any(len(text) > longest or "\0" in text for text in texts):
        raise ValueError(option.name)
    if option.repeatable:
        return tuple(option.parse(text) for text in texts if text)
    return option.parse(texts[-1]) if texts[-1] or option.default is not None else None


def _period(given: str, closed: bool) -> "tuple[Time | None, Time | None]":
    """The stream is not open yet, so the text must tell a date from a number."""
    start, end = (
        parse_time(end, dated=end[:4].isdecimal() and end[4:5] == "-") if end or closed else None
        for end in given[:_LONGEST_VALUE].split("/")
    )
    return start, end
