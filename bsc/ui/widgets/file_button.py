"""A button that saves a file with all that was typed before the click.

`st.download_button` asks for its file outside the page's runs, and so overtakes a note that the
same click has just ended. Here the click starts a run, and the run makes the file.
"""

import secrets
from collections.abc import Callable
from typing import Any

import streamlit as st
from streamlit.components import v2

from bsc.errors import InputError
from bsc.ui.state.session import current_session
from bsc.ui.widgets import text

_SCRIPT = """export default function ({ data, setTriggerValue }) {
  setTriggerValue("saved", true);
  if ((window.bscSaved ??= new Set()).has(data.click)) return;
  window.bscSaved.add(data.click);
  const href = URL.createObjectURL(new Blob([data.text], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: data.name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}"""


def file_button(
    label: str, key: str, name: str, make: Callable[[], str | bytes], **look: Any
) -> None:
    """`make` gives the file's text, which as bytes is UTF-8. `look` goes to `st.button`."""
    wanted = current_session().wanted_files
    st.button(label, key, on_click=lambda: wanted.update({key: secrets.token_hex(8)}), **look)
    if not (click := wanted.get(key)):
        return

    def arrived() -> None:
        wanted.pop(key, None)

    try:
        content = make()
    except InputError as error:
        del wanted[key]
        text.notice("error", error.message, "The file could not be made.")
        return
    encoded = content.encode("utf-8", "replace") if isinstance(content, str) else content
    # Outside the button's menu, which may be closed by now. It is sent until it has arrived.
    with st.sidebar:
        v2.component("bsc_file", js=_SCRIPT)(
            key=f"file_to_save_{key}",
            data={"click": click, "name": name, "text": encoded.decode()},
            on_saved_change=arrived,
        )
