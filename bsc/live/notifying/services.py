"""The chat services: the JSON that each takes, and which of them a URL belongs to."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from bsc.live.notifying.notification import Notification
from bsc.live.notifying.safe_text import chat_text, text_without_entities

Payload = dict[str, Any]


class Service(NamedTuple):
    payload: Callable[[Notification, str], Payload]
    if_rejected: str
    """Advice for when the service objects to the payload."""
    confirmation: str = ""
    """A parameter without which it reports success even for a message that it fails to save."""
    caveat: str = ""
    """What the service's answer of success leaves open."""


def plain(notification: Notification, stream: str) -> Payload:
    """For programs, Slack and Mattermost.

    No key may be `type`, `channel` or `priority`, which those chat servers would act on.
    """
    heading = chat_text(notification.heading(stream))
    return {
        "text": chat_text(notification.sentence),
        "time": notification.time,
        "id": notification.id,
        "kind": notification.kind,
        "sentence": notification.sentence,
        **notification.details,
        "mrkdwn": False,
        "stream": stream,
        # Both chats show this under `text`, which programs rely on to be the sentence alone.
        "attachments": [{"text": heading, "fallback": heading}],
    }


def _card(notification: Notification, stream: str) -> Payload:
    """An Adaptive Card. Its text is in a `TextRun`, since a `TextBlock` reads Markdown."""
    runs = [
        {"type": "TextRun", "text": text, "weight": weight}
        for text, weight in zip(_lines(notification, stream), ("bolder", "default"), strict=True)
    ]
    card = {
        "$schema": "http://adaptivecards.io/schemas/adaptive-card.json",
        "type": "AdaptiveCard",
        "version": "1.2",
        "body": [{"type": "RichTextBlock", "inlines": [run]} for run in runs],
    }
    kind = "application/vnd.microsoft.card.adaptive"
    attachment = {"contentType": kind, "contentUrl": None, "content": card}
    return {"type": "message", "attachments": [attachment]}


def _lines(notification: Notification, stream: str) -> list[str]:
    return list(map(text_without_entities, (notification.heading(stream), notification.sentence)))


PLAIN = Service(
    plain,
    "It does not take this form of message. For Teams, Google Chat or Discord, put teams+, "
    "googlechat+ or discord+ before the URL. Mattermost also answers a wrong URL this way.",
)
TEAMS = Service(
    _card,
    "It does not take a Teams card. Start the workflow with the trigger "
    "'When a Teams webhook request is received', and copy its whole URL.",
    caveat="Teams answers before its workflow runs. If no card appears, see the run history there.",
)
# A Microsoft workflow may post to Teams, or be one that reads the plain keys.
WORKFLOW = TEAMS._replace(payload=lambda *message: plain(*message) | _card(*message))
GOOGLE_CHAT = Service(
    # It rejects any key that it does not know.
    lambda *message: {"text": "\n".join(_lines(*message))},
    "It does not take a Google Chat message. Copy the space's whole webhook URL, with its key "
    "and token, and put it in quotes.",
)
DISCORD = Service(
    lambda *message: {"content": "\n".join(_lines(*message)), "allowed_mentions": {"parse": []}},
    "It does not take a Discord message. A forum channel needs ?thread_id= in the URL.",
    confirmation="wait=true",
)
_DISCORD_IN_SECONDS = 8
_BY_PREFIX = {"json": PLAIN, "teams": TEAMS, "googlechat": GOOGLE_CHAT, "discord": DISCORD}
# Each pattern is for a URL's host and path. Discord's URLs that end in /slack take the plain JSON.
_BY_ADDRESS = {
    r"[^/]+\.(logic\.azure\.com|api\.powerplatform\.com)/.*": WORKFLOW,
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
