"""The part of a session that lives in its browser tab: the address, the cookie and unsent text."""

from pathlib import Path
from urllib.parse import urlencode

import streamlit as st
from streamlit.components import v2

from bsc.ui.state.session import COOKIE, Session

_SCRIPT = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
_KEY = "address"


def attend_tab(session: Session) -> None:
    """Every run must call this once."""
    query = urlencode(session.query(), doseq=True, safe=":,/")
    data = {"search": f"?{query}" if query else "", "page": session.page}
    data |= {"cookie": COOKIE, "secret": session.browser, "typed": session.last_typed}
    v2.component("bsc_tab", js=_SCRIPT)(
        key=_KEY,
        data=data,
        on_secret_change=lambda: session.recognise(st.session_state[_KEY].get("secret")),
        on_shown_change=lambda: None,
    )
