"""The boxes that the report's pages are made of."""

from collections.abc import Sequence
from html import escape

import pandas as pd

from bsc.figures.drawing.embed import figure_html
from bsc.figures.drawing.markup import heading_html, table_html
from bsc.figures.drawing.plot import Figure

# In pixels.
_LEAST_NETWORK_HEIGHT, _MATRIX_HEADER_HEIGHT, _MATRIX_ROW_HEIGHT = 260, 30, 16


def section(*parts: str) -> str:
    return f"<section>{''.join(parts)}</section>"


def side_by_side(*cells: str, look: str = "pair") -> str:
    return f"<div class=bsc-{look}>{''.join(f'<div>{cell}</div>' for cell in cells)}</div>"


def note_html(note: str) -> str:
    return f"<div class=bsc-note>{escape(note)}</div>" if note else ""


def network_html(network: Figure, description: str) -> str:
    """It is tall enough for its matrix, which cannot scroll on paper."""
    height = _MATRIX_HEADER_HEIGHT + _MATRIX_ROW_HEIGHT * len(network["nodes"])
    return figure_html(network, max(height, _LEAST_NETWORK_HEIGHT), description)


def listing(title: str, remark: str, columns: list[str], rows: Sequence[tuple], of: int = 0) -> str:
    """A table that may run over pages, without its empty columns. Nothing, if it has no rows.

    `of` is the number of rows in all. If fewer are given, the heading says so.
    """
    if len(rows) < of:
        remark += f"{'; ' if remark else ''}{len(rows):,} of {of:,} are listed"
    table = pd.DataFrame(rows, columns=columns)
    parts = heading_html(title, remark) + table_html(table.loc[:, (table != "").any()])
    return f"<section class=bsc-list>{parts}</section>" if len(table) else ""
