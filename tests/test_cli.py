import io
import json
import socket
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import bsc
from bsc.cli import build_parser, main
from bsc.commands.dashboard import launch_of
from bsc.commands.serving import entry_script
from bsc.export.files import incidents_csv
from bsc.figures.presentation import Presentation
from bsc.ui.state.launch import Launch
from tests import streams
from tests.live.helpers import HEADER, TEXT, WINDOWS, append, batch_rows

BSC = [sys.executable, "-m", "bsc"]
INCIDENT_COLUMNS = "incident,start,end,windows,alarm,cause,surprise,sentence,nodes,status,note"


@pytest.fixture
def edges(tmp_path):
    (tmp_path / "edges.csv").write_text(TEXT)
    return str(tmp_path / "edges.csv")


@pytest.fixture
def output(capsys):
    def run(*arguments):
        assert main(arguments) == 0
        return capsys.readouterr().out

    return run


def test_detect_prints_csv(edges, output):
    header, first, *rest = output("detect", edges).splitlines()
    assert header == "time,nodes,edges,k,superedges,code_length,phi,epsilon,threshold,alarm"
    assert first.startswith("0,45,")
    assert first.endswith(",,,,false")
    assert [line.split(",")[0] for line in rest if line.endswith(",true")] == ["7"]


def test_detect_passes_method_options_on(edges, output):
    flags = ["--format", "json", "--k", "2-4", "--lag", "2", "--seed", "3", "--count-volume"]
    expected = batch_rows(k=[2, 3, 4], lag=2, seed=3, count_volume=True)
    assert json.loads(output("detect", edges, *flags, "--workers", "1", "--no-cache")) == expected


def test_signals_are_appended_on_request_and_otherwise_counted(tmp_path, capsys):
    rows = streams.frame(streams.reshuffled(steps=12, at=99))
    rows.assign(weight=1 + 5 * (rows["time"] == 9)).to_csv(path := tmp_path / "a.csv", index=False)
    assert main(["detect", str(path)]) == 0
    plain = capsys.readouterr()
    assert "1 window had unusual activity. `bsc incidents` describes it" in plain.err
    assert main(["detect", str(path), "--signals"]) == 0
    full = capsys.readouterr()
    assert "unusual activity" not in full.err
    header, *lines = full.out.splitlines()
    assert header.endswith(
        ",alarm,surprise,surprise_threshold,unusual,cause,volume,mix,node,groups,new_links,incident"
    )
    assert [line.rsplit(",", 10)[0] for line in full.out.splitlines()] == plain.out.splitlines()
    assert [line.split(",")[-1] for line in lines] == [""] * 9 + ["1", "", ""]
    assert lines[9].split(",")[12:14] == ["true", "volume"]


@pytest.fixture
def surge(tmp_path):
    """Six weeks in which the node `=1+1` has ten times its usual weight on 31 January."""
    rows = streams.weekly().replace("n000", "=1+1")
    rows.loc[(rows["source"] == "=1+1") & (rows["time"] == "2024-01-31"), "weight"] *= 10
    rows.to_csv(tmp_path / "surge.csv", index=False)
    return str(tmp_path / "surge.csv")


def test_incidents_are_the_dashboard_s_export_without_its_ranks(surge, output):
    printed = output("incidents", surge)
    assert printed.startswith(f"{INCIDENT_COLUMNS}\n")
    table = pd.read_csv(io.StringIO(printed), dtype=str)
    shown = Presentation.of(bsc.fit(bsc.read_stream(surge)).score())
    assert table.equals(pd.read_csv(io.BytesIO(incidents_csv(shown)), dtype=str).iloc[:, :-1])
    row = table.set_index("start").loc["2024-01-31T00:00:00"]
    assert (row["alarm"], row["nodes"].split(";")[0]) == ("false", "'=1+1")


def test_incidents_as_json_take_display_names_and_a_unit(surge, tmp_path, output):
    (tmp_path / "names.csv").write_text("id,name\n=1+1,Zoë\n", encoding="utf-8")
    flags = ["--format", "json", "--nodes", str(tmp_path / "names.csv"), "--unit", "parcels"]
    rows = json.loads(output("incidents", surge, *flags))
    [row] = [each for each in rows if each["start"] == "2024-01-31T00:00:00"]
    assert list(row) == INCIDENT_COLUMNS.split(",")
    assert (row["alarm"], row["nodes"][0], row["status"], row["note"]) == (False, "=1+1", "", "")
    assert "Zoë" in row["sentence"]
    assert "parcels" in row["sentence"].lower()


def test_one_window_gives_tables_with_no_rows(edges, output):
    assert output("incidents", edges, "--end", "0") == f"{INCIDENT_COLUMNS}\n"
    assert output("nodes", edges, "--end", "0") == "time,node,observed,usual,evidence\n"
    for command in "incidents", "nodes":
        assert json.loads(output(command, edges, "--end", "0", "--format", "json")) == []


def test_nodes_lists_each_window_s_strongest_first(surge, output):
    table = pd.read_csv(io.StringIO(output("nodes", surge)))
    by_window = table.groupby("time")["evidence"]
    assert by_window.size().max() == 5
    assert by_window.is_monotonic_decreasing.all()
    first = table[table["time"] == "2024-01-31T00:00:00"].iloc[0]
    assert first["node"] == "'=1+1"
    assert first["observed"] > 5 * first["usual"]
    rows = json.loads(output("nodes", surge, "--top", "30", "--format", "json"))
    that_day = [row["node"] for row in rows if row["time"] == "2024-01-31T00:00:00"]
    assert (len(that_day), that_day[0]) == (30, "=1+1")


