"""Pieces of HTML that the pages and the report share. All text is escaped here."""

from collections.abc import Iterable, Mapping
from html import escape
from numbers import Integral
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from pandas.api.types import is_numeric_dtype

from bsc.figures.drawing.labels import number

MARKUP_STYLE = Path(__file__).with_name("markup.css").read_text(encoding="utf-8")


class Tile(NamedTuple):
    """A headline figure, with a label above it and a note below."""

    label: str
    value: str
    note: str = ""
    alarming: bool = False
    tooltip: str = ""


def title_html(name: str, note: str = "") -> str:
    """A page's title, with a note beside it."""
    return f'<div class="bsc-title"><h1>{escape(name)}</h1><span>{escape(note)}</span></div>'


def heading_html(name: str, note: str = "") -> str:
    """A section's heading, with a note beside it."""
    return f'<div class="bsc-heading"><h2>{escape(name)}</h2><span>{escape(note)}</span></div>'


def caption_html(words: str) -> str:
    """A line of small, quiet text."""
    return f'<div class="bsc-caption">{escape(words)}</div>'


def verdict_html(badge: str, words: str, look: str = "") -> str:
    """A sentence behind a word. `look` is `alarming`, `unusual` or nothing."""
    classes = f"bsc-verdict bsc-{look}" if look else "bsc-verdict"
    # Where the room is fixed, the style sheet sets a long sentence smaller.
    length = f"--letters: {len(badge) + len(words)}"
    content = f"<b>{escape(badge)}</b><span>{escape(words)}</span>"
    return f'<div class="{classes}" style="{length}">{content}</div>'


def tiles_html(figures: Iterable[Tile]) -> str:
    """A row of headline figures."""
    return f'<div class="bsc-tiles">{"".join(map(_tile_html, figures))}</div>'


def _tile_html(tile: Tile) -> str:
    classes = "bsc-tile bsc-alarming" if tile.alarming else "bsc-tile"
    tooltip = f' title="{escape(tile.tooltip)}"' if tile.tooltip else ""
    return (
        f'<div class="{classes}"{tooltip}><span>{escape(tile.label)}</span>'
        f"<b>{escape(tile.value)}</b><small>{escape(tile.note)}</small></div>"
    )


def key_html(title: str, lines: Mapping[str, tuple[str, bool]]) -> str:
    """A legend of lines, each with its colour and whether it is dashed."""
    entries = (
        f'<span><i style="border-top:3px {"dashed" if dashed else "solid"} {colour}"></i>'
        f"{escape(words)}</span>"
        for words, (colour, dashed) in lines.items()
    )
    return f'<div class="bsc-key"><b>{escape(title)}</b>{"".join(entries)}</div>'


def table_html(table: pd.DataFrame, if_empty: str = "", bars: str | None = None) -> str:
    """A short table. The column named `bars` is also drawn as bars."""
    if table.empty:
        return caption_html(if_empty)
    head = "".join(
        f"<th{' class=bsc-number' if is_numeric_dtype(cells) else ''}>{escape(name)}</th>"
        for name, cells in table.items()
    )
    columns = [_cells(cells, name == bars) for name, cells in table.items()]
    body = "".join(f"<tr>{''.join(row)}</tr>" for row in zip(*columns, strict=True))
    return f'<div class="bsc-table"><table><thead><tr>{head}</tr></thead>{body}</table></div>'


def _cells(values: pd.Series, as_bars: bool) -> list[str]:
    if not is_numeric_dtype(values):
        return [f"<td>{escape(str(value))}</td>" for value in values]
    shown = [f"{value:,}" if isinstance(value, Integral) else number(value) for value in values]
    if not as_bars or values.max() <= 0:
        return [f"<td class=bsc-number>{each}</td>" for each in shown]
    return [
        f'<td class="bsc-number bsc-bar" style="background-size:{share:.0%} 62%">{each}</td>'
        for each, share in zip(shown, values.clip(lower=0) / values.max(), strict=True)
    ]
