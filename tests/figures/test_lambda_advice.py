import pytest

import bsc
from bsc.figures.panels.headlines import stream_tiles
from bsc.figures.panels.lambda_advice import (
    Balance,
    balance_of,
    range_that_matters,
    recommendation,
    superedges_across,
)
from bsc.figures.presentation import Presentation
from tests.streams import reshuffled, stream

LAMBDAS = 0.1, 1, 10, 100, 1000, 10_000


def sweep(superedges, alarms=[(7,)] * 6, incidents=[(7, 9)] * 6):
    rows = zip(LAMBDAS, superedges, alarms, incidents, strict=True)
    return {lam: Balance(count, 0, 0, *starts) for lam, count, *starts in rows}


def findings(*counts):
    return dict(zip(LAMBDAS, counts, strict=True))


def test_the_quick_count_of_superedges_is_that_of_the_scores():
    fit = bsc.fit(stream(reshuffled()), k=8)
    expected = [balance_of(fit.score(lam=lam)).superedges for lam in LAMBDAS]
    assert superedges_across(fit, LAMBDAS) == pytest.approx(expected)
    assert expected[-1] < expected[0]


@pytest.mark.parametrize(
    ("superedges", "found", "matters"),
    [
        ([20, 20, 19, 12, 10, 10], [4] * 6, (10, 1000)),
        ([20, 20, 19, 12, 10, 10], [4, 4, 4, 4, 4, 1], (10, 10_000)),
        ([2] * 6, [9, 5, 1, 1, 1, 1], (0.1, 10)),
        ([20, 20, 20, 20, 19, 19], [0] * 6, None),
    ],
)
def test_lambda_matters_where_either_count_falls(superedges, found, matters):
    assert range_that_matters(LAMBDAS, superedges, found) == matters


def test_the_recommendation_stops_before_an_incident_moves_even_if_the_count_stays():
    incidents = [(7, 9)] * 4 + [(7, 12), (7, 9)]
    lam, reason = recommendation(
        sweep([20, 20, 18, 12, 8, 4], incidents=incidents), findings(9, 9, 8, 6, 5, 5)
    )
    assert lam == 100
    assert reason == (
        "The superedges in a summary fall from 20 at the default to 12, with the same 1 alarm, "
        "2 incidents and 5 top findings. At 1,000, the incidents change."
    )


def test_the_recommendation_goes_no_higher_than_it_must_and_names_no_empty_count():
    lam, reason = recommendation(sweep([9, 9, 9, 4, 4, 4], [()] * 6), findings(*[0] * 6))
    assert lam == 100
    assert reason.endswith("to 4, with the same 2 incidents.")


def test_the_default_is_recommended_if_a_higher_lambda_only_loses():
    lam, reason = recommendation(sweep([2] * 6), findings(3, 3, 3, 2, 1, 1))
    assert lam == 1
    assert reason.endswith(
        "Up to 10, the superedges in a summary stay at 2. At 100, a top finding is lost."
    )


def test_the_default_s_reason_tells_what_does_change_in_the_range_that_matters():
    _, reason = recommendation(sweep([20, 20, 20, 19, 19, 9]), findings(9, 9, 8, 6, 5, 1))
    assert "only go from 20 to 19. The story loses 4 lesser findings on the way." in reason


def test_the_overview_and_balance_count_the_same_superedges():
    result = bsc.fit(stream(reshuffled()), k=8).score()
    *_, compression = stream_tiles(Presentation.of(result), 1)
    assert f"become {round(balance_of(result).superedges)} superedge" in compression.note
