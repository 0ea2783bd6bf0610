import numpy as np
import pytest

from bsc.engine.cache import open_cache
from bsc.reading import Upload
from bsc.ui import view
from bsc.ui.frame import shell
from bsc.ui.frame.shell import PAGES
from bsc.ui.state import opening
from bsc.ui.state.memory import MEMORY
from bsc.ui.views import overview
from tests.streams import draw, frame
from tests.ui.helpers import planted_csv

HEADER = "source,target,time\n"
ODD_STREAMS = {
    "a single edge": HEADER + "a,b,1\n",
    "one dated snapshot": HEADER + "a,b,2020-01-01\nb,c,2020-01-01\n",
    "identical snapshots": HEADER + "".join(f"a,b,{t}\nb,c,{t}\n" for t in range(8)),
    "no shared node": HEADER + "a,b,0.5\nc,d,0.75\n",
    "distant years": HEADER + "a,b,0800-01-01\nb,c,1500-06-01\nc,a,2400-01-01\n",
}


@pytest.mark.parametrize("csv", ODD_STREAMS.values(), ids=ODD_STREAMS)
@pytest.mark.slow
def test_every_page_copes_with_a_degenerate_stream(start, csv):
    app = start(csv=csv)
    for name, page in PAGES.items():
        assert app.go(page).session.page == name
        assert app.session.loaded.source.title == "stream.csv"


@pytest.mark.parametrize("demo", ["teams", pytest.param("paper", marks=pytest.mark.slow)])
def test_a_demo_is_labelled_and_its_true_changes_are_hit(start, demo):
    app = start(query={"data": demo})
    assert "Generated data" in app.text()
    scores = app.go(PAGES["Compare"]).test.dataframe[0].value.set_index("method")
    assert scores.loc["BSC, Φ alone", "hits"] == len(app.session.known_events)


def test_one_snapshot_says_what_to_try(start):
    app = start(csv=planted_csv(), window="100")
    assert "a change takes two" in app.text()
    assert len(app.press("Use the suggested window").session.loaded.stream) > 1


def test_a_stream_with_no_structure_and_no_alarm_says_so(start):
    rng = np.random.default_rng(0)
    csv = frame([draw(rng, np.full((40, 40), 0.2)) for _ in range(8)]).to_csv(index=False)
    words = start(csv=csv).text()
    assert "No incidents" in words
    assert "No groups stand out" in words


def test_a_lag_longer_than_the_stream_says_so(start):
    app = start(csv=planted_csv(), lag="50")
    assert "The lag is too long" in app.text()
    assert app.go(PAGES["Balance"]).go(PAGES["Compare"]).figure("scores")["data"]


def test_sliders_and_a_second_visitor_reuse_the_fit(start, monkeypatch):
    fits, fit = [], view.fit_onward
    monkeypatch.setattr(view, "fit_onward", lambda *a, **k: fits.append(a[1].k) or fit(*a, **k))
    app = start(csv=planted_csv(seed=41))
    app.set("select_slider", "lam", 1000.0).set("select_slider", "delta", 0.01)
    start(PAGES["Balance"], csv=planted_csv(seed=41))
    assert fits == [None]
    app.unfold("advanced").set("text_input", "k", "2-3")
    assert fits == [None, (2, 3)]


@pytest.mark.slow
def test_large_uploads_that_differ_in_one_row_are_told_apart(start):
    app, rows = start(PAGES["Data"]), ["a,b,1\n"] * 120_000
    for name in ("c", "d"):
        rows[61_234] = f"a,{name},1\n"
        opening.upload(app.session, [Upload("same.csv", (HEADER + "".join(rows)).encode())])
        assert app.run().session.loaded.events.names.tolist() == ["a", "b", name]


def test_a_refused_setting_is_explained_and_undone(start):
    app = start(csv=planted_csv()).unfold("advanced").set("text_input", "k", "many")
    assert "k must be whole numbers" in app.text()
    assert app.test.text_input(key="k").value == ""


def test_a_missing_engine_says_how_to_get_it(start, monkeypatch):
    problem = {"graph-tool": "Install it so."}
    monkeypatch.setattr("bsc.engine.settings.engine_problem", problem.get)
    app = start(csv=planted_csv()).unfold("advanced").set("radio", "engine", "graph-tool")
    assert "Install it so." in app.text()
    assert app.session.method["engine"] == "native"


