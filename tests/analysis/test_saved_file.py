import json
from pathlib import Path

import pytest

from bsc.analysis.contents import MAX_BYTES, SETTINGS
from bsc.analysis.reading import parse_analysis, read_analysis
from bsc.analysis.writing import analysis_json, digest_of
from bsc.cli import main
from bsc.errors import InputError
from bsc.options import RUNNING, WATCHING
from tests.streams import weekly

FIXTURE = Path(__file__).with_name("analysis_v1.json")
SAVED = json.loads(FIXTURE.read_bytes())
[VERDICT] = SAVED["verdicts"]


def changed(**parts):
    return json.dumps(SAVED | parts).encode()


def test_earlier_versions_are_migrated_and_the_present_one_is_written_back_unchanged():
    analysis = read_analysis(FIXTURE)
    assert (analysis.settings["lam"], analysis.settings["where"]) == (2, ("weight>0",))
    assert analysis.nodes.groups["n002"] == "Süd"
    newer = FIXTURE.with_name("analysis_v2.json")
    assert analysis.verdicts == read_analysis(newer).verdicts[:1]
    present = FIXTURE.with_name("analysis_v3.json")
    assert read_analysis(newer).verdicts == read_analysis(present).verdicts[:2]
    assert read_analysis(newer).literal and not read_analysis(present).literal
    assert analysis_json(read_analysis(present)).decode() == present.read_text(encoding="utf-8")
    assert {"where", "without", "by", "timezone", "holidays"} <= set(SETTINGS)


@pytest.mark.parametrize("key", [*RUNNING, *WATCHING, "expected", "nodes", "database", "query"])
def test_it_can_name_no_place(key):
    for data in changed(settings={key: "x"}), changed(**{key: "x"}):
        with pytest.raises(InputError, match="names no path, receiver"):
            parse_analysis(data, "a.json")


DAMAGED = {
    "cut short at line": FIXTURE.read_bytes()[:200],
    "is not JSON": b"",
    "not JSON text": b"[" * 100_000,
    "damaged": b"\x89PNG\xff\xfe",
    "over 8 MB": b" " * (MAX_BYTES + 1),
    "not saved by BSC": b"[1]",
    "Upgrade BSC": changed(version=4),
    "whole number": changed(version=True),
    "'colour' is not a setting": changed(settings={"colour": "red"}),
    "delta is a false-alarm rate": changed(settings={"delta": 7}),
    "lambda is wrong. Expected a number": changed(settings={"lambda": float("nan")}),
    "directed is wrong. Expected true or false, got text": changed(settings={"directed": "yes"}),
    "where, entry 1 is wrong. Expected text, got a list": changed(settings={"where": [["a"]]}),
    "ties must be all or strong": changed(settings={"ties": "weak"}),
    "title is wrong. Expected text no longer than 200": changed(title="x" * 201),
    "notes is wrong. Expected only characters that are text": changed(notes="\ud800"),
    "node_names is wrong. Expected only characters": changed(node_names={"\0": "a"}),
    "a character that is not text": changed(verdicts=[VERDICT | {"\ud800": 1}]),
    "verdicts, entry 2 is wrong.*unknown field colour": changed(
        verdicts=[VERDICT, VERDICT | {"colour": 1}]
    ),
    "expected_periods is wrong. Expected a list": changed(expected_periods="periods.csv"),
    "verdicts, entry 1, status must be confirmed or expected or dismissed, not 'maybe'": changed(
        verdicts=[VERDICT | {"status": "maybe"}]
    ),
    "kind must be .* not 'ring'": changed(verdicts=[VERDICT | {"kind": "ring"}]),
    "nodes is wrong. Expected a list, got text": changed(verdicts=[VERDICT | {"nodes": "a"}]),
    "verdicts, entry 1, nodes, entry 2 is wrong. Expected text": changed(
        verdicts=[VERDICT | {"nodes": ["a", 7]}]
    ),
    "nodes is wrong. Expected a list no longer than 50": changed(
        verdicts=[VERDICT | {"nodes": ["a"] * 51}]
    ),
    "verdicts, entry 1 ends .* before it starts": changed(
        verdicts=[VERDICT | {"end": "2020-01-01"}]
    ),
    "verdicts is wrong. Expected a list no longer than 1000": changed(verdicts=[VERDICT] * 1001),
    "known_events, entry 1 has .* where a time should be": changed(known_events=[{"time": None}]),
    "groups.A, entry 1 is wrong. Expected text": changed(groups={"A": [1]}),
    "The coordinates of 'a' must be": changed(node_coordinates={"a": ["\ud800", 2]}),
    "periods, entry 1, start is wrong": changed(expected_periods=[{"start": "\ud800", "end": 1}]),
}


