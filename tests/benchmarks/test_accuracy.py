import shlex
from pathlib import Path

import pytest

from benchmarks.accuracy import labelled, public
from benchmarks.accuracy.__main__ import PAGE, SECTIONS
from benchmarks.accuracy.page import Skipped, table, with_figures
from bsc.cli import main


@pytest.mark.parametrize("section", SECTIONS)
def test_new_figures_replace_the_old_and_nothing_else(section):
    page = PAGE.read_text("utf-8")
    first, second = (with_figures(page, section, text) for text in ("<first>", "<second>"))
    assert with_figures(first, section, "<second>") == second
    assert first.replace("<first>", "<second>") == second
    assert first.count("\n## ") == page.count("\n## ")


def test_a_table_rounds_and_marks_what_is_undefined():
    assert table(["a", "b", "c"], [[3, 0.126, float("nan")]]).endswith("\n| 3 | 0.13 | – |")


def test_absent_data_skips_its_section(monkeypatch, tmp_path):
    monkeypatch.setattr(public, "FOLDER", tmp_path)
    with pytest.raises(Skipped, match="BSC_DATA_DIR"):
        labelled.figures(None)


def test_the_twitter_command_runs_on_a_file_of_that_layout(monkeypatch, tmp_path, capsys):
    page = (Path(__file__).parents[2] / "docs" / "accuracy.md").read_text("utf-8")
    command = page[page.index("bsc evaluate Twitter") :].split("```")[0].replace("\\\n", "")
    arguments = shlex.split(command)[1:]
    rows = [f"06:12:2014:{hour}:00:05 tag{hour} tag{n}" for hour in (19, 20, 21) for n in range(4)]
    monkeypatch.chdir(tmp_path)
    (tmp_path / arguments[1]).write_text("\n".join(rows))
    (tmp_path / "events.csv").write_text("time,label\n2014-06-12T20:11,Goal\n")
    main(arguments)
    assert "\nEdge count,0.5,0,1,0" in capsys.readouterr().out
