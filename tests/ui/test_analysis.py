from dataclasses import replace
from pathlib import Path

import pytest

from bsc.analysis.reading import parse_analysis, read_analysis
from bsc.analysis.writing import analysis_json
from bsc.explanation.verdicts import Verdict
from bsc.reading import Upload
from bsc.ui.state.arrival import begin
from bsc.ui.state.launch import Launch
from bsc.ui.state.memory import MEMORY
from bsc.ui.state.opening import load_requested, open_analysis, upload
from bsc.ui.state.saving import analysis_of
from bsc.ui.state.session import Session
from tests.streams import weekly

FIXTURE = Path(__file__).parents[1] / "analysis" / "analysis_v1.json"
CSV = weekly(outage=30).to_csv(index=False)


def settled(session):
    load_requested(session, lambda *_: None)
    return session


def visit(launch=None, query=None, **browser):
    session = Session(launch or Launch(), **browser)
    begin(session, query or {})
    return settled(session)


def uploaded(session):
    upload(session, [Upload("calls.csv", CSV.encode())])
    return settled(session)


def opened(session, analysis):
    open_analysis(session, analysis)
    return settled(session)


@pytest.mark.parametrize("order", ["data first", "analysis first", "command line"])
def test_an_analysis_is_applied_whether_it_or_its_data_comes_first(order):
    analysis = read_analysis(FIXTURE)
    if order == "data first":
        session = opened(uploaded(visit()), analysis)
    elif order == "analysis first":
        session = opened(visit(), analysis)
        assert (session.work.title, session.method["lam"]) == ("", 1)
        uploaded(session)
    else:
        session = uploaded(visit(Launch(options={**analysis.settings, "analysis": str(FIXTURE)})))
    again = parse_analysis(analysis_json(analysis_of(session)), "saved")
    assert again.settings.items() >= analysis.settings.items()
    assert replace(again, settings=analysis.settings) == analysis
    assert session.next_upload.analysis is None


def test_an_analysis_of_a_demo_reopens_on_that_demo():
    first = visit()
    first.open(list(first.sources.values())[1], {})
    settled(first).write_down(title="Mine")
    second = opened(visit(), parse_analysis(analysis_json(analysis_of(first)), "saved"))
    assert (second.work.title, second.loaded.stream.digest) == ("Mine", first.loaded.stream.digest)


def test_one_that_does_not_suit_the_data_changes_nothing():
    session = uploaded(visit())
    session.write_down(title="Mine")
    before = analysis_of(session)
    opened(session, replace(read_analysis(FIXTURE), settings={"source": "absent", "lam": 5.0}))
    assert analysis_of(session) == before
    assert "nothing was changed" in session.notices[-1][1]


def test_unsaved_work_survives_a_reload_and_no_other_visitor_sees_it(tmp_path):
    (path := tmp_path / "calls.csv").write_text(CSV)
    launch = Launch((path,))
    first = opened(visit(launch), read_analysis(FIXTURE))
    first.write_down(verdicts=(Verdict("2024-01-31", "2024-01-31", "expected", "Secret"),))
    assert "Secret" not in repr((first.fit_settings, first.query()))
    MEMORY.clear()
    reloaded, other = (
        visit(launch, first.query(), browser=first.browser),
        visit(launch, first.query()),
    )
    assert analysis_json(analysis_of(reloaded)) == analysis_json(analysis_of(first))
    assert (other.work.title, other.work.verdicts, other.fit_settings.expected) == ("", (), ())


def test_the_form_marks_an_incident_and_keeps_it_selected(start):
    app = start("pages/Alarms.py", csv=CSV, window="1d")
    [note] = app.test.main.text_area
    app.set("text_area", note.key, "Planned work")
    for status in "dismissed", "expected", "confirmed":
        [choice] = [e for e in app.test.get("button_group") if e.key.startswith("verdict_status")]
        choice.set_value(status)
        [incident] = [each for each in app.run().session.recall("result").incidents if each.status]
        assert (incident.status, incident.note) == (status, "Planned work")


def test_the_command_line_s_analysis_opens_with_its_file(start):
    app = start(csv=CSV, window="1d", analysis=str(FIXTURE))
    assert "January's outage" in app.text()
    assert "(confirmed)" in app.text()
    assert app.session.fit_settings.expected[0].label == "Move"


@pytest.mark.parametrize("data_first", [True, False])
def test_an_earlier_analysis_finds_the_nodes_that_it_was_saved_on(data_first):
    session, analysis = visit(), read_analysis(FIXTURE)
    shouting = CSV + "".join(f"{line.upper()}\n" for line in CSV.splitlines()[-1:])
    if not data_first:
        opened(session, analysis)
    upload(session, [Upload("calls.csv", shouting.encode())])
    if data_first:
        assert "keep_case" not in settled(session).loaded.options
        open_analysis(session, analysis)
    assert analysis_of(settled(session)).settings["keep_case"] is True


def test_columns_that_were_guessed_are_saved():
    session = visit()
    rows = weekly().rename(columns={"source": "wer", "target": "wem"})
    upload(session, [Upload("calls.csv", rows.to_csv(index=False).encode())])
    assert analysis_of(settled(session)).given("source", "target") == {
        "source": "wer",
        "target": "wem",
    }
