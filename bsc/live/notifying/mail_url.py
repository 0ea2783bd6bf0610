"""Reading `smtp://user:password@host?from=…&to=…`. It is a secret, so no error quotes it."""

import re
from dataclasses import dataclass, field
from urllib.parse import parse_qs, unquote, urlsplit

from bsc.errors import InputError

_USUAL_PORTS = {"tls": 465, "starttls": 587, "none": 25}
_ADDRESS = re.compile(r"[\w+'=%&#-]+(\.[\w+'=%&#-]+)*@[a-z0-9-]+(\.[a-z0-9-]+)*", re.A | re.I)
_HOW_TO_WRITE = (
    "Give {notify} a URL like "
    "'smtp://USER:PASSWORD@HOST?from=bsc@example.org&to=ann@example.org', in quotes. "
    "In the password, write / as %2F, ? as %3F, # as %23 and % as %25."
)


@dataclass(frozen=True)
class MailAccount:
    host: str
    port: int
    encryption: str
    """A key of `_USUAL_PORTS`."""
    sender: str
    recipients: list[str]
    login: tuple[str, str] | None = field(repr=False)


def parse_mail_url(url: str) -> MailAccount:
    try:
        parts = urlsplit(url)
        host, port = (parts.hostname or "").encode("idna").decode(), parts.port
    except ValueError:
        raise _unusable("has a host or a port that cannot be read") from None
    if not re.fullmatch(r"[\w.:-]+", host) or parts.scheme == "mailto":
        raise _unusable("names no mail server")
    # The + of ann+alerts@example.org is no space.
    given = parse_qs(parts.query.replace("+", "%2B"), keep_blank_values=True)
    senders, recipients, tls = (
        [each.strip() for values in given.pop(name, []) for each in values.split(",")]
        for name in ("from", "to", "tls")
    )
    if given:
        raise _unusable("has a parameter other than from, to and tls")
    if len(senders) != 1 or not recipients:
        raise _unusable("needs one sender after from= and at least one recipient after to=")
    if not all(map(_ADDRESS.fullmatch, senders + recipients)):
        raise _unusable("has a sender or a recipient that is not a plain address")
    if tls and (parts.scheme, tls) != ("smtp", ["off"]):
        raise _unusable("may have tls= only as tls=off, and only with smtp://")
    encryption = "none" if tls else "tls" if parts.scheme == "smtps" else "starttls"
    login = (unquote(parts.username), unquote(parts.password or "")) if parts.username else None
    if login and encryption == "none":
        raise InputError(
            "The mail URL would send its password unencrypted.", "Leave out tls=off or the login."
        )
    if login and not "".join(login).isascii():
        raise InputError(
            "The mail login has characters outside ASCII, which cannot be sent.",
            "Use another, such as an app password.",
        )
    port = port or _USUAL_PORTS[encryption]
    return MailAccount(host, port, encryption, senders[0], recipients, login)


def _unusable(fault: str) -> InputError:
    return InputError(f"The mail URL {fault}.", _HOW_TO_WRITE)
