"""A stream's time axis: its gaps and folds, its usual range, and its labels."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from bsc.figures.axis.folding import Folding, as_numbers
from bsc.figures.axis.ticks import ONE_LINE_DATES, round_ticks
from bsc.figures.drawing import palette
from bsc.figures.drawing.labels import clock, time_labels
from bsc.figures.drawing.plot import Figure, Piece, axis, figure, margin, note, trace, upright
from bsc.stream.stream import Stream
from bsc.times.values import Time, plain_time
from bsc.times.windows import NumberWindow, parse_window
from bsc.times.zones import zone_label
from bsc.wording import shortened

KnownEvents: TypeAlias = Sequence[tuple[Time, str]]

# With more snapshots, their dots would merge into a thick line.
_MOST_MARKERS = 150
_MINUTE, _HOUR, _YEAR = 60, 3600, 366 * 86_400
# So many fit in a chart's left margin.
_CORNER_LETTERS = 13
# A slider's labels are sent with every run. Beyond this many, empty windows get no stop.
_MOST_STOPS = 3000
# Steps within this factor of the shortest join neighbouring windows: months differ in length.
_NEIGHBOURLY = 1.2


def window_as_duration(stream: Stream) -> str | None:
    """The same window as, say, `30min`, if the times look like seconds from a first midnight."""
    window, (first, end) = stream.window, as_numbers(stream.usual_range)
    if not isinstance(window, NumberWindow) or window.width % _MINUTE:
        return None
    plausible = first >= 0 and first + _HOUR <= end < _YEAR
    return str(parse_window(window.width, dated=True)) if plausible else None


def _zone_in_corner(zone: str) -> Piece:
    """Left of the ticks, as fixed margins leave no room for an axis title."""
    city = zone.rpartition("/")[2].replace("_", " ")
    name = f"{city} time" if "/" in zone else zone_label(zone)
    if "/" in zone and len(name) > _CORNER_LETTERS:
        name = shortened(city, _CORNER_LETTERS)
    font = {"size": 10, "color": palette.GREY}
    return note(name, 0, 0, "right top", hovertext=zone, yshift=-3, font=font)


class TimeAxis:
    """Where each snapshot of a stream is drawn and what it is called, for every chart."""

    def __init__(self, stream: Stream) -> None:
        """Plain numbers that count seconds are shown as days and times of day."""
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
        self._clocked = stream.in_seconds and starts[self.usual[0]] >= 0 and self.high < _YEAR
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

    def broken(self, values: Iterable[Any]) -> list[Any]:
        """One value per snapshot, with `None` in each gap so that no line crosses it."""
        spaced = list(values)
        for row in reversed(self._after_gap):
            spaced.insert(row, None)
        return spaced

    def line(
        self,
        heights: Sequence[float | None],
        words: Iterable[str] | None = None,
        colour: str = palette.SCORE,
        **settings: Any,
    ) -> Piece:
        """A line with a dot at each snapshot or, if those are many, wherever one stands alone.

        A snapshot's tooltip has its time and its `words`.
        """
        y, few = self.broken(heights), len(self.usual) <= _MOST_MARKERS
        marker: Piece = {"color": colour, "size": 5}
        mode = "lines+markers"
        if not few:
            known = np.array([False, *(height is not None for height in y), False])
            alone = known[1:-1] & ~known[:-2] & ~known[2:]
            marker |= {"size": (4 * alone).tolist(), "opacity": 1, "line": {"width": 0}}
            mode = mode if alone.any() else "lines"
        look = {"mode": mode, "line": {"color": colour, "width": 2 if few else 1.3}}
        tips = None if words is None else self.broken(self.tips(words))
        return trace("scatter", tips, x=self.broken(self.x), y=y, marker=marker, **look | settings)

    def tips(self, words: Iterable[str]) -> list[str]:
        """For each snapshot, its time above its words."""
        return [f"<b>{at}</b><br>{each}" for at, each in zip(self.labels, words, strict=True)]

    def figure(
        self,
        traces: Iterable[Piece],
        shapes: Sequence[Piece] = (),
        notes: Sequence[Piece] = (),
        left: int = 76,
        top: int = 8,
        xaxis: Piece | None = None,
        **settings: Any,
    ) -> Figure:
        """A chart over this axis, to which `xaxis` adds settings.

        Its margins are fixed, so that other charts and the Overview's slider line up with it.
        """
        lines, marks = self._breaks
        layout = {
            "xaxis": self._axis | (xaxis or {}),
            "shapes": [*shapes, *lines],
            "annotations": [*notes, *marks],
            "margin": margin(left, top=top, bottom=20) | {"autoexpand": False},
            "uirevision": self.stream.digest,
        }
        return figure(traces, **layout | settings)

    def ends(self, first: int, last: int) -> list[Any]:
        """Where the rows from `first` to `last` begin and end."""
        return self.at([self._span(first)[0], self._span(last)[1]])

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
    def _axis(self) -> Piece:
        dated, zone = self.stream.dated, self.stream.window.zone
        ticks = ONE_LINE_DATES if dated else {"type": "linear", "tickformat": ".12~r"}
        if self._folding or self._clocked:
            ticks = round_ticks(self.low, self.high, self._folding, dated, self._clocked, zone)
        # A tick at the very start would reach into the zone's corner.
        ticks = ticks | ({"ticklabeloverflow": "hide past domain"} if zone else {})
        look = {"fixedrange": False, "showgrid": False, "automargin": False, "tickangle": 0}
        return axis(range=self.at([self.low, self.high])) | look | ticks

    @cached_property
    def _breaks(self) -> tuple[list[Piece], list[Piece]]:
        """The lines and the marks of the folds, and the name of the time zone."""
        lines, marks = [], []
        for x, row in zip(self._folding.middles.tolist(), self._before_folds, strict=True):
            tip = f"Empty between {self.labels[row]} and {self.labels[row + 1]}"
            lines.append(upright(x, palette.faded(palette.GREY, 0.45), "dash", 1))
            marks.append(note("//", x, 0, "center bottom", 14, xref="x", hovertext=tip))
        zone = self.stream.window.zone
        return lines, [*marks, _zone_in_corner(zone)] if zone else marks
