"""The boxes that the report's pages are made of."""

from html import escape

from bsc.figures.drawing.plot import Figure

# In pixels.
_LEAST_NETWORK_HEIGHT, _MATRIX_HEADER_HEIGHT, _MATRIX_ROW_HEIGHT = 260, 30, 16


def section(*parts: str) -> str:
    return f"<section>{''.join(parts)}</section>"


def pair(*cells: str) -> str:
    return f"<div class=bsc-pair>{''.join(f'<div>{cell}</div>' for cell in cells)}</div>"


def note_html(note: str) -> str:
    return f"<div class=bsc-note>{escape(note)}</div>" if note else ""


def network_height(network: Figure) -> int:
    """A matrix cannot scroll on paper."""
    return max(
        _LEAST_NETWORK_HEIGHT, _MATRIX_HEADER_HEIGHT + _MATRIX_ROW_HEIGHT * len(network["nodes"])
    )
