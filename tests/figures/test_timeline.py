import json

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest

import bsc
from bsc.figures.axis.scale import ScoreScale
from bsc.figures.axis.time_axis import TimeAxis
from bsc.figures.charts.signal_strips import signals_figure
from bsc.figures.charts.timeline import timeline_figure
from bsc.figures.drawing.markup import Tile, tiles_html
from bsc.figures.panels.headlines import stream_tiles, strongest, strongest_tile
from bsc.figures.presentation import Presentation
from tests.figures.test_plots import trace
from tests.streams import frame, reshuffled, weekly

OUTAGE = 37


@pytest.fixture(scope="module")
def fit():
    rows = weekly(outage=OUTAGE).rename(columns={"weight": "<b>calls"})
    return bsc.fit(bsc.read_stream(rows, window="1d", weight="<b>calls"), k="1-2")


@pytest.fixture(scope="module")
def time(fit):
    return TimeAxis(fit.stream)


def tiles(result):
    shown = Presentation.of(result)
    return {each.label: each for each in [*stream_tiles(shown, 1), strongest_tile(shown)]}


def test_the_three_panels_touch_and_each_reports_every_window(fit, time):
    figure = timeline_figure(fit.score(), time, always_score=True)
    top, middle, bottom = (figure["layout"][f"yaxis{n}"]["domain"] for n in ("", "2", "3"))
    assert (bottom[0], bottom[1], middle[1], top[1]) == (0, middle[0], top[0], 1)
    assert trace(figure, "Change score Φ")["yaxis"] == "y"
    pointed = [each for each in figure["data"] if each["hoverinfo"] == "text"]
    assert [each["yaxis"] for each in pointed] == ["y", "y2", "y3"]
    for each in pointed:
        assert each["customdata"] == list(range(len(time.times)))
        assert None not in each["y"]


def test_an_outage_lies_below_the_range_of_earlier_same_weekdays(fit, time):
    figure = timeline_figure(fit.score(), time)
    totals, band = trace(figure, "Total weight")["y"], trace(figure, "Usual range")
    usual = [totals[row] for row in fit.peers(OUTAGE)]
    drawn = [y for x, y in zip(band["x"], band["y"], strict=True) if x == time.x[OUTAGE]]
    assert drawn == [max(usual), min(usual)]
    assert totals[OUTAGE] < min(usual) / 2
    assert OUTAGE in trace(figure, "Unusual activity")["customdata"]


def test_incidents_of_one_colour_share_a_shape_that_covers_their_windows(fit, time):
    result = fit.score()
    (shape,) = (s for s in timeline_figure(result, time)["layout"]["shapes"] if "path" in s)
    assert shape["path"].count("M") == len(result.incidents)
    left, right = (end.replace("T", "_") for end in time.ends(OUTAGE, OUTAGE))
    assert f"M{left},0V1H{right}V0Z" in shape["path"]


def test_delta_moves_the_threshold_of_surprise_and_reuses_the_weights(fit, time):
    loose, strict = (timeline_figure(fit.score(delta=delta), time) for delta in (0.2, 0.0001))
    assert (
        trace(strict, "Surprise threshold")["y"][-1] > trace(loose, "Surprise threshold")["y"][-1]
    )
    assert "0" in loose["layout"]["yaxis3"]["ticktext"]
    assert trace(strict, "Usual range")["y"] is trace(loose, "Usual range")["y"]


def test_the_weight_column_names_its_panel_as_plain_text(fit, time):
    notes = timeline_figure(fit.score(), time)["layout"]["annotations"]
    assert any(note["text"].startswith("<b>&lt;b&gt;calls</b>") for note in notes)


@pytest.mark.parametrize(
    ("weights", "ticks"),
    [
        ([310, 560, 680], ["400", "500", "600"]),
        ([1.1e9, 2e9, 2.6e9], ["1.5B", "2B", "2.5B"]),
        ([900, 2000, 2500, 200_000], ["0", "10k", "100k"]),
        ([7, 7], ["0", "2.5", "5"]),
    ],
)
def test_a_low_panel_has_a_few_short_ticks(weights, ticks):
    assert ScoreScale.of_weights(np.array(weights)).low_panel(0)["ticktext"] == ticks


def test_the_signal_strips_show_the_outage_in_the_volume(fit, time):
    figure = signals_figure(fit.score(), time)
    assert go.Figure(json.loads(json.dumps(figure, allow_nan=False))).data
    assert figure["layout"]["yaxis"]["ticktext"][-1] == "Volume"
    assert max(y or 0 for y in trace(figure, "In an incident")["y"]) > 4.5
    assert "Volume: " in trace(figure, "Windows")["hovertext"][OUTAGE]


def test_the_incidents_tile_counts_by_kind_and_keeps_the_promise_for_its_tooltip():
    tile = tiles(bsc.fit(bsc.read_stream(frame(reshuffled())), k="1-4").score())["Incidents"]
    assert tile.note == "a change of groups"
    assert "δ = 5%" in tile.tooltip
    assert 'title="&quot;&gt;&lt;b&gt;"' in tiles_html([Tile("a", "b", tooltip='"><b>')])


def test_with_no_incident_the_strongest_change_is_the_most_surprising_window():
    rows = frame(reshuffled(steps=16, at=99))
    result = bsc.fit(bsc.read_stream(rows), k="1-4").score(delta=0.0001)
    assert not result.incidents
    judged = result.signals.dropna(subset="surprise_threshold")
    row = strongest(result, TimeAxis(result.fit.stream))
    assert row == judged["surprise"].idxmax() != result.table["phi"].idxmax()
    assert "no incident" in tiles(result)["Strongest change"].note


@pytest.mark.parametrize(("step", "window"), [("D", "1d"), ("MS", "1mo"), ("YS", "1y")])
def test_columns_are_a_window_wide_until_there_are_too_many(step, window):
    dates = pd.date_range("1900-01-01", periods=120, freq=step).delete(50)
    rows = pd.DataFrame({"source": "a", "target": "b", "time": dates})
    time = TimeAxis(bsc.read_stream(rows, window=window))
    edges, columns = time.columns(200)
    assert (len(edges), columns.tolist()) == (121, [*range(50), *range(51, 120)])
    assert time.columns(40)[1][:6].tolist() == [0, 0, 0, 1, 1, 1]
