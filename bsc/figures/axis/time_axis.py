"""A stream's time axis: its gaps and folds, its usual range, and its labels."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from bsc.figures.axis.folding import Folding, as_numbers
from bsc.figures.axis.ticks import round_ticks
from bsc.figures.drawing import palette
from bsc.figures.drawing.labels import clock, time_labels
from bsc.figures.drawing.plot import Part, axis, upright
from bsc.stream.build import Stream, as_duration
from bsc.times.values import Time, plain_time
from bsc.times.windows import NumberWindow, parse_window
from bsc.times.zones import zone_label
from bsc.wording import shortened

KnownEvents: TypeAlias = Sequence[tuple[Time, str]]

# With more snapshots, their dots would merge into a thick line.
_MOST_MARKERS = 150
_MINUTE, _HOUR, _YEAR = 60, 3600, 366 * 86_400
_ZONE_FONT = {"size": 11, "color": palette.GREY}
# So many fit in a chart's left margin.
_CORNER_LETTERS = 13
# A slider's labels are sent with every run. Beyond this many, empty windows get no stop.
_MOST_STOPS = 3000
# Steps within this factor of the shortest join neighbouring windows: months differ in length.
_NEIGHBOURLY = 1.2


def counts_seconds(stream: Stream, window: object) -> bool:
    """Whether the times are plain numbers that a window such as `30min` takes as seconds."""
    return not stream.dated and as_duration(window, stream.window) is not None


def window_as_duration(stream: Stream) -> str | None:
    """The same window as, say, `30min`, if the times look like seconds from a first midnight."""
    window, (first, end) = stream.window, as_numbers(stream.usual_range)
    if not isinstance(window, NumberWindow) or window.width % _MINUTE:
        return None
    plausible = first >= 0 and first + _HOUR <= end < _YEAR
    return str(parse_window(window.width, dated=True)) if plausible else None


def _zone_in_corner(zone: str) -> Part:
    """Left of the ticks, for a figure whose fixed margins leave no room for an axis title."""
    city = zone.rpartition("/")[2].replace("_", " ")
    place = {"xref": "paper", "yref": "paper", "x": 0, "y": 0, "xanchor": "right", "yanchor": "top"}
    name = f"{city} time" if "/" in zone else zone_label(zone)
    if "/" in zone and len(name) > _CORNER_LETTERS:
        name = shortened(city, _CORNER_LETTERS)
    words = {"text": name, "hovertext": zone}
    return place | words | {"showarrow": False, "yshift": -3, "font": _ZONE_FONT | {"size": 10}}


class TimeAxis:
    """Where each snapshot of a stream is drawn and what it is called, for every chart."""

    def __init__(self, stream: Stream, seconds: bool = False) -> None:
        """With `seconds`, plain numbers are shown as days and times of day."""
        self.stream = stream
        self.times = [snapshot.time for snapshot in stream.snapshots]
        self._indices = np.array([snapshot.index for snapshot in stream.snapshots])
        first, end = stream.usual_range
        self.usual = [row for row, time in enumerate(self.times) if first <= time < end]
        """The rows that are not at outlying times."""
        self.usual = self.usual or list(range(len(self.times)))
        self._starts = starts = as_numbers(self.times)
        self._widths = as_numbers([stream.window.end(index) for index in self._indices]) - starts
        self._folding = Folding(starts[self.usual], float(np.median(self._widths)) or 1)
        self._before_folds = (self._folding.before + self.usual[0]).tolist()
        self._widths[self._before_folds] = np.median(self._widths)
        before_gaps = {*np.flatnonzero(np.diff(self._indices) > 1).tolist(), *self._before_folds}
        self._after_gap = sorted(row + 1 for row in before_gaps)
        self.x = self.at(self.times)
        self.low, self.high = self._span(self.usual[0])[0], self._span(self.usual[-1])[1]
        self._clocked = seconds and starts[self.usual[0]] >= 0 and self.high < _YEAR
        self.labels = self.label(self.times)

    def at(self, times: Sequence[Time]) -> list[Any]:
        """Where times are drawn."""
        if self._folding or self.stream.window.zone:
            return self.placed(as_numbers(times))
        return [plain_time(time) for time in times]

    def placed(self, numbers: np.ndarray) -> list[Any]:
        """The same for times given `as_numbers`."""
        return self._plotted(self._folding(numbers))

    def shares(self, times: Sequence[Time]) -> np.ndarray:
        """How far along the axis each time lies, from 0 to 1."""
        low, high = self._folding(as_numbers([self.low, self.high]))
        return (self._folding(as_numbers(times)) - low) / (high - low)

    def label(self, times: Sequence[Time]) -> list[str]:
        """Times in words, with just the precision that tells them apart."""
        if not self._clocked:
            return time_labels(times)
        clocked = [", ".join(clock(time)) for time in times]
        return clocked if len(set(clocked)) == len(set(times)) else time_labels(times)

    def name(self, time: Time) -> str:
        """One time in words, as in "Day 2, 12:00"."""
        return self.label([time])[0]

    @cached_property
    def stops(self) -> list[tuple[str, float]]:
        """A label and a row for each window, so that a slider keeps pace with the axis.

        An empty window's row lies half way between its neighbours'.
        """
        gaps = {row: range(*self._indices[row : row + 2])[1:] for row in self.usual[:-1]}
        for row in self._before_folds:
            gaps[row] = gaps[row][: self._folding.slots + 1]
        stops: list[tuple[str, float]] = [(label, row) for row, label in enumerate(self.labels)]
        if len(self.usual) + sum(map(len, gaps.values())) <= _MOST_STOPS:
            empty = [(index, row + 0.5) for row, gap in gaps.items() for index in gap]
            labels = self.label([self.stream.window.start(index) for index, _ in empty])
            stops += [(f"{label}: empty", at) for label, (_, at) in zip(labels, empty, strict=True)]
        return sorted(stops, key=lambda stop: stop[1])

    @property
    def two_lines(self) -> bool:
        """Whether the ticks are Plotly's own dates, which put the year below."""
        return self.stream.dated and not self._folding

    def columns(self, most: int) -> tuple[list[Any], np.ndarray]:
        """The edges of equal columns across the axis, and each row's column, or −1 outside it.

        A column is a window wide, unless that would make more than `most`.
        """
        if self.low == self.high:
            return self.at([self.low, self.high]), np.zeros(len(self.times), int)
        shares = self.shares(self.times)
        steps = np.diff(shares[self.usual])
        step = steps[steps < _NEIGHBOURLY * steps.min()].mean() if len(steps) else 1
        count = min(round(1 / step), most)
        low, high = self._folding(as_numbers([self.low, self.high]))
        columns = np.full(len(shares), -1)
        columns[self.usual] = np.clip(shares[self.usual] * count, 0, count - 1)
        return self._plotted(np.linspace(low, high, count + 1)), columns

    def sides(self, rows: np.ndarray, share: float) -> list[list[Any]]:
        """The left and the right sides of bars that fill a share of their windows' width."""
        middles, reach = self._folding(self._starts[rows]), share * self._widths[rows] / 2
        return [self._plotted(middles - reach), self._plotted(middles + reach)]

    def broken(self, values: Iterable[Any], filler: Any = None) -> list[Any]:
        """One value per snapshot, with `filler` in each gap so that no line crosses it."""
        spaced = list(values)
        for row in reversed(self._after_gap):
            spaced.insert(row, filler)
        return spaced

    def line(self, heights: Sequence[float | None], colour: str, **settings: Any) -> Part:
        """A line with a dot at each snapshot or, if those are many, wherever one stands alone."""
        y = self.broken(heights)
        marker: Part = {"color": colour, "size": 5}
        mode = "lines+markers"
        if len(self.usual) > _MOST_MARKERS:
            known = np.array([False, *(height is not None for height in y), False])
            alone = known[1:-1] & ~known[:-2] & ~known[2:]
            marker |= {"size": (4 * alone).tolist(), "opacity": 1, "line": {"width": 0}}
            mode = mode if alone.any() else "lines"
        line = {"color": colour, "width": 2 if len(self.usual) <= _MOST_MARKERS else 1.3}
        trace = {"x": self.broken(self.x), "y": y, "mode": mode, "line": line, "marker": marker}
        return {"type": "scatter"} | trace | settings

    def layout(
        self,
        shapes: Sequence[Part] = (),
        annotations: Sequence[Part] = (),
        span: Sequence[Time] = (),
        **settings: Any,
    ) -> Part:
        """A figure's time axis, with its breaks added to the figure's own shapes and notes."""
        limits = self.at(span or [self.low, self.high])
        kind = {"type": "date"} if self.stream.dated else {"type": "linear", "tickformat": ".12~r"}
        lines, marks = self._breaks
        if (zone := self.stream.window.zone) and settings.get("automargin") is False:
            marks = [*marks, _zone_in_corner(zone)]
            # A tick at the very start would reach into that corner.
            settings["ticklabeloverflow"] = "hide past domain"
        elif zone:
            settings["title"] = {"text": self.stream.zone_words, "font": _ZONE_FONT, "standoff": 2}
        return {
            "xaxis": axis(range=limits, fixedrange=False, showgrid=False)
            | kind
            | self._ticks
            | settings,
            "shapes": [*shapes, *lines],
            "annotations": [*annotations, *marks],
            "uirevision": self.stream.digest,
        }

    def ends(self, first: int, last: int) -> list[Any]:
        """Where the rows from `first` to `last` begin and end."""
        return self.at([self._span(first)[0], self._span(last)[1]])

    def band(self, first: int, last: int, colour: str) -> Part:
        """Shading over the rows from `first` to `last`."""
        x0, x1 = self.ends(first, last)
        paint = {"fillcolor": colour, "line": {"width": 0}, "layer": "below"}
        return {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "x0": x0, "x1": x1} | paint

    def in_view(self, events: KnownEvents) -> list[tuple[Time, str]]:
        """The events that fall within the axis, in time order."""
        return sorted(event for event in events if self.low <= event[0] <= self.high)

    def _plotted(self, places: np.ndarray) -> list[Any]:
        if self.stream.dated and not self._folding:
            return (1000 * places).astype("datetime64[us]").astype(str).tolist()
        return places.tolist()

    def _span(self, row: int) -> tuple[Any, Any]:
        """A window's width, centred on its point."""
        start: Any = self.times[row]
        half: Any = self._widths[row].item() / 2
        if self.stream.dated:
            half = np.timedelta64(round(1000 * half), "us")
        return start - half, start + half

    @cached_property
    def _ticks(self) -> Part:
        if not (self._folding or self._clocked):
            return {}
        dated, zone = self.stream.dated, self.stream.window.zone
        ticks = round_ticks(self.low, self.high, self._folding, dated, self._clocked, zone)
        return {"type": "linear"} | ticks

    @cached_property
    def _breaks(self) -> tuple[list[Part], list[Part]]:
        middles = self._folding.middles.tolist()
        look = {"text": "//", "y": 0, "yref": "paper", "showarrow": False, "font": {"size": 14}}
        return [upright(x, palette.faded(palette.GREY, 0.45), "dash", 1) for x in middles], [
            look | {"x": x, "hovertext": f"Empty between {self.labels[r]} and {self.labels[r + 1]}"}
            for x, r in zip(middles, self._before_folds, strict=True)
        ]
