"""Every figure that a page or an export shows of the data is the one that pandas gives."""

import codecs
import html
import io
import json
import re
from dataclasses import replace
from xml.etree import ElementTree

import pandas as pd
import pytest

import bsc
from bsc.explanation.verdicts import Verdict
from bsc.export import files
from bsc.export.gexf import summary_gexf
from bsc.export.report import Report
from bsc.summary.naming import plain_name
from bsc.ui.frame.shell import PAGES
from bsc.ui.story_view import quiet_story_view
from bsc.ui.views import rows_table
from bsc.usual.where import Where
from bsc.wording import amount, counted, rounded
from bsc.words.clauses import Subject
from tests.ui.ledger import GAP, LEAVER, MOVER, SURGER, Ledger, at, payments

pytestmark = pytest.mark.slow

FILTERS = {"where": ["kind!=test"], "without": ["n07"]}
LEDGERS = {
    "signed days": Ledger(payments(0), "1d", True, "amount", FILTERS),
    "counted weeks": Ledger(payments(1), "1w", False, "none", {"start": "2024-01-08"}),
    "many windows": Ledger(payments(2), "6h", False, "amount", {"without": ["n08", "n09"]}),
}
CAVEAT = "ignoring signs"

on_days = pytest.mark.parametrize("ledger", [LEDGERS["signed days"]], ids=["signed days"])


@pytest.fixture(params=LEDGERS.values(), ids=LEDGERS)
def ledger(request):
    return request.param


@pytest.fixture
def visit(start, ledger):
    def on(page, **query):
        csv = ledger.rows.to_csv(index=False)
        app = start(PAGES[page], csv, query, **ledger.options)
        assert ("weight ignore signs" in app.text()) == ledger.signed
        return app

    return on


def bodies(app):
    return "".join(element.proto.body for element in app.test.main.get("html"))


def tiles(markup):
    """The value and the note of each, by its label."""
    found = re.findall(r"<span>([^<]*)</span><b>([^<]*)</b><small>([^<]*)", markup)
    return {html.unescape(label): (value, html.unescape(note)) for label, value, note in found}


def tables(markup):
    """Each as its lines of cells, with the header first."""

    def cells(line):
        found = re.findall(r"<t[dh][^>]*>(.*?)</t[dh]>", line)
        return [html.unescape(re.sub("<[^>]*>", "", cell)) for cell in found]

    found = re.findall("<table>(.*?)</table>", markup)
    return [list(map(cells, re.findall("<tr>(.*?)</tr>", table))) for table in found]


def listed(app, key):
    component = next(c for c in app.test.get("bidi_component") if c.proto.id.endswith(key))
    return [cells for _, cells in json.loads(component.proto.json)["rows"]]


def trace(app, key, name):
    return next(each for each in app.figure(key)["data"] if each.get("name") == name)


def tips(line):
    """The first figure in each of a line's tooltips."""
    return [re.search(r"<br>([\d.,]*\d)", tip)[1] for tip in line["hovertext"] if tip]


def opened(download):
    assert download.startswith(codecs.BOM_UTF8)
    table = pd.read_csv(io.BytesIO(download), keep_default_na=False)
    return table.map(lambda cell: cell.removeprefix("'") if cell == "'=1+1" else cell)


def shown_by(app):
    return app.session.recall("presentation")


def test_data(visit, ledger):
    app, used, chosen = visit("Data"), ledger.used, ledger.chosen
    nodes, rows = ledger.by_end["node"].nunique(), len(ledger.rows)
    assert f"{nodes} nodes · {len(used):,} of {rows:,} rows" in app.text()

    shown = tiles(bodies(app))
    counts = {label: int(value.replace(",", "")) for label, (value, _) in shown.items()}
    assert counts.pop("Rows") == rows == sum(counts.values())
    assert (counts["Used"], counts["Self-loops"]) == (len(used), len(chosen) - len(used))
    assert f"{ledger.edges.sum():,} edges" in shown["Used"][1]

    assert f"{len(ledger.windows):,} snapshots" in app.text()
    chart = trace(app, "activity", "Rows")
    assert tips(chart) == list(map(amount, used.groupby("window").size()))
    assert sum(chart["y"]) == len(used)


