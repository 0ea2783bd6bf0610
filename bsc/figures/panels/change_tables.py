"""An explanation as short tables, strongest first, with headings for people."""

import pandas as pd

from bsc.explanation.regrouping import Explanation
from bsc.figures.drawing.markup import heading_html, table_html
from bsc.wording import first_few, linked

EVIDENCE = "Evidence (nats)"

# What rounds to 0.0 is not worth a row.
_LEAST_EVIDENCE = 0.05
_MOVERS_NAMED = 3


def change_tables(explanation: Explanation, rows: int) -> tuple[str, str, str]:
    """The groups, nodes and moves behind a change as HTML, with at most `rows` rows each."""
    cells, nodes = (_strongest(each, rows) for each in (explanation.cells, explanation.nodes))
    cells["Links"] = [
        f"within {one}" if one == other else linked([one, other], explanation.after.directed)
        for one, other in zip(cells["Source"], cells["Target"], strict=True)
    ]
    cells = cells[["Links", "Before", "After", EVIDENCE]]
    nodes = nodes.assign(Node=nodes["Name"])[["Node", "Gained", "Lost", EVIDENCE]]
    was, now = explanation.before.names, explanation.after.names
    routes = explanation.moves.groupby(["source", "target"])["name"].agg(list)
    largest = [
        (was[source], now[target], len(names), first_few(names, _MOVERS_NAMED))
        for (source, target), names in sorted(routes.items(), key=lambda route: -len(route[1]))
    ]
    moves = pd.DataFrame(largest[:rows], columns=["From", "To", "Nodes", "Who"])
    return (
        heading_html("Links that changed most", "counted before and after")
        + table_html(cells, "No pair of groups stands out.", bars=EVIDENCE),
        heading_html("Nodes most responsible", "links gained and lost")
        + table_html(nodes, "No node stands out.", bars=EVIDENCE),
        heading_html("Who moved where", "between supernodes")
        + table_html(moves, "Every node stayed with its supernode."),
    )


def _strongest(table: pd.DataFrame, rows: int) -> pd.DataFrame:
    kept = table[table["evidence"] >= _LEAST_EVIDENCE].head(rows).round({"evidence": 1})
    return kept.rename(columns=str.capitalize).rename(columns={"Evidence": EVIDENCE})
