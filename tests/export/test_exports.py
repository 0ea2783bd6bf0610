import codecs
import io
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import bsc
from bsc.cli import main
from bsc.export.files import incidents_csv, memberships_csv, rows_csv, short_paths, table_csv
from bsc.export.gexf import summary_gexf
from bsc.figures.presentation import Presentation
from bsc.reading import NodeTable
from bsc.reading.source_rows import SourceRows, read_cells
from tests.streams import frame, names, reshuffled, stream, weekly


def presented(nodes, directed=False):
    return Presentation.of(
        bsc.fit(stream(reshuffled(directed=directed), directed), k=3).score(), nodes
    )


def test_memberships_match_the_summaries_and_hold_no_formula():
    odd = ["=1+1", "+1", "-1", "@x", "\tx", "\rx"]
    display = dict(zip(names(7), [*odd, 'é,"\r\n'], strict=True))
    shown = presented(NodeTable(display, dict.fromkeys(names(60), "=G")))
    table = pd.read_csv(io.BytesIO(memberships_csv(shown)))
    assert list(table) == ["time", "node", "name", "supernode", "supernode_name"]
    last = table[table["time"] == 9].set_index("node")
    assert last["name"].tolist()[:7] == [*(f"'{name}" for name in odd), 'é,"\r\n']
    summary = shown.summary(9)
    members = summary.members.merge(summary.supernodes, on="supernode").set_index("node")
    assert last["supernode"].to_dict() == members["supernode"].to_dict()
    assert last["supernode_name"].to_dict() == ("'" + members["name_y"]).to_dict()


def test_downloaded_rows_keep_numbers_as_numbers_and_text_as_text():
    kept = ["007", "NA", "Zoë", "-7", "+7", "-0.5", "-.5", "-1.5e-3", "-$1,200.50", "-3,5 %", "-"]
    guarded = ["=1+1,\n2", "-1+1", "-7-7", "+A1", "-e5", "@x", "\t-7", "-7\n=1", "+4915112345678"]
    table = pd.DataFrame({"source": "a", "target": "b", "time": 1, "=note": [*kept, *guarded]})
    source = SourceRows(read_cells(table.to_csv(index=False).encode()))
    download = rows_csv(source, np.arange(len(table)))
    assert download.startswith(codecs.BOM_UTF8)
    cells = pd.read_csv(io.BytesIO(download), dtype=str, keep_default_na=False)["'=note"]
    assert cells.tolist() == [*kept, *(f"'{cell}" for cell in guarded)]


def test_whole_numbers_beside_a_blank_stay_whole_and_line_breaks_are_quoted():
    columns = {"end": [126000, None], "on": [True, False], "nodes": [["=a", "b"], ["c\rd"]]}
    written = table_csv(pd.DataFrame(columns, dtype=object))
    assert written == 'end,on,nodes\n126000,true,\'=a;b\n,false,"c\rd"\n'


def test_incidents_are_exported_with_their_sentences():
    shown = presented(None)
    [row] = pd.read_csv(io.BytesIO(incidents_csv(shown))).to_dict("records")
    assert (row["start"], row["alarm"], row["sentence"]) == (7, True, shown.sentence(7))


@pytest.mark.parametrize("directed", [False, True])
def test_the_summary_s_gexf_holds_only_what_the_schema_allows_whatever_its_names(directed):
    shown = presented(NodeTable({}, dict.fromkeys(names(60), "<a&\0\x1b\uffff>")), directed)
    summary = shown.summary(9)
    root = ElementTree.fromstring(summary_gexf(summary, shown.places(9, summary)))
    assert {
        (each.tag.removeprefix("{http://gexf.net/1.3"), *each.attrib) for each in root.iter()
    } == {
        ("}gexf", "version"),
        ("}graph", "defaultedgetype"),
        ("}attributes", "class"),
        ("}attribute", "id", "title", "type"),
        *[("}nodes",), ("}edges",), ("}attvalues",)],
        ("}node", "id", "label"),
        ("}edge", "id", "source", "target", "weight"),
        ("}attvalue", "for", "value"),
        *[("/viz}color", *"rgb"), ("/viz}position", *"xyz"), ("/viz}size", "value")],
    }
    assert (root[0].get("defaultedgetype") == "directed") == directed
    nodes, edges = root.findall(".//{*}node"), root.findall(".//{*}edge")
    assert [int(node[0][0].get("value")) for node in nodes] == summary.supernodes["size"].tolist()
    assert "<a&\ufffd\ufffd\ufffd>" in [node.get("label") for node in nodes]
    assert [float(edge.get("weight")) for edge in edges] == summary.superedges["density"].tolist()


def test_paths_are_cut_to_their_common_folder(tmp_path):
    assert short_paths([tmp_path / "a" / "x.csv"]) == ["x.csv"]
    both = short_paths([tmp_path / "a" / "x.csv", tmp_path / "y.csv"])
    assert [path.replace("\\", "/") for path in both] == ["a/x.csv", "y.csv"]


def report_on(tmp_path, edge_lists, *options):
    data, page = tmp_path / "data.csv", tmp_path / "report.html"
    frame(edge_lists).to_csv(data, index=False)
    assert main(["report", str(data), "-o", str(page), *map(str, options)]) == 0
    return page.read_text(encoding="utf-8").partition("</head><body>")[2]


def test_the_report_command_uses_the_node_table_the_events_and_the_settings(tmp_path):
    nodes, events = tmp_path / "nodes.csv", tmp_path / "events.csv"
    nodes.write_text("id,group\n" + "".join(f"n{n:03},Team{n % 3}\n" for n in range(60)))
    events.write_text("time,label\n7,Reshuffle\n")
    body = report_on(tmp_path, reshuffled(), "--nodes", nodes, "--events", events, "--lambda", 5)
    for words in (
        "Team1",
        "Reshuffle",
        "Who moved where",
        "bsc detect data.csv --window 1 --lambda 5<",
    ):
        assert words in body
    assert tmp_path.name not in body


def test_the_report_draws_what_changed_in_an_incident_of_activity(tmp_path):
    data, page = tmp_path / "data.csv", tmp_path / "report.html"
    weekly(outage=30).rename(columns={"weight": "count"}).to_csv(data, index=False)
    assert main(["report", str(data), "-o", str(page), "--window", "1d"]) == 0
    incident = page.read_text(encoding="utf-8").partition("What changed at 31 Jan 2024")[2]
    assert '"trend": "fall"' in incident.partition("</script>")[0]


@pytest.mark.parametrize(
    ("edge_lists", "advice"),
    [(reshuffled(at=99), "No incidents"), ([[(0, 1)]], "a change takes two")],
)
def test_a_report_without_alarms_says_so_and_shows_the_summary(tmp_path, edge_lists, advice):
    body = report_on(tmp_path, edge_lists)
    assert advice in body
    assert "Summary graph" in body


@pytest.mark.parametrize(
    "output", ["absent/report.html", ".", "data.csv", "x" * 999], ids=lambda path: path[:20]
)
def test_a_bad_output_path_is_refused_before_the_data_is_read(tmp_path, capsys, output):
    data = tmp_path / "data.csv"
    data.write_text("not an edge list")
    assert main(["report", str(data), "-o", str(tmp_path / output)]) == 2
    assert "Cannot write" in capsys.readouterr().err
    assert data.read_text() == "not an edge list"
