import pandas as pd
import pytest

from bsc.times.windows import parse_window
from bsc.wording import rounded
from bsc.words.amounts import went_words
from bsc.words.times import when_words

AMOUNTS = {0: "0", 0.254: "0.25", 3.33: "3.3", 42.4: "42", 1284: "1,284", 18_437: "18,400"}
AMOUNTS |= {999_700: "1 million", 282_400_000: "282 million", 1_836_012_465: "1.8 billion"}


@pytest.mark.parametrize(("value", "words"), AMOUNTS.items())
def test_amounts_are_rounded_for_a_reader(value, words):
    assert rounded(value) == words


def test_the_verb_suits_the_size_of_a_change():
    assert [went_words(now, 100) for now in (0, 3, 82, 140, 370, 5000)] == [
        *("stopped", "almost stopped", "fell by 18%", "rose by 40%", "rose 3.7-fold", "surged")
    ]


@pytest.mark.parametrize(
    ("window", "time", "words"),
    [
        ("1d", "2024-03-05", "On 5 March"),
        ("1w", "2024-03-11", "In the week of 11 March"),
        ("1mo", "2024-04-01", "In April 2024"),
        ("1h", "2024-03-04 14:00", "At 14:00"),
        ("1h", "2024-03-05 00:00", "At 00:00 on 5 March"),
    ],
)
def test_a_later_window_of_an_incident_is_named(window, time, words):
    since = pd.Timestamp("2024-03-04")
    assert when_words(parse_window(window, True), pd.Timestamp(time), since) == words
