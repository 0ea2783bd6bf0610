"""One POST to the receiver that the command line named.

The URL is a secret, so nothing here quotes it, nor a library's error, which might. `http.client`
follows no redirect and reads no proxy from the environment, so no other host is ever contacted.
"""

import base64
import http.client
import json
import re
import socket
import threading
import time
from collections.abc import Mapping
from contextlib import closing, suppress
from email.utils import mktime_tz, parsedate_tz
from http import HTTPStatus
from typing import Any
from urllib.parse import parse_qs, quote, unquote, urlsplit

from bsc import __version__
from bsc.errors import InputError
from bsc.live.notifying.failure import (
    PROXY_ADVICE,
    TIMEOUT_SECONDS,
    Failure,
    connection_failure,
    no_answer,
    unreachable,
)

_FIRST_REDIRECT, _FIRST_SERVER_ERROR = 300, 500
_WORTH_REPEATING = (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_EARLY, HTTPStatus.TOO_MANY_REQUESTS)
_PAYLOAD_REJECTED = (
    HTTPStatus.BAD_REQUEST,
    HTTPStatus.REQUEST_ENTITY_TOO_LARGE,
    HTTPStatus.UNSUPPORTED_MEDIA_TYPE,
    HTTPStatus.UNPROCESSABLE_ENTITY,
)
# In seconds. A receiver that asks for a longer wait must not stop notifications for good.
_LONGEST_RETRY_AFTER = 3600.0
# Room for an error code such as channel_not_found.
_LONGEST_CODE = 40


class Webhook:
    def __init__(
        self,
        url: str,
        timeout: float = TIMEOUT_SECONDS,
        parameters: Mapping[str, str] | None = None,
        if_rejected: str = "",
        retry_unit: float = 1.0,
    ) -> None:
        """`parameters` fill gaps in the URL's query. `if_rejected` is advice about the payload."""
        self._url, self._timeout, self._if_rejected = url, timeout, if_rejected
        self._retry_unit = retry_unit
        self._headers = {"Content-Type": "application/json", "User-Agent": f"bsc/{__version__}"}
        try:
            parts = urlsplit(self._url)
            self._secure = {"http": False, "https": True}[parts.scheme]
            self._host = (parts.hostname or "").encode("idna").decode()
            self._port = parts.port or (443 if self._secure else 80)
            usable = self._host and self._url.isprintable() and " " not in self._url
        except (KeyError, ValueError):
            usable = False
        if not usable:
            raise InputError(
                "The receiver's URL is not a whole http, https, smtp or smtps address.",
                "Give {notify} such an address, or env:NAME if it is in the variable NAME.",
            )
        target = parts.path or "/"
        if query := _with_parameters(parts.query, parameters or {}):
            target += f"?{query}"
        self._target = quote(target, safe="%/?:@!$&'()*+,;=[]")
        if parts.username is not None:
            login = unquote(f"{parts.username}:{parts.password or ''}").encode()
            self._headers["Authorization"] = f"Basic {base64.b64encode(login).decode()}"

    def post(self, payload: dict[str, Any]) -> Failure | None:
        """`None` if the receiver took it."""
        kind = http.client.HTTPSConnection if self._secure else http.client.HTTPConnection
        late = threading.Event()
        try:
            with closing(kind(self._host, self._port, timeout=self._timeout)) as connection:
                try:
                    connection.connect()
                except OSError as error:
                    scheme = "https" if self._secure else "http"
                    return unreachable(error, self._timeout, scheme, self._host)
                return self._exchange(connection, json.dumps(payload).encode(), late)
        except (OSError, http.client.HTTPException) as error:
            if late.is_set():
                return no_answer(self._timeout)
            return connection_failure(error, self._timeout)

    def _exchange(
        self, connection: http.client.HTTPConnection, body: bytes, late: threading.Event
    ) -> Failure | None:
        # A socket's timeout starts anew with each byte, so a trickle would never reach it.
        cutoff = threading.Timer(self._timeout, _hang_up, [connection.sock, late])
        cutoff.daemon = True
        cutoff.start()
        try:
            connection.request("POST", self._target, body, self._headers)
            with connection.getresponse() as reply:
                return (
                    None
                    if HTTPStatus.OK <= reply.status < _FIRST_REDIRECT
                    else self._failure(reply)
                )
        finally:
            cutoff.cancel()

    def _failure(self, reply: http.client.HTTPResponse) -> Failure:
        cause = f"HTTP {reply.status} {http.client.responses.get(reply.status, '')}".strip()
        if _FIRST_REDIRECT <= reply.status < HTTPStatus.BAD_REQUEST:
            cause += ", and redirects are not followed"
        with suppress(OSError, http.client.HTTPException):
            # Slack names the fault in a word. Longer answers often repeat the URL.
            code = reply.read(_LONGEST_CODE + 1).decode("latin-1").strip()
            if re.fullmatch(r"[a-z]+(_[a-z]+)+", code) and code not in self._url:
                cause += f", {code}"
        refused = reply.status < _FIRST_SERVER_ERROR and reply.status not in _WORTH_REPEATING
        advice = self._advice_on_refusal(reply.status) if refused else ""
        asked = _seconds_asked(reply.getheader("Retry-After", ""), self._retry_unit)
        return Failure(cause, advice, refused, asked)

    def _advice_on_refusal(self, status: int) -> str:
        if status in _PAYLOAD_REJECTED:
            return self._if_rejected
        if status == HTTPStatus.PROXY_AUTHENTICATION_REQUIRED:
            return f"A proxy on the way asks for a login. {PROXY_ADVICE}"
        if status in (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN):
            return "Check that the URL is whole, and that its token or login is still valid."
        return "Check the URL of {notify}."


def _with_parameters(query: str, parameters: Mapping[str, str]) -> str:
    """The query's own text is left alone, since it may be signed."""
    given = parse_qs(query)
    added = [f"{name}={value}" for name, value in parameters.items() if name not in given]
    return "&".join(filter(None, [query, *added]))


def _hang_up(connection: socket.socket, late: threading.Event) -> None:
    late.set()
    with suppress(OSError):
        # Beneath TLS, whose own shutdown is not safe while another thread reads.
        socket.socket.shutdown(connection, socket.SHUT_RDWR)


def _seconds_asked(retry_after: str, unit: float) -> float:
    """The header holds a number of units, or a date."""
    seconds = 0.0
    if re.fullmatch(r"[0-9]+(\.[0-9]+)?", retry_after.strip()):
        seconds = float(retry_after) * unit
    elif date := parsedate_tz(retry_after):
        with suppress(ValueError, OverflowError):
            seconds = mktime_tz(date) - time.time()
    return min(max(seconds, 0.0), _LONGEST_RETRY_AFTER)
