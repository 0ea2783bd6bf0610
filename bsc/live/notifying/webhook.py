"""One POST to the receiver that the command line named.

The URL is a secret, so nothing here quotes it, nor a library's error, which might. A bare
connection follows no redirect and reads no proxy setting, so no other host is ever contacted.
"""

import json
import logging
import re
import socket
import ssl
import threading
from contextlib import closing, suppress
from http import HTTPStatus
from http.client import HTTPException, responses
from urllib.parse import SplitResult, parse_qs, quote, unquote, urlsplit

from urllib3 import BaseHTTPResponse, Retry, make_headers
from urllib3.connection import HTTPConnection, HTTPSConnection
from urllib3.exceptions import HTTPError

from bsc import __version__
from bsc.errors import InputError
from bsc.live.notifying.failure import PROXY_ADVICE, Failure, connection_failure, unreachable
from bsc.live.notifying.notification import Notification
from bsc.live.notifying.services import retry_unit, service_of

# urllib3 would log the secret URL when it cannot parse an answer's headers.
logging.getLogger("urllib3.connection").disabled = True

_BROKEN = (OSError, HTTPException, HTTPError)
_WORTH_REPEATING, _PAYLOAD_REJECTED = (408, 425, 429), (400, 413, 415, 422)
_ADVICE = {
    **dict.fromkeys(
        (401, 403), "Check that the URL is whole, and that its token or login is still valid."
    ),
    407: f"A proxy on the way asks for a login. {PROXY_ADVICE}",
}
# In seconds. A receiver that asks for a longer wait must not stop notifications for good.
_LONGEST_RETRY_AFTER = 3600.0
# Room for an error code such as channel_not_found.
_LONGEST_CODE = 40


class Webhook:
    """Chat services answer within a second or two when they work, hence the short `timeout`."""

    may_take_minutes = False

    def __init__(self, url: str, stream: str, timeout: float = 10) -> None:
        self._service, url = service_of(url)
        self._url, self._stream, self._timeout = _parsed(url), stream, timeout
        self.caveat, self._retry_unit = self._service.caveat, retry_unit(self._service, url)
        # The query's own text is left alone, since it may be signed.
        query, name = self._url.query, self._service.confirmation.partition("=")[0]
        if name and name not in parse_qs(query):
            query = f"{query}&{self._service.confirmation}".removeprefix("&")
        target = (self._url.path or "/") + (query and f"?{query}")
        self._target = quote(target, safe="%/?:@!$&'()*+,;=[]")
        login = None
        if self._url.username is not None:
            # Receivers expect UTF-8, but `make_headers` writes each character as one byte.
            login = unquote(f"{self._url.username}:{self._url.password or ''}")
            login = login.encode().decode("latin-1")
        self._headers = make_headers(user_agent=f"bsc/{__version__}", basic_auth=login)
        self._headers["Content-Type"] = "application/json"

    def send(self, notification: Notification) -> Failure | None:
        """`None` if the receiver took it."""
        body = json.dumps(self._service.payload(notification, self._stream)).encode()
        scheme, host = self._url.scheme, str(self._url.hostname).encode("idna").decode()
        with closing(_connection(scheme, host, self._url.port, self._timeout)) as connection:
            try:
                connection.connect()
            except _BROKEN as error:
                return unreachable(error.__cause__ or error, self._timeout, scheme, host)
            # A socket's timeout starts anew with each byte, so a trickle would never reach it.
            late = threading.Event()
            cutoff = threading.Timer(self._timeout, _hang_up, [connection.sock, late])
            cutoff.daemon = True
            cutoff.start()
            try:
                connection.request("POST", self._target, body, self._headers, preload_content=False)
                with connection.getresponse() as reply:
                    return None if reply.status // 100 == 2 else self._failure(reply)
            except _BROKEN as error:
                return connection_failure(TimeoutError() if late.is_set() else error, self._timeout)
            finally:
                cutoff.cancel()

    def _failure(self, reply: BaseHTTPResponse) -> Failure:
        status, asked = reply.status, self._seconds_asked(reply.headers.get("Retry-After", ""))
        cause = f"HTTP {status} {responses.get(status, '')}".strip()
        if status // 100 == 3:
            cause += ", and redirects are not followed"
        with suppress(*_BROKEN):
            # Slack names the fault in a word. Longer answers often repeat the URL.
            code = reply.read(_LONGEST_CODE + 1).decode("latin-1").strip()
            if re.fullmatch(r"[a-z]+(_[a-z]+)+", code) and code not in self._url.geturl():
                cause += f", {code}"
        if status >= HTTPStatus.INTERNAL_SERVER_ERROR or status in _WORTH_REPEATING:
            return Failure(cause, retry_after=asked)
        advice = self._service.if_rejected if status in _PAYLOAD_REJECTED else _ADVICE.get(status)
        return Failure(cause, advice or "Check the URL of {notify}.", True, asked)

    def _seconds_asked(self, retry_after: str) -> float:
        """The header holds a number of units, or a date."""
        if re.fullmatch(r"[0-9]+(\.[0-9]+)?", retry_after.strip()):
            return min(float(retry_after) * self._retry_unit, _LONGEST_RETRY_AFTER)
        with suppress(HTTPError, ValueError, OverflowError):
            return min(Retry().parse_retry_after(retry_after), _LONGEST_RETRY_AFTER)
        return 0


def _connection(scheme: str, host: str, port: int | None, timeout: float) -> HTTPConnection:
    if scheme == "http":
        return HTTPConnection(host, port or 80, timeout=timeout)
    # urllib3's own context refuses a certificate that has only a common name.
    context = ssl.create_default_context()
    return HTTPSConnection(host, port or 443, timeout=timeout, ssl_context=context)


def _parsed(url: str) -> SplitResult:
    """urllib3's own parser would rewrite a signed query, and misread a login with a backslash."""
    with suppress(ValueError):
        parts = urlsplit(url)
        # An invalid port or host name raises `ValueError` here.
        _, host = parts.port, (parts.hostname or "").encode("idna")
        if parts.scheme in ("http", "https") and host and url.isprintable() and " " not in url:
            return parts
    raise InputError(
        "The receiver's URL is not a whole http, https, smtp or smtps address.",
        "Give {notify} such an address, or env:NAME if it is in the variable NAME.",
    )


def _hang_up(connection: socket.socket, late: threading.Event) -> None:
    late.set()
    with suppress(OSError):
        # Beneath TLS, whose own shutdown is not safe while another thread reads.
        socket.socket.shutdown(connection, socket.SHUT_RDWR)
