from bsc.analysis.reading import parse_analysis
from bsc.analysis.writing import analysis_json
from bsc.export.files import node_table_csv
from bsc.reading import NodeTable, Upload
from bsc.stream.coordinates import read_nodes
from bsc.ui.frame.downloads import reproducing_command
from bsc.ui.frame.shell import PAGES
from bsc.ui.state.arrival import begin
from bsc.ui.state.launch import Launch
from bsc.ui.state.memory import MEMORY
from bsc.ui.state.opening import load_requested, upload
from bsc.ui.state.session import Session
from bsc.ui.views.groups import rename
from tests import streams
from tests.stream.test_ties import votes  # noqa: F401
from tests.ui.helpers import planted_csv


def looks(figure):
    return {node["label"]: node["color"] for node in figure["nodes"]}


def test_a_group_has_one_name_and_colour_on_every_page(start):
    app = start(csv=planted_csv(at=99))
    supernodes = looks(app.figure("summary"))
    assert sorted(supernodes) == ["Group A", "Group B", "Group C"]
    assert (
        looks(app.set("segmented_control", "summary_of", "Groups").figure("summary")) == supernodes
    )
    app.go(PAGES["Alarms"]).set("segmented_control", "details", "Groups before and after")
    assert looks(app.figure("before")) == supernodes
    assert looks(app.go(PAGES["Groups"]).figure("groups")) == supernodes


def test_downloaded_names_load_again_whatever_they_start_with(start):
    app = start(csv=planted_csv(at=99).replace("n00", "+4"))
    groups = app.session.recall("groups").by_node
    named = {node: name.replace("Group A", "=Sales") for node, name in groups.items()}
    app.session.write_down(nodes=NodeTable({}, named))
    file = node_table_csv(app.run().session.recall("presentation"))
    assert b",=" not in file
    assert read_nodes(Upload("nodes.csv", file)).groups == named


def test_groups_can_be_found_in_a_period(start):
    app = start(PAGES["Groups"], planted_csv(steps=16, at=5))
    app.test.select_slider[0].set_range("0", "4")
    groups = app.run().session.recall("groups").by_node
    assert len({(int(node[1:]) % 3, name) for node, name in groups.items()}) == 3


def test_a_crowded_stream_gets_strong_ties_and_says_so(start, votes):  # noqa: F811
    app = start(csv=votes.to_csv(index=False))
    assert "strong ties only" in app.text()
    assert "--ties strong" in reproducing_command(app.session)
    app.unfold("advanced").set("radio", "ties", "all").set(
        "button_group", "summary_of", "Supernodes"
    )
    assert len(app.figure("summary")["nodes"]) == 1


def test_seconds_become_clock_times_in_one_click(start):
    rows = "".join(f"a,b{n},{36000 + 60 * n}\n" for n in range(300))
    app = start(csv="source,target,time\n" + rows, window="1800")
    app.press("Show as days and times")
    assert "window: 30 minutes" in app.text()
    assert app.test.select_slider(key="snapshot").options[0] == "Day 1, 10:00"


def test_a_node_s_page_follows_its_link(start):
    words = start(PAGES["Node"], query={"data": "parcels", "node": "North hub"}).text()
    assert "North hub" in words[: words.index("Its activity")]
    assert "North depot" in words


def test_an_upload_comes_back_only_to_its_own_browser_and_only_while_there_is_room():
    def opened(query, **browser):
        session = Session(Launch(), **browser)
        begin(session, query)
        load_requested(session, lambda *_: None)
        return session

    first = opened({})
    upload(first, [Upload("mail.csv", planted_csv().encode())])
    load_requested(first, lambda *_: None)
    assert opened(first.query(), browser=first.browser).loaded.source.title == "mail.csv"
    assert opened(first.query()).loaded.source.demo
    assert MEMORY.size() > len(planted_csv())
    MEMORY.clear()
    assert opened(first.query(), browser=first.browser).loaded.source.demo


def test_a_file_opens_on_its_natural_unit_and_says_so_in_the_link_and_the_command(start):
    app = start(csv=streams.weekly(days=200).to_csv(index=False))
    assert len(app.session.loaded.stream) == 200
    assert app.session.query() == {"window": "1d"}
    assert "--window 1d" in reproducing_command(app.session)
    assert app.set("selectbox", "window", "1w").session.query() == {"window": "1w"}
    assert app.set("selectbox", "window", "Automatic").session.query() == {"window": "1d"}


def test_pairs_written_in_either_order_are_offered_as_undirected(start, votes):  # noqa: F811
    turned = votes["time"] % 2 == 1
    rows = votes.copy()
    rows.loc[turned, ["source", "target"]] = votes.loc[turned, ["target", "source"]].to_numpy()
    app = start(csv=rows.to_csv(index=False)).press("Read as undirected")
    assert "undirected · strong ties only" in app.text()


def teams_csv():
    """Three teams of eight, whose last two members join at time 4. So does a fourth team."""
    pairs = [(a, b) for a in range(8) for b in range(a)]
    rows = [
        f"{team}{a},{team}{b},{time}\n"
        for time in range(10)
        for team in ("red", "green", "blue", "late")
        for a, b in pairs
        if time >= 4 or (a < 6 and team != "late")
    ]
    return "source,target,time\n" + "".join(rows)


def test_renamed_groups_take_in_the_nodes_that_a_time_range_hid(start):
    app = start(PAGES["Groups"], teams_csv(), window="1")
    session = app.session

    def reopened(**options):
        session.open(session.loaded.source, {"window": "1"} | options)
        return app.run().session.recall("groups")

    for name in "Sales", "Support":
        early = reopened(end="3")
        assert len(early.table) == 18
        rename(session, early, {early.by_node["red0"]: name})
        groups = reopened()
        teams = {(node[:-1], group) for node, group in groups.by_node.items()}
        assert (len(groups.table), len(groups.names), len(teams)) == (32, 4, 4)
        assert ("red", name) in teams
        rename(session, groups, {groups.by_node["late0"]: f"New {name}"})
    assert parse_analysis(analysis_json(session.work), "saved").nodes == session.work.nodes


def test_a_node_table_s_groups_take_in_no_other_nodes_even_when_renamed(start):
    app = start(PAGES["Groups"], teams_csv(), window="1")
    app.session.write_down(nodes=NodeTable({}, {"red0": "A", "red1": "A", "blue0": "B"}))
    rename(app.session, app.run().session.recall("groups"), {"A": "C"})
    assert app.run().session.recall("groups").by_node == {"red0": "C", "red1": "C", "blue0": "B"}


def test_the_node_table_s_columns_can_still_be_chosen_after_a_rename(start, tmp_path):
    table = tmp_path / "nodes.csv"
    table.write_text("id,name,short,team\nred0,Ann,A,x\nred1,Bob,B,x\nblue0,Cy,C,y\n")
    app = start(PAGES["Groups"], teams_csv(), window="1", nodes=str(table))
    rename(app.session, app.session.recall("groups"), {"x": "Sales"})
    nodes = app.go(PAGES["Data"]).set("selectbox", "node_name", "short").session.work.nodes
    assert (nodes.names["red0"], nodes.groups["red0"]) == ("A", "Sales")
    assert app.test.selectbox(key="node_group").value == "team"
