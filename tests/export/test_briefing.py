"""Page one of the report stands alone."""

import json
import re

import pytest

from bsc.cli import main
from bsc.ui.state.sources import demo_csv
from tests.streams import frame, reshuffled


@pytest.fixture
def report(tmp_path):
    def write(data, *flags, verdicts=()):
        saved, page = tmp_path / "saved.json", tmp_path / "report.html"
        (tmp_path / "data.csv").write_bytes(data)
        saved.write_text(json.dumps({"format": "bsc-analysis", "version": 3, "verdicts": verdicts}))
        flags = "--analysis", str(saved), "-o", str(page), *flags
        assert main(["report", str(tmp_path / "data.csv"), *flags]) == 0
        return page.read_text(encoding="utf-8").partition("</head><body>")[2]

    return write


def test_the_confirmed_come_first_and_the_dismissed_are_left_out(report, tmp_path, capsys):
    (path := tmp_path / "flights.csv").write_bytes(demo_csv("flights"))
    assert main(["story", str(path), "--format", "json"]) == 0
    first, *rest, last = json.loads(capsys.readouterr().out)[:3]

    def verdict(finding, status, note):
        same = {name: finding[name] for name in ("start", "nodes", "kind")}
        return same | {"end": finding["start"][:10], "status": status, "note": note}

    verdicts = [verdict(first, "dismissed", "Not real"), verdict(last, "confirmed", "<i>Real")]
    body = report(path.read_bytes(), "--title", "<u>Winter", verdicts=verdicts)
    page_one = body.partition("bsc-finding")[0]
    in_order = (
        last["sentence"],
        "Confirmed",
        "&lt;i&gt;Real",
        rest[0]["sentence"],
    )
    chart, _, items = page_one.partition("bsc-item")
    assert re.search(r"1\.\S+ \S+Real", chart)
    assert "&lt;u&gt;Winter" in chart
    places = [items.index(words) for words in in_order]
    assert places == sorted(places)
    assert not re.search(r"Φ|σ|\\u03a6|\\u03c3|\bnats\b", page_one)
    assert first["sentence"] not in body and "Not real" not in body


def test_bare_seconds_are_written_as_the_charts_write_them(report):
    rows = frame(reshuffled())
    rows["time"] = 1800 * rows["time"] + rows.index % 1800 * (rows["time"] < rows["time"].max())
    body = report(rows.to_csv(index=False).encode(), "--window", "30min")
    assert "The last window, from Day 1, 04:30, is unfinished" in body
