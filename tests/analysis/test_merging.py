import pytest

from bsc.analysis.contents import Analysis
from bsc.analysis.merging import drops_changes, merged, merged_text
from bsc.explanation.verdicts import Verdict


@pytest.mark.parametrize(
    ("old", "new", "current", "wanted"),
    [
        ("a", "b", "a", "b"),
        ("a", "a", "c", "c"),
        ("a", "", "a", ""),
        ("a", "b", "b", "b"),
        ("", "mine", "theirs", "theirs\nmine"),
        ("a", "a\nmine", "a\ntheirs", "a\ntheirs\nmine"),
        ("a\nb", "b", "a\nb\ntheirs", "b\ntheirs"),
        ("a", "a mine", "a theirs", "a theirs\na mine"),
        ("a", "", "a theirs", "a theirs"),
    ],
)
def test_text_keeps_what_either_side_wrote(old, new, current, wanted):
    assert merged_text(old, new, current) == wanted


def with_verdicts(*rows):
    return Analysis(verdicts=tuple(Verdict(time, time, *rest) for time, *rest in rows))


def test_a_verdict_s_status_and_note_are_merged_apart():
    old = with_verdicts(("1", "", "a"), ("2", "dismissed"))
    new = with_verdicts(("1", "confirmed", "a"), ("3", "expected"))
    current = with_verdicts(("1", "", "b"), ("2", "dismissed"), ("4", "", "d"))
    wanted = with_verdicts(("1", "confirmed", "b"), ("4", "", "d"), ("3", "expected"))
    assert merged(old, new, current) == wanted
    assert drops_changes(old, new, current)
    assert not drops_changes(old, new, wanted)


def test_two_verdicts_on_one_subject_both_stay():
    both = with_verdicts(("1", "", "a"), ("1", "confirmed", "b"))
    assert merged(Analysis(), both, Analysis()) == both
