"""A short table for a notebook, in which users' text stays text."""

from collections.abc import Iterable, Sequence
from html import escape

# Jupyter would set what lies between two dollar signs as a formula.
_NO_FORMULAS = "tex2jax_ignore mathjax_ignore"


def notebook_html(
    title: str,
    rows: Iterable[Sequence[object]],
    header: Sequence[str] = (),
    remarks: Iterable[str | None] = (),
) -> str:
    """No cell is cut short, as a DataFrame's would be."""
    lines = [_line("th", header), *(_line("td", row) for row in rows)]
    below = "".join(f"<p>{escape(each)}</p>" for each in remarks if each)
    table = f"<table>{''.join(lines)}</table>"
    return f'<div class="{_NO_FORMULAS}"><b>{escape(title)}</b>{table}{below}</div>'


def _line(tag: str, cells: Sequence[object]) -> str:
    line = "".join(f'<{tag} style="text-align:left">{escape(str(each))}</{tag}>' for each in cells)
    return line and f"<tr>{line}</tr>"