@pytest.mark.parametrize(("weight", "noun"), [("none", "Rows"), ("amount", "Edges")])
def test_data_of_a_followed_file(start, weight, noun):
    ledger = Ledger(payments(3).head(900), "1d", True, weight)
    csv = ledger.rows.to_csv(index=False)
    app = start(PAGES["Data"], csv, follow=True, lateness="0", **ledger.options)
    closed = (ledger.used.groupby("window").size() if noun == "Rows" else ledger.edges)[:-1]
    assert tips(trace(app, "activity", noun)) == list(map(amount, closed))
    shown = tiles(bodies(app))
    assert (shown["Rows"][0], shown["Edges"][0]) == ("900", f"{ledger.edges[:-1].sum():,}")


def test_overview(visit, ledger):
    app = visit("Overview")
    assert tiles(bodies(app))["Snapshots"][0] == f"{len(ledger.windows):,}"
    assert tips(trace(app, "timeline", "Total weight")) == list(map(amount, ledger.totals()))
    assert (CAVEAT in json.dumps(app.figure("timeline"))) == ledger.signed


def test_story(visit, ledger):
    app = visit("Story")
    assert tips(trace(app, "story", "Total weight")) == list(map(amount, ledger.totals()))
    assert (CAVEAT in json.dumps(app.figure("story")["layout"]["yaxis"])) == ledger.signed

    story = quiet_story_view(app.session).story
    table = opened(files.download_csv(files.story_table(story)))
    assert [cells[1] for cells in listed(app, "findings")] == table["sentence"].tolist()
    assert ("ignores_signs" in table) == ledger.signed
    checked = [f for f in story.findings if f.kind in ("passing", "shift") and not f.measure]
    assert checked or ledger.window == "1w"
    for finding in checked:
        claim, row = finding.claim, table.iloc[finding.rank - 1]
        during, before = (
            ledger.totals(claim.where).reindex(map(story.grid.time, each), fill_value=0)
            for each in (claim.during, claim.before)
        )
        assert [row["observed"], row["usual"]] == pytest.approx([during.mean(), before.mean()])
        assert float(row["impact"]) == pytest.approx(during.sum() - before.mean() * len(during))
        assert rounded(during.mean()) in finding.sentence
        assert (CAVEAT in finding.sentence) == ledger.signed


@on_days
def test_a_measured_sum_keeps_its_signs(ledger):
    stream = bsc.read_stream(ledger.rows, **ledger.options)
    findings = bsc.story(stream, measure="sum:amount")
    table = files.story_table(findings)
    measured = table[table["measure"] == "sum:amount"]
    assert len(measured)
    assert not measured["ignores_signs"].any()
    surge = measured[measured["start"].str.startswith("2024-02-14")].iloc[0]
    rows = ledger.used[ledger.used["window"] == "2024-02-14"]
    rows = rows[at(rows, *surge["nodes"])] if surge["nodes"] else rows
    assert surge["observed"] == pytest.approx(rows["amount"].sum())


def test_incidents_and_their_pictures(visit, ledger):
    shown = shown_by(visit("Alarms"))
    flagged = [row for row, step in enumerate(shown.result.steps) if step.flagged]
    nodes = files.node_evidence_table(shown.result, 2).astype({"time": "datetime64[us]"})
    assert ("ignores_signs" in nodes) == ledger.signed
    assert flagged
    for row in flagged[:4]:
        told, peers = shown.telling(row), list(shown.result.fit.peers(row))

        def level(where, row=row, peers=peers):
            totals = ledger.totals(where)
            return totals.iloc[row], totals.iloc[peers].mean()

        for clause in (each for each in told.clauses if each.subject is Subject.WEIGHT):
            assert (clause.observed, clause.usual) == pytest.approx(level(clause.where))
            assert f": {rounded(clause.observed)}, " in told.sentence()
            assert (CAVEAT in told.sentence()) == ledger.signed
        for part in told.changes.parts:
            assert (part.observed, part.usual) == pytest.approx(level(part.where))
        for node in nodes[nodes["time"] == ledger.windows[row]].itertuples():
            assert (node.observed, node.usual) == pytest.approx(level(Where((node.node,))))


