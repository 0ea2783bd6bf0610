"""Each service's payload, sent to a stand-in. No real host is contacted or looked up."""

import re
import socket
import ssl

import pytest
from urllib3.connection import HTTPConnection

from bsc.cli import main
from bsc.live.notifying import failure, webhook
from bsc.live.notifying.notification import Notification
from bsc.live.notifying.receivers import open_receiver
from tests.live.receiver import SECRET

SURGE = Notification("1", "incident", "2024-02-06T14:00:00", "Links rose to 12.", {"incident": 4})
HEADING = "mail, window at 2024-02-06 14:00:00"
RELEASED_JSON = {
    **{"text": SURGE.sentence, "time": SURGE.time, "id": "1", "kind": "incident"},
    **{"sentence": SURGE.sentence, "incident": 4, "mrkdwn": False},
}
DISCORD = f"https://discord.com/api/webhooks/1/{SECRET}"
UNSAFE_NAMES = (
    "@everyone <@123> <@&4> <users/all> <at>Ann</at> [a](https://a.example) **b** _c_ ~d~ ||e|| "
    "`f` :tada: {{DATE(2024-01-01T00:00:00Z)}} a\\_b\n# g"
)


@pytest.fixture(autouse=True)
def post(receiver, monkeypatch):
    """Whatever the host, the request goes to `receiver`. Returns the request."""

    class StandIn(HTTPConnection):
        def __init__(self, _host, _port, timeout, ssl_context):
            super().__init__("127.0.0.1", receiver.server_port, timeout=timeout)

    def send(url, notification=SURGE, stream="mail"):
        assert open_receiver(url, stream).send(notification) is None
        return receiver.requests[-1]

    monkeypatch.setattr(webhook, "HTTPSConnection", StandIn)
    return send


def card_texts(body):
    blocks = body["attachments"][0]["content"]["body"]
    assert {block["type"] for block in blocks} == {"RichTextBlock"}
    return [run["text"] for block in blocks for run in block["inlines"]]


@pytest.mark.parametrize(
    "url",
    [
        *("https://chat.example/a+b", f"{DISCORD}/slack", f"json+{DISCORD}"),
        *("https://chat.googleapis.com.example/v1", "https://a.example/x.logic.azure.com/"),
    ],
)
def test_a_plain_url_keeps_its_json_and_gains_the_stream_and_the_time(post, url):
    added = {"stream": "mail", "attachments": [{"text": HEADING, "fallback": HEADING}]}
    assert post(url).body == RELEASED_JSON | added


def test_teams_gets_an_adaptive_card(post):
    body = post("teams+https://relay.example/hook").body
    [attachment] = body["attachments"]
    assert (body.keys(), body["type"]) == ({"type", "attachments"}, "message")
    assert attachment["contentType"] == "application/vnd.microsoft.card.adaptive"
    assert attachment["contentUrl"] is None
    assert attachment["content"].items() >= {"type": "AdaptiveCard", "version": "1.2"}.items()
    assert card_texts(body) == [HEADING, SURGE.sentence]


@pytest.mark.parametrize(
    "host", ["prod-1.westeurope.logic.azure.com:443", "a.b.environment.api.powerplatform.com"]
)
def test_a_microsoft_workflow_gets_the_card_beside_the_released_keys(post, host):
    target = "/workflows/1/triggers/manual/paths/invoke?sp=%2Ftriggers%2Frun&sig=a-b_c"
    request = post(f"https://{host}{target}")
    assert request.path == target
    assert request.body.items() >= (RELEASED_JSON | {"type": "message"}).items()
    assert card_texts(request.body) == [HEADING, SURGE.sentence]


def test_google_chat_gets_only_text(post):
    request = post("https://chat.googleapis.com/v1/spaces/A/messages?key=k&token=t%3D")
    assert request.path == "/v1/spaces/A/messages?key=k&token=t%3D"
    assert request.body == {"text": f"{HEADING}\n{SURGE.sentence}"}


def test_discord_may_mention_nobody_and_is_asked_to_confirm(post):
    request = post(f"{DISCORD}?thread_id=5")
    assert request.path.endswith(f"{SECRET}?thread_id=5&wait=true")
    content = f"{HEADING}\n{SURGE.sentence}"
    assert request.body == {"content": content, "allowed_mentions": {"parse": []}}


