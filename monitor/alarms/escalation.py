"""Carries messages to people outside the room, through apprise, on threads of its own."""

import logging
import math
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any
from urllib.parse import parse_qsl, quote, urlencode, urlsplit

from monitor.errands import LOG_LINES, background_log

log = background_log(__name__)

_TRY_AGAIN_S = 30.0  # once the retries are used up
_MOST_WAITING = 200


def parse_address(url: str) -> Any | None:
    """The apprise service for `url`, or None when it has no known form. A plain web address gets JSON."""
    # These libraries log whole addresses, tokens included.
    for name in ("apprise", "urllib3", "requests_oauthlib", "oauthlib"):
        logging.getLogger(name).propagate = False
        logging.getLogger(name).handlers = [logging.NullHandler()]
    import apprise

    service = apprise.Apprise.instantiate(url, suppress_exceptions=True)  # it knows Slack's and Discord's
    if service is None and url.lower().startswith(("http://", "https://")):
        try:
            parts = urlsplit(url)
        except ValueError:
            return None
        # apprise passes on only the query's keys that start with a dash.
        pairs = parse_qsl(parts.query, keep_blank_values=True)
        query = urlencode([(f"-{key}", value) for key, value in pairs], quote_via=quote)
        as_json = parts._replace(scheme={"http": "json", "https": "jsons"}[parts.scheme], query=query)
        service = apprise.Apprise.instantiate(as_json.geturl(), suppress_exceptions=True)
    return service


@dataclass(eq=False)
class _Message:
    title: str
    body: str
    topic: str
    until: float  # it is tried until then, and at least as often as the retries allow
    tries: int = 0
    due: float = 0.0


class _Courier:
    """Serves one address in order, so that a slow service delays no other."""

    def __init__(self, number: int, url: str, timeout_s: float, retries: int, pause_s: float) -> None:
        self.failure = ""
        self._number, self._url = number, url
        self._timeout_s, self._retries, self._pause_s = timeout_s, retries, pause_s
        self._waiting: list[_Message] = []
        self._closing = False
        self._changed = threading.Condition()
        self.thread = threading.Thread(target=self._run, name=f"notify-{number}", daemon=True)
        self.thread.start()

    def add(self, message: _Message) -> None:
        with self._changed:
            self._waiting = [*self._waiting[-_MOST_WAITING:], message]
            self._changed.notify()

    def withdraw(self, topic: str) -> None:
        with self._changed:
            self._waiting = [
                message for message in self._waiting if message.topic != topic or not message.tries
            ]

    def close(self) -> None:
        with self._changed:
            self._closing = True
            for message in self._waiting:
                message.due = 0.0
            self._changed.notify()

    def _run(self) -> None:
        while message := self._next():
            began = time.monotonic()
            delivered = self._deliver(message)
            with self._changed:
                self._conclude(message, delivered, began)

    def _next(self) -> _Message | None:
        with self._changed:
            while self._waiting or not self._closing:
                # Within a topic, an all-clear never overtakes its alarm.
                firsts = {message.topic: message for message in reversed(self._waiting)}
                first = min(reversed(firsts.values()), key=lambda message: message.due, default=None)
                wait_s = None if first is None else first.due - time.monotonic()
                if wait_s is not None and wait_s <= 0:
                    return first
                self._changed.wait(wait_s)
        return None

    def _conclude(self, message: _Message, delivered: bool, began: float) -> None:
        message.tries += 1
        if not delivered and message.tries <= self._retries:
            message.due = time.monotonic() + self._pause_s * message.tries
            return
        if delivered:
            self.failure = ""
        else:
            self.failure = (
                f"“{message.title}” could not be delivered to notification address {self._number}. "
                "Check the address in Settings, and the network."
            )
            if message.tries == self._retries + 1:
                log.warning("%s", self.failure)
        message.due = began + _TRY_AGAIN_S
        if delivered or self._closing or message.due > message.until:
            self._waiting = [other for other in self._waiting if other is not message]

    def _deliver(self, message: _Message) -> bool:
        import apprise

        try:
            if (service := parse_address(self._url)) is None:
                return False
            service.socket_connect_timeout = service.socket_read_timeout = self._timeout_s
            sender = apprise.Apprise(service)
            return bool(sender.notify(message.body, message.title, body_format=apprise.NotifyFormat.TEXT))
        except Exception:  # its text may quote the address, so it is not shown
            return False


class Escalator:
    def __init__(self, urls: Sequence[str], timeout_s: float, retries: int, pause_s: float = 2.0) -> None:
        self._couriers = [_Courier(n, url, timeout_s, retries, pause_s) for n, url in enumerate(urls, 1)]

    @property
    def failures(self) -> list[str]:
        """For each address whose last message was lost, a sentence that names it by number only."""
        return [courier.failure for courier in self._couriers if courier.failure]

    def send(self, title: str, body: str, topic: str = "", matters_s: float = 0.0) -> None:
        """After the retries, it is tried every 30 s for `matters_s`, or until its topic is withdrawn."""
        until = time.monotonic() + matters_s if matters_s else -math.inf
        for courier in self._couriers:
            courier.add(_Message(title, body, topic, until))

    def withdraw(self, topic: str) -> None:
        """Stop trying the messages on `topic` that have failed so far."""
        for courier in self._couriers:
            courier.withdraw(topic)

    def close(self, wait_s: float = 0.0) -> bool:
        """Stop after a last try at what is queued. Says whether all of it was dealt with inside `wait_s`."""
        deadline = time.monotonic() + wait_s
        for courier in self._couriers:
            courier.close()
        for courier in self._couriers:
            courier.thread.join(max(deadline - time.monotonic(), 0))
        LOG_LINES.finish(max(deadline - time.monotonic(), 0))
        return not any(courier.thread.is_alive() for courier in self._couriers)
