"""A headset on LSL. It binds to the first one that sends data, and afterwards returns only to that one."""

import logging
import time

from monitor.recording import Chunk
from monitor.sources.discovery import Discovery, Inlet, Stream, StreamError
from monitor.sources.source import SourceKind
from monitor.sources.stream_clock import StreamClock

log = logging.getLogger(__name__)

_SEARCH_EVERY_S = 0.25
_SEARCH_AFTER_S = 2.0
_NO_DATA = "The stream is there but sends nothing. Check that the headset is on and in range."


class LslSource:
    kind: SourceKind = "live"
    finished = False

    def __init__(
        self, wanted: str | Stream | Inlet | None = None, discovery: Discovery | None = None
    ) -> None:
        """`wanted` is a stream's name, source id or label, one found or opened already, or None for any."""
        self._discovery = discovery or Discovery()
        self._wanted = wanted if isinstance(wanted, str) else None
        self._inlets = {wanted.stream.uid: wanted} if isinstance(wanted, Inlet) else {}
        wanted = wanted.stream if isinstance(wanted, Inlet) else wanted
        self.stream = wanted if isinstance(wanted, Stream) else None
        self.name = self.stream.label if self.stream else self._wanted or "any Muse"
        self.rate_hz: float | None = None
        self.problem = self._not_found()
        self._timeline = StreamClock()
        self._current: Inlet | None = None
        self._twins: set[str] = set()  # other senders that look the same, and ran beside ours
        self._search_at = 0.0

    def read(self) -> list[Chunk]:
        chunks = self._pull()
        if time.monotonic() >= self._search_at:
            self._search()
            self._search_at = time.monotonic() + _SEARCH_EVERY_S
        return chunks

    def silence_s(self) -> float:
        return self._timeline.silence_s()

    def close(self) -> None:
        self._inlets, self._current = {}, None

    def _pull(self) -> list[Chunk]:
        for uid, inlet in list(self._inlets.items()):
            try:
                samples, stamps = inlet.pull()
            except StreamError:
                del self._inlets[uid]
                self._current = None if inlet is self._current else self._current
                continue
            if len(stamps):
                if inlet is not self._current:
                    self._bind(inlet)
                chunks = self._timeline.add(samples, stamps)
                self.rate_hz = self._timeline.rate_hz
                self.problem = self._timeline.problem or _NO_DATA
                return chunks
        return []

    def _bind(self, inlet: Inlet) -> None:
        others = [other.stream.label for other in self._inlets.values() if other is not inlet]
        self.name = self.name if self.stream else inlet.stream.label
        self.stream = inlet.stream
        self._current, self._inlets = inlet, {inlet.stream.uid: inlet}
        self._timeline.nominal_hz = inlet.stream.rate_hz
        self._timeline.interrupt()
        log.info("Reading %s.", self.name)
        if others:
            log.info("Also found: %s. Choose one with --stream, or all with --all.", ", ".join(others))

    def _search(self) -> None:
        if self._current and self.silence_s() < _SEARCH_AFTER_S:
            if not self._current.stream.source_id:
                self._twins |= {stream.uid for stream in self._discovery.streams()} - set(self._inlets)
            return
        candidates = [stream for stream in self._discovery.streams() if self._accepts(stream)]
        if not candidates:
            self.problem = self._not_found()
        for stream in candidates:
            try:
                if stream.uid not in self._inlets:
                    self._inlets[stream.uid] = Inlet(stream)
                self.problem = self._timeline.problem or _NO_DATA
            except StreamError as error:
                self.problem = str(error)

    def _accepts(self, stream: Stream) -> bool:
        if self.stream is None:
            return self._wanted in (None, stream.name, stream.source_id, stream.label)
        if not stream.source_id and self.rate_hz is None:
            return stream.uid == self.stream.uid
        return stream.headset == self.stream.headset and stream.uid not in self._twins

    def _not_found(self) -> str:
        if self.stream:
            return (
                "The stream has gone. Check the headset and its program; monitoring resumes when it returns."
            )
        named = f" named “{self._wanted}”" if self._wanted else ""
        return (
            f"No EEG stream{named} was found. Start muselsl or BlueMuse, or use --bluetooth; "
            "for a stream on another computer, add --network."
        )
