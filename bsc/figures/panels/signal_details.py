"""One window's signals against their usual ranges, and the nodes and pairs behind them, as HTML."""

import math
from collections.abc import Callable
from html import escape

import pandas as pd

from bsc.engine.result import Result
from bsc.explanation.account import new_links_level
from bsc.explanation.telling import Telling
from bsc.figures.axis.time_axis import TimeAxis
from bsc.figures.drawing.labels import number
from bsc.figures.drawing.markup import heading_html, table_html
from bsc.figures.panels.incidents import SIGNAL_TITLES
from bsc.figures.presentation import Presentation
from bsc.usual.departure import Departure
from bsc.usual.totals import Level
from bsc.wording import amount, counted, first_few, node_words, shortened

# Signals count standard deviations. Below the first they are noise, and no figure is shown.
# From the second on, a card is highlighted.
_SHOWN_FROM, _RAISED = 1.0, 2.0


def signals_heading(result: Result, time: TimeAxis, row: int) -> tuple[str, str]:
    """The heading above `signal_cards`, and a note that names the usual windows."""
    peers = result.fit.peers(row)[::-1]
    usual = f"{counted(len(peers), 'ordinary snapshot')} before"
    if result.fit.windows[row].activity.period:
        labels = [time.labels[peer] for peer in peers]
        usual = first_few(labels, len(labels))
    return f"Signals at {time.labels[row]}", f"dot: this snapshot; bar: the range of {usual}"


def signal_cards(shown: Presentation, row: int, departure: Departure) -> str:
    """A card for each signal, with the window's value against its usual range."""
    result, naming, told = shown.result, shown.naming, shown.telling(row)
    step, quantity, top = told.step, told.voice.quantity, _told_first(departure, told).iloc[0]
    most_changed = node_words(shortened(naming.node(top["node"]), 24))
    peers = (result.steps[peer] for peer in result.fit.peers(row))
    scores = [peer.phi for peer in peers if not math.isnan(peer.phi)]
    phi = Level.of(step.phi, scores)
    cards: dict[str, tuple[Level, str, Callable[[float], str]]] = {
        "volume": (departure.total, quantity, amount),
        "mix": (departure.moved, "on other pairs than usual", "{:.0%}".format),
        "node": (Level(*top[list(Level._fields)]), f"{quantity} at {most_changed}", amount),
        "groups": (phi, f"Φ; threshold {number(step.threshold)}", number),
        "new_links": (new_links_level(told.activity), "between known nodes", amount),
    }
    boxes = []
    for signal, (level, meaning, written) in cards.items():
        value = getattr(step, signal)
        raised = value >= _RAISED or (step.flagged and signal == step.cause)
        strength = f" · {value:.1f} σ" if value >= _SHOWN_FROM else ""
        usual = "nothing earlier" if math.isnan(level.usual) else f"usual {_range(level, written)}"
        boxes.append(
            f'<div class="bsc-tile{" bsc-raised" if raised else ""}">'
            f"<span>{SIGNAL_TITLES[signal]}{strength}</span><b>{written(level.now)}</b>"
            f"<small>{escape(meaning)}</small>{_range_bar(level)}<small>{usual}</small></div>"
        )
    return f'<div class="bsc-signals">{"".join(boxes)}</div>'


def signal_tables(
    shown: Presentation, row: int, departure: Departure, signal: str, rows: int
) -> tuple[str, str]:
    """The nodes and the pairs behind any signal but `groups`, whose tables are Φ's."""
    result, naming, told = shown.result, shown.naming, shown.telling(row)
    quantity, note = told.voice.quantity, "furthest from usual"
    nodes = told_first = _told_first(departure, told)
    pairs = departure.pairs
    if signal == "volume":
        way = 1 if departure.total.now > departure.total.usual else -1
        nodes, pairs = (_by(each, way * (each["now"] - each["usual"])) for each in (nodes, pairs))
        note = f"that {'rose' if way > 0 else 'fell'} most"
    elif signal == "node":
        top = nodes["node"].iloc[0]
        pairs = pairs[(pairs["source"] == top) | (pairs["target"] == top)]
    elif signal == "mix":
        pairs, note = departure.shifted_pairs, "whose share changed most"
        nodes = _by_pairs(nodes, pairs, (pairs["now"] - pairs["usual"] * departure.scale).abs())
    else:
        snapshot = departure.window.now
        new = snapshot.names[snapshot.edges[told.activity.new_edges]]
        pairs = pairs.merge(pd.DataFrame(new, columns=["source", "target"], dtype=object))
        nodes, note = _by_pairs(nodes, pairs, pd.Series(1, pairs.index)), "with new links"
    if signal == told.step.cause and signal != "node":
        nodes = pd.concat([told_first.head(len(told.named)), nodes]).drop_duplicates("node")
    link = " → " if result.fit.stream.directed else " – "

    def levels(heading: str, table: pd.DataFrame, ends: list[str]) -> str:
        table, name = table.head(rows), naming.node
        names = [link.join(shortened(name(n), 60) for n in row) for row in table[ends].to_numpy()]
        ranges = [_range(Level(*row), amount) for row in table[list(Level._fields)].to_numpy()]
        figures = {"Now": table["now"].tolist(), "Usual": table["usual"].tolist()}
        return table_html(pd.DataFrame({heading: names, **figures, "Usual range": ranges}), "None.")

    of_pairs = "Pairs of the top node" if signal == "node" else f"Pairs {note}"
    return (
        heading_html(f"Nodes {note}", quantity) + levels("Node", nodes, ["node"]),
        heading_html(of_pairs, quantity) + levels("Pair", pairs, ["source", "target"]),
    )


def _told_first(departure: Departure, told: Telling) -> pd.DataFrame:
    """The table of nodes, starting with those that the sentence names."""
    places = {node: place for place, node in enumerate(told.named)}
    return departure.nodes.sort_values("node", key=lambda nodes: nodes.map(places), kind="stable")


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
