"""Saves a session in batches, on its own thread. A failing disk is a warning, never a stop."""

import sqlite3
import threading
import time
from dataclasses import replace

from monitor.errands import background_log
from monitor.recording import Chunk
from monitor.storage.session_writer import Entry, SessionWriter

log = background_log(__name__)

SAVE_EVERY_S = 0.75
_MAX_WAITING_S = 1800.0
_STUCK_S = 10.0
_PARTING_WAIT_S = 60.0


class Recorder:
    def __init__(self, writer: SessionWriter) -> None:
        self.path = writer.path
        self.save_every_s = SAVE_EVERY_S
        self._failure = ""
        self._saving_since: float | None = None
        self._writer = writer
        self._waiting: list[Entry] = []
        self._waiting_s = 0.0
        self._dropped_s = 0.0
        self._has_signal = False
        self._lock = threading.Lock()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="recorder", daemon=True)
        self._thread.start()

    @property
    def warning(self) -> str:
        since = self._saving_since
        if not self._failure and since is not None and time.monotonic() - since > _STUCK_S:
            return (
                f"Not recording: the disk that holds {self.path.parent} does not answer. Monitoring goes on."
            )
        return self._failure

    def add(self, entry: Entry) -> None:
        with self._lock:
            if self._thread.is_alive():
                self._waiting.append(entry)

    def add_signal(self, chunk: Chunk, rate_hz: float) -> None:
        """While saving fails, half an hour waits in memory; anything more becomes a gap."""
        length_s = len(chunk.samples) / rate_hz
        with self._lock:
            self._has_signal = True
            if (self.warning and self._waiting_s >= _MAX_WAITING_S) or not self._thread.is_alive():
                self._dropped_s += chunk.gap_s + length_s
                return
            self._waiting.append(replace(chunk, gap_s=chunk.gap_s + self._dropped_s))
            self._waiting_s += length_s
            self._dropped_s = 0.0

    def close(self) -> bool:
        """Save what is left. Without any signal there is no session: the file goes, and this is False."""
        self._closing.set()
        self._thread.join(_PARTING_WAIT_S)
        if not self._has_signal:
            self._writer.discard()
        return self._has_signal

    def _run(self) -> None:
        try:
            closing = False
            while not closing:
                closing = self._closing.wait(self.save_every_s)
                self._saving_since = time.monotonic()
                self._save()
                self._saving_since = None
        except Exception as error:
            self._failure = f"Not recording: saving failed ({error!r}). Start a new session to record."
            log.exception("%s", self._failure)

    def _save(self) -> None:
        with self._lock:
            entries, saved_s = self._waiting[:], self._waiting_s
        if not entries or not self._has_signal:
            return
        try:
            if self._failure:
                self._writer.write(entries[:20])  # a cheap try before packing the whole backlog again
                with self._lock:
                    del self._waiting[: len(entries[:20])]
                entries = entries[20:]
            self._writer.write(entries)
        except (sqlite3.Error, OSError) as error:
            warning = f"Not recording: {error}. Free some space in {self.path.parent}. Monitoring goes on."
            if not self._failure:
                log.warning("%s", warning)
            self._failure = warning
            return
        with self._lock:
            del self._waiting[: len(entries)]
            self._waiting_s -= saved_s
        if self._failure:
            log.warning("Recording again.")
        self._failure = ""
