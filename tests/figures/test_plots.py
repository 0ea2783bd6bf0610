import json
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest

import bsc
from bsc.codes.luckiness import luckiness_complexity
from bsc.evaluation.compare import baseline_scores, evaluate
from bsc.figures.axis.scale import ScoreScale
from bsc.figures.axis.time_axis import TimeAxis
from bsc.figures.charts.activity import activity_figure
from bsc.figures.charts.balance import breakdown_figure, sweep_figure
from bsc.figures.charts.comparison import comparison_figure
from bsc.figures.charts.complexity import complexity_figure
from bsc.figures.charts.timeline import timeline_figure
from bsc.figures.drawing.labels import time_labels
from bsc.figures.panels.lambda_advice import balance_of
from bsc.reading import read_events
from bsc.stream.build import build_stream
from tests.streams import frame, reshuffled

EVENTS = [(pd.Timestamp("2020-01-10"), "<b>Reshuffle</b>")]


@pytest.fixture(scope="module")
def events():
    """Daily from 1 January 2020, with none on the 4th, a change on the 10th and an outlying row."""
    rows = frame(reshuffled(steps=12, at=9))
    rows = rows[rows["time"] != 3]
    rows = rows.assign(time=pd.Timestamp("2020-01-01") + pd.to_timedelta(rows["time"], unit="D"))
    return read_events(pd.concat([rows, rows[:1].assign(time=pd.Timestamp("1979-12-31"))]))


@pytest.fixture(scope="module")
def result(events):
    return bsc.fit(build_stream(events, window="1d"), k="1-4").score(lam=5)


@pytest.fixture(scope="module")
def time(result):
    return TimeAxis(result.fit.stream)


def trace(figure, name):
    return next(each for each in figure["data"] if each.get("name") == name)


def test_every_figure_is_valid_plotly_and_strict_json(events, result, time):
    evaluation = evaluate(result, baseline_scores(time.stream), EVENTS)
    for figure in (
        timeline_figure(result, time, EVENTS),
        complexity_figure(result, 0),
        breakdown_figure(result.lengths_by_k(4), result.steps[4].k),
        sweep_figure([1, 10], [2.0, np.nan], 1, "#000000", (1, 10)),
        activity_figure(events, time),
        comparison_figure(evaluation, result.steps, time, EVENTS),
    ):
        assert go.Figure(json.loads(json.dumps(figure, allow_nan=False))).data


def test_alarms_are_marked_at_their_rows(result, time):
    alarms = trace(timeline_figure(result, time), "Groups changed")
    assert alarms["x"] == ["2020-01-10T00:00:00"]
    assert result.steps[alarms["customdata"][0]].alarm
    assert balance_of(result).alarms == (pd.Timestamp("2020-01-10"),)


def test_the_comparison_s_legend_has_an_alarm_only_if_one_is_drawn(result, time):
    evaluation = evaluate(result, baseline_scores(time.stream), EVENTS)

    def legend():
        figure = comparison_figure(evaluation, result.steps, time, ())
        return [each["name"] for each in figure["data"] if each["showlegend"]]

    assert legend() == ["Threshold", "Alarm"]
    evaluation.alarms.loc[:] = False
    assert legend() == ["Threshold"]


def test_an_empty_window_breaks_the_line_and_an_outlying_date_is_out_of_range(result, time):
    figure = timeline_figure(result, time)
    x = trace(figure, "Change score Φ")["x"]
    assert x[x.index("2020-01-03T00:00:00") + 1] is None
    assert figure["layout"]["xaxis"]["range"] == ["2019-12-31T12:00:00", "2020-01-12T12:00:00"]


def test_warm_up_and_events_are_labelled_as_plain_text(result, time):
    notes = timeline_figure(result, time, events=EVENTS)["layout"]["annotations"]
    assert notes[0]["text"] == "warm-up"
    assert "&lt;b&gt;Reshuffle" in notes[1]["text"]
    assert "<b>" not in notes[1]["hovertext"]


def test_an_unfinished_window_is_marked():
    rows = pd.DataFrame({"source": "a", "target": "b", "time": range(1010)})
    result = bsc.fit(bsc.read_stream(rows, window=100)).score()
    notes = timeline_figure(result, TimeAxis(result.fit.stream))["layout"]["annotations"]
    assert "unfinished" in [note["text"] for note in notes]


def test_the_threshold_stays_visible_beside_a_spike_100_times_the_rest():
    scale = ScoreScale.fitting(np.array([-3, 8, 10, 1000, np.nan]), usual=10)
    assert scale(10) / scale(1000) > 0.2
    assert {"0", "10", "100", "1,000"} <= set(scale.settings(0)["ticktext"])
    assert ScoreScale.fitting(np.array([-3, 40]), usual=10)(40) == 40


def test_the_complexity_curve_has_a_line_per_k_and_marks_the_current_lambda(result):
    figure = complexity_figure(result, 5)
    *lines, dot = figure["data"]
    assert sorted(line["name"] for line in lines) == [f"k = {k}" for k in (1, 2, 3, 4)]
    assert (dot["x"], dot["y"]) == ([5], [pytest.approx(luckiness_complexity(6, 5))])
    curve, rest, epsilon = re.findall(r"\d+\.\d", figure["layout"]["annotations"][0]["text"])[:3]
    assert (curve, epsilon) == (f"{dot['y'][0]:.1f}", f"{result.steps[5].epsilon:.1f}")
    assert float(curve) + float(rest) == pytest.approx(float(epsilon))


def test_activity_counts_each_usual_row_once_and_stripes_every_other_window(events, time):
    figure = activity_figure(events, time)
    assert sum(figure["data"][0]["y"][:-1]) == len(events) - 1
    assert len(figure["layout"]["shapes"]) == 6


@pytest.mark.parametrize("step", ["1us", "1s", "90min", "1D", "MS", "YS"])
def test_distinct_times_get_distinct_labels(step):
    assert len(set(time_labels(list(pd.date_range("2020-01-01", periods=70, freq=step))))) == 70


@pytest.mark.slow
def test_figures_need_no_streamlit():
    code = (
        "import importlib, pkgutil, sys, bsc.figures as f\n"
        "for m in pkgutil.iter_modules(f.__path__, 'bsc.figures.'):\n"
        "    importlib.import_module(m.name)\n"
        "print('streamlit' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
