"""The analyst's work outlasts the server, and no tab, button or broken file loses it."""

import errno
import os
import stat
from dataclasses import replace
from weakref import WeakValueDictionary

import pytest

from bsc.analysis.contents import MAX_BYTES, Analysis
from bsc.analysis.reading import read_analysis
from bsc.database.query import Query
from bsc.explanation.verdicts import Verdict
from bsc.reading import NodeTable, Upload
from bsc.times.periods import Period
from bsc.ui.state import notebooks, sources
from bsc.ui.state.launch import Launch
from bsc.ui.state.opening import upload
from bsc.ui.state.saving import analysis_of
from bsc.ui.views.groups import rename
from tests.ui.helpers import planted_csv
from tests.ui.test_analysis import CSV, FIXTURE, opened, settled, uploaded, visit

VERDICT = Verdict("2024-01-20", "2024-01-20", "confirmed", "Cable cut")
NAMED = NodeTable({}, {"n000": "Ours"})


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv(notebooks.VARIABLE, str(tmp_path / "notes"))
    return tmp_path / "notes"


@pytest.fixture
def restart(monkeypatch):
    """Gives the same browser's visit to another server."""

    def visit_again(session, launch=None):
        monkeypatch.setattr(notebooks, "_OPEN", WeakValueDictionary())
        return visit(launch or session.launch, browser=session.browser)

    return visit_again


@pytest.fixture
def launch(tmp_path):
    (path := tmp_path / "calls.csv").write_text(CSV)
    return Launch((path,))


def files(folder):
    return sorted(path for path in folder.rglob("*") if path.is_file())


def undo(session):
    session.notebook.undo(session.notebook.losses[-1])
    return session.work


def test_work_returns_with_the_same_upload_in_the_same_browser_only(restart, folder):
    first = uploaded(visit())
    assert files(folder) == []
    first.write_down(verdicts=(VERDICT,), nodes=NAMED, notes="Mine")
    again = restart(first)
    upload(again, [Upload("calls (1).csv", CSV.encode())])
    assert settled(again).work == Analysis(verdicts=(VERDICT,), nodes=NAMED, notes="Mine")
    upload(again, [Upload("calls.csv", planted_csv().encode())])
    assert settled(again).work == uploaded(visit()).work == Analysis()
    [file] = files(folder)
    assert read_analysis(file) == first.work
    assert first.browser not in str(file) + file.read_text()


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such modes")
def test_only_the_owner_can_read_it(folder):
    visit().write_down(notes="Mine")
    [file] = files(folder)
    modes = [stat.S_IMODE(path.stat().st_mode) for path in (folder, file.parent, file)]
    assert modes == [0o700, 0o700, 0o600]


def test_a_file_keeps_its_work_as_it_grows_and_another_file_has_its_own(restart, launch, tmp_path):
    (first := visit(launch)).write_down(notes="Mine")
    launch.files[0].write_text(CSV + CSV.splitlines()[-1])
    (other := tmp_path / "other.csv").write_text(CSV)
    assert restart(first).work.notes == "Mine"
    assert restart(first, Launch((*launch.files, other))).work.notes == "Mine"
    assert restart(first, Launch((other,))).work.notes == ""


def test_a_query_is_known_by_its_database_and_text_but_not_its_password():
    pytest.importorskip("sqlalchemy")

    def identity(url, sql="select * from a"):
        return sources.database_source(Query(f"postgresql://{url}", sql)).identity

    assert identity("u:one@h/d") == identity("u:two@h/d") != identity("u:one@h/e")
    assert identity("u@h/d") != identity("u@h/d", "select * from b")


def test_two_servers_add_to_one_file(restart, launch):
    first = visit(launch)
    second = restart(first)
    first.write_down(notes="First")
    second.write_down(verdicts=(VERDICT,))
    first.write_down(nodes=NAMED)
    assert second.work == Analysis(notes="First", verdicts=(VERDICT,), nodes=NAMED)


def test_expected_periods_reach_every_tab_s_fit_and_stay_with_their_stream(launch):
    first = visit(launch)
    second = visit(launch, browser=first.browser)
    first.write_down(expected=(period := Period("2024-01-02", "2024-01-02", "Move"),))
    assert second.fit_settings.expected == (period,)
    upload(second, [Upload("numbers.csv", planted_csv().encode())])
    assert settled(second).fit_settings.expected == ()
    assert first.work.expected == (period,)


