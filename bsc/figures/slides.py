"""The story as slides: for each finding its words, its pictures and its place in time."""

from typing import Any

import numpy as np

from bsc.figures.axis.time_axis import KnownEvents, TimeAxis
from bsc.figures.charts.finding_series import series_figure, series_words
from bsc.figures.charts.story import finished_heights, stretch_of
from bsc.figures.close_up import nodes_picture
from bsc.figures.drawing import palette
from bsc.figures.drawing.plot import Figure, Piece, axis, note, shading, upright
from bsc.figures.maps.changed_links import moves_of, moves_words, ring_figure
from bsc.figures.maps.finding_map import map_figure
from bsc.figures.panels.findings import colour_of
from bsc.figures.panels.incidents import status_words
from bsc.findings.finding import Finding
from bsc.findings.stories import Story
from bsc.stream.coordinates import Coordinates
from bsc.wording import capitalised

_MOST_EVENTS = 2


def slide(
    finding: Finding, story: Story, time: TimeAxis, coordinates: Coordinates, events: KnownEvents
) -> dict[str, Any]:
    """Ready for JSON. All its pictures are Plotly's, so that each can be saved as SVG."""
    grid, naming, quantity = story.grid, story.naming, story.quantity
    pictures = {series_words(finding, grid, quantity): series_figure(finding, grid, time, naming)}
    if on_a_map := map_figure(finding, grid, naming, coordinates):
        pictures[moves_words(finding)] = on_a_map
    elif finding.kind in ("links", "groups"):
        pictures[moves_words(finding)] = ring_figure(finding.claim, moves_of(finding, grid), naming)
    elif picture := nodes_picture(finding.claim, naming):
        pictures[capitalised(finding.headline)] = picture
    colour, stretch = colour_of(finding), stretch_of(finding, time)
    return {
        "rank": finding.rank,
        "sentence": finding.sentence,
        "colour": colour,
        "labels": _labels(finding, time, events),
        "note": finding.note,
        "pictures": [{"caption": words, "figure": each} for words, each in pictures.items()],
        "marks": [shading([stretch], palette.faded(colour, 0.3)), upright(stretch[0], colour)],
    }


def whole_stream_figure(time: TimeAxis) -> Figure:
    """A low strip of the total weight, on which a slide's `marks` show when its finding was."""
    weights = np.array([each.whole.total for each in time.stream.snapshots])
    scale, heights = finished_heights(weights, time)
    title = note("Whole<br>stream", 0, 0.5, "right middle", 12, xshift=-8)
    axes: Piece = {
        "xaxis": {"fixedrange": True},
        "yaxis": axis(visible=False, range=scale.span(0.1)),
    }
    line = time.line(heights, colour=palette.GREY)
    return time.figure([line], notes=[title], top=2, hovermode=False, **axes)


def _labels(finding: Finding, time: TimeAxis, events: KnownEvents) -> list[str]:
    """The analyst's verdict, and the known events that fall in the finding's first window."""
    later = [each for each in time.times if each > finding.start]
    known = [
        f"⚑ {label}"
        for moment, label in time.in_view(events)
        if label and finding.start <= moment and (not later or moment < later[0])
    ]
    return [status_words(finding)] * bool(finding.status) + known[:_MOST_EVENTS]
