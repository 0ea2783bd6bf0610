"""Who a finding is about: shared contacts, or partners gained and lost."""

from collections.abc import Sequence

from bsc.figures.drawing import palette
from bsc.figures.drawing.labels import literal
from bsc.figures.drawing.plot import Figure, Piece, apart, dots, line, margin, note, plane
from bsc.findings.partners import Partners
from bsc.findings.replaced import Replaced
from bsc.summary.naming import Naming
from bsc.wording import node_words, shortened

# A column of more names would not fit the picture's height.
_MOST_IN_A_COLUMN = 10
_LONGEST_NAME = 24
# As a share of the distance between the outer columns.
_LETTER_WIDTH = 0.022


def contacts_figure(claim: Replaced, naming: Naming) -> Figure:
    """The old node and the new, with the contacts that they share between them."""
    shared, old, new = (_names(each, naming) for each in (claim.shared, [claim.old], [claim.new]))
    gap = _LETTER_WIDTH * (max(map(len, shared)) + 2) / 2
    traces = [
        _fan(0, 0.5 - gap, shared, palette.SCORE, "dot"),
        _fan(1, 0.5 + gap, shared, palette.ORANGE),
        _column(0, old, palette.SCORE, "middle left", 20),
        _column(1, new, palette.ORANGE, "middle right", 20),
        _column(0.5, shared, palette.GREY, "middle center") | {"mode": "text"},
    ]
    return _picture(traces, {0: "Before", 0.5: "Shared contacts", 1: "Since"})


def partners_figure(claim: Partners, naming: Naming) -> Figure:
    """Its first node, between the partners that it lost and those that it gained."""
    lost, gained, own = (_names(e, naming) for e in (claim.lost, claim.gained, claim.nodes[:1]))
    traces = [
        _fan(0.5, 0, lost, palette.LOSS, "dot"),
        _fan(0.5, 1, gained, palette.GAIN),
        _column(0, lost, palette.LOSS, "middle left"),
        _column(1, gained, palette.GAIN, "middle right"),
        _column(0.5, own, palette.UNUSUAL, "top center", 20) | {"text": [""]},
    ]
    return _picture(traces, {0: "Less with", 0.5: literal(own[0]), 1: "More with"})


def _names(nodes: Sequence[str], naming: Naming) -> list[str]:
    listed = nodes if len(nodes) <= _MOST_IN_A_COLUMN else nodes[: _MOST_IN_A_COLUMN - 1]
    names = [node_words(shortened(naming.node(each), _LONGEST_NAME), True) for each in listed]
    return names + [f"{len(nodes) - len(listed):,} more"] * (len(listed) < len(nodes))


def _heights(count: int) -> list[float]:
    return [1 - (place + 0.5) / count for place in range(count)]


def _column(x: float, names: Sequence[str], colour: str, side: str, size: int = 9) -> Piece:
    points, texts = [(x, y) for y in _heights(len(names))], list(map(literal, names))
    return dots(points, colour, size, text=texts, textposition=side, cliponaxis=False)


def _fan(hub: float, x: float, names: Sequence[str], colour: str, dash: str = "solid") -> Piece:
    """Lines from one node to a column."""
    spokes = apart([(hub, 0.5), (x, y)] for y in _heights(len(names)))
    return line(spokes, palette.faded(colour, 0.7), 1.4, dash)


def _picture(traces: Sequence[Piece], titles: dict[float, str]) -> Figure:
    notes = [note(f"<b>{each}</b>", x, 1, "center bottom", xref="x") for x, each in titles.items()]
    return plane(traces, [-0.65, 1.65], [0, 1], annotations=notes, margin=margin(4, 4, 24, 4))
