"""What programs may rely on. Add to these lists at each release; never take anything out."""

import inspect
import json
from operator import attrgetter

import pytest

import bsc
from bsc.cli import build_parser, main
from bsc.demos.streams import DEMOS
from bsc.ui.frame.shell import PAGES
from bsc.ui.state.links import Link, read_link
from tests import streams

NAMES = "Explanation Fit Incident InputError Monitor Result Step Stream Summary fit read_stream"
READING = """source target time weight time_format window directed min_weight start end until
intervals encoding separator header comments sheet two_sided split missing ties"""
FITTING = {"k": None, "lag": "1", "method": "conditional", "count_volume": False, "seed": 0}
FITTING |= {"engine": "native", "rhythm": "auto"}
SCORING = {"lam": 1.0, "delta": 0.05, "threshold": None}
NAMING = {"names": None, "groups": None}
CALLS = {
    "read_stream": ("data", dict.fromkeys(READING.split())),
    "fit": (
        "stream",
        FITTING | {"cache": True} | dict.fromkeys(["workers", "scheduler", "progress"]),
    ),
    "Fit.score": ("self lam delta threshold", SCORING),
    "Result.summary": ("self time", NAMING),
    "Result.explain": ("self time", NAMING),
    "Monitor": ("lam delta", SCORING | FITTING | {"directed": None, "window": None}),
    "Monitor.update": ("self edges time", {"time": None}),
    "Step.to_dict": ("self", {"signals": False}),
}

READING_FLAGS = """--source --target --time --weight --until --time-format --window --directed
--undirected --min-weight --start --end --intervals --instants --encoding --separator --header
--comments --sheet --two-sided --one-sided --split --missing --ties --timezone --unique
--where --without --by --analysis"""
SCORING_FLAGS = f"""{READING_FLAGS} --lambda --delta --k --lag --method --threshold --count-volume
--seed --engine --workers --scheduler --no-cache --rhythm --unit"""
DATABASE_FLAGS = "--database --query"
FLAGS = {
    "dashboard": f"{SCORING_FLAGS} --port --follow --nodes --lateness --grace --host --allow-host",
    "detect": f"{SCORING_FLAGS} --format --signals",
    "incidents": f"{SCORING_FLAGS} --format --nodes",
    "nodes": f"{SCORING_FLAGS} --format --top",
    "inspect": READING_FLAGS,
    "groups": f"{READING_FLAGS} --seed",
    "evaluate": f"{SCORING_FLAGS} --events --tolerance --format",
    "report": f"{SCORING_FLAGS} -o --output --nodes --events --title --measure",
    "watch": f"{SCORING_FLAGS} --state --signals --notify --notify-test --grace --lateness",
    "cache": "--clear",
}
FLAGS["dashboard"] += " --no-token"
FLAGS |= {name: f"{FLAGS[name]} {DATABASE_FLAGS}" for name in FLAGS.keys() - {"watch", "cache"}}

SCORES = "time,nodes,edges,k,superedges,code_length,phi,epsilon,threshold,alarm"
SIGNALS = "surprise,surprise_threshold,unusual,cause,volume,mix,node,groups,new_links,incident"
INSPECTED = """rows rows_skipped self_loops nodes first_time last_time directed window snapshots
columns columns_found format time_format until encoding separator header comments skipped accounting
unfinished suggested_window warnings"""
TABLES = {
    "result.table": SCORES,
    "result.signals": f"time,{SIGNALS},total,usual",
    "result.nodes": "time,node,observed,usual,evidence",
    "result.groups": "node,group,group_name",
    "summary.supernodes": "supernode,name,size",
    "summary.members": "node,name,supernode,degree",
    "summary.superedges": "source,target,edges,possible,density",
    "explanation.cells": "source,target,before,after,gained,lost,evidence",
    "explanation.nodes": "node,name,group,gained,lost,evidence",
    "explanation.moves": "node,name,source,target,kind",
    "explanation.superedges": "source,target,before,after,change",
}
ATTRIBUTES = {
    "stream": "directed warnings inspect __len__",
    "result": "alarms incidents",
    "summary": "time directed code_lengths",
    "explanation": "sentence before after",
    "incident": "number start end cause alarm surprise sentence nodes status note",
    "changes": "time observed usual ratio parts",
    "step": f"{SCORES},{SIGNALS},warmup".replace(",", " "),
}

