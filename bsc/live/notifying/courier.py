"""Delivering an outbox from a thread of its own, so that no receiver can hold up scoring."""

import random
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from bsc.errors import Message
from bsc.live.notifying.failure import Failure
from bsc.live.notifying.notification import Notification
from bsc.live.notifying.outbox import Outbox
from bsc.live.notifying.receivers import Receiver

# Far past the longest wait. It only keeps the power of two from overflowing a float.
_MOST_DOUBLINGS = 30
# Each wait is shortened at random to as little as this share, so that monitors that lost the same
# receiver do not all come back at the same instant.
_LEAST_SHARE_OF_WAIT = 0.75


@dataclass(frozen=True)
class Pace:
    """In seconds. Each pair is the first wait and the longest; waits double in between."""

    after_failure: tuple[float, float] = 1.0, 60.0
    after_refusal: tuple[float, float] = 60.0, 6 * 3600.0
    between_posts: float = 1.0
    """Slack takes one message a second, and short bursts."""
    burst: int = 5
    patience: float = 15.0
    """At the end of input, how long to go on without a delivery."""
    longest_asked_at_end: float = 60.0


class _Refusal(NamedTuple):
    times: int
    until: float


class Courier:
    """Sends an outbox's notifications, oldest first.

    If the receiver cannot be reached, all of them wait. If it refuses one, only that one waits. A
    refused message is kept, since Mattermost answers a wrong URL as it does a wrong message.
    """

    def __init__(
        self,
        outbox: Outbox,
        receiver: Receiver,
        warn: Callable[[str], object],
        pace: Pace | None = None,
    ) -> None:
        self._outbox, self._receiver, self._warn = outbox, receiver, warn
        self._pace = pace or Pace()
        self._refusals: dict[str, _Refusal] = {}
        self._failures, self._complaint = 0, ""
        self._stopped = self._awaiting_answer = False
        now = time.monotonic()
        self._answered = self._backing_off_until = self._asked_until = self._booked_until = now
        # A daemon, since looking up a host name cannot be interrupted.
        threading.Thread(target=self._run, name="bsc-notify", daemon=True).start()

    def finish(self) -> None:
        """Wait for as long as deliveries go on."""
        with self._outbox.changed:
            self._answered = self._backing_off_until = time.monotonic()
            self._failures = 0
            self._outbox.changed.notify_all()
            while any(each.id not in self._refusals for each in self._outbox.waiting):
                asked = min(self._asked_until, self._answered + self._pace.longest_asked_at_end)
                left = max(self._answered, asked) + self._pace.patience - time.monotonic()
                if left <= 0 and not self._awaiting_answer:
                    return
                self._outbox.changed.wait(None if self._awaiting_answer else left)

    def stop(self) -> list[Notification]:
        """Stop sending, and return what is undelivered."""
        with self._outbox.changed:
            self._stopped = True
            self._outbox.changed.notify_all()
            return self._outbox.waiting

    def _run(self) -> None:
        while notification := self._next_due():
            failure = self._receiver.send(notification)
            with self._outbox.changed:
                self._awaiting_answer = False
                if self._stopped:
                    return
                if failure:
                    self._note_failure(notification, failure)
                else:
                    self._note_delivery(notification)
                self._outbox.changed.notify_all()

    def _next_due(self) -> Notification | None:
        with self._outbox.changed:
            while not self._stopped:
                waiting, now = self._outbox.waiting, time.monotonic()
                self._refusals = {n.id: r for n in waiting if (r := self._refusals.get(n.id))}
                slack = (self._pace.burst - 1) * self._pace.between_posts
                free = max(now, self._backing_off_until, self._asked_until)
                free = max(free, self._booked_until - slack)
                dues = [max(free, self._refusals.get(n.id, _Refusal(0, 0)).until) for n in waiting]
                if now in dues:
                    self._booked_until = max(self._booked_until, now) + self._pace.between_posts
                    self._awaiting_answer = self._receiver.may_take_minutes
                    return waiting[dues.index(now)]
                self._outbox.changed.wait(min(dues) - now if dues else None)
            return None

    def _note_delivery(self, notification: Notification) -> None:
        self._outbox.remove(notification)
        self._answered, self._failures = time.monotonic(), 0
        if self._complaint:
            self._complaint = ""
            self._warn("The receiver accepts notifications again.")

    def _note_failure(self, notification: Notification, failure: Failure) -> None:
        now = time.monotonic()
        self._asked_until = now + failure.retry_after
        if failure.refused:
            times = self._refusals.get(notification.id, _Refusal(0, 0)).times
            wait = _doubled(self._pace.after_refusal, times)
            self._refusals[notification.id] = _Refusal(times + 1, now + wait)
            complaint = f"The receiver refused a notification: {failure.cause}."
        else:
            self._backing_off_until = now + _doubled(self._pace.after_failure, self._failures)
            self._failures += 1
            complaint = f"Cannot notify the receiver: {failure.cause}. Trying again."
        if complaint != self._complaint:
            self._complaint = complaint
            self._warn(Message(complaint, failure.advice))


def _doubled(waits: tuple[float, float], times: int) -> float:
    first, longest = waits
    wait = min(first * 2 ** min(times, _MOST_DOUBLINGS), longest)
    return wait * random.uniform(_LEAST_SHARE_OF_WAIT, 1)
