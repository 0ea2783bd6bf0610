import itertools

import pandas as pd
import pytest

from bsc.options import CUTTING, METHOD, READING
from bsc.reading import Upload
from bsc.stream import defaults
from bsc.ui.frame.downloads import reproducing_command
from bsc.ui.frame.shell import PAGES
from bsc.ui.state.arrival import begin
from bsc.ui.state.launch import Launch
from bsc.ui.state.links import Link, read_link, write_link
from bsc.ui.state.opening import load_requested, upload
from bsc.ui.state.session import Session
from bsc.ui.state.settings import Method
from tests.streams import weekly
from tests.ui.helpers import planted_csv

NAMES = ["lambda", *METHOD, *READING, *CUTTING]
BAD_VALUES = ["", "nan", "-1", "1e999", "<b>[", "9" * 30, "x" * 999]


def test_settings_come_back_from_their_link():
    method = Method(lam=0.3, delta=1e-7, k="2-5", lag="1,7", count_volume=True, tolerance=2)
    options = {"source": "a&b", "directed": False, "header": 0, "min_weight": 2.5}
    link, usual = Link(method, options), Link(options={"window": "1w"})
    assert read_link(write_link(link, usual), usual) == (link, [])
    assert write_link(usual, usual) == {}


@pytest.mark.parametrize(
    "ends", [(pd.Timestamp("2024-02-01"), pd.Timestamp("2024-03-01 06:30")), (-2.5, 20240101)]
)
def test_periods_come_back_from_their_link(ends):
    periods = {"now": ends, "evolution": (None, ends[1]), "groups": (ends[0], None)}
    link = Link(periods=periods)
    assert read_link(write_link(link, Link()), Link()) == (link, [])


@pytest.mark.parametrize("value", [*BAD_VALUES, "1/", "nan/1", "1/2/3", "2024-13-45/2025-01-01"])
def test_a_period_that_cannot_be_read_is_refused(value):
    assert read_link({"now": value}, Link()) == (Link(), ["now"])


def test_two_periods_outlast_a_reload(start):
    csv, page = weekly().to_csv(index=False), PAGES["Compare"]
    app = start(page, csv, {"compare": "periods", "now": "2024-01-08/2024-01-15"})
    app.set("selectbox", "period_now", "Week of 22 Jan 2024")
    app.set("selectbox", "period_before", "Week of 8 Jan 2024")
    again = start(page, csv, app.session.query())
    shown = [again.test.selectbox(key=f"period_{name}").value for name in ("now", "before")]
    assert shown == ["Week of 22 Jan 2024", "Week of 8 Jan 2024"]


@pytest.mark.parametrize("role", ["target", "weight"])
def test_a_refused_column_gives_way_to_the_one_in_use(start, role):
    app = start(PAGES["Data"], planted_csv(), {"source": "source", "target": "target"})
    in_use = app.test.selectbox(key=f"read_{role}").value
    app.set("selectbox", f"read_{role}", "source")
    assert "That setting was not applied" in app.text()
    assert app.test.selectbox(key=f"read_{role}").value == in_use


def test_one_bad_value_leaves_the_others_in_force():
    link, refused = read_link({"lambda": "nan", "delta": "0.2", "k": "0"}, Link())
    assert (link.method, refused) == (Method(delta=0.2), ["lambda", "k"])


def test_no_single_value_in_a_link_stops_a_file_from_opening(tmp_path):
    path = tmp_path / "stream.csv"
    path.write_text("source,target,time\na,b,1\nb,c,2\n")
    for name, value in itertools.product([*NAMES, "at", "data"], BAD_VALUES):
        session = Session(Launch((path,)))
        begin(session, {name: value})
        load_requested(session, lambda *_: None)
        assert session.loaded.source.title == "stream.csv", (name, value)
        assert "data" not in session.query()


@pytest.mark.parametrize("value", BAD_VALUES)
def test_a_link_full_of_bad_values_still_shows_a_result(start, value):
    app = start(query=dict.fromkeys([*NAMES, "at", "data"], value))
    assert app.figure("timeline")["data"]
    assert "could not be used" in app.text()


