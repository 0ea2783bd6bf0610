import base64
import itertools
import re
import time
from contextlib import contextmanager
from email.utils import formatdate

import pytest

from bsc.errors import InputError
from bsc.live.notifying import outbox as outbox_module
from bsc.live.notifying import services
from bsc.live.notifying.courier import Courier, Pace
from bsc.live.notifying.notification import Notification
from bsc.live.notifying.outbox import Outbox
from bsc.live.notifying.receivers import open_receiver
from bsc.live.notifying.safe_text import chat_text
from bsc.live.notifying.webhook import Webhook
from tests.live.helpers import eventually
from tests.live.receiver import SECRET, Receiver

QUICK = {"after_failure": (0.02, 0.1), "between_posts": 0, "patience": 60}


def numbered(count):
    return [Notification(str(n), "incident", n, f"Number {n}.") for n in range(count)]


@contextmanager
def sending(receiver, count, timeout=60, **pace):
    warnings = []
    outbox = Outbox(warnings.append, numbered(count))
    chat = Webhook(receiver.url, "edges.csv", timeout)
    courier = Courier(outbox, chat, warnings.append, Pace(**QUICK | pace))
    yield courier, warnings
    courier.stop()
    assert not re.search(f"{SECRET}|127.0.0.1", "".join(warnings))


def ids(bodies):
    return "".join(body["id"] for body in bodies)


@pytest.mark.parametrize(
    "sentence",
    [
        "Total weight fell to 1,458.5, 50% below a usual Friday at 14:00 (911), most at EWR.",
        "Links between “n_1, 10.0.0.7 +3” and Zoë rose from 3 to 12; 1 node (a-b) went quiet.",
    ],
)
def test_an_ordinary_sentence_is_posted_as_it_is(sentence):
    assert chat_text(sentence) == sentence


@pytest.mark.parametrize(
    "name",
    [
        *("<!channel>", "<@U012AB3CD>", "<https://a.example|here>", "@here", "x @all", "&#64;all"),
        *("~town-square", "#general", "http://a.example/x", "www.1.example", "a.example"),
        *("ann@a.example", "mailto:ann", "[here](/x)", "![](/x)", ":tada:", ":100:", "AT&T"),
    ],
)
def test_a_name_triggers_no_mention_link_or_emoji_and_still_reads_the_same(name):
    text = chat_text(f"{name} surged")
    assert not re.search(r"[<>]|&(?!amp;|lt;|gt;)|[@#~]\w|\]\(|[a-z][.:][\w/]|\.[a-z]|:\w+:", text)
    shown = text.replace("\u200b", "").replace("&lt;", "<").replace("&gt;", ">")
    assert shown.replace("&amp;", "&") == f"{name} surged"


def test_a_name_neither_formats_nor_floods_a_message():
    assert chat_text("**a** `b` _c_d_\n\u202ee") == "∗∗a∗∗ ˋbˋ ＿c_d_  e"
    payload = services.plain(Notification("1", "incident", 1, "&" * 50_000), "edges.csv")
    assert len(payload["text"]) <= 4000
    assert payload["sentence"] == "&" * 50_000


def test_a_receiver_that_fails_hangs_and_comes_back_gets_each_once_and_in_order():
    with Receiver(listening=False) as receiver, sending(receiver, 3, timeout=1) as (courier, said):
        eventually(lambda: said)
        assert said == [
            "Cannot notify the receiver: connection refused. Trying again. "
            "Check the host and the port in the URL."
        ]
        receiver.script = [500, "hang", "drop", 200, "trickle", 503]
        receiver.come_up()
        courier.finish()
        assert courier.stop() == []
        assert ids(receiver.taken) == "012"
        assert sum("no answer within 1 s" in each for each in said) == 2
        assert said[-1] == "The receiver accepts notifications again."


def test_waits_double_and_one_outage_is_reported_once(receiver):
    receiver.script = [500] * 4
    with sending(receiver, 1, after_failure=(0.04, 10)) as (_, said):
        eventually(lambda: len(said) == 2)
    waits = [b.at - a.at for a, b in itertools.pairwise(receiver.requests)]
    assert all(wait >= 0.03 * 2**n for n, wait in enumerate(waits))
    assert len(waits) == 4


