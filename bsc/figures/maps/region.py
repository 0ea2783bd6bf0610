"""The part of the Earth that a map shows, with its coasts and its scale.

Plotly's own maps fetch their outlines from the web, so this is a plain plot of longitude and
latitude, stretched to be true at its middle.
"""

import math
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import numpy as np

from bsc.figures.drawing import palette
from bsc.figures.drawing.plot import Piece, Points, areas, note, shape, stroke
from bsc.figures.maps.changed_links import Point
from bsc.stream.coordinates import wrapped

_KM_PER_DEGREE = 111.2
# The width over the height of a typical map. A wider one shows more on both sides.
_SHAPE = 1.5
_MARGIN = 1.25
# In degrees of latitude. Closer up, the outline is so coarse that it would put a port out at sea.
_LEAST_FOR_COASTS = 2.0
_LEAST_HEIGHT = 0.005
# Further out, no one scale holds across the map.
_MOST_FOR_SCALE = 15.0
_LEAST_SQUEEZE = 0.2


class Region:
    """Holds some places, given as latitude and longitude, in the narrowest range of longitudes."""

    def __init__(self, places: Iterable[tuple[float, float]]) -> None:
        north, east = np.array(list(places)).T
        east = np.sort(east)
        gaps = np.diff(east, append=east[0] + 360)
        across = 360 - gaps.max()
        self.x = float(wrapped(east[(gaps.argmax() + 1) % len(east)] + across / 2))
        self.y = float(north.min() + north.max()) / 2
        self.squeeze = max(math.cos(math.radians(self.y)), _LEAST_SQUEEZE)
        """The length of a degree of longitude, beside one of latitude."""
        across, up = float(_MARGIN * across), max(float(_MARGIN * np.ptp(north)), _LEAST_HEIGHT)
        self.height = max(up, across * self.squeeze / _SHAPE)
        """In degrees, on a map of the typical shape. So is `width`."""
        self.width = self.height * _SHAPE / self.squeeze
        reach = max(across, _LEAST_HEIGHT) / 2
        self.ranges = [self.x - reach, self.x + reach], [self.y - up / 2, self.y + up / 2]
        """The least that the two axes must show."""

    def point(self, place: tuple[float, float]) -> Point:
        """Where a latitude and longitude are drawn."""
        return self.x + wrapped(place[1] - self.x), place[0]

    def shares(self, point: Point) -> Point:
        """How far a point lies from the middle, in shares of the width and the height."""
        return (point[0] - self.x) / self.width, (point[1] - self.y) / self.height

    def paths(self, one: Point, other: Point) -> list[Points]:
        """The short way round. That may leave on one side of the map and come in on the other."""
        step = wrapped(other[0] - one[0])
        if math.isclose(step, other[0] - one[0], abs_tol=1):
            return [[one, other]]
        return [[one, (one[0] + step, other[1])], [(other[0] - step, one[1]), other]]

    def coasts(self) -> list[Piece]:
        """The land in and around the region, unless that is too small for it."""
        if self.height < _LEAST_FOR_COASTS:
            return []
        reach = np.array([min(2 * self.width, 360), 1.5 * self.height])
        middle = np.array([self.x, self.y])
        low, high = middle - reach, middle + reach
        rings = [
            ring.round(2).tolist()
            for ring in (each + np.array([turn, 0]) for each in _rings() for turn in (-360, 0, 360))
            if (ring.max(axis=0) > low).all() and (ring.min(axis=0) < high).all()
        ]
        edge, fill = (palette.faded(palette.GREY, opacity) for opacity in (0.55, 0.14))
        return [areas(rings, edge, 0.7, fillcolor=fill) | {"name": "Land"}] if rings else []

    def scale_bar(self) -> tuple[list[Piece], list[Piece]]:
        """Its line and its words, at a round length."""
        if self.height > _MOST_FOR_SCALE:
            return [], []
        most = self.height * _KM_PER_DEGREE / 3
        power = 10.0 ** math.floor(math.log10(most))
        km = max(power * factor for factor in (1, 2, 5) if power * factor <= most)
        half = km / _KM_PER_DEGREE / self.squeeze / 2
        ends = self.x - half, self.x + half
        words = f"{km:g} km" if km >= 1 else f"{1000 * km:g} m"
        bar = shape("line", ends, (0, 0), yref="paper", line=stroke(palette.GREY, 2), layer="above")
        return [bar], [note(words, self.x, 0, "center bottom", 11, xref="x")]


@cache
def _rings() -> list[np.ndarray]:
    lines = Path(__file__).with_name("outline.txt").read_text(encoding="utf-8").splitlines()
    return [np.array(each.split(), float).reshape(-1, 2) for each in lines if each[0] != "#"]