def test_a_link_cannot_name_a_path_or_a_scheduler(start, tmp_path):
    path = tmp_path / "private.csv"
    path.write_text(planted_csv())
    session = start(query=dict.fromkeys(["data", "files", "nodes", "scheduler"], str(path))).session
    assert session.loaded.source.demo
    assert session.launch.options == session.query() == {}


def test_a_link_to_an_upload_is_restored_once_the_file_is_there(start):
    link = {"data": "upload", "window": "2", "lambda": "30", "unit": "mails", "at": "6"}
    app = start(PAGES["Data"], query=link)
    assert "Upload it again" in app.text()
    upload(app.session, [Upload("mail.csv", planted_csv().encode())])
    assert app.run().session.query() == link | {"upload": app.session.loaded.source.ticket}
    assert len(app.session.loaded.stream) == 5


def test_a_file_is_cut_once_for_its_first_visit_and_for_the_link_that_this_gives(
    tmp_path, monkeypatch
):
    path, windows_cut, build = tmp_path / "stream.csv", [], defaults.build_stream
    weekly(days=200).to_csv(path, index=False)

    def counting(events, **cutting):
        windows_cut.append(cutting["window"])
        return build(events, **cutting)

    monkeypatch.setattr(defaults, "build_stream", counting)
    link = {"directed": "true"}
    for _ in range(2):
        session = Session(Launch((path,)))
        begin(session, link)
        load_requested(session, lambda *_: None)
        link = session.query()
    assert (link, windows_cut) == ({"directed": "true", "window": "1d"}, ["1d"])


def test_the_word_for_the_weight_reaches_the_page_the_link_and_the_command(start):
    app = start(csv=weekly(outage=30).to_csv(index=False)).set("text_input", "unit", " parcels ")
    assert "parcels" in app.text().lower()
    assert app.session.query()["unit"] == "parcels"
    assert "--unit parcels" in reproducing_command(app.session)
    assert "unit" not in app.set("text_input", "unit", "").session.query()


def test_the_word_for_the_weight_stays_with_its_own_stream(start):
    app = start(csv=planted_csv(), unit="mails")
    upload(app.session, [Upload("other.csv", planted_csv(seed=1).encode())])
    assert app.run().session.method["unit"] is None
    assert app.set("selectbox", "stream", "stream.csv").session.method["unit"] == "mails"


@pytest.mark.parametrize(
    ("at", "words", "selected"),
    [
        ("soon", "'soon' is not a date", None),
        ("1999-01-01", "outside this stream", "2025-01-06T00:00:00"),
        ("2030-01-01", "outside this stream", "2025-03-23T00:00:00"),
    ],
)
def test_a_time_that_cannot_be_selected_gets_a_notice_and_leaves_the_link(at, words, selected):
    session = Session(Launch())
    begin(session, {"data": "flights", "at": at})
    load_requested(session, lambda *_: None)
    [(_, notice)] = session.notices
    assert words in notice
    assert session.query().get("at") == selected


@pytest.mark.parametrize("at", ["2025-01-20", "2025-02-13"])
def test_the_chosen_picture_comes_back_from_the_link(start, at):
    app = start(query={"data": "flights", "at": at})
    app.set("segmented_control", "summary_of", "Groups").set("toggle", "matrix", True)
    assert start(query=app.session.query()).figure("summary") == app.figure("summary")


@pytest.mark.parametrize(
    ("page", "link", "key"),
    [
        ("Alarms", {"evidence": "groups"}, "details"),
        ("Alarms", {"evidence": "history"}, "details"),
        ("Alarms", {"evidence": "signals"}, "details"),
        ("Compare", {"compare": "periods"}, "compare_what"),
        ("Evolution", {"columns": "snapshots"}, "columns"),
    ],
)
def test_a_link_chooses_the_picture_on_the_other_pages(start, page, link, key):
    app = start(PAGES[page], query=link)
    assert app.session.query().items() >= link.items()
    assert app.test.segmented_control(key=key).value == app.session.switches[key]


def test_leaving_out_a_node_that_does_not_exist_is_pointed_out(start):
    assert "no node 'Gotenburg'" in start(query={"data": "flights", "without": "Gotenburg"}).text()
