import pandas as pd
import pytest

from bsc.errors import InputError
from bsc.export.files import table_csv
from bsc.stream.coordinates import read_nodes
from bsc.stream.known_events import placed_events, read_known_events
from tests.reading.helpers import upload


@pytest.mark.parametrize(
    ("text", "names", "groups"),
    [
        ("007\t3A\tM\n7\t3A\tF\n8\t3B\tF\n", {}, {"007": "3A", "7": "3A", "8": "3B"}),
        ("Label,Id,Team\nAnn,a,Red\nBo,b,\n", {"a": "Ann", "b": "Bo"}, {"a": "Red"}),
        ("name,group\nAnn,Red\nBo,Blue\n", {}, {"Ann": "Red", "Bo": "Blue"}),
        ("1,Ann Lee\n2,Bo Ray\n", {"1": "Ann Lee", "2": "Bo Ray"}, {}),
    ],
)
def test_node_tables(text, names, groups):
    table = read_nodes(upload(text))
    assert (table.names, table.groups) == (names, groups)


@pytest.mark.parametrize(
    ("columns", "group"),
    [
        ("lat alt summer zone", None),
        ("alt", None),
        ("city", None),
        ("opened", None),
        ("zone summer", "zone"),
        ("alt lat zone", "zone"),
        ("floor", "floor"),
    ],
)
def test_measurements_and_near_unique_columns_are_no_groups(columns, group):
    rows = pd.RangeIndex(400)
    airports = pd.DataFrame({"code": rows.map("A{}".format), "name": rows.map("Field {}".format)})
    traits = {"lat": rows / 7, "alt": rows % 150 * 9, "floor": rows % 12 * 100}
    traits |= {"city": (rows % 300).map("Town {}".format), "zone": (rows % 5).map("Z{}".format)}
    traits |= {"summer": ["A", "N"] * 200, "opened": ["2020-01-01", "2021-01-01"] * 200}
    table = read_nodes(airports.assign(**{name: traits[name] for name in columns.split()}))
    assert table.chosen == {"id": "code", "name": "name", "group": group}


def test_node_table_columns_can_be_chosen():
    assert read_nodes(upload("1 3A M\n2 3A F\n"), group=3, name="none").groups == {
        "1": "M",
        "2": "F",
    }


@pytest.mark.parametrize(
    ("text", "message"), [("id,group\n1,a\n1,b\n", "Line 3"), ("id\n1\n2\n", "names or groups")]
)
def test_bad_node_tables(text, message):
    with pytest.raises(InputError, match=message):
        read_nodes(upload(text))


def test_known_events_come_sorted_on_the_streams_axis():
    dated = upload('time,label\n2001-12-02,"Files, at last"\n2000-01-19,Launch\n')
    assert placed_events(read_known_events(dated, True), True, None) == [
        (pd.Timestamp("2000-01-19"), "Launch"),
        (pd.Timestamp("2001-12-02"), "Files, at last"),
    ]
    assert read_known_events(upload("37800,Morning break\n"), False) == [(37800, "Morning break")]
    assert read_known_events(upload("time\n3\n5\n"), False) == [(3, ""), (5, "")]
    with pytest.raises(InputError, match=r"line 2.*plain numbers"):
        read_known_events(dated, False)


@pytest.mark.parametrize("download", [False, True])
def test_exported_groups_load_again(download):
    nodes = ["=1+1", "-7", "@ann", "'=x", "'tis", "#tag", "007", "NA", "a,b", "Zoë"]
    groups = dict(zip(nodes, ["+A", "B, C"] * 5, strict=True))
    columns = {"node": nodes, "group": [1, 2] * 5, "group_name": groups.values()}
    if download:
        columns = {"id": nodes, "name": [f"={node}" for node in nodes], "group": groups.values()}
    table = read_nodes(upload(table_csv(pd.DataFrame(columns))))
    assert table.groups == groups
    assert table.names == {node: f"={node}" for node in nodes if download}


def test_a_node_table_matches_addresses_as_the_edge_list_does():
    assert read_nodes(upload("id,group\nAnn <A@x.org>,Red\n")).groups["a@x.org"] == "Red"
