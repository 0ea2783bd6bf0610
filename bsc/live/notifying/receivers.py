"""The receiver that the command line names: a chat's webhook, or a mail server."""

import os
from typing import Protocol

from bsc.errors import InputError
from bsc.live.notifying.failure import TIMEOUT_SECONDS, Failure
from bsc.live.notifying.mail import GREETING_SECONDS, Mailer
from bsc.live.notifying.mail_url import is_mail_url, parse_mail_url
from bsc.live.notifying.notification import Notification
from bsc.live.notifying.services import retry_unit, service_of
from bsc.live.notifying.webhook import Webhook
from bsc.wording import quoted

_FROM_VARIABLE = "env:"


class Receiver(Protocol):
    """Where notifications go: a webhook or a mail server."""

    caveat: str
    """What may still go wrong after it has taken a message, or nothing."""
    may_take_minutes: bool
    """Whether it can be that slow to answer, and still take the message."""

    def send(self, notification: Notification) -> Failure | None:
        """`None` if the receiver took it."""


class Chat:
    may_take_minutes = False

    def __init__(self, url: str, stream: str, timeout: float) -> None:
        service, url = service_of(url)
        unit = retry_unit(service, url)
        self._webhook = Webhook(url, timeout, service.parameters, service.if_rejected, unit)
        self._payload, self._stream, self.caveat = service.payload, stream, service.caveat

    def send(self, notification: Notification) -> Failure | None:
        return self._webhook.post(self._payload(notification, self._stream))


def open_receiver(named: str, stream: str, timeout: float | None = None) -> Receiver:
    """`named` is a URL, or `env:NAME` for the one in that variable. Nothing is contacted yet.

    Each message will call its stream `stream`.
    """
    url = _url_of(named.strip())
    if is_mail_url(url):
        return Mailer(parse_mail_url(url), stream, timeout or GREETING_SECONDS)
    return Chat(url, stream, timeout or TIMEOUT_SECONDS)


def _url_of(named: str) -> str:
    if not named.startswith(_FROM_VARIABLE):
        return named
    name = named.removeprefix(_FROM_VARIABLE)
    if url := os.environ.get(name, "").strip():
        return url
    if not name.isidentifier():
        # Most likely the shell has put the URL there.
        raise InputError("No variable's name follows env:.", "Give {notify} the name without a $.")
    raise InputError(f"The environment variable {quoted(name)} is not set.", "Put the URL in it.")