@pytest.mark.parametrize("character", "@😀")
def test_the_longest_message_fits_discord(post, character):
    long = Notification("1", "incident", SURGE.time, character * 5000)
    content = post(DISCORD, long, character * 255).body["content"]
    assert len(content.encode("utf-16-le")) // 2 <= 2000


@pytest.mark.parametrize("service", ["teams", "googlechat", "discord"])
def test_names_of_nodes_and_streams_stay_text(post, service):
    unsafe = Notification("1", "incident", 7, UNSAFE_NAMES)
    body = post(f"{service}+https://relay.example/", unsafe, UNSAFE_NAMES).body
    text = body.get("text") or body.get("content") or "\n".join(card_texts(body))
    assert not re.search(r"[<>*`~|{\\]|@\w|\]\(|://|:[a-z]+:|\s_", text)
    assert (text.count("\n"), text.count("everyone")) == (1, 2)


@pytest.fixture
def advice(capsys):
    def of_a_test_message(url="https://chat.example/"):
        assert main(["watch", "--notify", url + SECRET, "--notify-test"]) == 2
        said = capsys.readouterr().err
        assert SECRET not in said
        return said

    return of_a_test_message


def fail_to_connect(monkeypatch, error, proxies):
    def connect(_):
        raise error

    monkeypatch.setattr(HTTPConnection, "connect", connect)
    monkeypatch.setattr(failure, "getproxies", lambda: proxies)


@pytest.mark.parametrize(
    ("code", "words"), [(20, "set SSL_CERT_FILE"), (10, "clock"), (62, "for another host")]
)
def test_a_certificate_error_has_its_own_advice(advice, monkeypatch, code, words):
    error = ssl.SSLCertVerificationError(SECRET)
    error.verify_code = code
    fail_to_connect(monkeypatch, error, {"https": "http://proxy.example"})
    said = advice()
    assert words in said
    assert "proxy" not in said


@pytest.mark.parametrize("error", [TimeoutError(), socket.gaierror(), ConnectionRefusedError()])
def test_a_proxy_is_blamed_only_where_one_is_set_up(advice, monkeypatch, error):
    fail_to_connect(monkeypatch, error, {"https": f"http://ann:{SECRET}@proxy.example"})
    assert "set up to use a proxy" in advice()
    assert "proxy" not in advice("https://127.0.0.1/")
    fail_to_connect(monkeypatch, error, {})
    assert "Check the host and the port" in advice()


@pytest.mark.parametrize(
    ("prefix", "status", "words"),
    [
        ("", 400, "put teams+, googlechat+ or discord+ before the URL"),
        ("discord+", 400, "does not take a Discord message"),
        ("", 407, "A proxy on the way asks for a login"),
        ("", 403, "token or login is still valid"),
        ("", 404, "Check the URL of --notify"),
        ("", 503, "try again later"),
    ],
)
def test_each_answer_has_its_own_advice(advice, receiver, prefix, status, words):
    receiver.usual = status
    assert words in advice(f"{prefix}https://chat.example/")


def test_a_test_message_names_the_file_and_says_what_teams_leaves_open(receiver, path, capsys):
    receiver.usual = 202
    assert main(["watch", str(path), "--notify", f"teams+{receiver.url}", "--notify-test"]) == 0
    heading = card_texts(receiver.taken[0])[0].replace("\u200b", "")
    assert re.fullmatch(r"edges\.csv, sent at [-\d]+ [:\d]+ UTC", heading)
    assert "run history" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("url", "seconds"),
    [
        *((DISCORD, 1.92), (f"{DISCORD}/slack", 1.92), ("discord+https://relay.example/", 1.92)),
        *((DISCORD.replace("/api/", "/api/v10/"), 1920), ("https://chat.example/", 1920)),
    ],
)
def test_discord_asks_for_milliseconds_unless_the_url_names_a_later_version(receiver, url, seconds):
    receiver.script = [(429, {"Retry-After": 1920}, "")]
    assert open_receiver(url, "mail").send(SURGE).retry_after == pytest.approx(seconds)
