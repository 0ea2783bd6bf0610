"""Where the pages show the picture of what changed."""

import gzip
import re

from bsc.engine import result
from bsc.ui.frame.shell import PAGES
from bsc.ui.view import fit_onward
from tests.streams import weekly
from tests.ui.helpers import planted_csv

DAY = "2024-02-07"


def two_changes():
    """On one day, one node falls silent and another is eight times as busy."""
    rows = weekly()

    def at(node):
        return (rows["time"] == DAY) & ((rows["source"] == node) | (rows["target"] == node))

    rows.loc[at("n010"), "weight"] *= 8
    return rows[~at("n003")].to_csv(index=False)


def opened(start, page="dashboard.py"):
    return start(page, two_changes(), {"at": DAY}, window="1d", k=2)


def changed_nodes(figure):
    parts = [band for band in figure["bands"] if band["kind"] == "part"]
    return [name for band in parts for name in band["left"]["names"]]


def test_unusual_activity_opens_on_what_changed_and_other_windows_on_supernodes(start):
    app = opened(start)
    assert {"n003", "n010"} <= set(changed_nodes(app.figure("summary")))
    assert "nodes" in app.set("select_slider", "snapshot", "30 Jan 2024").figure("summary")
    assert "bands" in app.set("segmented_control", "summary_of", "What changed").figure("summary")
    # The first window has no past, whatever was chosen.
    assert "nodes" in app.set("select_slider", "snapshot", "1 Jan 2024").figure("summary")
    app.set("select_slider", "snapshot", "7 Feb 2024")
    assert "nodes" in app.set("segmented_control", "summary_of", "Supernodes").figure("summary")


def test_lambda_thins_the_picture_with_no_new_fit_and_the_balance_page_shows_it(start, monkeypatch):
    app, fits = opened(start), []
    monkeypatch.setattr(
        "bsc.ui.view.fit_onward", lambda *a, **k: fits.append(a) or fit_onward(*a, **k)
    )
    detailed = changed_nodes(app.figure("summary"))
    brief = changed_nodes(app.set("select_slider", "lam", 1e6).figure("summary"))
    assert brief == detailed[: len(brief)]
    selected = app.go(PAGES["Balance"]).figure("parts_kept")["data"][0]
    assert selected["name"] == "7 Feb 2024"
    assert selected["y"] == sorted(selected["y"], reverse=True)
    assert selected["y"][0] > 1
    assert fits == []


def test_the_alarms_page_draws_before_and_after_only_on_demand(start):
    app = opened(start, PAGES["Alarms"])
    assert "n010" in changed_nodes(app.figure("changes"))
    assert "Inside a supernode" not in app.text()
    app.set("segmented_control", "details", "Groups before and after")
    assert "Inside a supernode" in app.text()


def test_the_alarms_page_explains_a_window_once(start, monkeypatch):
    calls, explain = [], result.explain
    monkeypatch.setattr(result, "explain", lambda *a, **k: calls.append(a) or explain(*a, **k))
    app = start(PAGES["Alarms"], csv=planted_csv())
    assert len(calls) == 1
    app.set("segmented_control", "details", "Groups before and after")
    assert "Inside a supernode" in app.text()
    assert len(calls) == 1


def styles(app):
    return " ".join(element.proto.body for element in app.test.get("html"))


def test_a_stream_whose_superedges_ignore_lambda_says_so(start):
    cliques = [(u, v) for u in range(40) for v in range(u) if u % 2 == v % 2]
    csv = "source,target,time\n" + "".join(f"n{u},n{v},{t}\n" for t in range(4) for u, v in cliques)
    app = start(csv=csv, directed=False)
    assert "λ hardly matters" in styles(app)
    assert "λ hardly changes" in app.go(PAGES["Balance"]).text()


def test_a_stream_whose_superedges_depend_on_lambda_does_not(start):
    assert "λ matters here" in styles(start())


def test_balance_counts_what_the_overview_does_and_sets_the_lambda_that_it_recommends(start):
    app = start(query={"data": "payments"})
    incidents = re.search(r"Incidents +\d+", app.text())[0]
    found = len(app.session.recall("story").findings)
    words = app.go(PAGES["Balance"]).text()
    assert incidents in words
    assert re.search(rf"Findings +{found} ", words)
    lam = float(re.search(r"Recommended: λ = ([\d,]+)", words)[1].replace(",", ""))
    app.session.tune(lam=0.1)
    assert app.run().press("Use it").session.method["lam"] == lam


def test_a_finding_that_starts_before_its_incident_points_to_it(start, data_dir):
    rows = gzip.decompress((data_dir / "labelled/italy_mobility2020/edges.csv.gz").read_bytes())
    words = start(csv=rows.decode()).text()
    assert "Finding 1 starts at 11 Mar 2020" in words
    assert "The first incident in that time is 12 to 14 Mar 2020." in words


def test_a_change_of_groups_opens_on_the_supernodes(start):
    app = start(csv=planted_csv(), query={"at": "7"})
    assert "Groups changed" in app.text()
    assert "nodes" in app.figure("summary")
