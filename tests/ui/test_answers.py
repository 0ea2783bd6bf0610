import os
import shlex

import numpy as np
import pytest

from bsc.cli import main
from bsc.engine.result import Result
from bsc.export.files import scores_table, table_csv
from bsc.ui.frame.downloads import reproducing_command
from bsc.ui.frame.shell import PAGES
from bsc.ui.state.sources import demo_csv
from bsc.ui.views import node
from tests.streams import densities, draw, frame
from tests.ui.helpers import planted_csv

posix_quoting = pytest.mark.skipif(os.name == "nt", reason="splits the command as sh does")


def printed_by_its_command(app, capsys):
    assert main(shlex.split(reproducing_command(app.session))[1:]) == 0
    return capsys.readouterr().out


@posix_quoting
def test_the_command_line_gives_the_table_on_view(start, tmp_path, monkeypatch, capsys):
    csv = planted_csv(directed=True).replace("source", "-it's $HOME")
    query = {"lambda": "50", "delta": "0.2", "k": "2-4", "lag": "1,3", "count_volume": "true"}
    query |= {"window": "2", "start": "-1", "directed": "false", "source": "-it's $HOME"}
    app = start(csv=csv, query=query | {"tolerance": "2"})
    assert "could not be used" not in app.text()
    monkeypatch.chdir(tmp_path)
    scores = scores_table(app.session.recall("result").steps)
    assert printed_by_its_command(app, capsys) == table_csv(scores)


@posix_quoting
@pytest.mark.parametrize("demo", ["teams", "parcels", "paper"])
def test_a_demo_s_command_works_on_its_download(start, tmp_path, monkeypatch, capsys, demo):
    app = start(query={"data": demo})
    (tmp_path / f"{demo}.csv").write_bytes(demo_csv(demo))
    monkeypatch.chdir(tmp_path)
    scores = scores_table(app.session.recall("result").steps)
    assert printed_by_its_command(app, capsys) == table_csv(scores)


def test_only_the_incidents_on_the_list_s_page_are_put_in_words(start, monkeypatch):
    rng = np.random.default_rng(0)
    chances = [densities(rng.integers(2, size=40), 0.7) for _ in range(12)]
    graphs = [draw(rng, each) for each in chances for _ in range(3)]
    asked, tell = set(), Result.telling

    def noted(result, row, *args, **naming):
        asked.add(row)
        return tell(result, row, *args, **naming)

    monkeypatch.setattr(Result, "telling", noted)
    app = start(PAGES["Alarms"], frame(graphs).to_csv(index=False), threshold="theory", k=2)
    ranked = app.session.recall("result").ranked_incidents()
    assert len(ranked) > 8
    assert asked == {incident.lead for incident in ranked[:5]}


def test_without_an_alarm_the_highest_score_is_explained_as_doubtful(start):
    words = start(PAGES["Alarms"], planted_csv(at=99)).text()
    assert "No incidents" in words
    assert "This may be chance" in words


def test_a_node_that_is_not_on_offer_is_found_by_part_of_its_name():
    nodes = {"Joanna (7)": "7", "Ann (8)": "8"}
    assert node.find(" ann", nodes) == "Ann (8)"
    assert node.find("Bo", nodes) is None


def test_the_time_slider_has_a_stop_for_each_empty_window_and_skips_them(start):
    csv = "source,target,time\n" + "".join(f"a,b,{time}\n" for time in (0, 1, 5, 6))
    app = start(csv=csv, query={"at": "1"}, window="1")
    assert len(app.test.select_slider(key="snapshot").options) == 7
    assert app.set("select_slider", "snapshot", "2: empty").session.moment == 5
    assert app.set("select_slider", "snapshot", "4: empty").session.moment == 1