@pytest.mark.parametrize("cause", DAMAGED)
def test_a_damaged_one_is_refused_with_its_cause(cause):
    with pytest.raises(InputError, match=f"Cannot use the analysis 'a.json'.*{cause}"):
        parse_analysis(DAMAGED[cause], "a.json")


@pytest.fixture
def run(tmp_path, capsys):
    data, saved = tmp_path / "calls.csv", tmp_path / "saved.json"
    weekly(outage=30).to_csv(data, index=False)

    def run(command, *flags, **parts):
        saved.write_bytes(changed(**parts))
        assert main([command, str(data), "--analysis", str(saved), *map(str, flags)]) == 0
        return capsys.readouterr().out

    return run


@pytest.mark.slow
def test_incidents_carry_the_verdict_and_flags_override_the_settings(run):
    *_, row = json.loads(run("incidents", "--format", "json"))
    assert (row["status"], row["note"]) == ("confirmed", VERDICT["note"])
    assert "Calls" in row["sentence"]
    table = run("incidents", "--unit", "packets")
    assert "Packets" in table
    assert table.endswith(",confirmed,'=Switch <b>failed</b>\n")


@pytest.mark.slow
def test_an_expected_verdict_acts_as_an_expected_period(run, tmp_path):
    periods = tmp_path / "periods.csv"
    periods.write_text("2024-01-31,2024-01-31,Planned\n")
    marked = {"verdicts": [VERDICT | {"status": "expected"}], "expected_periods": []}
    by_flag = run("detect", "--signals", "--expected", periods, verdicts=[])
    assert run("detect", "--signals", **marked) == by_flag
    assert by_flag != run("detect", "--signals", verdicts=[], expected_periods=[])
    *_, row = json.loads(run("incidents", "--format", "json", **marked))
    assert (row["status"], row["note"]) == ("expected", VERDICT["note"])


def test_other_commands_take_its_groups_events_and_window(run):
    assert "n002,1,Süd" in run("groups").replace(",2,", ",1,")
    assert "BSC with signals" in run("evaluate")
    assert json.loads(run("inspect", settings={"window": "2d"}))["window"] == "2d"


def test_the_report_opens_with_the_notes_and_ends_with_the_method(run, tmp_path):
    page = tmp_path / "report.html"
    elsewhere = {"start": "2024-01-20", "end": "2024-01-20", "note": "Nothing here"}
    run("report", "-o", page, verdicts=[VERDICT, elsewhere])
    body = page.read_text(encoding="utf-8").partition("</head><body>")[2]
    in_order = [
        *("January&#x27;s outage", "Filtered:", "One real fault.", "=Switch &lt;b&gt;failed"),
        *("bsc-item", "Nothing here", "What changed at 31 Jan", ">Method<"),
        "bsc detect calls.csv --analysis=saved.json<",
    ]
    places = [body.index(words) for words in in_order]
    assert places == sorted(places)
    assert "<b>failed" not in body


def test_what_the_command_line_added_under_an_earlier_version_is_not_added_again():
    digest = "cacbe4c81fe549d60cd53dce456be08f5695ae02e3528f7b039cc6257358bdc1"
    assert digest_of(read_analysis(FIXTURE.with_name("analysis_v2.json"))) == digest