def test_the_first_launch_says_that_it_is_compiling(monkeypatch):
    monkeypatch.setattr(view, "is_compiled", lambda: False)
    assert "Compiling" in view.fit_status(0, 0)[1]
    assert view.fit_status(3, 9) == (3 / 9, "Finding supernodes: snapshot 3 of 9")


@pytest.mark.parametrize("share", [0.0, 0.4])
def test_the_progress_of_compiling_comes_before_that_of_the_snapshots(monkeypatch, share):
    monkeypatch.setattr(view, "compile_progress", lambda: share)
    assert f"Compiling BSC for this computer: {share:.0%} done" in view.fit_status(3, 9)[1]
    assert view.fit_status(3, 9)[0] == share


def test_the_timeline_goes_before_the_frame_only_when_nothing_needs_fitting(start, monkeypatch):
    drawn, timeline, sidebar = [], overview.timeline, shell.draw_sidebar
    monkeypatch.setattr(overview, "timeline", lambda v: drawn.append("timeline") or timeline(v))
    monkeypatch.setattr(shell, "draw_sidebar", lambda s: drawn.append("sidebar") or sidebar(s))
    app = start(csv=planted_csv())
    before = app.figure("timeline")
    assert drawn[-2:] == ["sidebar", "timeline"]

    after = app.set("select_slider", "delta", 0.001).figure("timeline")
    assert drawn[-2:] == ["timeline", "sidebar"]
    assert before != after == start(csv=planted_csv(), delta=0.001).figure("timeline")

    for key, value in ("window", "2"), ("rhythm", "none"):
        app.set("selectbox", key, value)
        assert drawn[-2:] == ["sidebar", "timeline"]


def test_the_member_tables_are_drawn_once_opened_and_stay_open(start):
    app = start(csv=planted_csv())
    assert not app.test.dataframe
    app.unfold("members").go(PAGES["Balance"]).go(PAGES["Overview"])
    supernodes, members = (table.value for table in app.test.dataframe)
    assert supernodes["Members"].sum() == len(members) == 60


def test_saved_fits_can_be_cleared(start):
    app = start(csv=planted_csv(seed=42))
    assert open_cache().size()[0] > 0
    key = "fit", app.session.loaded.stream.digest, app.session.method.for_fit
    assert MEMORY.peek(key)
    app.unfold("advanced").press("Clear saved fits")
    assert (open_cache().size(), MEMORY.peek(key)) == ((0, 0), None)


def test_a_demo_can_be_cut_anew(start):
    app = start(PAGES["Data"]).set("selectbox", "window", "1mo")
    assert len(app.session.loaded.stream) == 9


def test_a_bad_time_range_keeps_the_stream_and_names_the_controls(start):
    app = start(PAGES["Data"], csv=planted_csv()).set("text_input", "read_start", "6")
    assert len(app.session.loaded.stream) == 4
    app.set("text_input", "read_start", "99")
    assert "“From”" in app.text()
    assert len(app.session.loaded.stream) == 4


def test_outlying_times_can_be_left_out(start):
    rows = "".join(f"n{i % 7},m{i % 5},2020-01-{1 + i % 28:02}\n" for i in range(400))
    app = start(PAGES["Data"], csv=HEADER + "a,b,1979-12-31\n" + rows + "a,b,2099-01-01\n")
    assert app.figure("activity")["data"][0]["x"][0].startswith(("2019-12", "2020-01"))
    assert app.press("Leave out the outlying").session.loaded.stream.counts.out_of_range == 2


def test_the_command_line_s_node_table_names_supernodes(start, tmp_path):
    nodes = tmp_path / "nodes.csv"
    nodes.write_text("id,group\n" + "".join(f"n{n:03},G{n % 3}\n" for n in range(60)))
    app = start(csv=planted_csv(), query={"at": "0"}, nodes=str(nodes), k=3)
    assert sorted(node["label"] for node in app.figure("summary")["nodes"]) == ["G0", "G1", "G2"]
    app.go(PAGES["Data"]).set("selectbox", "node_group", "(none)")
    assert app.session.work.nodes.groups == {}


def test_an_unreadable_file_from_the_command_line_falls_back_on_the_demo(start):
    words = start(csv="").text()
    assert "Could not open stream.csv" in words
    assert "Generated data" in words
