"""The window and ties that the dashboard and the story choose where the analyst does not."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from bsc.options import CUTTING
from bsc.reading import Events
from bsc.reading.clocks import on_zone_clock
from bsc.reading.sizes import within_memory
from bsc.stream.build import build_stream, reading_options
from bsc.stream.natural_window import natural_window
from bsc.stream.origin import read_origin
from bsc.stream.stream import Stream
from bsc.stream.ties import with_ties
from bsc.stream.time_range import chosen_rows


@within_memory()
def window_by_default(events: Events, zone: object, start: object, end: object) -> str:
    """The `natural_window` of the rows from `start` to `end`."""
    return str(
        natural_window(chosen_rows(on_zone_clock(events, zone or events.own_zone), start, end))
    )


def cut_by_default(events: Events, cutting: Mapping[str, Any]) -> Stream:
    """Only strong ties are kept where nearly all pairs are linked, unless `cutting` says."""
    stream = build_stream(events, **cutting)
    if "ties" in cutting or not stream.crowded:
        return stream
    snapshots = tuple(with_ties(each, stream.directed, "strong") for each in stream.snapshots)
    warnings = tuple(each for each in stream.warnings if each.kind != "nearly_complete")
    return replace(stream, snapshots=snapshots, warnings=warnings, ties="strong")


def read_by_default(data: object, options: Mapping[str, Any]) -> Stream:
    """Like `read_stream`, with the dashboard's choices for the options that are not given."""
    origin = read_origin(data, reading_options(options), options.get("start"), options.get("end"))
    cutting = {name: options[name] for name in CUTTING if name in options}
    if "window" not in cutting:
        cutting["window"] = window_by_default(
            origin.events, *map(cutting.get, ("timezone", "start", "end"))
        )
    return replace(cut_by_default(origin.events, cutting), origin=origin)
