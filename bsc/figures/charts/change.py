"""An explanation as pictures: the summaries before and after, and a heat map of the change."""

import pandas as pd

from bsc.explanation.regrouping import Explanation
from bsc.figures.drawing import palette
from bsc.figures.drawing.labels import literal, number
from bsc.figures.drawing.markup import key_html
from bsc.figures.drawing.plot import Figure, Piece, figure, lanes, scatter, trace
from bsc.figures.networks.network import summary_network
from bsc.figures.presentation import Presentation
from bsc.wording import counted, linked

HEAT_DESCRIPTION = "Links gained and lost between groups"
_LOOKS = {
    "appeared": (palette.GAIN, True),
    "grew": (palette.GAIN, False),
    "shrank": (palette.LOSS, False),
    "vanished": (palette.LOSS, True),
    "steady": (palette.faded(palette.GREY, 0.4), False),
}
# With more rows and columns, the heat map's cells could not hold their figures.
_MOST_GROUPS = 10
_LONGEST_NAME = 20


def before_and_after(explanation: Explanation, shown: Presentation, row: int) -> list[Figure]:
    """Both summaries in the same places and on the same scale. A click reports a supernode."""
    pair = explanation.before, explanation.after
    figures = [
        summary_network(each, shown.places(row, each, *pair), _styles(explanation, absent), pair)
        for each, absent in zip(pair, ("appeared", "vanished"), strict=True)
    ]
    return [each | {"peers": other["nodes"]} for each, other in (figures, figures[::-1])]


def change_key(explanation: Explanation) -> str:
    """The legend of `before_and_after` as HTML, with a count for each kind of change."""
    counts = explanation.superedges["change"].value_counts()
    return key_html(
        "Superedges", {f"{kind} ({counts.get(kind, 0)})": look for kind, look in _LOOKS.items()}
    )


def heat_figure(explanation: Explanation) -> Figure:
    """Links gained less links lost between the groups that carry the most evidence."""
    cells, directed = explanation.cells, explanation.after.directed
    groups = sorted(pd.unique(cells[["source", "target"]].to_numpy().ravel())[:_MOST_GROUPS])
    place = {group: index for index, group in enumerate(groups)}
    net = [[0] * len(groups) for _ in groups]
    tips = [["No link gained or lost"] * len(groups) for _ in groups]
    for cell in cells[cells["source"].isin(groups) & cells["target"].isin(groups)].itertuples():
        ends = place[cell.source], place[cell.target]
        names = (literal(name, 60) for name in (cell.source, cell.target))
        tip = (
            f"{linked(names, directed)}<br>{cell.gained:,} gained, "
            f"{cell.lost:,} lost<br>Evidence: {number(max(cell.evidence, 0))} nats"
        )
        for y, x in [ends] if directed else [ends, ends[::-1]]:
            net[y][x], tips[y][x] = int(cell.gained - cell.lost), tip
    reach = max((abs(value) for line in net for value in line), default=0) or 1
    # Pale tones of each hue lie next to zero, so that a small change still shows its sign.
    tones = [(0, palette.LOSS, 0.8), (0.49, palette.LOSS, 0.1), (0.5, palette.GREY, 0.08)]
    tones += [(0.51, palette.GAIN, 0.1), (1, palette.GAIN, 0.8)]
    colours = [[at, palette.faded(hue, opacity)] for at, hue, opacity in tones]
    heat = trace("heatmap", tips, z=net, zmin=-reach, zmax=reach, colorscale=colours)
    heat |= {"showscale": False, "xgap": 2, "ygap": 2}
    # A heat map's own labels would pick their colour without knowing the page's.
    spots = {(x, y): value for y, line in enumerate(net) for x, value in enumerate(line) if value}
    counts = [f"{value:+,}".replace("-", "−") for value in spots.values()]
    labels = scatter(spots, "text", text=counts, textfont={"size": 12})
    ticks = [literal(group, _LONGEST_NAME) for group in groups]
    across = lanes(ticks, "to" if directed else "", tickangle=-35, range=[-0.5, len(groups) - 0.5])
    down = lanes(ticks, "from" if directed else "")
    return figure([heat, labels], xaxis=across, yaxis=down, hovermode="closest")


def _styles(explanation: Explanation, absent: str) -> dict[tuple[int, int], Piece]:
    styles = {}
    for source, target, was, now, change in explanation.superedges.itertuples(index=False):
        if change != absent:
            colour, dashed = _LOOKS[change]
            counts = f" ({was:,} → {counted(now, 'edge')})" if was and now else ""
            look = {"color": colour, "dashes": dashed and [7, 5]}
            styles[source, target] = look | {"note": f"{change.capitalize()}{counts}"}
    return styles
