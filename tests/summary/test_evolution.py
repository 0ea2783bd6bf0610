import pytest

from bsc.summary.evolution import flows, life_events, moves
from tests.summary.partitions import memberships


def rows(table):
    return list(table.itertuples(index=False, name=None))


def events(before, after):
    """Each with the other supernodes involved."""
    found = life_events(*memberships(before, after))
    return [(e.kind, e.supernode, tuple(e.parts) if len(e.parts) > 1 else ()) for e in found]


def test_flows_count_only_the_nodes_that_are_active_in_both():
    found = flows(*memberships("abcde fghij", "abcdx efgh"))
    assert rows(found) == [(0, 0, 4), (0, 1, 1), (1, 1, 3)]


@pytest.mark.parametrize(
    ("before", "after", "expected"),
    [
        ("abcd efgh", "efgh abcd", []),
        ("abcd efgh", "abc defgh", [("d", "move")]),
        ("abcd ef", "abcdef", [("e", "merge"), ("f", "merge")]),
        ("abcdef", "abcd ef", [("e", "split"), ("f", "split")]),
        ("abc", "xyz", []),
    ],
)
def test_moves_list_the_nodes_that_left_the_bulk_of_their_supernode(before, after, expected):
    assert rows(moves(*memberships(before, after))[["node", "kind"]]) == expected


@pytest.mark.parametrize(
    ("before", "after", "expected"),
    [
        ("abcde fghij", "abcdf eghij", []),
        ("abcde fgh xyz", "abcdefgh xyz", [("merge", 0, (0, 1))]),
        ("abcdefgh xyz", "abcde fgh xyz", [("split", 0, (0, 2))]),
        ("abcd efg hij", "abcdefghij", [("merge", 0, (0, 1, 2))]),
        ("abc", "abc xyz", [("birth", 1, ())]),
        ("abc xyz", "abc", [("end", 1, ())]),
        ("abc", "xyz", [("birth", 1, ()), ("end", 0, ())]),
        ("abcd ef stuvwx", "abcdef stuv wx", [("merge", 0, (0, 1)), ("split", 2, (2, 3))]),
    ],
)
def test_life_events(before, after, expected):
    assert events(before, after) == expected


def test_a_splinter_is_too_small_to_make_a_split_or_a_merge():
    whole, chipped = "abcdefghijkl", "abcdefghijk l"
    assert events(whole, chipped) == [("birth", 1, ())]
    assert events(chipped, whole) == [("end", 1, ())]
