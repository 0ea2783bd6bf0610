"""E-mail, sent to a real SMTP server on loopback."""

import asyncio
import email
import email.policy
import shutil
import socket
import ssl
import subprocess
from contextlib import ExitStack

import pytest

from bsc.cli import main
from bsc.errors import InputError
from bsc.live.notifying.courier import Courier, Pace
from bsc.live.notifying.mail import Mailer
from bsc.live.notifying.notification import Notification
from bsc.live.notifying.outbox import Outbox
from bsc.live.notifying.receivers import open_receiver
from tests.live.receiver import SECRET, Receiver

SURGE = Notification("1a", "incident", "2024-02-06T14:00:00", "Links to <b>Zoë</b> rose.")
ADDRESSES = "from=bsc@a.example&to=ann+bsc@a.example,bo@a.example"
LOGIN = f"ann:{SECRET}%2F@"


class Mailbox:
    """aiosmtpd's handler. It gives each of `answers` once, and refuses those in `unknown`."""

    def __init__(self):
        self.letters, self.recipients, self.answers, self.unknown = [], [], [], set()
        self.delay = 0

    async def handle_RCPT(self, _server, _session, envelope, address, _options):
        if address in self.unknown:
            return "550 No such user"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, _server, _session, envelope):
        await asyncio.sleep(self.delay)
        if self.answers:
            return self.answers.pop(0)
        self.letters.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        self.recipients.append(envelope.rcpt_tos)
        return "250 OK"


def self_signed(folder, names):
    if not shutil.which("openssl"):
        pytest.skip("making a certificate needs openssl")
    command = (
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 "
        f"{names} -keyout key.pem -out cert.pem"
    )
    subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(folder / "cert.pem", folder / "key.pem")
    return folder / "cert.pem", context


@pytest.fixture(scope="module")
def certificate(tmp_path_factory):
    names = "-subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    return self_signed(tmp_path_factory.mktemp("certificate"), names)


@pytest.fixture
def mailbox():
    return Mailbox()


@pytest.fixture
def serve(mailbox):
    """Starts a server, and returns its host and port."""
    controller = pytest.importorskip("aiosmtpd.controller", reason="needs the test extra")
    from aiosmtpd.smtp import AuthResult

    def check_login(_server, _session, _envelope, _mechanism, given):
        return AuthResult(success=given.password.decode() == f"{SECRET}/", handled=False)

    with ExitStack() as stack:

        def start(**settings):
            with socket.create_server(("127.0.0.1", 0)) as free:
                port = free.getsockname()[1]
            settings |= {"server_hostname": "test", "authenticator": check_login}
            server = controller.Controller(mailbox, "127.0.0.1", port, **settings)
            server.start()
            stack.callback(server.stop)
            return f"127.0.0.1:{port}"

        yield start


def relay(host, stream="edges.csv"):
    return open_receiver(f"smtp://{host}?{ADDRESSES}&tls=off", stream)


def test_a_letter_is_plain_text_and_names_its_stream_and_time(serve, mailbox):
    assert relay(serve()).send(SURGE) is None
    [letter], heading = mailbox.letters, "edges.csv, window at 2024-02-06 14:00:00"
    assert mailbox.recipients == [["ann+bsc@a.example", "bo@a.example"]]
    assert letter["Subject"] == f"BSC incident: {heading}"
    assert (letter["Message-ID"], letter.get_content_type()) == ("<1a@a.example>", "text/plain")
    assert letter.get_content().splitlines() == [heading, "", SURGE.sentence]


@pytest.mark.parametrize("stream", ["a\r\nBcc: b@a.example", "=?utf-8?q?=0ABcc:_b?=", "é\udcff"])
def test_a_stream_s_name_adds_no_header(serve, mailbox, stream):
    assert relay(serve(), stream).send(SURGE) is None
    assert mailbox.letters[0]["Bcc"] is None
    assert mailbox.letters[0]["Subject"].endswith("14:00:00")


@pytest.mark.parametrize("scheme", ["smtp", "smtps"])
def test_a_login_goes_only_to_a_trusted_server(serve, mailbox, certificate, monkeypatch, scheme):
    file, context = certificate
    if scheme == "smtp":
        host = serve(tls_context=context, auth_required=True)
    else:
        host = serve(ssl_context=context, auth_require_tls=False)
    mailer = open_receiver(f"{scheme}://{LOGIN}{host}?{ADDRESSES}", "edges.csv")
    assert "SSL_CERT_FILE" in mailer.send(SURGE).advice
    monkeypatch.setenv("SSL_CERT_FILE", str(file))
    assert mailer.send(SURGE) is None
    wrong = open_receiver(f"{scheme}://ann:wrong@{host}?{ADDRESSES}", "edges.csv").send(SURGE)
    assert (wrong.cause, wrong.retry_after) == ("SMTP 535, the login was not accepted", 900)
    assert len(mailbox.letters) == 1


