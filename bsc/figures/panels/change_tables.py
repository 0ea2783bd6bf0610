"""An explanation as short tables, strongest first, with headings for people."""

from typing import NamedTuple

import pandas as pd

from bsc.explanation.change import Explanation
from bsc.figures.drawing.markup import heading_html, table_html
from bsc.wording import first_few

EVIDENCE = "Evidence (nats)"

# What rounds to 0.0 is not worth a row.
_LEAST_EVIDENCE = 0.05
_MOVERS_NAMED = 3


class ChangeTables(NamedTuple):
    """Each is HTML, with its heading."""

    cells: str
    nodes: str
    moves: str


def change_tables(explanation: Explanation, rows: int) -> ChangeTables:
    """The groups, nodes and moves behind a change, with at most `rows` rows each."""
    return ChangeTables(
        heading_html("Links that changed most", "counted before and after")
        + table_html(_cells(explanation, rows), "No pair of groups stands out.", bars=EVIDENCE),
        heading_html("Nodes most responsible", "links gained and lost")
        + table_html(_nodes(explanation, rows), "No node stands out.", bars=EVIDENCE),
        heading_html("Who moved where", "between supernodes")
        + table_html(_moves(explanation, rows), "Every node stayed with its supernode."),
    )


def _strongest(table: pd.DataFrame, rows: int) -> pd.DataFrame:
    kept = table[table["evidence"] >= _LEAST_EVIDENCE].head(rows).round({"evidence": 1})
    return kept.rename(columns=str.capitalize).rename(columns={"Evidence": EVIDENCE})


def _cells(explanation: Explanation, rows: int) -> pd.DataFrame:
    cells, link = _strongest(explanation.cells, rows), "→" if explanation.after.directed else "–"
    cells["Links"] = [
        f"within {source}" if source == target else f"{source} {link} {target}"
        for source, target in zip(cells["Source"], cells["Target"], strict=True)
    ]
    return cells[["Links", "Before", "After", EVIDENCE]]


def _nodes(explanation: Explanation, rows: int) -> pd.DataFrame:
    nodes = _strongest(explanation.nodes, rows)
    return nodes.assign(Node=nodes["Name"])[["Node", "Gained", "Lost", EVIDENCE]]


def _moves(explanation: Explanation, rows: int) -> pd.DataFrame:
    was, now = explanation.before.names, explanation.after.names
    routes = explanation.moves.groupby(["source", "target"])["name"].agg(list)
    largest = sorted(routes.items(), key=lambda route: -len(route[1]))[:rows]
    return pd.DataFrame(
        [
            (was[source], now[target], len(names), first_few(names, _MOVERS_NAMED))
            for (source, target), names in largest
        ],
        columns=["From", "To", "Nodes", "Who"],
    )
