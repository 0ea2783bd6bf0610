"""How large a stream is, and what became of the data's rows."""

from bsc.figures.drawing.markup import Tile
from bsc.stream.stream import Stream
from bsc.wording import counted


def size_words(stream: Stream, noun: str = "row") -> str:
    """As in "33 nodes · 11,309 of 68,039 rows". Both figures are of what the filters leave."""
    rows = counted(stream.counts.total, noun)
    if _is_narrowed(stream):
        rows = f"{_rows_used(stream):,} of {rows}"
    return f"{nodes_words(stream)} · {rows}"


def nodes_words(stream: Stream) -> str:
    """The data's nodes or, if an option narrows it, those that are left."""
    if not _is_narrowed(stream):
        return counted(stream.nodes, "node")
    return counted(len({node for each in stream.snapshots for node in each.whole.names}), "node")


def row_tiles(stream: Stream, file_format: str) -> list[Tile]:
    """All the rows, and then each outcome. The outcomes add up to the first."""
    counts = stream.counts
    edges = counted(sum(len(each.whole.edges) for each in stream.snapshots), "edge")
    about_edges = "The rows of one pair in one window add up to one edge."
    usual = [
        Tile("Rows", f"{counts.total:,}", file_format),
        Tile("Used", f"{_rows_used(stream):,}", f"they make {edges}", tooltip=about_edges),
        Tile("Self-loops", f"{counts.self_loops:,}", "left out"),
        Tile("Unreadable", f"{counts.unreadable:,}", "skipped", bool(counts.unreadable)),
    ]
    seldom = [
        Tile("Duplicates", f"{counts.duplicates:,}", "copies of other rows; left out"),
        Tile("Filtered out", f"{counts.filtered_out:,}", "removed by the filters"),
        Tile("Nodes left out", f"{counts.nodes_left_out:,}", "rows of the nodes you left out"),
        Tile("No partner", f"{counts.without_partner:,}", "lack a source or target"),
        Tile("Out of range", f"{counts.out_of_range:,}", "outside the time range"),
        Tile("Zero counts", f"{counts.zero_counts:,}", "nothing passed; no edge"),
        Tile("Too light", f"{counts.below_min_weight:,}", "below the minimum weight"),
    ]
    return [*usual, *(tile for tile in seldom if tile.value != "0")]


def _rows_used(stream: Stream) -> int:
    return stream.counts.kept + stream.counts.repeated


def _is_narrowed(stream: Stream) -> bool:
    counts = stream.counts
    return any(
        (counts.filtered_out, counts.nodes_left_out, counts.out_of_range, counts.below_min_weight)
    )