def test_a_chat_is_trusted_by_the_same_roots(certificate, monkeypatch):
    file, context = certificate
    with Receiver(listening=False) as receiver:
        receiver.socket = context.wrap_socket(receiver.socket, server_side=True)
        receiver.come_up()
        url = receiver.url.replace("http:", "https:")
        assert "SSL_CERT_FILE" in open_receiver(url, "a").send(SURGE).advice
        monkeypatch.setenv("SSL_CERT_FILE", str(file))
        assert open_receiver(url, "a").send(SURGE) is None
        other_name = open_receiver(url.replace("127.0.0.1", "localhost"), "a")
        assert other_name.send(SURGE).cause == "its certificate is for another host"


def test_a_certificate_may_name_its_host_only_as_its_common_name(tmp_path, monkeypatch):
    file, context = self_signed(tmp_path, "-subj /CN=localhost")
    monkeypatch.setenv("SSL_CERT_FILE", str(file))
    with Receiver(listening=False) as receiver:
        receiver.socket = context.wrap_socket(receiver.socket, server_side=True)
        receiver.come_up()
        url = receiver.url.replace("http://127.0.0.1", "https://localhost")
        assert open_receiver(url, "a").send(SURGE) is None


def test_a_server_without_encryption_gets_nothing_unless_asked(serve, mailbox, capsys):
    url = f"smtp://{LOGIN}{serve()}?{ADDRESSES}"
    assert main(["watch", "--notify", url, "--notify-test"]) == 2
    said = capsys.readouterr().err
    assert "add &tls=off" in said
    assert SECRET not in said
    assert mailbox.letters == []


def test_try_later_is_told_from_a_rejection_and_no_answer_is_quoted(serve, mailbox):
    mailer = relay(serve())
    mailbox.answers = [f"451 {SECRET}", f"554 {SECRET}"]
    later, rejected = mailer.send(SURGE), mailer.send(SURGE)
    assert (later.refused, rejected.refused) == (False, True)
    assert SECRET not in f"{later}{rejected}"
    assert mailer.send(SURGE) is None


def test_one_wrong_recipient_neither_blocks_the_others_nor_floods_them(serve, mailbox):
    mailer = relay(serve())
    mailbox.unknown = {"bo@a.example"}
    assert {mailer.send(SURGE).cause for _ in range(2)} == {"SMTP 550 for recipient 2 of 2"}
    mailbox.unknown = set()
    assert mailer.send(SURGE) is None
    assert mailbox.recipients == [["ann+bsc@a.example"], ["bo@a.example"]]


def test_a_server_that_never_greets_is_tried_again():
    with socket.create_server(("127.0.0.1", 0)) as silent:
        url = f"smtp://127.0.0.1:{silent.getsockname()[1]}?{ADDRESSES}"
        failure = Mailer(url, "edges.csv", timeout=0.05).send(SURGE)
    assert (failure.cause, failure.refused) == ("no answer within 0.05 s", False)
    assert "smtps:// on 465" in failure.advice


@pytest.mark.parametrize(
    ("url", "fault"),
    [
        (f"mailto:{SECRET}@a.example", "names no mail server"),
        (f"smtp://ann:{SECRET}/@127.0.0.1?{ADDRESSES}", "host or a port"),
        (f"smtp://{LOGIN}127.0.0.1?to=a@a.example", "needs one sender"),
        (f"smtp://{LOGIN}127.0.0.1?{ADDRESSES}%0ABcc:x", "not a plain address"),
        (f"smtp://127.0.0.1?{ADDRESSES}&{SECRET}=1", "other than from, to and tls"),
        (f"smtps://{LOGIN}127.0.0.1?{ADDRESSES}&tls=off", "only with smtp://"),
        (f"smtp://{LOGIN}127.0.0.1?{ADDRESSES}&tls=off", "unencrypted"),
        (f"smtp://é{LOGIN}127.0.0.1?{ADDRESSES}", "outside ASCII"),
    ],
)
def test_an_unusable_mail_url_is_explained_without_being_quoted(url, fault):
    with pytest.raises(InputError, match=fault) as refusal:
        open_receiver(url, "edges.csv")
    assert SECRET not in str(refusal.value)


def test_a_server_that_is_slow_to_accept_gets_each_letter_once(serve, mailbox):
    mailbox.delay = 1.2
    mailer = Mailer(f"smtp://{serve()}?{ADDRESSES}&tls=off", "edges.csv", timeout=1)
    outbox = Outbox(print, [SURGE, Notification("1b", "incident", SURGE.time, "And another.")])
    courier = Courier(outbox, mailer, print, Pace(patience=0.8))
    courier.finish()
    assert courier.stop() == []
    assert [each["Message-ID"] for each in mailbox.letters] == ["<1a@a.example>", "<1b@a.example>"]
