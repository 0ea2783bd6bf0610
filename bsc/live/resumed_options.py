"""The options of a watch: those given, and on resuming those of its state."""

from dataclasses import asdict, fields
from typing import Any, TypeVar

from bsc.engine.settings import FitSettings, ScoreSettings, fit_settings, score_settings
from bsc.errors import InputError
from bsc.live.first_rows import Cutting, FeedReading
from bsc.options import OPTIONS
from bsc.reading import ReadOptions
from bsc.reading.filters.conditions import as_list, conditions_of, nodes_left_out
from bsc.times.windows import parse_window
from bsc.times.zones import UTC, known_zone

_Kind = TypeVar("_Kind", ReadOptions, Cutting)
# They only concern the rows still to come, or word things, so what was scored stays true.
_FREE_TO_CHANGE = ("start", "end", "unit", "lateness", "holidays", "expected")


def part_of(kind: type[_Kind], options: dict[str, Any]) -> _Kind:
    return kind(**_named(kind, options))


def settings_of(options: dict[str, Any]) -> tuple[FitSettings, ScoreSettings]:
    fitting = fit_settings(**_named(FitSettings, options))
    return fitting, score_settings(**_named(ScoreSettings, options), method=fitting.method)


def resumed(given: dict[str, Any], saved: dict[str, Any], state: FeedReading) -> dict[str, Any]:
    """Options not given are taken from the state, and those given must agree with it."""
    # A state of version 1 was saved before there was a rhythm to choose.
    options = {"rhythm": given.get("rhythm", "auto")} | saved
    options |= {name: given[name] for name in _FREE_TO_CHANGE if name in given}
    was, now = _spelled_out(options, state), _spelled_out(options | given, state)
    for name in given:
        if name not in _FREE_TO_CHANGE and now[name] != was.get(name):
            before = "unset" if was.get(name) is None else was[name]
            raise InputError(
                f"The state was saved with {OPTIONS[name].link_name} {before}, not {now[name]}.",
                f"Leave {{{name}}} out to resume, or name another {{state}} to start afresh.",
            )
    return options


def _spelled_out(options: dict[str, Any], state: FeedReading) -> dict[str, Any]:
    layout, windower = state.layout, state.windower
    inferred = asdict(layout.options) | {"directed": windower.directed}
    fitting, scoring = settings_of(options)
    window = str(parse_window(options.get("window") or windower.window, layout.dated))
    reading = part_of(ReadOptions, options)
    # Another spelling or another order means the same.
    spelled = {
        "window": window,
        "timezone": known_zone(options.get("timezone")) or windower.window.zone or UTC,
        "where": " and ".join(sorted(map(str, conditions_of(reading)))) or None,
        "without": as_list(sorted(nodes_left_out(reading))) or None,
    }
    return inferred | options | asdict(fitting) | asdict(scoring) | spelled


def _named(kind: type, options: dict[str, Any]) -> dict[str, Any]:
    return {each.name: options[each.name] for each in fields(kind) if each.name in options}