ROUTES = "Alarms Evolution Balance Compare Data Groups Node Story"
LINK = """lambda=2 delta=0.1 threshold=theory method=paper lag=2 k=3 seed=1 tolerance=2 rhythm=7
window=1 source=a target=b time=c weight=d time_format=excel directed=true min_weight=1 start=1
end=2 separator=; header=1 encoding=utf-8 comments=% sheet=s until=e intervals=true two_sided=true
split=| missing=- ties=strong"""


@pytest.fixture(scope="module")
def made():
    stream = bsc.read_stream(streams.frame(streams.reshuffled()))
    result = bsc.fit(stream).score()
    parts = {"summary": result.summary(7), "explanation": result.explain(7)}
    parts |= {"incident": result.incidents[0], "step": bsc.Monitor().update([("a", "b")])}
    return parts | {"stream": stream, "changes": result.changes(7), "result": result}


def test_names():
    assert set(NAMES.split()) <= set(bsc.__all__)
    assert issubclass(bsc.InputError, ValueError)


@pytest.mark.parametrize("name", CALLS)
def test_arguments_and_their_defaults(name):
    in_order, keywords = CALLS[name]
    taken = inspect.signature(attrgetter(name)(bsc)).parameters
    by_place = [each.name for each in taken.values() if each.kind == each.POSITIONAL_OR_KEYWORD]
    assert by_place[: len(in_order.split())] == in_order.split()
    assert {key: str(taken[key].default) for key in keywords} == {
        key: str(default) for key, default in keywords.items()
    }


@pytest.mark.parametrize("command", FLAGS)
def test_flags(command):
    [commands] = build_parser()._subparsers._group_actions
    assert set(FLAGS[command].split()) <= set(commands.choices[command]._option_string_actions)


def test_tables_and_attributes(made):
    for path, columns in TABLES.items():
        owner, table = path.split(".")
        assert ",".join(getattr(made[owner], table)) == columns, path
    for owner, names in ATTRIBUTES.items():
        assert [name for name in names.split() if not hasattr(made[owner], name)] == []
    lengths = {"k", "partition", "superedges", "summary", "data", "total"}
    assert lengths <= set(made["summary"].code_lengths)
    assert ",".join(made["step"].to_dict()) == SCORES


def test_what_the_commands_print(tmp_path, capsys):
    streams.frame(streams.reshuffled()).to_csv(edges := tmp_path / "edges.csv", index=False)
    (events := tmp_path / "events.csv").write_text("time,label\n7,x\n")

    def printed(command, *flags):
        assert main([command, str(edges), *flags]) == 0
        return capsys.readouterr().out

    assert printed("detect").split()[0] == SCORES
    assert printed("detect", "--signals").split()[0] == f"{SCORES},{SIGNALS}"
    assert printed("groups").split()[0] == TABLES["result.groups"]
    assert set(INSPECTED.split()) <= set(json.loads(printed("inspect")))
    header, *rows = printed("evaluate", "--events", str(events)).splitlines()
    assert header == "method,auc,hits,misses,false_alarms"
    methods = ["BSC", "DeltaCon", "Eigenspace", "LAD", "Edge count", "BSC with signals"]
    assert [row.partition(",")[0] for row in rows] == methods


def test_routes_and_links():
    assert {f"pages/{route}.py" for route in ROUTES.split()} <= set(PAGES.values())
    assert {"teams", "paper", "parcels", "payments"} <= set(DEMOS)
    for pair in [*LINK.split(), "count_volume=true"]:
        link, refused = read_link(dict([pair.split("=")]), Link())
        assert not refused
        assert link != Link(), pair
