"""One e-mail through the server that the command line named.

Only the code of a server's answer is quoted, since its text may repeat the login.
"""

import smtplib
import ssl
from contextlib import closing, suppress
from email.message import EmailMessage
from email.utils import formatdate

from bsc.live.notifying.failure import Failure, connection_failure
from bsc.live.notifying.mail_url import parse_mail_url
from bsc.live.notifying.notification import Notification
from bsc.live.notifying.outbox import CAPACITY
from bsc.live.notifying.safe_text import one_line

# In SMTP a code from 500 up is final, and one from 400 means "try later".
_FIRST_FINAL_CODE = 500
_LOGIN_REQUIRED = 530
# Servers lock an account that keeps giving a wrong password.
_SECONDS_AFTER_A_WRONG_LOGIN = 15 * 60.0
# RFC 5321, 4.5.3.2.6. A server may deliver the mail before it answers, so giving up sooner and
# trying again would send it twice.
_ANSWER_SECONDS = 600.0
_GOODBYE_SECONDS = 10.0
_CHECK_THE_PORT = (
    "Check the host and the port: smtp:// is usually on 587, and smtps:// on 465. "
    "Mail does not pass through a web proxy, so behind one use your network's own mail server."
)


class Mailer:
    """`timeout` is for the greeting. Servers that fight spam delay it; a wrong port has none."""

    caveat = "If no mail arrives, look in the spam folder."
    may_take_minutes = True

    def __init__(self, url: str, stream: str, timeout: float = 60) -> None:
        self._account, self._stream, self._timeout = parse_mail_url(url), stream, timeout
        self._allowed = timeout
        """The seconds that the server has for its next answer."""
        self._domain = self._account.sender.partition("@")[2]
        self._still_owed: dict[str, list[str]] = {}
        """For a message that only some recipients have: the others, by the message's id."""

    def send(self, notification: Notification) -> Failure | None:
        """`None` if the server took it for every recipient."""
        everyone, owed = self._account.recipients, self._still_owed
        try:
            letter = self._letter(notification)
            refusals = self._hand_over(letter, owed.get(notification.id, everyone))
        except smtplib.SMTPRecipientsRefused as error:
            refusals = error.recipients
        except OSError as error:
            return _failure(error, self._allowed)
        else:
            owed[notification.id] = list(refusals)
            self._still_owed = dict([each for each in owed.items() if each[1]][-CAPACITY:])
        if not refusals:
            return None
        # A refusal whatever its code, so that one full mailbox holds up no other message.
        address, (code, _) = next(iter(refusals.items()))
        cause = f"SMTP {code} for recipient {everyone.index(address) + 1} of {len(everyone)}"
        advice = "Check that address after to=, and whether the server needs a login to send to it."
        return Failure(cause, advice, refused=True)

    def _letter(self, notification: Notification) -> EmailMessage:
        heading = notification.heading(self._stream)
        letter = EmailMessage()
        letter["From"], letter["To"] = self._account.sender, ", ".join(self._account.recipients)
        # In a header, =? opens encoded text, which could hide a line break.
        letter["Subject"] = f"BSC {notification.kind}: {heading}".replace("=?", "= ?")
        letter["Date"] = formatdate(usegmt=True)
        # The same in every repeat, so that a mailbox can drop one.
        letter["Message-ID"] = f"<{notification.id}@{self._domain}>"
        # Keeps out-of-office replies away.
        letter["Auto-Submitted"] = "auto-generated"
        body = f"{heading}\n\n{one_line(notification.sentence)}\n"
        letter.set_content(body, cte="quoted-printable")
        return letter

    def _hand_over(
        self, letter: EmailMessage, recipients: list[str]
    ) -> dict[str, tuple[int, bytes]]:
        """Returns the server's answer for each recipient that it refused."""
        account, self._allowed = self._account, self._timeout
        with closing(self._connect()) as server:
            self._allow(server, _ANSWER_SECONDS)
            if account.encryption == "starttls":
                server.starttls(context=ssl.create_default_context())
            if account.login:
                server.login(*account.login)
            refusals = server.send_message(letter, account.sender, recipients)
            # The server has the letter, so a failed goodbye must not have it sent again.
            with suppress(OSError):
                self._allow(server, _GOODBYE_SECONDS)
                server.quit()
            return refusals

    def _allow(self, server: smtplib.SMTP, seconds: float) -> None:
        self._allowed = seconds
        if server.sock:
            server.sock.settimeout(seconds)

    def _connect(self) -> smtplib.SMTP:
        # Without a name to greet with, smtplib would look up this machine's.
        where = self._account.host, self._account.port, self._domain
        if self._account.encryption == "tls":
            context = ssl.create_default_context()
            return smtplib.SMTP_SSL(*where, timeout=self._timeout, context=context)
        return smtplib.SMTP(*where, timeout=self._timeout)


def _failure(error: OSError, timeout: float) -> Failure:
    if isinstance(error, smtplib.SMTPResponseException):
        return _answered_failure(error)
    if isinstance(error, smtplib.SMTPServerDisconnected):
        error = error.__context__ if isinstance(error.__context__, OSError) else error
    elif isinstance(error, smtplib.SMTPException):
        return Failure(
            "the mail server does not offer the encryption or the login that the URL asks for",
            "For a relay that needs neither, leave out the login and add &tls=off.",
            refused=True,
        )
    failure = connection_failure(error, timeout)
    is_certificate = isinstance(error, ssl.SSLCertVerificationError)
    return failure if is_certificate else failure._replace(advice=_CHECK_THE_PORT)


def _answered_failure(error: smtplib.SMTPResponseException) -> Failure:
    code = f"SMTP {error.smtp_code}"
    if error.smtp_code < 0:
        # smtplib's code for an answer that has none.
        return Failure("what answers is not a mail server", _CHECK_THE_PORT)
    if error.smtp_code < _FIRST_FINAL_CODE:
        return Failure(f"{code}, the mail server asks to try later")
    if isinstance(error, smtplib.SMTPAuthenticationError):
        advice = "Check the user and the password. Some providers need an app password."
        cause = f"{code}, the login was not accepted"
        return Failure(cause, advice, refused=True, retry_after=_SECONDS_AFTER_A_WRONG_LOGIN)
    if error.smtp_code == _LOGIN_REQUIRED:
        advice = "Put USER:PASSWORD@ before the host, and leave out tls=off."
        return Failure(f"{code}, a login or encryption is required", advice, refused=True)
    if isinstance(error, smtplib.SMTPSenderRefused):
        advice = "Put an address after from= that this account may send as."
        return Failure(f"{code}, the sender was not accepted", advice, refused=True)
    advice = "Ask the mail server's administrator which rule rejected it."
    return Failure(f"{code}, the mail was rejected", advice, refused=True)