@pytest.mark.parametrize("has_file", [True, False])
def test_the_command_line_s_calendar_is_for_one_stream(launch, tmp_path, has_file):
    (periods := tmp_path / "periods.csv").write_text("2024-01-31,2024-02-02,Move\n")
    options = {"expected": str(periods), "holidays": "US", "rhythm": "7"}
    session = visit(Launch(launch.files if has_file else (), options=options))
    first = (session if has_file else uploaded(session)).fit_settings
    assert (len(first.expected), session.method["holidays"]) == (1, "US")
    upload(session, [Upload("next.csv", CSV.encode() + b"\n")])
    assert settled(session).fit_settings == visit().fit_settings


def test_holidays_stay_with_the_stream_that_they_were_chosen_for(launch):
    (session := visit(launch)).tune(holidays="US")
    upload(session, [Upload("next.csv", CSV.encode())])
    assert settled(session).method["holidays"] is None
    assert "holidays" not in session.query()
    session.open(session.sources["file"], {})
    assert settled(session).method["holidays"] == "US"


def test_an_upload_s_holidays_return_with_it():
    first, second = Upload("first.csv", CSV.encode()), Upload("next.csv", CSV.encode() + b"\n")
    upload(session := visit(), [first])
    settled(session).tune(holidays="US")
    upload(session, [second])
    assert settled(session).method["holidays"] is None
    upload(session, [first])
    assert settled(session).method["holidays"] == "US"


def test_the_command_line_s_analysis_is_added_once(restart, launch):
    (first := visit(launch)).write_down(verdicts=(VERDICT,))
    given = replace(launch, options={"analysis": str(FIXTURE)})
    second = restart(first, given)
    assert second.work.verdicts == (VERDICT, *read_analysis(FIXTURE).verdicts)
    assert not second.notebook.losses
    second.write_down(verdicts=(), title="Changed")
    third = restart(second)
    assert (third.work.verdicts, third.work.title) == ((), "Changed")
    assert analysis_of(third).includes == ""


def test_a_changed_node_table_on_the_command_line_is_used(restart, launch, tmp_path):
    (table := tmp_path / "nodes.csv").write_text("id,group\nn000,Old\n")
    first = visit(replace(launch, options={"nodes": str(table)}))
    first.write_down(nodes=NAMED, notes="Mine")
    assert restart(first).work.nodes == NAMED
    table.write_text("id,group\nn000,New\n")
    again = restart(first)
    assert (again.work.nodes.groups, again.work.notes) == ({"n000": "New"}, "Mine")
    assert undo(again).nodes == NAMED == restart(first).work.nodes


def test_an_analysis_opened_before_its_data_adds_to_the_kept_work(restart):
    (first := uploaded(visit())).write_down(verdicts=(VERDICT,))
    again = uploaded(opened(restart(first), analysis := read_analysis(FIXTURE)))
    assert again.work.verdicts == (VERDICT, *analysis.verdicts)


def test_opening_an_analysis_can_be_undone():
    (session := uploaded(visit())).write_down(verdicts=(VERDICT,), nodes=NAMED)
    opened(session, read_analysis(FIXTURE))
    assert VERDICT not in session.work.verdicts
    assert undo(session) == Analysis(verdicts=(VERDICT,), nodes=NAMED)


def test_undo_keeps_later_notes_and_gives_back_later_names():
    session = uploaded(visit())
    session.overwrite("Nothing is lost.", nodes=NAMED)
    assert not session.notebook.losses
    for name in "One", "Two":
        session.overwrite("Replaced.", nodes=NodeTable({}, {"n000": name}))
    session.write_down(notes="Later", nodes=(later := NodeTable({}, {"n000": "Later"})))
    assert undo(session) == Analysis(notes="Later", nodes=NAMED)
    assert undo(session) == Analysis(notes="Later", nodes=later)
    assert not session.notebook.losses


def test_deleting_leaves_no_file_and_can_be_undone(folder, restart):
    (session := uploaded(visit())).write_down(notes="Mine")
    session.notebook.delete()
    assert (files(folder), settled(session).work) == ([], Analysis())
    assert undo(session).notes == uploaded(restart(session)).work.notes == "Mine"


@pytest.mark.parametrize("damage", [b"", b'{"format": "bsc-analysis", "version": 2, "notes": "Mi'])
def test_a_damaged_file_is_set_aside_and_costs_nothing_else(folder, restart, damage):
    (first := visit()).write_down(notes="On the demo")
    [file] = files(folder)
    uploaded(first).write_down(notes="On the upload")
    file.write_bytes(damage)
    again = restart(first)
    assert again.work == again.loaded.source.given
    assert f"The file is now '{file.stem}.damaged-1'" in again.notebook.damage
    assert str(folder) not in again.notebook.damage
    again.write_down(notes="Anew")
    assert file.with_suffix(".damaged-1").read_bytes() == damage
    assert restart(first).work.notes == "Anew"
    assert uploaded(restart(first)).work.notes == "On the upload"