def test_the_evidence_and_rows_behind_an_incident(visit, ledger, monkeypatch):
    downloads, button = [], rows_table.st.download_button

    def spy(label, data, *rest, **options):
        downloads.extend([data] * (label.startswith("Download these rows")))
        return button(label, data, *rest, **options)

    monkeypatch.setattr(rows_table.st, "download_button", spy)
    incident = next(e for e in shown_by(visit("Alarms")).result.ranked_incidents() if e.rows)
    window = ledger.windows[incident.lead]
    app = visit("Alarms", at=window.isoformat()).set("segmented_control", "details", "Signals")
    app.set("segmented_control", "signal", "volume")

    volume = next(tile for label, tile in tiles(bodies(app)).items() if label.startswith("Volume"))
    assert volume[0] == amount(ledger.totals()[window])
    _, *lines = next(table for table in tables(bodies(app)) if table[0][:2] == ["Node", "Now"])
    assert lines
    for node, now, *_ in lines:
        assert now == amount(ledger.totals(Where((node,)))[window])

    rows = ledger.used[ledger.used["window"].isin(ledger.windows[list(incident.flagged)])]
    assert f"{len(rows):,} rows" in app.text()
    columns = ["source", "target", "amount", "kind"]
    assert opened(downloads[-1]())[columns].to_numpy().tolist() == rows[columns].to_numpy().tolist()


def test_every_count_and_number_of_incidents_agrees_after_a_dismissal(visit, ledger):
    app = visit("Alarms")
    first, *rest = shown_by(app).result.ranked_incidents()
    ends = first.start.isoformat(), first.end.isoformat()
    app.session.write_down(verdicts=(Verdict(*ends, "dismissed", "=A1", tuple(first.nodes)),))
    assert f"{counted(len(rest), 'incident')}, strongest first, and then 1" in app.run().text()
    on_page = [(int(cells[0]), cells[-1]) for cells in listed(app, "ranking")]
    assert tiles(bodies(app.go(PAGES["Overview"])))["Incidents"][0] == f"{len(rest):,}"
    own = tiles(bodies(app.go(PAGES["Node"])))["Incidents"][0]
    assert own.endswith(f" of {len(rest)}") or not 0 < len(rest) <= 30

    shown = shown_by(app)
    table = opened(files.incidents_csv(shown)).sort_values("rank")
    ranked = list(zip(table["rank"], table["sentence"], strict=True))
    assert set(on_page) <= set(ranked)
    last = table.iloc[-1]
    assert (last["status"], last["note"]) == ("dismissed", "'=A1")
    assert last["nodes"].removeprefix("'") == ";".join(first.nodes)

    story = bsc.story(shown.result.fit.stream, measure="weight")
    report = Report("payments", story, shown).html().partition("<body>")[2]
    assert f"{ledger.by_end['node'].nunique()} nodes" in report
    assert ("weight ignore signs" in report) == ledger.signed
    assert tiles(report)["Incidents"][0] == f"{len(rest):,}"
    _, *lines = next((each for each in tables(report) if each[0][0] == "Rank"), [[]])
    assert {(int(line[0]), line[3]) for line in lines} <= set(ranked)


def test_node(visit, ledger):
    app = visit("Node")
    for node in SURGER, "=1+1":
        own = ledger.by_end[ledger.by_end["node"] == node]
        shown = tiles(bodies(app.set("selectbox", "node", node)))
        assert shown["Active in"][0] == f"{own['window'].nunique()} of {len(ledger.windows)}"
        unit = f"Amount ({CAVEAT})" if ledger.signed else "Rows"
        partners = counted(own["partner"].nunique(), "partner")
        assert shown[unit] == (amount(own["size"].sum()), f"with {partners}")
        heights = trace(app, "node_activity", "This node")["y"]
        totals = ledger.totals(Where((node,)))
        assert [each for each in heights if each is not None] == pytest.approx(totals.tolist())
        _, *lines = next(table for table in tables(bodies(app)) if table[0][-1] == "Snapshots")
        assert len(lines) == 10
        for partner, _, weight, windows in lines:
            pair = own[own["partner"] == partner]
            assert (weight, int(windows)) == (amount(pair["size"].sum()), pair["window"].nunique())
        assert f"{len(own):,} rows" in app.text()


def test_groups(visit, ledger):
    app = visit("Groups")
    groups = opened(files.node_table_csv(shown_by(app))).set_index("id")["group"]
    assert set(groups.index) == set(ledger.by_end["node"])
    ends = ledger.used[["source", "target"]].map(groups.get)
    within = ledger.used["size"][ends["source"] == ends["target"]].groupby(ends["source"]).sum()
    for disc in app.figure("groups")["nodes"]:
        name = disc["label"]
        assert disc["members"] == (groups == name).sum()
        assert f"\n{amount(within[name] / len(ledger.windows))}, within {name}" in disc["title"]


