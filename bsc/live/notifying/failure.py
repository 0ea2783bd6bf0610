"""Why a message did not arrive, and what to do about it.

A library's own error is never quoted, since it may repeat the secret URL.
"""

import ipaddress
import os
import socket
import ssl
from typing import NamedTuple
from urllib.request import getproxies

PROXY_ADVICE = (
    "BSC uses no proxy, as the URL is a secret. Allow direct connections to the receiver, "
    "or give {notify} the address of a relay inside your network."
)
# OpenSSL's codes: not valid yet, expired; made out to another host name, to another IP address.
_OUT_OF_DATE = (9, 10)
_FOR_ANOTHER_HOST = (62, 64)


class Failure(NamedTuple):
    cause: str
    advice: str = ""
    """May name an option in braces, as the remedy of a `Message` does."""
    refused: bool = False
    """The receiver works, but objects to this message or to the URL."""
    retry_after: float = 0.0


def connection_failure(error: BaseException, timeout: float) -> Failure:
    """For a connection that could not be made, or that broke."""
    if isinstance(error, TimeoutError):
        return Failure(f"no answer within {timeout:g} s")
    if isinstance(error, ssl.SSLCertVerificationError):
        return _certificate_failure(error)
    if isinstance(error, ssl.SSLError):
        advice = "Check that the URL's port is the one for encrypted connections."
        return Failure("no secure connection could be made", advice)
    if isinstance(error, socket.gaierror):
        return Failure("its host name was not found", "Check the host name in the URL.")
    if isinstance(error, OSError) and error.errno:
        return Failure(os.strerror(error.errno).lower())
    return Failure("its answer could not be understood")


def unreachable(error: BaseException, timeout: float, scheme: str, host: str) -> Failure:
    """For a web server that was never reached, which is how a needed proxy shows itself."""
    failure = connection_failure(error, timeout)
    if isinstance(error, ssl.SSLError):
        return failure
    check = "Check the host and the port in the URL."
    if _is_this_machine(host):
        return failure._replace(advice=check)
    if getproxies().keys() & {scheme, "all"}:
        advice = f"This machine is set up to use a proxy, so one is probably needed. {PROXY_ADVICE}"
        return failure._replace(advice=advice)
    return failure._replace(advice=f"{check} If they are right, a firewall may be in the way.")


def _certificate_failure(error: ssl.SSLCertVerificationError) -> Failure:
    if error.verify_code in _OUT_OF_DATE:
        advice = "Check this machine's clock, or have the certificate renewed."
        return Failure("its certificate has expired or is not valid yet", advice)
    if error.verify_code in _FOR_ANOTHER_HOST:
        advice = "Use the host name that the certificate was made for."
        return Failure("its certificate is for another host", advice)
    return Failure(
        "its certificate is not trusted",
        "If your organisation signs its own certificates or inspects traffic, set SSL_CERT_FILE to "
        "a file that holds its root certificate.",
    )


def _is_this_machine(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