def test_retry_after_is_honoured_even_at_the_end_of_input(receiver):
    receiver.script = [(429, {"Retry-After": 1}, "rate_limited")]
    with sending(receiver, 2, patience=0.9) as (courier, said):
        eventually(lambda: said)
        courier.finish()
        assert courier.stop() == []
    assert receiver.requests[1].at - receiver.requests[0].at >= 1
    assert "HTTP 429 Too Many Requests, rate_limited" in said[0]


def test_retry_after_may_be_a_date_and_is_never_endless(receiver):
    asked = formatdate(time.time() + 1000, usegmt=True), "9" * 400, "soon", "-5", "²"
    receiver.script = [(503, {"Retry-After": each}, "") for each in asked]
    waits = [Webhook(receiver.url, "a").send(*numbered(1)).retry_after for _ in asked]
    assert waits == [pytest.approx(1000, abs=100), 3600, 0, 0, 0]


def test_a_backlog_is_spread_out_after_a_burst(receiver):
    start = time.monotonic()
    with sending(receiver, 5, between_posts=0.1, burst=2) as (courier, _):
        courier.finish()
    assert receiver.requests[-1].at - start >= 0.3


def test_a_refused_message_is_kept_and_holds_back_no_other(receiver):
    receiver.script = [(404, {}, f"Cannot POST /hooks/{SECRET}"), 200, (400, {}, SECRET)]
    with sending(receiver, 4) as (courier, _):
        courier.finish()
        assert [each.id for each in courier.stop()] == ["0", "2"]
    assert ids(each.body for each in receiver.requests) == "0123"


def test_a_refused_message_is_offered_again_later(receiver):
    receiver.script = [404]
    with sending(receiver, 2, after_refusal=(0.5, 1)):
        eventually(lambda: len(receiver.taken) == 2)


def test_the_end_of_input_does_not_wait_for_ever(receiver):
    receiver.usual = "hang"
    with sending(receiver, 2, patience=0.1) as (courier, _):
        courier.finish()
        assert len(courier.stop()) == 2


def test_no_other_host_is_contacted_through_a_redirect_or_a_proxy(receiver, monkeypatch):
    with Receiver() as other:
        monkeypatch.setenv("http_proxy", other.url)
        monkeypatch.setenv("no_proxy", "")
        receiver.usual = 307, {"Location": other.url}, ""
        assert "redirects are not followed" in Webhook(receiver.url, "a").send(*numbered(1)).cause
        assert other.requests == []


def test_a_url_may_hold_a_login_and_a_query_and_come_from_a_variable(receiver, monkeypatch):
    monkeypatch.setenv("HOOK", receiver.url.replace("//", "//ann:p%40ss@") + "/é?a=%20\n")
    assert open_receiver("env:HOOK", "edges.csv").send(*numbered(1)) is None
    [request] = receiver.requests
    assert request.path == f"/hooks/{SECRET}/%C3%A9?a=%20"
    assert request.headers["Authorization"] == "Basic YW5uOnBAc3M="
    assert request.headers["Content-Type"] == "application/json"


@pytest.mark.parametrize("ending", ["?sig=ab%2fcd%3d&x=[1]", "?a=100%&sig=a%2Bb", "/../b/./c"])
def test_a_signed_url_and_its_login_are_sent_as_typed(receiver, ending):
    url = receiver.url.replace("//", "//ann:p\\w€@") + ending
    assert open_receiver(url, "edges.csv").send(*numbered(1)) is None
    [request] = receiver.requests
    assert request.path == f"/hooks/{SECRET}{ending}"
    assert base64.b64decode(request.headers["Authorization"].split()[1]).decode() == "ann:p\\w€"


@pytest.mark.parametrize(
    "url",
    ["", "{}", "ftp://127.0.0.1/{}", "http:///{}", "http://127.0.0.1:{}", "http://[{}", "env:/{}"],
)
def test_an_unusable_url_is_refused_without_being_quoted(url):
    with pytest.raises(InputError) as refusal:
        open_receiver(url.format(SECRET), "edges.csv")
    assert SECRET not in str(refusal.value)


def test_a_full_outbox_drops_its_oldest_and_says_so(monkeypatch):
    monkeypatch.setattr(outbox_module, "CAPACITY", 3)
    warnings, saves = [], []
    outbox = Outbox(warnings.append)
    outbox.add(numbered(5), saves.append)
    outbox.remove(outbox.waiting[0])
    assert [[each.id for each in save] for save in saves] == [["2", "3", "4"], ["3", "4"]]
    assert [each[-9:] for each in warnings] == ["Number 0.", "Number 1."]
