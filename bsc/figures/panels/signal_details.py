"""One window's signals against their usual ranges, and the nodes and pairs behind them, as HTML."""

import math
from collections.abc import Callable
from html import escape

import pandas as pd

from bsc.detection.signals.kinds import KINDS
from bsc.explanation.account import moved_level, new_links_level
from bsc.explanation.telling import Telling
from bsc.figures.drawing.labels import number
from bsc.figures.drawing.markup import heading_html, table_html
from bsc.figures.presentation import Presentation
from bsc.usual.matrix import PairMatrix
from bsc.usual.totals import Level
from bsc.usual.where import SENT, Where
from bsc.wording import amount, counted, linked, node_words, shortened

# Signals count standard deviations. Below the first they are noise, and no figure is shown.
# From the second on, a card is highlighted.
_SHOWN_FROM, _RAISED = 1.0, 2.0


def signal_cards(shown: Presentation, row: int) -> tuple[str, str]:
    """A heading, and a card for each signal with a figure against its usual range."""
    told, labels, peers = shown.telling(row), shown.time.labels, shown.result.fit.peers(row)
    step, quantity, window = told.step, told.voice.quantity, told.changes.window
    top = _nodes(told)["node"].iloc[0]
    at_top = f"{quantity} at {node_words(shortened(shown.naming.node(top), 24))}"

    def score(name: str) -> Level:
        earlier = (getattr(shown.result.steps[peer], name) for peer in peers)
        return Level.of(getattr(step, name), [each for each in earlier if not math.isnan(each)])

    # A signal that is not listed here shows its own score.
    cards: dict[str, tuple[Level, str, Callable[[float], str]]] = {
        "volume": (window.total, quantity, amount),
        "mix": (moved_level(window), "on other pairs than usual", "{:.0%}".format),
        "node": (window.level(Where((top,)).weight_in), at_top, amount),
        "groups": (score("phi"), f"Φ; threshold {number(step.threshold)}", number),
        "new_links": (new_links_level(told.activity), "between known nodes", amount),
    }
    boxes = []
    for name, signal in KINDS.items():
        level, meaning, written = cards.get(name) or (score(name), "its score, in σ", number)
        value = getattr(step, name)
        raised = value >= _RAISED or (step.flagged and name == step.cause)
        strength = f" · {value:.1f} σ" if value >= _SHOWN_FROM else ""
        usual = "nothing earlier" if math.isnan(level.usual) else f"usual {_range(level, written)}"
        boxes.append(
            f'<div class="bsc-tile{" bsc-raised" if raised else ""}">'
            f"<span>{signal.title}{strength}</span><b>{written(level.now)}</b>"
            f"<small>{escape(meaning)}</small>{_range_bar(level)}<small>{usual}</small></div>"
        )
    usual = f"{counted(len(peers), 'ordinary snapshot')} before"
    if told.activity.period:
        usual = ", ".join(labels[peer] for peer in reversed(peers))
    key = f"dot: this snapshot; bar: the range of {usual}"
    heading = heading_html(f"Signals at {labels[row]}", key)
    return heading, f'<div class="bsc-signals">{"".join(boxes)}</div>'


def signal_tables(shown: Presentation, row: int, signal: str, rows: int) -> tuple[str, str]:
    """The nodes and the pairs behind any signal but `groups`, whose tables are Φ's."""
    told = shown.telling(row)
    changes, note = told.changes, "furthest from usual"
    nodes = told_first = _nodes(told)
    pairs = _furthest_first(changes.pairs)
    if signal == "volume":
        way = 1 if changes.observed > changes.usual else -1
        nodes, pairs = (_by(e, way * (e["observed"] - e["usual"])) for e in (nodes, pairs))
        note = f"that {'rose' if way > 0 else 'fell'} most"
    elif signal == "node":
        pairs = pairs[(pairs[["source", "target"]] == nodes["node"].iloc[0]).any(axis=1)]
    elif signal == "mix":
        scale = changes.observed / changes.usual if changes.usual else 1
        pairs, note = _furthest_first(pairs, scale), "whose share changed most"
        nodes = _by_pairs(nodes, pairs, (pairs["observed"] - pairs["usual"] * scale).abs())
    elif signal == "new_links":
        snapshot = changes.window.now
        new = snapshot.names[snapshot.edges[told.activity.new_edges]]
        pairs = pairs.merge(pd.DataFrame(new, columns=["source", "target"], dtype=object))
        nodes, note = _by_pairs(nodes, pairs, pd.Series(1, pairs.index)), "with new links"
    if signal == told.step.cause:
        nodes = pd.concat([told_first.head(len(told.named)), nodes]).drop_duplicates("node")
    # In one matrix, a name is looked up once, and not again in each of the usual windows.
    matrix = PairMatrix([changes.window.now, *changes.window.peers])

    def listed(title: str, kind: str, ends: pd.DataFrame) -> str:
        lines = []
        for own in ends.head(rows).to_numpy():
            where = Where((own[0],), (own[1],), SENT) if kind == "Pair" else Where((own[0],))
            now, *in_peers = matrix.weights @ where.holds(matrix.names, matrix.ends)
            level = Level.of(now, in_peers, changes.window.now.covered)
            names = linked([shortened(shown.naming.node(each)) for each in own], changes.directed)
            lines.append((names, level.now, level.usual, _range(level, amount)))
        table = pd.DataFrame(lines, columns=[kind, "Now", "Usual", "Usual range"])
        return heading_html(title, told.voice.quantity) + table_html(table, "None.")

    of_pairs = "Pairs of the top node" if signal == "node" else f"Pairs {note}"
    return (
        listed(f"Nodes {note}", "Node", nodes[["node"]]),
        listed(of_pairs, "Pair", pairs[["source", "target"]]),
    )


def _nodes(told: Telling) -> pd.DataFrame:
    """The nodes that the sentence names, and then those furthest from usual."""
    places = {node: place for place, node in enumerate(told.named)}
    nodes = _furthest_first(told.changes.nodes)
    return nodes.sort_values("node", key=lambda each: each.map(places), kind="stable")


def _furthest_first(table: pd.DataFrame, scale: float = 1) -> pd.DataFrame:
    """From `scale` times the usual, by the signals' own measure: the gap between square roots."""
    gaps = (table["observed"] ** 0.5 - (scale * table["usual"]) ** 0.5).abs()
    return table.loc[gaps.sort_values(ascending=False, kind="stable").index]


def _by_pairs(nodes: pd.DataFrame, pairs: pd.DataFrame, values: pd.Series) -> pd.DataFrame:
    """The nodes by the sum of their pairs' `values`."""
    ends = pd.concat([pairs["source"], pairs["target"]]).to_numpy()
    return _by(nodes, nodes["node"].map(pd.concat([values, values]).groupby(ends).sum()))


def _by(table: pd.DataFrame, weights: pd.Series) -> pd.DataFrame:
    """The rows with a positive weight, heaviest first."""
    return table.loc[weights[weights > 0].sort_values(ascending=False, kind="stable").index]


def _range(level: Level, written: Callable[[float], str]) -> str:
    return " to ".join(dict.fromkeys(map(written, (level.low, level.high))))


def _range_bar(level: Level) -> str:
    if math.isnan(level.now + level.usual):
        return '<div class="bsc-range"></div>'
    left = min(level.low, level.now, 0)
    width = max(level.high, level.now, 0) - left or 1
    low, high, now = ((each - left) / width for each in (level.low, level.high, level.now))
    return (
        f'<div class="bsc-range"><i style="left:{low:.1%};width:{high - low:.1%}"></i>'
        f'<u style="left:{now:.1%}"></u></div>'
    )
