"""The receiver that the command line names: a chat's webhook, or a mail server."""

import os

from bsc.errors import InputError
from bsc.live.notifying.mail import Mailer
from bsc.live.notifying.webhook import Webhook
from bsc.wording import quoted

_FROM_VARIABLE = "env:"

Receiver = Webhook | Mailer
"""Both `send` a notification. Their `caveat` is what may still go wrong once they have taken it,
and `may_take_minutes` says whether they can be that slow to answer and still take it."""


def open_receiver(named: str, stream: str) -> Receiver:
    """`named` is a URL, or `env:NAME` for the one in that variable. Nothing is contacted yet.

    Each message will call its stream `stream`.
    """
    url = _url_of(named.strip())
    is_mail = url.lower().startswith(("smtp:", "smtps:", "mailto:"))
    return Mailer(url, stream) if is_mail else Webhook(url, stream)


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
