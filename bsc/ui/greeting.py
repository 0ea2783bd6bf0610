"""Printing the dashboard's link when the server starts, and opening it in a browser."""

import asyncio
import webbrowser
from collections.abc import AsyncIterator
from contextlib import ExitStack, asynccontextmanager, suppress
from functools import partial
from html import escape
from pathlib import Path
from tempfile import NamedTemporaryFile
from threading import Thread

import streamlit as st

from bsc.ui.hosts import EVERY_ADDRESS, is_shared
from bsc.ui.token_gate import PARAMETER, base_path

# Long enough for a slow browser to start and read the file.
_REDIRECT_FILE_SECONDS = 120
_REDIRECT_PAGE = """<!doctype html>
<meta http-equiv="refresh" content="0; url={link}">
<title>Opening BSC</title>
<a href="{link}">Open the dashboard</a>
"""


@asynccontextmanager
async def greeting(_app: object, token: str | None) -> AsyncIterator[None]:
    """The lifespan of an `st.App`, which begins once the port is known."""
    query = f"?{PARAMETER}={token}" if token else ""
    link = _address() + query
    lines = [f"Open the dashboard at {link}"]
    if token:
        lines.append("Anyone who has this link can see your data. It works until the server stops.")
        if is_shared(st.get_option("server.allowedHosts")):
            lines.append(f"At any other address of this server, add {query}")
    print("", *(f"  {line}" for line in lines), "", sep="\n", flush=True)
    with ExitStack() as cleanup:
        # With nowhere to write the file, the printed link still serves.
        with suppress(OSError):
            if not st.get_option("server.headless"):
                target = _redirect_file(link, cleanup) if token else link
                # Some openers return only when the browser closes.
                Thread(target=webbrowser.open, args=(target,), daemon=True).start()
        yield


def _address() -> str:
    host = st.get_option("browser.serverAddress")
    listening = st.get_option("server.address")
    if host == "localhost" and listening and listening not in EVERY_ADDRESS:
        host = f"[{listening}]" if ":" in listening else listening
    scheme = "https" if st.get_option("server.sslCertFile") else "http"
    return f"{scheme}://{host}:{st.get_option('browser.serverPort')}{base_path().rstrip('/')}/"


def _redirect_file(link: str, cleanup: ExitStack) -> str:
    """The URL of a private file that leads to the link. Anyone can read a browser's arguments."""
    # A confined browser, such as Ubuntu's Firefox, can read neither /tmp nor a hidden folder.
    with NamedTemporaryFile(prefix="bsc-", suffix=".html", dir=Path.home(), delete=False) as file:
        file.write(_REDIRECT_PAGE.format(link=escape(link)).encode())
    remove = cleanup.callback(partial(Path(file.name).unlink, missing_ok=True))
    asyncio.get_running_loop().call_later(_REDIRECT_FILE_SECONDS, remove)
    return Path(file.name).as_uri()
