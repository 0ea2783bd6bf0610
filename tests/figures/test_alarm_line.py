import numpy as np
import pytest

import bsc
from bsc.demos.streams import parcels
from bsc.evaluation.compare import evaluate
from bsc.figures.axis.alarm_line import alarm_line, groups_held, steady_line, surprise_line
from bsc.figures.axis.time_axis import TimeAxis
from bsc.figures.charts.comparison import comparison_figure
from bsc.figures.charts.complexity import complexity_figure
from bsc.figures.charts.timeline import timeline_figure
from bsc.figures.presentation import Presentation
from tests.figures.test_plots import trace
from tests.streams import reshuffled, stream

NOON_OF_DAY_2 = 129_600


@pytest.fixture(scope="module")
def depots():
    return bsc.fit(parcels().stream, k="1-4")


@pytest.mark.parametrize("seed", range(8))
def test_a_score_passes_the_line_just_where_it_passes_its_threshold(seed):
    rng = np.random.default_rng(seed)
    scores, floors = rng.lognormal(3, 1.5, 200) - 10, rng.uniform(5, 30, 200)
    thresholds = np.maximum(floors, rng.lognormal(5, 2, 200))
    thresholds[::17] = np.maximum(scores, floors)[::17]
    scores[:3] = thresholds[:3] = floors[:3] = np.nan
    line, passes = steady_line(scores, thresholds, floors), scores > thresholds
    assert ((scores > line) == passes).all()
    assert (line[passes] == thresholds[passes]).all()
    assert ((floors <= line) & (line <= thresholds))[3:].all()
    assert np.isnan(line[:3]).all()


def test_the_line_steps_only_where_it_must():
    scores = np.array([1, 2, 1, 9, 1, 7, 1.0])
    thresholds = np.array([50, 6, 900, 5, 70, 8, 1e300])
    assert steady_line(scores, thresholds, np.zeros(7)).tolist() == [5, 5, 5, 5, 5, 8, 8]


@pytest.mark.parametrize(("lam", "delta"), [(1, 0.05), (1e6, 0.5), (0.1, 0.0001)])
def test_the_drawn_lines_are_truthful_and_within_their_panels(depots, lam, delta):
    result = depots.score(lam=lam, delta=delta)
    figure = timeline_figure(result, TimeAxis(depots.stream), always_score=True)
    for score, limit, flag, axis in (
        ("Change score Φ", "Threshold", "alarm", "yaxis"),
        ("Surprise", "Surprise threshold", "unusual", "yaxis3"),
    ):
        scores, line = (np.array(trace(figure, name)["y"], float) for name in (score, limit))
        assert (scores > line).tolist() == [getattr(step, flag) for step in result.steps]
        assert np.nanmax(line) < figure["layout"][axis]["range"][1]


def test_compare_draws_the_timeline_s_lines(depots):
    result, time = depots.score(), TimeAxis(depots.stream)
    strips = comparison_figure(evaluate(result, None, ()), result.steps, time, ())["data"]
    drawn = [np.array(each["y"], float) for each in strips if each["name"] == "Threshold"]
    for heights, line in zip(drawn, (alarm_line, surprise_line), strict=True):
        assert ((np.diff(heights) == 0) == (np.diff(line(result.steps)) == 0)).all()


def test_a_peak_under_a_raised_line_says_why_it_was_not_flagged(depots):
    result = depots.score()
    figure = timeline_figure(result, TimeAxis(depots.stream))
    assert any("raised at routine" in note["text"] for note in figure["layout"]["annotations"])
    tips = [tip for each in figure["data"] for tip in each.get("hovertext", ()) if tip]
    told = [tip for tip in tips if "Not flagged" in tip]
    level = np.nanmedian(surprise_line(result.steps))
    assert len(told) == sum(step.surprise > level and not step.unusual for step in result.steps)


def test_under_the_paper_s_threshold_the_line_is_epsilon(depots):
    result = depots.score(threshold="theory")
    np.testing.assert_array_equal(alarm_line(result.steps), result.table["epsilon"])


def test_where_the_groups_held_a_line_of_words_replaces_their_panel():
    held = bsc.fit(stream(reshuffled(at=99)), k="1-4").score()
    time = TimeAxis(held.fit.stream)
    layout = timeline_figure(held, time)["layout"]
    assert "yaxis" not in layout
    assert layout["yaxis2"]["domain"][1] == 1
    assert any("The groups held" in note["text"] for note in layout["annotations"])
    assert trace(timeline_figure(held, time, always_score=True), "Change score Φ")


def test_a_single_snapshot_has_no_line_and_its_groups_cannot_be_said_to_hold():
    steps = bsc.fit(stream(reshuffled(steps=1)), k=3).score().steps
    assert np.isnan([*alarm_line(steps), *surprise_line(steps)]).all()
    assert not groups_held(steps)


def test_the_school_s_three_views_agree_at_noon(data_dir):
    school = bsc.read_stream(data_dir / "labelled/school/edges.csv.gz", window="30min")
    result = bsc.fit(school).score()
    line, row = alarm_line(result.steps), result.position(NOON_OF_DAY_2)
    assert (np.diff(line[1:]) >= 0).all()
    assert np.nanmax(line) < result.table["phi"].max() < result.table["threshold"].max()
    assert "matrix" not in Presentation.of(result).summary_figure(row)
    the_sum, bold, *_ = complexity_figure(result, row)["layout"]["annotations"]
    assert "3.2 from λ + 32.4 from graph size and δ = <b>ε 35.6</b>" in the_sum["text"]
    assert "ε + 377 from past scores = <b>alarm line 413</b>" in the_sum["text"]
    assert "k = 15 supernodes</b><br>for the two compared" in bold["text"]
    assert not groups_held(result.fit.score(delta=1e-12).steps)
