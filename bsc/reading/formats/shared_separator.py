"""One separator for files that are read together, where each alone would fit several."""

from collections import defaultdict
from collections.abc import Sequence
from statistics import mode

from bsc.reading.containers.decoding import decode
from bsc.reading.formats.header import names_columns
from bsc.reading.formats.separators import SHARE_TOLERANCE, Split
from bsc.reading.options import SEPARATOR_NAMES, Upload
from bsc.reading.table import Table

# The vote takes the same time however many files there are, and however long.
_VOTING_FILES, _SAMPLE_BYTES = 10, 8192


def corrected_separators(files: Sequence[tuple[Upload, Table]]) -> dict[int, str]:
    """The files to split again, each with the separator to use. One that fits no other stays."""
    chosen_by = defaultdict(list)
    for file, table in files:
        if table.stated.separator and len(table):
            chosen_by[table.stated.separator].append((file, table))
    if len(chosen_by) < 2:
        return {}
    voters = [file for alike in chosen_by.values() for file in alike[:_VOTING_FILES]]
    widths = {mark: mode(len(t.names) for _, t in alike) for mark, alike in chosen_by.items()}

    def merit(separator: str) -> tuple[int, int, int]:
        fits = [each for file in voters if (each := _split(*file, separator, widths[separator]))]
        return len(fits), sum(map(Split.has_alike_ends, fits)), len(chosen_by[separator])

    best = max(chosen_by, key=merit)
    # A tab is never part of a name, and a header that names its columns was split rightly.
    return {
        place: best
        for place, (file, table) in enumerate(files)
        if table.stated.separator not in (None, best, "tab")
        and not (table.named and names_columns(table.names))
        and _split(file, table, best, widths[best])
    }


def _split(file: Upload, table: Table, separator: str, width: int) -> Split | None:
    """The file's first rows, if nearly all have `width` cells."""
    lines = decode(file.data[:_SAMPLE_BYTES], table.stated.encoding)[0].decode().split("\n")
    rows = [lines[n - 1] for n in table.lines[: len(lines)] if n <= len(lines)]
    split = Split(rows or [""], SEPARATOR_NAMES.get(separator, separator))
    return split if split.width == width > 1 and split.share >= 1 - SHARE_TOLERANCE else None