def test_a_file_damaged_under_an_open_page_is_written_anew(folder):
    (session := visit()).write_down(notes="Mine")
    [file] = files(folder)
    file.write_text("{")
    assert settled(session).work.notes == read_analysis(file).notes == "Mine"


def failing(number):
    def fail(*_):
        raise OSError(number, os.strerror(number))

    return fail


def test_a_full_disk_spares_the_old_file_and_the_new_work(folder, monkeypatch):
    (session := visit()).write_down(notes="Old")
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", failing(errno.ENOSPC))
        session.write_down(notes="New")
        reloaded = visit(browser=session.browser)
        assert reloaded.work.notes == "New"
        assert "folder for notes: No space left" in reloaded.notebook.failure
        assert [read_analysis(each).notes for each in files(folder)] == ["Old"]
    assert settled(reloaded).notebook.failure == ""
    assert [read_analysis(each).notes for each in files(folder)] == ["New"]


def test_a_file_that_cannot_be_read_is_not_overwritten(restart, monkeypatch):
    (first := uploaded(visit())).write_down(verdicts=(VERDICT,))
    with monkeypatch.context() as patch:
        patch.setattr(type(notebooks.notes_folder()), "read_bytes", failing(errno.EACCES))
        (again := uploaded(restart(first))).write_down(notes="Meanwhile")
        assert "Permission denied" in again.notebook.failure
        assert str(notebooks.notes_folder()) not in again.notebook.failure
    assert settled(again).notebook.failure == ""
    assert uploaded(restart(first)).work == Analysis(notes="Meanwhile", verdicts=(VERDICT,))


def test_without_a_home_folder_work_lasts_as_long_as_the_server(monkeypatch):
    monkeypatch.setattr(notebooks, "notes_folder", lambda: None)
    (session := visit()).write_down(notes="Mine")
    assert visit(browser=session.browser).work.notes == "Mine"
    assert "Set BSC_NOTES_DIR" in session.notebook.failure


def test_names_too_many_for_a_saved_analysis_are_still_kept(restart):
    nodes = NodeTable({str(n): "x" * 1024 for n in range(MAX_BYTES // 1024)}, {})
    (session := visit()).write_down(nodes=nodes)
    assert restart(session).work.nodes == nodes


def test_a_stale_tab_renames_only_its_own_group_and_a_merge_can_be_undone(start):
    app = start("pages/Groups.py", planted_csv(at=99))
    session, shown = app.session, app.session.recall("groups")
    rename(session, shown, {"Group A": "Sales"})
    rename(session, shown, {"Group B": "Support"})
    assert set(session.work.nodes.groups.values()) == {"Sales", "Support", "Group C"}
    assert not session.notebook.losses
    rename(session, shown, {"Group C": "Sales"})
    assert len(app.run().session.recall("groups").names) == 2
    assert set(app.press("Undo").session.recall("groups").names) == {"Sales", "Support", "Group C"}


def test_a_stale_tab_s_verdict_and_note_spare_the_other_s(start):
    app = start("pages/Alarms.py", csv=CSV, window="1d")
    [note] = app.test.main.text_area
    [verdict] = app.set("text_area", note.key, "Both ").session.work.verdicts
    assert (verdict.note, app.test.text_area(key=note.key).value) == ("Both", "Both ")
    app.session.write_down(verdicts=(verdict._replace(status="dismissed", note="Both\nTheirs"),))
    [verdict] = app.set("text_area", note.key, "Both\nMine").session.work.verdicts
    assert (verdict.status, verdict.note) == ("dismissed", "Both\nTheirs\nMine")


def test_the_page_deletes_the_work_on_other_streams_of_this_browser_only(start, folder):
    app = start(csv=planted_csv())
    app.session.write_down(notes="Here")
    visit(browser=app.session.browser).write_down(notes="There")
    visit().write_down(notes="Another's")
    app.unfold("analysis").press("Delete my work on 1 other stream")
    assert {read_analysis(each).notes for each in files(folder)} == {"Here", "Another's"}
    app.press("Delete my work on this stream")
    assert [read_analysis(each).notes for each in files(folder)] == ["Another's"]
    assert app.test.text_area(key="analysis_notes").value == ""
