"""Publishes every wearer of this process on one LSL stream, for a supervisor's screen to follow."""

import socket
import threading
import time
import uuid
from collections.abc import Callable
from typing import Any

from monitor.errands import background_log
from monitor.errors import InputError
from monitor.runtime.snapshot import Snapshot
from monitor.runtime.status_message import STREAM_TYPE, encode
from monitor.sources import liblsl

log = background_log(__name__)

_EVERY_S = 1.0
_LINGER_S = 2.5  # a session that has ended says so a few times, so that its silence is no alarm


class StatusOutlet:
    """One stream for all, because each outlet takes a port and discovery probes only so many."""

    def __init__(self) -> None:
        self._wearers: dict[str, Callable[[], Snapshot]] = {}
        self._lock = threading.Lock()
        self._thread: threading.Thread | None = None

    def add(self, snapshot: Callable[[], Snapshot]) -> str:
        with self._lock:
            self._wearers[session_id := uuid.uuid4().hex] = snapshot
            if self._thread is None:
                self._thread = threading.Thread(target=self._run, name="status", daemon=True)
                self._thread.start()
        return session_id

    def remove(self, session_id: str) -> None:
        """Slow. Call it once the session has ended."""
        time.sleep(_LINGER_S)
        with self._lock:
            self._wearers.pop(session_id, None)

    def _run(self) -> None:
        try:
            outlet = _open_outlet()
        except (InputError, RuntimeError) as error:
            log.warning("This monitor cannot be followed from another computer: %s", error)
            outlet = None
        while True:
            with self._lock:
                if not (wearers := self._wearers.copy()) or outlet is None:
                    self._thread = None
                    return
            for session_id, snapshot in wearers.items():
                outlet.push_sample([encode(session_id, snapshot())])
            time.sleep(_EVERY_S)


def _open_outlet() -> Any:
    pylsl, name = liblsl.load(), f"Fatigue monitor on {socket.gethostname()}"
    info = pylsl.StreamInfo(name, STREAM_TYPE, 1, 0, "string", f"fatigue-monitor:{uuid.uuid4().hex}")
    return pylsl.StreamOutlet(info, max_buffered=10)


STATUS_OUTLET = StatusOutlet()