def test_a_followed_node_is_in_the_supernode_that_the_export_gives(visit, ledger):
    app = visit("Evolution")
    shown = shown_by(app)
    table = opened(files.memberships_csv(shown)).astype({"time": "datetime64[us]"})
    active = ledger.by_end[["window", "node"]].itertuples(index=False)
    assert sorted(zip(table["time"], table["node"], strict=True)) == sorted(set(active))
    for node in MOVER, LEAVER:
        figure = app.set("selectbox", "node", node).figure("path")
        names = table.loc[table["node"] == node, "supernode_name"].map(plain_name)
        lanes = list(map(html.unescape, figure["layout"]["yaxis"]["ticktext"]))
        assert len(set(lanes)) == len(lanes)
        drawn = [lanes[lane] for lane in figure["data"][0]["y"]]
        assert drawn == names.where(names.isin(lanes), "any other").tolist()
        assert f"in {len(names)} of {len(ledger.windows)} snapshots" in app.text()


@on_days
def test_a_period_on_a_slider_outlasts_a_change_of_window(visit, ledger):
    app = visit("Evolution")
    app.test.main.select_slider[0].set_range("5 Feb 2024", "3 Mar 2024")
    app.run().session.open(app.session.loaded.source, app.session.loaded.options | {"window": "1w"})
    assert app.run().test.main.select_slider[0].value == ("5 Feb 2024", "26 Feb 2024")


def test_scores_and_the_summary_graph(visit, ledger):
    shown = shown_by(visit("Evolution"))
    scores = pd.read_csv(
        io.StringIO(files.table_csv(files.scores_table(shown.result.steps))), parse_dates=["time"]
    )
    assert scores["time"].tolist() == ledger.windows.tolist()
    assert scores["edges"].tolist() == ledger.edges.tolist()
    assert scores["nodes"].tolist() == ledger.by_end.groupby("window")["node"].nunique().tolist()

    row = int(scores["superedges"].argmax())
    summary = shown.summary(row)
    home = summary.members.set_index("node")["supernode"].astype(str)
    pairs = ledger.used.loc[ledger.used["window"] == ledger.windows[row], "pair"].unique()
    order = list if ledger.directed else sorted
    cells = [order(home[list(pair)]) for pair in pairs]
    gexf = ElementTree.fromstring(summary_gexf(summary, shown.places(row, summary)))
    superedges = gexf.findall(".//{*}edge")
    assert len(superedges) == scores["superedges"].max()
    for edge in superedges:
        cell = order([edge.get("source"), edge.get("target")])
        assert int(edge.find(".//{*}attvalue[@for='edges']").get("value")) == cells.count(cell)


def assert_march_is_compared_with_february(app, ledger):
    assert app.test.selectbox(key="period_now").value == "March 2024"
    assert app.test.selectbox(key="period_before").value == "February 2024"
    march, february = map(ledger.whole_windows_in, ("2024-03", "2024-02"))

    def means(where=None):
        totals = ledger.totals(where)
        return [totals.reindex(each, fill_value=0).mean() for each in (march, february)]

    now, before = map(rounded, means())
    assert f"overall: {now}, before {before}." in app.text()
    assert f"{len(march.difference(ledger.windows))} with no rows" in app.text()
    assert f"Before: {february[0].day} Feb" in app.text()
    went = next(
        each.value for each in app.test.dataframe if LEAVER in each.value.iloc[:, 0].tolist()
    )
    assert went.to_numpy().tolist()[0] == [LEAVER, round(means(Where((LEAVER,)))[1], 2)]


def test_two_periods_count_empty_windows_and_outlast_a_change_of_window(visit, ledger):
    app = visit("Data", at="2024-01-10")
    app.session.switches["compare_what"] = "Two periods"
    app.go(PAGES["Compare"])
    app.set("selectbox", "period_now", "March 2024")
    app.set("selectbox", "period_before", "February 2024")
    assert_march_is_compared_with_february(app, ledger)
    other = replace(ledger, window="1d" if ledger.window == "1w" else "1w")
    app.session.open(app.session.loaded.source, app.session.loaded.options | other.options)
    assert_march_is_compared_with_february(app.run(), other)


@on_days
def test_known_events_that_are_incidents_are_hits(visit):
    app = visit("Compare")
    app.session.write_down(known_events=((GAP[0], "outage"), (pd.Timestamp("2024-02-14"), "surge")))
    board, events = (each.value for each in app.run().test.dataframe)
    assert events["BSC with signals"].tolist() == ["✓ hit"] * 2
    table, result = board.set_index("method"), shown_by(app).result
    flagged = sum(len(each.flagged) or 1 for each in result.incidents)
    assert table.loc["BSC with signals"].tolist()[1:] == [2, 0, flagged - 2]
    assert table.loc["BSC, Φ alone", "false_alarms"] == len(result.alarms)
