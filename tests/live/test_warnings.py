"""A feed passes on the reader's warnings, and says each kind once."""

from tests.live.helpers import HEADER, Feeding

FIRST_ROWS = "a,b,1\nb,c,1\na,c,2\n"


def test_rows_lost_as_comments_are_reported(path):
    feeding = Feeding(path, window=1).write("# An export\n" + HEADER + FIRST_ROWS)
    assert feeding.notices == []
    feeding.write("#general,b,2\na,b,3\n").write("#random,c,3\n#random,a,3\na,b,4\n")
    [notice] = feeding.notices
    assert "Skipped 1 comment line shaped like data" in notice
    assert notice.settings == {"comments": "none"}


def test_each_kind_is_said_once_whatever_it_quotes(path):
    feeding = Feeding(path, window=1).write("source,target,time,weight\na,b,1,2\na,c,2,3\n")
    for time in 3, 4, 5:
        feeding.write(f"a,b,{time},many\n" * time + f"{time}.1E+15,b,{time},1\n")
    assert sorted(notice.kind for notice in feeding.notices) == ["missing_weights", "rounded_ids"]


def test_unreadable_rows_are_reported_every_time_but_not_twice(path):
    feeding = Feeding(path, window=1).write(HEADER + FIRST_ROWS)
    feeding.write("a,b,soon\n").write("a,b,later\n")
    assert [notice.partition(", first")[0] for notice in feeding.notices] == [
        "Skipped 1 unreadable row (1 so far)",
        "Skipped 1 unreadable row (2 so far)",
    ]
