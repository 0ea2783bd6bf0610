"""The story: what it finds of planted changes and where nothing changed, and its order."""

import json
import math
import subprocess
import sys
from collections import defaultdict
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

import bsc
from benchmarks import generators
from benchmarks.accuracy import false_alarms, public
from benchmarks.accuracy.page import Skipped, table
from benchmarks.accuracy.trials import FIRST_SEED, Generator, Trials, fit
from benchmarks.machine import DATA
from bsc.findings.shift import LevelShift
from bsc.reading import parse_time
from bsc.stream.build import stream_of
from bsc.usual.matrix import PairMatrix

PLANTS = DATA.parent / "plants"
# ruptures takes too long on its 25,000 nodes.
TOO_LARGE = ("darpa1998",)
BRIEF = ("passing", "silence")
TIE_KINDS, TIE_DAYS, TOP_TEN, TOP_FIVE = ("partners", "links", "groups"), 10, 10, 5
STREAMS_OF_EACH, STEPS = 20, 84
STEADY = false_alarms.KINDS | {
    "the paper's stream without its change": partial(generators.paper_stream, at=STEPS + 1),
    "a weekly rhythm": generators.weekly_rhythm,
    "payments of log-normal amounts": generators.payments,
}


def run_script(name: str, *arguments: object) -> None:
    subprocess.run([sys.executable, PLANTS / name, *map(str, arguments)], check=True)


def ruptures_cuts(stream: bsc.Stream, nodes: list[str]) -> dict[str, set[int]]:
    """The windows at which PELT cuts the root of each node's weight, in units of its spread."""
    import ruptures

    matrix, cuts = PairMatrix(stream.snapshots), {}
    penalty = 3 * math.log(len(stream) * len(matrix.names))
    for place in np.flatnonzero(np.isin(matrix.names, nodes)):
        roots = np.sqrt((matrix.weights @ matrix.incidence[:, [place]]).toarray())
        steps = np.abs(np.diff(roots[:, 0]))
        spread = 1.4826 * np.median(steps) / math.sqrt(2) or steps.mean() or 1
        found = ruptures.KernelCPD("linear", min_size=5).fit_predict(roots / spread, pen=penalty)
        cuts[matrix.names[place]] = {stream.snapshots[row].index for row in found[:-1]}
    return cuts


def dated_by_the_story(stream: bsc.Stream) -> dict[str, set[int]]:
    """For each node, the windows at which a lasting finding says that it changed, or came back."""
    dates = defaultdict[str, set[int]](set)
    for each in (each for each in bsc.story(stream).findings if each.kind not in BRIEF):
        for node in each.nodes:
            dates[node].add(stream.window.index(each.start))
            if isinstance(each.claim, LevelShift) and each.claim.returns:
                dates[node].add(stream.window.index(each.last) + 1)
    return dates


def hits(stream: bsc.Stream, plants: list[dict]) -> np.ndarray:
    """For each plant, whether the story and ruptures date a change of one of its nodes right."""
    nodes = [node for each in plants for node in each["nodes"]]
    methods, found = (dated_by_the_story(stream), ruptures_cuts(stream, nodes)), []
    for plant in plants:
        near = {stream.window.index(parse_time(time, stream.dated)) for time in plant["near"]}
        found.append([any(by.get(n, set()) & near for n in plant["nodes"]) for by in methods])
    return np.array(found)


def lasting_trial(name: str) -> list[tuple[object, ...]]:
    with TemporaryDirectory() as folder:
        run_script("lasting.py", public.FOLDER / name, folder, FIRST_SEED)
        planted = json.loads(Path(folder, "plants.json").read_text("utf-8"))
        if not (plants := planted.pop("plants")):
            return []
        found = hits(bsc.read_stream(Path(folder, "edges.csv"), **planted), plants)
    anyway = found & hits(public.load(name).stream, plants)
    return [(plant["kind"], *a, *b) for plant, a, b in zip(plants, found, anyway, strict=True)]


def tie_rank(folder: Path, plant: dict) -> int | None:
    """The rank of the finding that tells of a planted change of who deals with whom."""
    for each in bsc.story(folder / plant["file"]).findings:
        shared = len(set(each.nodes) & set(plant["nodes"]))
        on_time = abs((each.start - pd.Timestamp(plant["time"])).days) <= TIE_DAYS
        if each.kind in TIE_KINDS and on_time and shared >= min(3, len(plant["nodes"])):
            return each.rank
    return None


