"""Telling a dashboard that one person uses from one that a team shares."""

from collections.abc import Iterable
from ipaddress import ip_address

EVERY_ADDRESS = ("0.0.0.0", "::")


def is_shared(names: Iterable[str]) -> bool:
    """Whether other machines can visit a server that listens on, or answers to, these names."""
    return not all(map(_is_local, names))


def _is_local(name: str) -> bool:
    try:
        return ip_address(name).is_loopback
    except ValueError:
        return name.lower() == "localhost"
