"""Keeps out everyone who has not opened the link that the dashboard printed."""

import secrets
from hashlib import sha256
from urllib.parse import urlencode

import streamlit as st
from starlette.requests import HTTPConnection
from starlette.responses import HTMLResponse, JSONResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocketClose

from bsc.ui.state import launch

PARAMETER = "token"

# The cookie outlasts the browser, as a server may. It is worthless once the server stops.
_COOKIE_SECONDS = 365 * 24 * 3600
_NEVER_CACHED = {"Cache-Control": "no-store"}
# A tab from before a restart shows this, in a box that does not wrap lines.
_REFUSAL_TEXT = """This dashboard is private.
Open the link that "bsc dashboard" printed
in its terminal. Each start prints a new one."""
_REFUSAL_PAGE = """<!doctype html>
<html lang="en">
<meta name="viewport" content="width=device-width">
<meta name="color-scheme" content="light dark">
<title>Private · BSC</title>
<body style="font: 16px/1.6 system-ui; max-width: 36em; margin: 20vh auto; padding: 1em">
<h1>This dashboard is private</h1>
<p>Open the link that <code>bsc dashboard</code> printed in its terminal. The link holds a secret
token, and each start prints a new one.</p>
<p>If someone else started the dashboard, ask them for the link.</p>
"""


def token_for_launch() -> str | None:
    """A new secret, if this dashboard needs one."""
    return secrets.token_hex(24) if launch.current.needs_token else None


def base_path() -> str:
    """The path of the main page: `/`, or one such as `/bsc`."""
    return "/" + st.get_option("server.baseUrlPath").strip("/")


class TokenGate:
    """ASGI middleware. It trades the link's token for a cookie, which every request must bring."""

    def __init__(self, app: ASGIApp, token: str) -> None:
        self._app = app
        self._token = token

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        answer = self._app if scope["type"] == "lifespan" else self._answer(HTTPConnection(scope))
        await answer(scope, receive, send)

    def _answer(self, request: HTTPConnection) -> ASGIApp:
        known = self._is_token(request.cookies.get(_cookie_name(request)))
        if request.scope["type"] == "websocket":
            return self._app if known else WebSocketClose()
        offered = request.query_params.get(PARAMETER)
        if offered is not None and (known or self._is_token(offered)):
            return self._welcome(request)
        return self._app if known or _is_health_check(request) else _refusal(request)

    def _is_token(self, text: str | None) -> bool:
        return secrets.compare_digest((text or "").encode(errors="replace"), self._token.encode())

    def _welcome(self, request: HTTPConnection) -> Response:
        """Leads to the same page without the token, so that no page can show or export it."""
        others = [pair for pair in request.query_params.multi_items() if pair[0] != PARAMETER]
        # With no host or path, the address is right behind any proxy.
        response = RedirectResponse(f"?{urlencode(others)}", 303, _NEVER_CACHED)
        response.set_cookie(
            _cookie_name(request),
            self._token,
            max_age=_COOKIE_SECONDS,
            path=base_path(),
            secure=request.scope["scheme"] == "https",
            httponly=True,
            # A strict cookie would be held back when the link is opened from a file or a chat.
            samesite="lax",
        )
        return response


def _cookie_name(request: HTTPConnection) -> str:
    """A browser shares cookies among a host's ports, so each dashboard needs its own name."""
    place = request.headers.get("host"), st.get_option("server.port")
    return f"bsc_token_{sha256(repr(place).encode()).hexdigest()[:8]}"


def _is_health_check(request: HTTPConnection) -> bool:
    """A container or a load balancer asks this, and learns only that the server is up."""
    return request.scope["path"] == f"{base_path().rstrip('/')}/_stcore/health"


def _refusal(request: HTTPConnection) -> Response:
    # Streamlit's page shows the body of a 401 if it is JSON, and blames CORS for a 403.
    headers = _NEVER_CACHED | {"WWW-Authenticate": "Cookie"}
    if "text/html" in request.headers.get("accept", ""):
        return HTMLResponse(_REFUSAL_PAGE, 401, headers)
    return JSONResponse(_REFUSAL_TEXT, 401, headers)
