"""What holds for a whole story: λ, δ, its table, and the command."""

import io
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import bsc
from benchmarks.machine import DATA
from bsc.cli import main
from bsc.demos import company
from bsc.engine.settings import score_settings
from bsc.findings.search import search
from bsc.findings.stories import story_of
from bsc.summary.naming import Naming
from bsc.times.calendar import Calendar
from tests.usual.traffic import counts, daily

COLUMNS = "rank kind start end measure nodes usual observed impact evidence sentence status note"


def busy_year(day, _, pairs):
    """A storm, and four nodes that change for good by less and less."""
    factor = np.full(len(pairs), 0.3 if day == 15 else 1.0)
    for number, size in enumerate([6, 3, 2, 1.6]):
        touched = (pairs[["source", "target"]] == f"n{number:03}").any(axis=1)
        factor[touched] *= size if day >= 30 + 20 * number else 1
    return factor


@pytest.fixture(scope="module")
def rows():
    return daily(busy_year, 130, 1)


def sentences(rows, **options):
    return [each.sentence for each in bsc.story(rows, **options).findings]


def test_a_higher_lambda_only_shortens_the_story(rows):
    stories = [sentences(rows, lam=lam) for lam in (0.1, 1e3, 1e5, 1e6)]
    assert all(each == stories[0][: len(each)] for each in stories)
    lengths = list(map(len, stories))
    assert lengths == sorted(lengths, reverse=True)
    assert lengths[0] >= 5
    assert lengths[-1] == 1


def test_a_lower_delta_only_drops_findings(rows):
    assert set(sentences(rows, delta=1e-20)) < set(sentences(rows, delta=0.05))


@pytest.mark.parametrize("rate", [0.3, 8])
def test_weeks_in_which_nothing_happens_seldom_have_a_finding(rate):
    def weekly(_, time, __):
        return 0.3 if time.weekday() > 4 else 1

    streams = (
        bsc.read_stream(daily(weekly, 70, seed, rate=rate), window="1d") for seed in range(8)
    )
    assert sum(bool(bsc.story(each).findings) for each in streams) <= 1


def test_the_command_prints_the_table(rows, tmp_path, capsys):
    rows.to_csv(path := tmp_path / "rows.csv", index=False)
    main(["story", str(path), "--top", "2"])
    printed, table = pd.read_csv(io.StringIO(capsys.readouterr().out)), bsc.story(path).table
    assert list(printed) == list(table) == COLUMNS.split()
    assert printed["sentence"].tolist() == table["sentence"].tolist()[:2]


def test_a_short_stream_is_told_so(tmp_path, capsys):
    daily(lambda *_: 1, 6, 1).to_csv(path := tmp_path / "rows.csv", index=False)
    main(["story", str(path), "--window", "1d"])
    assert "too short for a story. It takes 10. Try a longer stretch" in capsys.readouterr().err


def test_a_stream_in_too_wide_windows_is_told_which_would_do():
    stream = bsc.read_stream(daily(lambda *_: 1, 56, 1), window="1w")
    assert bsc.story(stream).shortfall.endswith("Try the window 1d.")


@pytest.mark.parametrize(
    ("first", "words"),
    [(1980, "From 1995 on, traffic rose 3-fold: [0-9,]+ a year"), (1, "From time 16 on, traffic")],
)
def test_a_time_that_is_a_bare_number_cannot_be_taken_for_a_figure(first, words):
    rows = counts(range(first, first + 30), lambda at, *_: 1 if at < 15 else 3, 1)
    assert re.match(words, bsc.story(rows).findings[0].sentence)


@pytest.mark.slow
def test_a_story_compiles_no_kernel(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "numba"))
    script = """
import bsc, networkx as nx
from numba.core.event import install_recorder
teams = [(2, 30)] * 10 + [(4, 15)] * 10
weeks = [nx.planted_partition_graph(*each, 0.7, 0.01, t) for t, each in enumerate(teams)]
with install_recorder("numba:compile") as compiled:
    kinds = {each.kind for each in bsc.story(weeks).findings}
assert "groups" in kinds and not compiled.buffer, kinds
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def real(*parts):
    if not (path := DATA.joinpath(*parts)).exists():
        pytest.skip(f"{path} is absent")
    return bsc.story(path).findings


@pytest.mark.slow
def test_italy_locks_down_in_march_and_comes_partly_back_in_may():
    fall, back, *_ = real("labelled", "italy_mobility2020", "edges.csv.gz")
    assert (fall.kind, fall.nodes, fall.start.month) == ("shift", [], 3)
    assert fall.observed < 0.3 * fall.usual
    assert back.sentence.startswith("From 4 May on, traffic came partly back")


@pytest.mark.slow
def test_one_phone_takes_over_from_another():
    first, *_ = real("labelled", "vast2008_calls", "edges.csv.gz")
    assert (first.kind, first.nodes) == ("replaced", ["309", "1"])


@pytest.mark.slow
def test_the_blizzard_comes_first():
    first, *_ = real("labelled", "nyc_flights2013", "edges.csv.gz")
    assert (first.start, first.end) == (pd.Timestamp("2013-02-08"), pd.Timestamp("2013-02-09"))


def test_a_regrouping_is_told_by_the_names_of_known_groups():
    demo = company.teams()
    calendar, naming = Calendar(demo.stream.window), Naming(groups=demo.groups)
    story = story_of(search(demo.stream, "auto"), score_settings(), calendar, naming)
    assert {(each.headline, each.end) for each in story.findings} >= {
        ("Sales and Support came together", None),
        ("two parts of Engineering drew apart", None),
        ("Design and Marketing came together", None),
    }
