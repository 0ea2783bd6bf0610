import pickle
from dataclasses import replace

from bsc import Step

FIRST = Step(time=0, nodes=4, edges=3, k=1, superedges=0, code_length=5.0)


def test_steps_that_lack_the_same_scores_are_equal():
    # Unpickling makes new NaN objects, so their identity cannot be what makes them equal.
    copy = pickle.loads(pickle.dumps(FIRST))
    assert copy == FIRST
    assert len({copy, FIRST}) == 1


def test_a_missing_score_differs_from_any_number():
    assert replace(FIRST, phi=0.0) != FIRST


def test_a_field_that_is_no_column_counts_too():
    assert replace(FIRST, warmup=True) != FIRST
