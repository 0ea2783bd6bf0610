"""The chat services, and which of them a URL belongs to."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from urllib.parse import urlsplit

from bsc.live.notifying import payloads
from bsc.live.notifying.notification import Notification


@dataclass(frozen=True)
class Service:
    payload: Callable[[Notification, str], payloads.Payload]
    if_rejected: str
    """Advice for when the service objects to the payload."""
    parameters: dict[str, str] = field(default_factory=dict)
    """Added to the URL's query, unless it has them."""
    caveat: str = ""
    """What the service's answer of success leaves open."""


PLAIN = Service(
    payloads.plain,
    "It does not take this form of message. For Teams, Google Chat or Discord, put teams+, "
    "googlechat+ or discord+ before the URL. Mattermost also answers a wrong URL this way.",
)
TEAMS = Service(
    payloads.teams,
    "It does not take a Teams card. Start the workflow with the trigger "
    "'When a Teams webhook request is received', and copy its whole URL.",
    caveat="Teams answers before its workflow runs. If no card appears, see the run history there.",
)
GOOGLE_CHAT = Service(
    payloads.google_chat,
    "It does not take a Google Chat message. Copy the space's whole webhook URL, with its key "
    "and token, and put it in quotes.",
)
DISCORD = Service(
    payloads.discord,
    "It does not take a Discord message. A forum channel needs ?thread_id= in the URL.",
    # Otherwise Discord reports success even for a message that it fails to save.
    parameters={"wait": "true"},
)
_DISCORD_IN_SECONDS = 8
_BY_PREFIX = {"json": PLAIN, "teams": TEAMS, "googlechat": GOOGLE_CHAT, "discord": DISCORD}
# Each pattern is for a URL's host and path. Discord's URLs that end in /slack take the plain JSON.
_BY_ADDRESS = {
    r"[^/]+\.(logic\.azure\.com|api\.powerplatform\.com)/.*": replace(
        TEAMS, payload=payloads.plain_with_card
    ),
    r"chat\.googleapis\.com/.*": GOOGLE_CHAT,
    r"([^/]+\.)?discord(app)?\.com/api(/v\d+)?/webhooks/[^/]+/[^/]+/?": DISCORD,
}


def service_of(url: str) -> tuple[Service, str]:
    """The service, and the URL without a prefix such as `teams+`."""
    prefix, _, rest = url.partition("+")
    if service := _BY_PREFIX.get(prefix.lower()):
        return service, rest
    # `Webhook` refuses a malformed URL, with advice.
    with suppress(ValueError):
        parts = urlsplit(url)
        for pattern, service in _BY_ADDRESS.items():
            if re.fullmatch(pattern, f"{parts.hostname}{parts.path}"):
                return service, url
    return PLAIN, url


def retry_unit(service: Service, url: str) -> float:
    """The unit of this receiver's `Retry-After` header, in seconds.

    Discord counts milliseconds before version 8 of its API, and the URLs that it gives out name no
    version.
    """
    is_discord = service is DISCORD or re.match(r"(?i)https://([^/]+\.)?discord(app)?\.com/", url)
    version = re.search(r"/api/v([0-9]{1,3})/", url)
    return 0.001 if is_discord and not (version and int(version[1]) >= _DISCORD_IN_SECONDS) else 1.0