def test_dates_are_printed_as_iso(tmp_path, output):
    (tmp_path / "mail.csv").write_text("from,to,date\na,b,2024-05-01\nb,c,2024-05-09\n")
    lines = output("detect", str(tmp_path / "mail.csv"), "--window", "1w").splitlines()
    assert [line[:19] for line in lines[1:]] == ["2024-04-29T00:00:00", "2024-05-06T00:00:00"]


def test_inspect_passes_reading_options_on(edges, output):
    flags = ["--source", "2", "--target", "source", "--directed", "--window", "2", "--end", "5"]
    report = json.loads(output("inspect", edges, *flags))
    assert (report["directed"], report["snapshots"], report["nodes"]) == (True, 3, 45)
    assert report["columns"]["source"] == "target"
    assert report["rows"] == TEXT.count("\n") - 1


def test_evaluate_prints_a_row_per_method(edges, tmp_path, output):
    (tmp_path / "events.csv").write_text("time,label\n7,Reshuffle\n")
    printed = output("evaluate", edges, "--events", str(tmp_path / "events.csv"))
    table = pd.read_csv(io.StringIO(printed), index_col="method")
    assert table.index.tolist()[4:] == ["Edge count", "BSC with signals"]
    assert table.loc["BSC"].to_dict() == {"auc": 1, "hits": 1, "misses": 0, "false_alarms": 0}


def test_the_cache_can_be_shown_and_cleared(edges, output, tmp_path, monkeypatch):
    monkeypatch.setenv("BSC_CACHE_DIR", str(tmp_path / "cache"))
    output("detect", edges)
    snapshots, sum_graphs, whole_fits = 10, 9, 10
    assert json.loads(output("cache"))["entries"] == snapshots + sum_graphs + whole_fits
    assert json.loads(output("cache", "--clear"))["entries"] == 0


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("detect missing.csv", "missing.csv"),
        ("detect {} --source sender", "'target'"),
        ("detect {} --window soon", "soon"),
        ("detect {} --delta 5", "between 0 and 1"),
        ("detect {} --lambda much", "--lambda"),
        ("detect {} --k 9999", "from 1 to 200"),
        ("detect {} --directed --undirected", "not allowed with"),
        ("incidents {} --nodes missing.csv", "missing.csv"),
        ("nodes {} --top 0", "--top must be 1 or more"),
        ("nodes {} --top few", "--top"),
        ("evaluate {} --events missing.csv", "missing.csv"),
        ("watch missing.csv", "missing.csv"),
        ("watch {} --window each", "width"),
        ("watch {} --state no/such/folder/state", "--state"),
        ("dashboard missing.csv", "missing.csv"),
        ("dashboard --follow", "one FILE"),
        ("dashboard --port 0", "--port"),
        ("", "COMMAND"),
    ],
)
def test_bad_input_exits_2_with_one_message(edges, capsys, command, cause):
    assert main([word.format(edges) for word in command.split()]) == 2
    printed = capsys.readouterr()
    assert printed.out == ""
    assert printed.err.count("\n") == 1
    assert cause in printed.err


def test_a_taken_port_is_named(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["dashboard", "--port", str(taken.getsockname()[1])]) == 2
    assert "is taken" in capsys.readouterr().err


def test_the_dashboard_is_handed_only_what_was_given(edges):
    flags = ["dashboard", edges, "--lambda", "9", "--where", "time>0"]
    options = {"lam": 9, "where": ("time>0",)}
    assert launch_of(build_parser().parse_args(flags)) == Launch((Path(edges),), options=options)
    assert (entry_script().parent / ".streamlit" / "config.toml").exists()


@pytest.mark.slow
def test_watch_closes_the_last_window_at_the_end_of_standard_input():
    done = subprocess.run([*BSC, "watch", "-"], input=TEXT[:-1], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert [json.loads(line) for line in done.stdout.splitlines()] == batch_rows()


@pytest.mark.slow
def test_watch_prints_a_window_while_the_pipe_is_still_open():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([*BSC, "watch", "-", "--lateness", "0"], text=True, **pipes) as watch:
        watch.stdin.write(HEADER + WINDOWS[0] + WINDOWS[1])
        watch.stdin.flush()
        assert json.loads(watch.stdout.readline()) == batch_rows()[0]
        watch.stdin.close()
        assert json.loads(watch.stdout.read()) == batch_rows()[1]


@pytest.mark.slow
def test_watch_loses_no_window_to_kills(tmp_path):
    path = tmp_path / "edges.csv"
    command = [*BSC, "watch", str(path), "--state", str(tmp_path / "state"), "--no-cache"]
    lines = []
    for more, until in ((HEADER + "".join(WINDOWS[:7]), 2), ("".join(WINDOWS[7:]), 7)):
        append(path, more)
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as watch:
            while not lines or json.loads(lines[-1])["time"] < until:
                lines.append(watch.stdout.readline())
            watch.kill()
            lines += watch.stdout.readlines()
    assert [json.loads(line) for line in dict.fromkeys(lines)] == batch_rows()[:-2]
    assert len(lines) <= 8 + 1


def test_a_library_that_finds_no_room_is_put_down_to_memory(edges, monkeypatch, capsys):
    def load(*_):
        try:
            raise OSError("libllvmlite.so: failed to map segment from shared object")
        except OSError:
            raise OSError("Could not find/load shared object file") from None

    monkeypatch.setattr("bsc.commands.inputs.read_stream", load)
    assert main(["detect", str(edges)]) == 2
    assert "ran out of memory" in capsys.readouterr().err
