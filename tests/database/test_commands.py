"""Every command treats a query's rows as it treats a file, and keeps the password to itself."""

import json
import shlex

import pytest

from bsc.cli import build_parser, main
from bsc.commands.dashboard import launch_of
from bsc.database.query import Query
from bsc.export.files import command_line
from bsc.ui.frame.downloads import reproducing_command
from bsc.ui.state.arrival import begin
from bsc.ui.state.opening import load_requested
from bsc.ui.state.saving import analysis_of
from bsc.ui.state.session import Session
from tests import streams

SQL = "SELECT * FROM edges"
EDGES = streams.frame(streams.reshuffled(steps=5, at=3, nodes=24))
SECRET_URL = "postgresql://ann:hunter2@127.0.0.1/edges"


def no_waiting(done, total):
    pass


@pytest.fixture
def flags(database, store):
    store(database, EDGES)
    return ["--database", database, "--query", SQL]


@pytest.fixture
def visitor(flags):
    launch = launch_of(build_parser().parse_args(["dashboard", *flags]))

    def arrive(**link):
        session = Session(launch)
        begin(session, link)
        load_requested(session, no_waiting)
        return session

    return arrive


def reload(session):
    session.ask_for_reload()
    load_requested(session, no_waiting)


def test_commands_print_what_they_print_for_a_file(flags, tmp_path, capsys, monkeypatch):
    EDGES.to_csv(file := tmp_path / "edges.csv", index=False)
    (events := tmp_path / "events.csv").write_text("time,label\n3,x\n")
    monkeypatch.setenv("EDGES_URL", flags[1])
    flags[1] = "env:EDGES_URL"
    evaluate = ["evaluate", "--events", str(events)]
    for command in ["detect", "--where", "time>0"], ["incidents"], ["nodes"], ["groups"], evaluate:
        assert main([*command, str(file)]) == 0
        expected = capsys.readouterr().out
        assert main([*command, *flags]) == 0
        assert capsys.readouterr().out == expected
    assert main(["inspect", *flags]) == 0
    told = json.loads(capsys.readouterr().out)
    assert (told["format"], told["rows"]) == ("database query", len(EDGES))


def test_a_report_holds_the_query_but_not_the_url(flags, tmp_path, sqlalchemy):
    assert main(["report", *flags, "-o", str(tmp_path / "report.html")]) == 0
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert SQL in page
    assert (sqlalchemy.make_url(flags[1]).password or str(tmp_path)) not in page


def test_a_report_does_not_overwrite_its_database(sqlite, capsys):
    path = sqlite.removeprefix("sqlite:///")
    assert main(["report", "--database", sqlite, "--query", SQL, "-o", path]) == 2
    assert "one of the inputs" in capsys.readouterr().err


def test_the_exported_command_names_a_variable(sqlalchemy):
    words = shlex.split(command_line("detect", Query(SECRET_URL, "--edges\nTABLE e"), {}))
    arguments = build_parser().parse_args(words[1:])
    assert (arguments.database, arguments.query) == ("env:DATABASE_URL", "--edges\nTABLE e")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["detect"], "FILE is required"),
        (["detect", "--database", SECRET_URL], "needs a --query"),
        (["detect", "--query", SQL], "needs --database"),
        (["detect", "a.csv", "--database", SECRET_URL, "--query", SQL], "not both"),
        (["detect", SECRET_URL], "FILE is a URL"),
        (["detect", "a.csv", "--analysis", SECRET_URL], "--analysis does not take a URL"),
        (["watch", "-", "--database", SECRET_URL], "unrecognized"),
        (["dashboard", "--follow", "--database", SECRET_URL, "--query", SQL], "Reload button"),
    ],
)
def test_misplaced_flags(arguments, cause, capsys):
    assert main(arguments) == 2
    assert cause in (message := capsys.readouterr().err)
    assert "hunter2" not in message


def test_reload_keeps_the_work_and_a_failure_keeps_the_rows(visitor, flags, store, sqlalchemy):
    store(flags[1], EDGES[EDGES.time < 4])
    session = visitor(window="1", at="2", query="SELECT 1", database="sqlite://")
    session.write_down(notes="Mine")
    store(flags[1], EDGES)
    assert len(visitor().loaded.source_rows().cells) < len(EDGES)
    reload(session)
    assert (len(session.loaded.stream), session.work.notes, session.moment) == (5, "Mine", "2")
    for unusable in EDGES[:0], EDGES[["source"]]:
        store(flags[1], unusable)
        reload(session)
        assert "earlier rows stay open" in session.notices.pop()[1]
        for each in session, visitor():
            assert len(each.loaded.source_rows().cells) == len(EDGES)
    shared = repr([session.query(), analysis_of(session), reproducing_command(session)])
    assert (sqlalchemy.make_url(flags[1]).password or flags[1]) not in shared


def test_reload_opens_a_database_that_failed_at_first(visitor, flags, store):
    store(flags[1], EDGES[:0])
    session = visitor(window="2")
    assert "no rows" in str(session.failure.error)
    store(flags[1], EDGES)
    reload(session)
    assert (session.failure, len(session.loaded.stream)) == (None, 3)
