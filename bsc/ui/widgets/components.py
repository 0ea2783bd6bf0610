"""The dashboard's own browser components.

`st.plotly_chart` and `st.iframe` are rebuilt whenever their content changes, which flickers, drops
the zoom and resends the library. `show` loads Plotly and vis-network once and redraws in place.
"""

import json
import time
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import streamlit as st
from streamlit.components import v1, v2

from bsc.figures.drawing.embed import DRAW_SCRIPT, LIBRARIES

_HERE = Path(__file__).parent
_SCRIPTS = {path.stem: path.read_text(encoding="utf-8") for path in _HERE.glob("*.js")}
_SLIDES_STYLE = (_HERE / "slides.css").read_text(encoding="utf-8")
_DRAWING = _SCRIPTS["library"] + DRAW_SCRIPT
_PRELOAD = _SCRIPTS["library"] + 'export default function ({ data }) { library("plotly", data); }'

# Long enough for the server to send a few elements, and too short to notice.
_SENDING_SECONDS = 0.01


class Packed(NamedTuple):
    """A figure as JSON, and the name of the library that draws it."""

    library: str | None
    json: str


def packed(figure: Mapping[str, Any]) -> Packed:
    """A figure as text, by which the browser tells at once that it has not changed."""
    text = json.dumps(figure, separators=(",", ":"), allow_nan=False)
    if "bands" in figure:
        return Packed(None, text)
    return Packed("vis" if "nodes" in figure else "plotly", text)


def show(
    figure: Mapping[str, Any] | Packed,
    key: str,
    description: str,
    height: str = "300px",
    on_pick: Callable[[Any], object] | None = None,
    reveals: str | None = None,
    selected: Sequence[object] | None = None,
) -> None:
    """Draw any figure. `height` is CSS, and `description` is for screen readers.

    `on_pick` gets a clicked point's `customdata` or a clicked node's id, before the next run.
    The click also scrolls to the element with the key `reveals`. `selected` is a stretch of a
    plot's x axis to shade, which can move without a redraw.
    """
    library, text = figure if isinstance(figure, Packed) else packed(figure)
    data: dict[str, Any] = {"figure": text, "height": height, "description": description}
    data |= {"library": library, "url": library and _serve(library)}
    data |= {"clickable": on_pick is not None, "reveals": reveals, "selected": selected}
    _mount("figure", key, data, on_pick, js=_DRAWING + _SCRIPTS["figure"])


def pick_list(
    rows: Mapping[int, Sequence[str]],
    chosen: int,
    key: str,
    on_pick: Callable[[int], object],
    wrapping: str | None = None,
) -> None:
    """Rows of plain text to choose from. A button's label would be read as Markdown.

    `wrapping` names a CSS property, which is set to the height that wrapped lines add.
    """
    data = {"rows": list(rows.items()), "chosen": chosen, "wrapping": wrapping}
    _mount("list", key, data, on_pick, js=_SCRIPTS["list"])


def slide_show(deck: str, showing: str, on_leave: Callable[[int | None], object]) -> None:
    """Opens a deck, given as JSON, once for each `showing`. `on_leave` gets the last rank shown."""
    data = {"deck": deck, "showing": showing, "url": _serve("plotly")}
    _mount("slides", "slide_show", data, on_leave, _DRAWING + _SCRIPTS["slides"], _SLIDES_STYLE)


def ticker(name: str, run: int, seconds: float, on_tick: Callable[[], None]) -> None:
    """Calls back once, a while after this run reaches the browser, so that runs never pile up."""
    mount = v2.component("bsc_ticker", js=_SCRIPTS["ticker"])
    mount(key=f"ticker_{name}", data={"run": run, "delay": 1000 * seconds}, on_tick_change=on_tick)


def browser_tab(data: Mapping[str, str], on_secret: Callable[[object], None]) -> None:
    """Keeps the tab's address, cookie and unsent text; see tab.js. Every run must call it once."""
    v2.component("bsc_tab", js=_SCRIPTS["tab"])(
        key="address",
        data=data,
        on_secret_change=lambda: on_secret(st.session_state["address"].get("secret")),
        on_shown_change=lambda: None,
    )


def preload_plotly() -> None:
    """Have the browser fetch Plotly now, while the server is busy with other things."""
    v2.component("bsc_preload", js=_PRELOAD)(key="preload", data=_serve("plotly"))


def send_now() -> None:
    """Let the server send what has been drawn. It hardly gets a turn while a page's script runs."""
    time.sleep(_SENDING_SECONDS)


def _mount(
    name: str, key: str, data: object, on_pick: Callable | None, js: str, css: str | None = None
) -> None:
    def picked() -> None:
        if on_pick and (click := st.session_state[key].get("picked")):
            on_pick(click["value"])

    component = v2.component(f"bsc_{name}", js=js, css=css, isolate_styles=False)
    component(key=key, data=data, on_picked_change=picked)


@cache
def _serve(library: str) -> str:
    """The library's address, relative to any page: Streamlit serves a declared folder's files."""
    path = LIBRARIES[library]
    return f"component/{v1.declare_component(library, path=path.parent).name}/{path.name}"
