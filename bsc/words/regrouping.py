"""One plain sentence made from an explanation's numbers."""

from collections.abc import Iterator

import pandas as pd

from bsc.summary.graph import Summary
from bsc.summary.naming import plain_name
from bsc.wording import counted, first_few, pair_words, set_off
from bsc.words.amounts import from_to_words

# Two fits of one structure differ by a few nodes. A move, arrival or departure is mentioned
# only if its nodes carry this share of the evidence.
_LEAST_SHARE_MENTIONED = 0.1
# It must also carry nearly as much as the nodes that changed contacts, or those are named instead.
_NEARLY_ALL = 0.9
_NODES_NAMED = 3
# A number of links that doubled or halved is what a reader sees first.
_STRIKING_RATIO = 2


def describe(
    before: Summary,
    after: Summary,
    cells: pd.DataFrame,
    nodes: pd.DataFrame,
    moved: pd.DataFrame,
    rewired: list[str],
) -> str:
    if cells.empty:
        return "The two snapshots have exactly the same links."
    if nodes["evidence"].sum() <= 0:
        return (
            f"No group of nodes stands out: {counted(cells['gained'].sum(), 'link')} gained and "
            f"{cells['lost'].sum():,} lost, spread evenly."
        )
    evidence = nodes.set_index("node")["evidence"] / nodes["evidence"].sum()
    stories = list(_moves(before, after, moved, evidence))
    for summary, what in ((before, "became active"), (after, "went quiet")):
        absent = evidence[~evidence.index.isin(summary.members["node"])]
        stories.append((float(absent.sum()), f"{counted(len(absent), 'node')} {what}"))
    share, story = max(stories)
    links = _links(cells, after.directed)
    if share >= _LEAST_SHARE_MENTIONED and share >= _NEARLY_ALL * evidence[rewired].sum():
        return f"{links}; {story}."
    return _new_contacts(nodes[nodes["node"].isin(rewired)]) if rewired else f"{links}."


def overall(before: Summary, after: Summary) -> str:
    """An opening for where the number of links changed so much that it is seen first."""
    was, now = (int(each.members["degree"].sum()) // 2 for each in (before, after))
    if max(was, now) < _STRIKING_RATIO * min(was, now):
        return ""
    return f"Links in all {from_to_words(was, now)}. "


def _new_contacts(nodes: pd.DataFrame) -> str:
    who = first_few(nodes["name"].tolist(), _NODES_NAMED)
    figures = f"{nodes['gained'].sum():,} gained, {nodes['lost'].sum():,} lost"
    return f"{counted(len(nodes), 'node')} changed contacts ({who}): {figures}."


def _links(cells: pd.DataFrame, directed: bool) -> str:
    top = cells.iloc[0]
    source, target = set_off(top["source"]), set_off(top["target"])
    where = f"within {source}" if source == target else pair_words(source, target, directed)
    was, now = top["before"], top["after"]
    clause = f"Links {where} " + (f"stayed at {now:,}" if was == now else from_to_words(was, now))
    # A cell can also stand out by not following a rise or fall everywhere else.
    elsewhere = (cells["gained"] - cells["lost"]).iloc[1:].sum()
    flips, other_flips = (part[["gained", "lost"]].sum().sum() for part in (cells[:1], cells[1:]))
    lean, other_lean = (now - was) / flips, elsewhere / max(other_flips, 1)
    if abs(other_lean) > abs(lean):
        clause += f", while the rest {'rose' if elsewhere > 0 else 'fell'} by {abs(elsewhere):,}"
    return clause


def _moves(
    before: Summary, after: Summary, moved: pd.DataFrame, evidence: pd.Series
) -> Iterator[tuple[float, str]]:
    """Words for the nodes that went from one supernode to another, with their share of evidence."""
    was, now = ({n: set_off(name) for n, name in each.names.items()} for each in (before, after))
    shares = evidence.reindex(moved["node"]).to_numpy()
    routes = moved.assign(share=shares).groupby(["source", "target", "kind"])
    totals = routes.agg(count=("name", "size"), share=("share", "sum"), first=("name", "first"))
    for (source, target, kind), (count, share, first) in totals.iterrows():
        who = counted(count, "node") + (f" ({first})" if count == 1 else "")
        # The target's later name may already include the newcomers.
        old, new = was[source], (was if target in was and target != source else now)[target]
        if kind == "split":
            yield share, f"{who} split off from {old}"
        elif plain_name(new) == plain_name(old):
            # Two supernodes that are named after one group would read as a move to the same place.
            yield share, f"{who} regrouped within {plain_name(old)}"
        elif kind == "merge":
            yield share, f"{who} of {old} merged into {new}"
        else:
            yield share, f"{who} left {old} for {new}"
