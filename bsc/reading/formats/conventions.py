"""What the opening comments of SNAP, KONECT and Matrix Market files declare."""

import re
from dataclasses import replace

from bsc.reading.inference.profiles import profiles
from bsc.reading.options import NONE
from bsc.reading.table import Table

_KONECT = re.compile(r"%\s*(sym|asym|bip)\b\s*(\w*)")
_MATRIX_MARKET = re.compile(r"%%MatrixMarket\s+matrix\s+coordinate\s+\w+\s+(\S+)", re.I)
_DIRECTION = re.compile(r"^[#%].*?\b(un)?directed\b(?!\s*[:=]\s*(?:false|no|0))", re.I)


def apply_conventions(table: Table, preamble: list[str]) -> Table:
    first = preamble[0].strip() if preamble else ""
    if len(table.names) < 2:
        return table
    if konect := _KONECT.match(first):
        table = replace(table, directed=konect[1] == "asym", bipartite=konect[1] == "bip")
        if table.bipartite:
            cause = "The file is bipartite and numbers its sides separately"
            table = table.warned(f"{cause}, so names start with left or right.", kind="sides")
        return table if table.named else _in_konect_order(table, konect[2])
    if market := _MATRIX_MARKET.match(first):
        directed = None if market[1].lower() == "general" else False
        return _in_konect_order(replace(table, directed=directed), weights="weighted")
    said = {bool(found[1]) for line in preamble if (found := _DIRECTION.match(line[:200]))}
    return replace(table, directed=not said.pop()) if len(said) == 1 else table


def _in_konect_order(table: Table, weights: str) -> Table:
    """`u v w t`, though copies elsewhere keep the comment and drop or move the weight."""
    source, target, *rest = table.names
    stated = replace(table.stated, source=source, target=target, two_sided=table.bipartite)
    third = profiles(table.without(rest[1:]))[rest[0]] if rest else None
    if third and not third.dated and (weights != "unweighted" or len(rest) > 1):
        stated = replace(stated, weight=rest[0], time=rest[1] if len(rest) > 1 else NONE)
        removes = weights in ("dynamic", "unweighted") and set(third.numbers) == {1, -1}
        if removes and len(rest) > 1:
            stated = replace(stated, weight=NONE, until=rest[0])
    return replace(table, stated=stated)
