"""Text on a page. Anything that may hold a user's words goes through here.

Streamlit reads labels and messages as Markdown, and escaping does not stop it from turning
`:smile:` into an emoji or an address into a link. So these write escaped HTML instead, and
widgets' labels only ever hold the product's own words.
"""

import re
from collections.abc import Callable
from html import escape
from typing import ParamSpec

import streamlit as st

from bsc.errors import InputError, worded
from bsc.figures.drawing import markup
from bsc.options import Option
from bsc.ui.widgets.value_words import VALUE_WORDS

Arguments = ParamSpec("Arguments")


def _on_the_page(as_html: Callable[Arguments, str]) -> Callable[Arguments, object]:
    return lambda *given, **named: st.html(as_html(*given, **named))


title = _on_the_page(markup.title_html)
heading = _on_the_page(markup.heading_html)
caption = _on_the_page(markup.caption_html)
verdict = _on_the_page(markup.verdict_html)
tiles = _on_the_page(markup.tiles_html)
table = _on_the_page(markup.table_html)


def as_control(option: Option, value: object) -> str:
    if value is None:
        return f"“{option.label}”"
    words = VALUE_WORDS.get(option.name, {True: "on", False: "off"} if option.switches else {})
    return f"“{option.label}” to “{words.get(value, value)}”"


def notice(kind: str, message: str | InputError, lead: str = "") -> None:
    """A box of the kind `info`, `warning` or `error`."""
    role = "alert" if kind == "error" else "status"
    body = f"<b>{escape(lead)}</b> {_with_code(worded(message, as_control))}"
    st.html(f'<div class="bsc-notice bsc-{kind}" role="{role}">{body}</div>')


def pulse(words: str, stalled: bool) -> None:
    """A line of status behind a coloured dot."""
    st.html(f'<div class="bsc-live{" bsc-stalled" if stalled else ""}">{escape(words)}</div>')


def _with_code(message: str) -> str:
    """HTML with the commands between backticks set as code. Quoted values stay as given."""

    def marked(match: re.Match[str]) -> str:
        return f"<code>{match[1]}</code>" if match[1] else match[0]

    return re.sub(r"(?<!\w)'[^']*'|`([^`]+)`", marked, escape(message, quote=False))
