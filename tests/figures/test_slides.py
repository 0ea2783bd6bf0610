import json

import pytest

import bsc
from bsc.demos.streams import DEMOS
from bsc.figures.axis.time_axis import TimeAxis
from bsc.figures.slides import slide
from tests.bikes import bike_rides


def slides_of(story, coordinates, events=()):
    parts = story, TimeAxis(story.grid.stream), coordinates, events
    return [slide(each, *parts) for each in story.findings]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["teams", "payments", "parcels"])
def test_every_kind_has_pictures_that_can_be_saved_with_a_map_or_without(name):
    story = bsc.story(DEMOS[name]().stream)
    located = {node: (n % 50, n % 170) for n, node in enumerate(story.grid.names)}
    assert story.findings
    for coordinates in {}, located:
        for finding, shown in zip(story.findings, slides_of(story, coordinates), strict=True):
            figures = [each["figure"] for each in shown["pictures"]]
            only_a_series = {"silence"} | (set() if coordinates else {"passing", "shift", "trend"})
            assert len(figures) == (1 if finding.kind in only_a_series else 2)
            assert all(any(trace["x"] for trace in each["data"]) for each in figures)
            json.dumps(shown, allow_nan=False)


def test_a_known_event_labels_the_finding_that_starts_with_it():
    story = bsc.story(bsc.read_stream(bike_rides(), window="1d"), measure="weight")
    times = [each.time for each in story.grid.stream.snapshots]
    events = [(times[3], "Fair"), (story.findings[0].start, "Road works"), (times[-2], "Race")]
    assert slides_of(story, {}, events)[0]["labels"] == ["⚑ Road works"]
