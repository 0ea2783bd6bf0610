"""A receiver's or a database's URL reaches neither the terminal nor the process list."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from bsc.cli import build_parser, main
from bsc.commands.secret_urls import parse_without_quoting_urls, private_arguments
from bsc.errors import InputError
from bsc.options import CUTTING, OPTIONS, READING

SECRET = "hunter2"
URLS = [
    f"postgresql+psycopg://ann:{SECRET}@db.invalid/logs?sslmode=require",
    f"https://chat.invalid/{SECRET}",
    f"teams+https://chat.invalid/{SECRET}?sig=",
    f"smtp://ann:{SECRET}@mail.invalid?from=a@b.invalid&to=c@b.invalid,d@b.invalid",
]
# A node that `--without` names and the stream lacks is quoted, since nodes may be URLs.
READING_FLAGS = [
    OPTIONS[name].flag for name in (*READING, *CUTTING) if name not in ("without", "missing")
]


@pytest.fixture
def pages(tmp_path):
    rows = [f"https://a.invalid/{n},https://a.invalid/{n + 1},{n % 2}" for n in range(9)]
    (path := tmp_path / "pages.csv").write_text("\n".join(["https://a.invalid/from,to,t", *rows]))
    return str(path)


@pytest.mark.parametrize("url", URLS)
@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("{}", "invalid choice"),
        ("--notify {} watch", "invalid choice"),
        ("watch {}", "FILE is a URL"),
        ("detect a.csv {}", "FILE is a URL"),
        ("watch a.csv {}", "unrecognized"),
        ("watch a.csv --notfy={}", "unrecognized"),
        ("detect a.csv --notify {}", "unrecognized"),
        ("watch a.csv --notify-test={}", "--notify-test"),
        ("watch a.csv --state {}", "--state does not take a URL"),
        ("detect a.csv --lambda {}", "--lambda"),
        ("detect a.csv --scheduler {}", "Dask scheduler"),
        ("report a.csv -o {}", "--output does not take a URL"),
        ("dashboard --allow-host {}", "--allow-host does not take a URL"),
    ],
)
def test_a_misplaced_url_is_refused_with_its_cause(line, cause, url):
    with pytest.raises(InputError, match=cause) as refusal:
        parse_without_quoting_urls(build_parser(), [word.format(url) for word in line.split()])
    assert SECRET not in str(refusal.value)


@pytest.mark.parametrize("url", URLS)
def test_no_reading_flag_quotes_a_url_that_it_cannot_use(pages, url, capsys):
    for flag in READING_FLAGS:
        assert main(["inspect", pages, flag, url]) == 2, flag
        printed = capsys.readouterr()
        assert SECRET not in printed.out + printed.err, flag


def test_columns_values_and_nodes_may_be_urls(pages, capsys):
    ends = ["--source", "https://a.invalid/from", "--target", "to", "--time", "t"]
    filters = ["--where", "to!=https://a.invalid/9", "--without", "https://a.invalid/0"]
    assert main(["inspect", pages, *ends, *filters]) == 0
    assert json.loads(capsys.readouterr().out)["nodes"] == 8


@pytest.mark.parametrize(
    "words",
    [
        ["watch", "a.csv", "--notify", URLS[1]],
        ["detect", "--database", URLS[0]],
        ["detect", "--query", "SELECT * FROM hits WHERE page = 'https://a.invalid/1'"],
        ["detect", "a.csv", "--scheduler", "tcp://10.0.0.5:8786"],
    ],
)
def test_a_url_in_its_place_arrives_whole(words):
    arguments = parse_without_quoting_urls(build_parser(), words)
    assert getattr(arguments, words[-2].removeprefix("--")) == words[-1]


# The real `main`, with a command that only tells what it was given and what others can see.
TELLING = f"""
import json, os, pathlib, sys
sys.path.insert(0, {str(Path(__file__).parents[1])!r})
from bsc import cli

def tell(arguments):
    listed = os.fsdecode(pathlib.Path("/proc/self/cmdline").read_bytes())
    print(json.dumps([vars(arguments), listed, dict(os.environ)], default=str))

cli.resolve_name = lambda _: tell
sys.exit(cli.main())
"""
DATABASE_COMMANDS = ["dashboard", "story", "detect", "incidents", "nodes", "groups", "inspect"]


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize(
    ("line", "name", "url"),
    [
        *(("watch - --notify {}", "notify", url) for url in URLS[1:]),
        ("watch --notify={} -", "notify", URLS[1] + os.fsdecode(b"\xff <URL>")),
        *((f"{each} --database {{}} --query q", "database", URLS[0]) for each in DATABASE_COMMANDS),
        ("report -o a.html --query q --database={}", "database", URLS[0]),
        ("evaluate --events a.csv --query q --database={}", "database", URLS[0]),
    ],
)
def test_a_typed_url_leaves_the_process_list_and_still_arrives(line, name, url):
    command = [sys.executable, "-c", TELLING, *(word.format(url) for word in line.split())]
    given, listed, inherited = json.loads(subprocess.check_output(command, env={}))
    assert given[name] == url
    assert listed.split("\0")[3:-1] == line.format("<URL>").split()
    assert SECRET not in listed + str(inherited)


def test_a_variable_alone_cannot_replace_an_argument(monkeypatch):
    monkeypatch.setattr("sys.argv", ["bsc", "watch", "a.csv"])
    monkeypatch.setenv("BSC_ARGUMENT_1", f"--notify={URLS[1]}")
    assert private_arguments() == ["watch", "a.csv"]
