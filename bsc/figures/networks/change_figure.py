"""A change summary as a figure for `bands.js`: named boxes, and bands of now against usual."""

import math
import re

import numpy as np

from bsc.changes.summary import Changes, ValueShift
from bsc.figures.drawing import palette
from bsc.figures.drawing.plot import Figure, Piece
from bsc.figures.networks.change_graph import Superedge, Supernode, change_graph
from bsc.summary.naming import Naming
from bsc.wording import first_few, linked, rounded, shortened
from bsc.words.amounts import LATELY, NEGATIVE_AMOUNTS, SLIGHT, USUALLY, factor_of, figures_words

# From this ratio up, "5-fold" reads better than "+400%".
_SAID_AS_FOLD = 2
# The lightest band keeps this share of the heaviest's thickness, so that its fill can be judged.
_THINNEST = 0.55
# More than the largest box can hold. The browser shows as many as fit.
_NAMES_SENT = 40
_PAIRS_IN_TIP = 5
_AROUND_LEADERS = re.compile(r"^(most of )?(Node )?|( group)?′*$")
# A row that holds three lines of names; and a height that gives one or two rows larger letters.
_ROW_PIXELS, _LEAST_PIXELS = 62, 200
_BAND_KEY = "Solid bands are this window; outlines are the usual."
_TRENDS = {
    "rise": ("▲", palette.GAIN),
    "fall": ("▼", palette.LOSS),
    "usual": ("", palette.GREY),
}


def change_figure(changes: Changes, naming: Naming, then: str = USUALLY) -> Figure:
    """`then` is the word before the figure compared with, as in "1, usually 42"."""
    superedges = change_graph(changes, naming.groups or {})
    heaviest = max((max(_weights(edge)) for edge in superedges), default=0)
    boxes: dict[tuple[str, frozenset[str], bool], int] = {}

    def box(supernode: Supernode) -> Piece:
        """Equal sets get one `id`, by which neighbouring rows share a box."""
        members, title, changed = supernode
        same = boxes.setdefault((title, frozenset(members), changed), len(boxes))
        return _box(supernode, naming, same if members else None)

    bands = [
        _band(*_weights(edge), heaviest, then)
        | {"kind": edge.kind, "arrow": edge.arrow if changes.directed else ""}
        | {"left": box(edge.left), "right": box(edge.right)}
        | {"tip": _tip(edge, naming, changes.directed, then)}
        for edge in superedges
    ]
    if changes.shift:
        bands.insert(0, _shift_band(changes, changes.shift, heaviest, then))
    return {"bands": bands}


def change_note(changes: Changes, quantity: str) -> str:
    """How to read the figure, in one line. `quantity` is the word for the weight."""
    if changes.shift or not changes.widely_spread:
        return f"Where {quantity} changed most. {_BAND_KEY}"
    return f"No set of nodes stands out. Solid bands are {quantity} now; outlines are the usual."


def change_description(figure: Figure) -> str:
    """The figure in words, for a screen reader."""
    rows = (
        " with ".join(box["title"] or box["tip"] for box in (band["left"], band["right"]))
        + f": {band['figures']}"
        for band in figure["bands"]
    )
    return f"What changed. {'; '.join(rows)}"


def full_height(figure: Figure) -> int:
    """The pixels in which every band has room."""
    return max(_ROW_PIXELS * len(figure["bands"]), _LEAST_PIXELS)


def _weights(edge: Superedge) -> tuple[float, float]:
    return float(edge.pairs["observed"].sum()), float(edge.pairs["usual"].sum())


def _box(supernode: Supernode, naming: Naming, number: int | None = None) -> Piece:
    members = supernode.members
    every = [shortened(naming.node(node)) for node in members[:_NAMES_SENT]]
    # A group is often named after its members, and no name is shown twice in a box.
    title, names = supernode.title, list(dict.fromkeys(every))
    if others := [name for name in names if not _is_named_in(title, name)]:
        names = others
    elif names:
        title = ""
    if names and all(name.isdigit() for name in names):
        # Bare numbers would be read as amounts.
        names[0] = f"{'node' if len(members) == 1 else 'nodes'} {names[0]}"
    return {
        "id": number,
        "title": title,
        "names": names,
        "count": len(members),
        "changed": supernode.changed,
        "tip": first_few([*every, *members[_NAMES_SENT:]], _NAMES_SENT),
    }


def _is_named_in(title: str, name: str) -> bool:
    """As Oslo is in "Oslo, Bergen" and "most of Oslo group", even if the title cuts it short."""
    leaders = _AROUND_LEADERS.sub("", title)
    return any(
        each == name or (each.endswith("…") and name.startswith(each[:-1]))
        for each in (title, leaders, *leaders.split(", "))
    )


def _shift_band(changes: Changes, shift: ValueShift, heaviest: float, then: str) -> Piece:
    """The rows of one kind, whichever nodes they link."""
    weights = shift.share * changes.observed, shift.usual * changes.usual
    left = _box(Supernode(title=shift.value or NEGATIVE_AMOUNTS, changed=True), Naming())
    right = _box(Supernode(title="any nodes"), Naming())
    tip = f"{shift.share:.0%} of the total, {then} {shift.usual:.0%}"
    ends = {"kind": "part", "arrow": "", "left": left, "right": right, "tip": tip}
    return _band(*weights, max(heaviest, *weights), then) | ends


def _band(now: float, usual: float, heaviest: float, then: str) -> Piece:
    """`now` and `usual` are thicknesses, from 0 to 1, in proportion to each other."""
    trend = "usual" if factor_of(now, usual) < SLIGHT else "rise" if now > usual else "fall"
    mark, colour = _TRENDS[trend]
    larger = max(now, usual)
    scale = (_THINNEST + (1 - _THINNEST) * math.sqrt(larger / heaviest)) / larger if larger else 0
    return {
        "trend": trend,
        "mark": mark,
        "colour": colour,
        "now": round(now * scale, 3),
        "usual": round(usual * scale, 3),
        "figures": figures_words(now, usual, then),
        "remark": "about the same" if trend == "usual" else _remark(now, usual, then),
    }


def _remark(now: float, usual: float, then: str) -> str:
    if not usual:
        return "back" if then == LATELY else "new"
    if not now:
        return "stopped"
    if now >= _SAID_AS_FOLD * usual:
        return f"{rounded(float(f'{now / usual:.2g}'))}-fold"
    # Something is left, so a fall never rounds to 100%.
    percent = min(round(100 * abs(now / usual - 1)), 99)
    return f"{percent}% {'more' if now > usual else 'less'}"


def _tip(edge: Superedge, naming: Naming, directed: bool, then: str) -> str:
    gaps = (edge.pairs["observed"] - edge.pairs["usual"]).abs().to_numpy()
    top = edge.pairs.iloc[np.argsort(-gaps, kind="stable")[:_PAIRS_IN_TIP]]
    lines = [
        linked((shortened(naming.node(end)) for end in (pair.source, pair.target)), directed)
        + f": {figures_words(pair.observed, pair.usual, then)}"
        for pair in top.itertuples()
    ]
    if len(gaps) > len(lines):
        lines.insert(0, f"Of {len(gaps):,} pairs, these changed most:")
    return "\n".join(lines)
