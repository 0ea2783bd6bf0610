"""Filters in links, and on each kind of source."""

import pytest

from bsc.demos.streams import DEMOS
from bsc.reading.source_rows import NoRows
from bsc.ui.state import sources
from bsc.ui.state.links import Link, read_link, write_link
from tests.filtering import logins


def load(source, **options):
    return sources.load(source, options, None, lambda *_: None)


@pytest.mark.parametrize("where", [("a=1,2",), ("a=1,2", "b>3")])
def test_conditions_survive_a_link(where):
    link = Link(options={"where": where, "without": '"Smith, J.",b', "by": "a"})
    assert read_link(write_link(link, Link()), Link()) == (link, [])


def test_a_link_can_drop_the_command_lines_filter():
    usual = Link(options={"where": ["a=1"]})
    assert read_link(write_link(Link(), usual), usual) == (Link(), [])


def test_a_demo_can_be_filtered():
    source = sources.demo_source(next(iter(DEMOS)))
    gone, kept = load(source).events.names[:2]
    loaded = load(source, without=gone, where=(f"source={gone},{kept}",))
    rows = loaded.source_rows()
    assert set(rows.frame(loaded.events.edge_rows)["source"]) == {kept}


def test_a_followed_file_offers_its_first_values_but_no_rows(tmp_path):
    logins().to_csv(path := tmp_path / "rows.csv", index=False)
    loaded = load(sources.launch_source([path], True), window="1d", where=("status=failure",))
    assert loaded.live.filtered_rows == (logins()["status"] != "failure").sum()
    assert loaded.cells()["status"].to_pylist() == logins()["status"].tolist()
    with pytest.raises(NoRows, match="followed"):
        loaded.source_rows()
