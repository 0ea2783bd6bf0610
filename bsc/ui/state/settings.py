"""The settings a visitor can change, and their form in the URL."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from bsc.engine.settings import fit_settings, score_settings
from bsc.errors import InputError
from bsc.evaluation.compare import MAX_TOLERANCE
from bsc.findings.measures import checked_measures
from bsc.options import CUTTING, FITTING, METHOD, OPTIONS, READING, SCORING, as_text, defaults
from bsc.reading import parse_time
from bsc.stream.expected_periods import expected_periods
from bsc.times.values import Time, plain_time

Options: TypeAlias = dict[str, Any]
"""How to read and cut a stream, by `bsc.read_stream`'s names. What is absent is inferred."""
ChosenPeriods: TypeAlias = "dict[str, tuple[Time | None, Time | None] | None]"
"""For each choice of a period, the ends of its `Span`; `None` for one left open."""

LAMBDAS = (*(float(f"{step}e{power}") for power in range(-1, 6) for step in (1, 2, 5)), 1e6)
DELTAS = (0.0001, 0.0002, 0.0005, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5)

# Anyone can write a link, so its values are bounded. No real setting comes near this length.
_LONGEST_VALUE = 200
# These options list values or nodes, and so need more.
_LONGEST_LISTS = {"where": 4000, "without": 4000}

# As text it would name a file on the server.
_NOT_IN_LINKS = ("expected",)
OF_ONE_STREAM = ("unit", "holidays", "rhythm", "measure")
"""The options that state a fact about a stream, and so must not carry over to the next."""

_PICTURES = {"changes": "What changed", "supernodes": "Supernodes", "groups": "Groups"}
# For each parameter of a link that chooses a picture: its switch, and the switch's values.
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
# For each parameter of a link that holds a period: the period's name in the session.
_PERIODS = {"now": "now", "before": "before", "period": "evolution", "groups_from": "groups"}
# The Compare page's periods. The others may leave an end open.
_CLOSED_PERIODS = ("now", "before")


class Method(dict[str, Any]):
    """The method's settings as typed. Making one raises `InputError` unless they are usable."""

    def __init__(self, **given: Any) -> None:
        super().__init__(defaults(*METHOD) | given)
        self.for_fit = fit_settings(**{name: self[name] for name in FITTING})
        self.for_score = score_settings(self["method"], **{name: self[name] for name in SCORING})
        self.measures = checked_measures(self["measure"])
        if not isinstance(self["tolerance"], int) or not 1 <= self["tolerance"] <= MAX_TOLERANCE:
            raise InputError(f"The tolerance must be from 1 to {MAX_TOLERANCE:,} windows.")

    def changed(self, **changes: Any) -> "Method":
        """A copy with some options changed. They go by their names in `bsc.options`."""
        return Method(**self | changes)


def _from_link(name: str, given: str | Sequence[str]) -> Any:
    """An option's value. Raises `ValueError`."""
    option, texts = OPTIONS[name], [given] if isinstance(given, str) else given
    longest = _LONGEST_LISTS.get(name, _LONGEST_VALUE)
    if name in _NOT_IN_LINKS or any(len(text) > longest or "\0" in text for text in texts):
        raise ValueError(name)
    if option.repeatable:
        return tuple(option.parse(text) for text in texts if text)
    return option.parse(texts[-1]) if texts[-1] or option.default is not None else None


def _for_link(name: str, value: Any) -> str | list[str]:
    if OPTIONS[name].repeatable and isinstance(value, list | tuple) and len(value) > 1:
        return list(value)
    return as_text(value)


def method_from(given: Mapping[str, Any]) -> Method:
    """The command line's settings, which may give k and the lag as numbers."""
    typed: Options = {name: as_text(given[name]) for name in ("k", "lag") if name in given}
    typed["expected"] = expected_periods(given.get("expected")) or None
    return Method(**{**given, **typed})


def read_query(
    query: Mapping[str, str | Sequence[str]], method: Method, options: Options
) -> tuple[Method, Options, list[str]]:
    """The settings with a URL's values laid over them, and the names of those it could not use."""
    options, refused = dict(options), []
    for name in (*METHOD, *READING, *CUTTING):
        if (key := OPTIONS[name].link_name) not in query:
            continue
        try:
            value = _from_link(name, query[key])
            if name in METHOD:
                method = method.changed(**{name: value})
            else:
                options[name] = value
        except ValueError:
            refused.append(key)
    return method, without_blanks(options), refused


def write_query(
    method: Method, options: Options, usual_method: Method, usual_options: Options
) -> dict[str, Any]:
    """Only what differs from the usual settings, so that links stay short.

    A parameter that comes several times has a list.
    """
    now, usual = options | method, usual_options | usual_method
    return {
        OPTIONS[name].link_name: _for_link(name, now.get(name))
        for name in now | usual
        if now.get(name) != usual.get(name) and name not in _NOT_IN_LINKS
    }


def read_switches(query: Mapping[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """The pictures that a URL chooses, and the names of the parameters it could not use."""
    switches, refused = {}, []
    for name, (switch, values) in _SWITCHES.items():
        if name in query and query[name] in values:
            switches[switch] = values[query[name]]
        elif name in query:
            refused.append(name)
    return switches, refused


def write_switches(switches: Mapping[str, Any]) -> dict[str, str]:
    """The URL's parameters for the pictures that the visitor has chosen."""
    return {
        name: word
        for name, (switch, values) in _SWITCHES.items()
        for word, value in values.items()
        if value and switches.get(switch) == value
    }


def read_periods(query: Mapping[str, Any]) -> tuple[ChosenPeriods, list[str]]:
    """The periods that a URL chooses, and the names of the parameters it could not use."""
    periods: ChosenPeriods = {}
    refused = []
    for name, period in _PERIODS.items():
        if name not in query:
            continue
        try:
            start, end = (
                _period_end(text) if text or name in _CLOSED_PERIODS else None
                for text in query[name][:_LONGEST_VALUE].split("/")
            )
            periods[period] = start, end
        except ValueError:
            refused.append(name)
    return periods, refused


def _period_end(text: str) -> Time:
    """The stream is not open yet, so the text must tell a date from a number."""
    return parse_time(text, dated=text[:4].isdecimal() and text[4:5] == "-")


def write_periods(periods: ChosenPeriods) -> dict[str, str]:
    """The URL's parameters for the chosen periods, each as `start/end`."""
    return {
        name: "/".join("" if end is None else str(plain_time(end)) for end in ends)
        for name, period in _PERIODS.items()
        if (ends := periods.get(period))
    }


def without_blanks(options: Options) -> Options:
    return {name: value for name, value in options.items() if value not in (None, "", (), [])}