def steady_trial(generator: Generator, seed: int) -> bool:
    return bool(bsc.story(generator(seed, steps=STEPS).stream).findings)


def lasting_when_shuffled(stream: bsc.Stream, seed: int) -> int:
    places, order = stream.snapshots, np.random.default_rng(seed).permutation(len(stream))
    moved = (
        replace(places[row], time=at.time, index=at.index, covered=1)
        for row, at in zip(order, places, strict=True)
    )
    shuffled = stream_of(moved, stream.directed, stream.window, stream.unit)
    return sum(each.kind not in BRIEF for each in bsc.story(shuffled).findings)


def known_among(labelled: public.Labelled, spans: list[tuple[object, object]]) -> int:
    """How many of these stretches have a known event in their first windows."""
    times = [each.time for each in labelled.stream.snapshots]
    rows = (
        [row for row, time in enumerate(times) if start <= time <= last] for start, last in spans
    )
    # A long finding would hold some event by chance, so only its start counts.
    return sum(bool(labelled.eventful[each[:TOP_FIVE]].any()) for each in rows)


def real_trial(name: str) -> dict[str, int]:
    labelled = public.load(name)
    row = {"shuffled": lasting_when_shuffled(labelled.stream, FIRST_SEED)}
    if json.loads((public.FOLDER / name / "meta.json").read_text("utf-8"))["kind"] == "anomaly":
        findings = bsc.story(labelled.stream).findings[:TOP_FIVE]
        incidents = fit(labelled.stream).score().ranked_incidents()[:TOP_FIVE]
        row["findings"] = known_among(labelled, [(each.start, each.last) for each in findings])
        row["incidents"] = known_among(labelled, [(each.start, each.end) for each in incidents])
        row["places"] = TOP_FIVE
    return row


def figures(trials: Trials) -> str:
    names = public.stream_names()
    if not PLANTS.is_dir():
        raise Skipped(f"{PLANTS} holds no scripts that plant changes")
    if not find_spec("ruptures"):
        raise Skipped("the peer is missing; install it with pip install ruptures")
    outcomes = trials.executor.map(lasting_trial, [each for each in names if each not in TOO_LARGE])
    columns = ["the story", "ruptures", "the story, with no plant", "ruptures, with no plant"]
    lasting = pd.DataFrame([each for own in outcomes for each in own], columns=["kind", *columns])
    by_kind = lasting.assign(planted=1).groupby("kind", sort=False)[["planted", *columns]].sum()
    with TemporaryDirectory() as folder:
        run_script("ties.py", DATA / "ia-radoslaw-email.edges", folder, FIRST_SEED)
        plants = json.loads(Path(folder, "plants.json").read_text("utf-8"))
        ranks = list(trials.executor.map(partial(tie_rank, Path(folder)), plants))
    steady = {
        name: sum(trials.run(STREAMS_OF_EACH, steady_trial, generator))
        for name, generator in STEADY.items()
    }
    real = pd.DataFrame(trials.executor.map(real_trial, names))
    known = real.sum().astype(int)
    others = [
        [
            "changes of ties in real mail, among the top ten findings",
            f"{sum(each is not None and each <= TOP_TEN for each in ranks)} of {len(ranks)}",
        ],
        [
            "the same, anywhere in the story",
            f"{sum(each is not None for each in ranks)} of {len(ranks)}",
        ],
        [
            "lasting findings in a real stream whose windows are shuffled, on average",
            real["shuffled"].mean(),
        ],
        ["top five findings that are known events", f"{known['findings']} of {known['places']}"],
        ["top five incidents that are known events", f"{known['incidents']} of {known['places']}"],
    ]
    rows = [*by_kind.itertuples(), ["**all**", *by_kind.sum()]]
    false = [[name, f"{count} of {STREAMS_OF_EACH}"] for name, count in steady.items()]
    tables = (
        table(["a mid-sized node", *by_kind], rows),
        table(["generated stream with no change", "has any finding"], false),
        table(["measure", "result"], others),
    )
    return "\n\n".join(tables)
