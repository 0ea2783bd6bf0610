"""One plain sentence made from an explanation's numbers."""

import pandas as pd

from bsc.summary.graph import Summary
from bsc.summary.naming import plain_name
from bsc.wording import counted, pair_words, set_off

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
    stories = [
        *_membership_stories(before, after, moved, evidence),
        *_presence_stories(before, after, evidence),
    ]
    share, story = max(stories, default=(0.0, ""))
    links = _links(cells, after.directed)
    if share >= _LEAST_SHARE_MENTIONED and share >= _NEARLY_ALL * evidence[rewired].sum():
        return f"{links}; {story}."
    return _new_contacts(nodes[nodes["node"].isin(rewired)]) if rewired else f"{links}."


def overall(before: Summary, after: Summary) -> str:
    """An opening for where the number of links changed so much that it is seen first."""
    was, now = (int(each.members["degree"].sum()) // 2 for each in (before, after))
    if max(was, now) < _STRIKING_RATIO * min(was, now):
        return ""
    return f"Links in all {'rose' if now > was else 'fell'} from {was:,} to {now:,}. "


def _new_contacts(nodes: pd.DataFrame) -> str:
    who = ", ".join(nodes["name"].iloc[:_NODES_NAMED])
    if len(nodes) > _NODES_NAMED:
        who += f" and {len(nodes) - _NODES_NAMED:,} more"
    return (
        f"{counted(len(nodes), 'node')} changed contacts ({who}): "
        f"{nodes['gained'].sum():,} gained, {nodes['lost'].sum():,} lost."
    )


def _links(cells: pd.DataFrame, directed: bool) -> str:
    top = cells.iloc[0]
    source, target = set_off(top["source"]), set_off(top["target"])
    where = f"within {source}" if source == target else pair_words(source, target, directed)
    was, now = top["before"], top["after"]
    if was == now:
        clause = f"Links {where} stayed at {now:,}"
    else:
        clause = f"Links {where} {'rose' if now > was else 'fell'} from {was:,} to {now:,}"
    # A cell can also stand out by not following a rise or fall everywhere else.
    elsewhere = (cells["gained"] - cells["lost"]).iloc[1:].sum()
    flips, other_flips = (part[["gained", "lost"]].sum().sum() for part in (cells[:1], cells[1:]))
    lean, other_lean = (now - was) / flips, elsewhere / max(other_flips, 1)
    if abs(other_lean) > abs(lean):
        clause += f", while the rest {'rose' if elsewhere > 0 else 'fell'} by {abs(elsewhere):,}"
    return clause


def _membership_stories(
    before: Summary, after: Summary, moved: pd.DataFrame, evidence: pd.Series
) -> list[tuple[float, str]]:
    was, now = (
        each.supernodes.set_index("supernode")["name"].map(set_off) for each in (before, after)
    )
    stories = []
    shares = evidence.reindex(moved["node"]).to_numpy()
    routes = moved.assign(share=shares).groupby(["source", "target", "kind"])
    totals = routes.agg(count=("name", "size"), share=("share", "sum"), first=("name", "first"))
    for (source, target, kind), (count, share, first) in totals.iterrows():
        who = counted(count, "node") + (f" ({first})" if count == 1 else "")
        # The target's later name may already include the newcomers.
        destination = was.get(target) if target != source else None
        # Two supernodes that are named after one group would read as a move to the same place.
        if kind != "split" and plain_name(destination or now[target]) == plain_name(was[source]):
            kind = "within"
        story = {
            "split": f"{who} split off from {was[source]}",
            "merge": f"{who} of {was[source]} merged into {destination or now[target]}",
            "move": f"{who} left {was[source]} for {destination or now[target]}",
            "within": f"{who} regrouped within {plain_name(was[source])}",
        }[kind]
        stories.append((float(share), story))
    return stories


def _presence_stories(
    before: Summary, after: Summary, evidence: pd.Series
) -> list[tuple[float, str]]:
    stories = []
    for summary, what in ((before, "became active"), (after, "went quiet")):
        absent = evidence[pd.Index(summary.members["node"]).get_indexer(evidence.index) < 0]
        stories.append((float(absent.sum()), f"{counted(len(absent), 'node')} {what}"))
    return stories
