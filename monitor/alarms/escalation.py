"""Carries ignored alarms to people outside the room, through apprise, on threads of its own."""

import logging
import queue
import threading
import time
from collections.abc import Sequence
from typing import Any

log = logging.getLogger(__name__)


def parse_address(url: str) -> Any | None:
    """The apprise service for `url`, or None when apprise does not know the form."""
    # These libraries log whole addresses, tokens included.
    for name in ("apprise", "urllib3", "requests_oauthlib", "oauthlib"):
        logging.getLogger(name).propagate = False
        logging.getLogger(name).handlers = [logging.NullHandler()]
    import apprise

    return apprise.Apprise.instantiate(url, suppress_exceptions=True)


class _Courier:
    """Serves one address, so that a slow service delays no other."""

    def __init__(self, number: int, url: str, timeout_s: float, retries: int, pause_s: float) -> None:
        self.failure = ""
        self.outbox: queue.SimpleQueue[tuple[str, str] | None] = queue.SimpleQueue()
        self._number, self._url = number, url
        self._timeout_s, self._retries, self._pause_s = timeout_s, retries, pause_s
        self.thread = threading.Thread(target=self._run, name=f"notify-{number}", daemon=True)
        self.thread.start()

    def _run(self) -> None:
        while message := self.outbox.get():
            for attempt in range(self._retries + 1):
                time.sleep(self._pause_s * attempt)
                if self._deliver(*message):
                    self.failure = ""
                    break
            else:
                self.failure = (
                    f"“{message[0]}” could not be delivered to notification address {self._number}. "
                    "Check the address in Settings, and the network."
                )
                log.warning("%s", self.failure)

    def _deliver(self, title: str, body: str) -> bool:
        import apprise

        service = parse_address(self._url)
        if service is None:
            return False
        service.socket_connect_timeout = service.socket_read_timeout = self._timeout_s
        try:
            return bool(apprise.Apprise(service).notify(body, title, body_format=apprise.NotifyFormat.TEXT))
        except Exception:  # its text may quote the address, so it is not shown
            return False


class Escalator:
    def __init__(self, urls: Sequence[str], timeout_s: float, retries: int, pause_s: float = 2.0) -> None:
        self._couriers = [_Courier(n, url, timeout_s, retries, pause_s) for n, url in enumerate(urls, 1)]

    @property
    def failures(self) -> list[str]:
        """For each address whose last message was lost, a sentence that names it by number only."""
        return [courier.failure for courier in self._couriers if courier.failure]

    def send(self, title: str, body: str) -> None:
        for courier in self._couriers:
            courier.outbox.put((title, body))

    def close(self, wait_s: float = 0.0) -> bool:
        """Stop after what is queued. Says whether all of it was dealt with inside `wait_s`."""
        deadline = time.monotonic() + wait_s
        for courier in self._couriers:
            courier.outbox.put(None)
        for courier in self._couriers:
            courier.thread.join(max(deadline - time.monotonic(), 0))
        return not any(courier.thread.is_alive() for courier in self._couriers)
