"""A headset on LSL. It binds to the first one that sends data, and afterwards returns only to that one."""

import math
import time

import numpy as np

from monitor.errands import background_log
from monitor.montage import CHANNELS
from monitor.recording import Chunk
from monitor.sources.discovery import FORGET_AFTER_S, Discovery, Inlet, NotAMuseError, Stream, StreamError
from monitor.sources.side_inlets import SideInlets
from monitor.sources.source import FLOWING_S, LINK_REMEDY, SourceKind, Step
from monitor.sources.stream_clock import StreamClock

log = background_log(__name__)

_SEARCH_EVERY_S = 0.25
_SEARCH_WHILE_FLOWING_S = 1.5  # each look goes through every stream, which adds up in a large crew
_REOPEN_AFTER_S = 10.0
_NO_DATA = f"The stream is there but sends nothing. Check that the headset is on. {LINK_REMEDY}"
_NOTHING = np.empty((0, len(CHANNELS))), np.empty(0)


class LslSource:
    kind: SourceKind = "live"
    finished = False
    connect_s = 60.0  # how long the runtime may wait for the first sample before it alarms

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
        self.problem = _NO_DATA if self._inlets else self._not_found()
        self.step: Step = "waiting" if self._inlets else "searching"
        self.failed = False
        self._timeline = StreamClock()
        self._side_inlets = SideInlets()
        self._current: Inlet | None = None
        self._twins: set[str] = set()  # other senders that look the same, and ran beside ours
        self._lost = "", -math.inf  # the uid of the last stream to end, and when
        self._searched_at = -math.inf
        self._reopen_at = time.monotonic() + _REOPEN_AFTER_S
        self._heard_at = -math.inf

    def trust_stamps(self) -> None:
        """The sender times its samples by the headset's packet numbers. Call it before the first one."""
        self._timeline.stamps_are_exact = True

    def read(self) -> list[Chunk]:
        self._side_inlets.pull_into(self._timeline.side_signals)
        samples, stamps = self._pull()
        chunks = self._timeline.add(samples, stamps)
        self.rate_hz = self._timeline.rate_hz
        if len(stamps):
            self.problem, self.failed = self._timeline.problem or _NO_DATA, self._timeline.refused
            self.step = "" if self.rate_hz else "waiting"
        settled = len(stamps) and self.rate_hz and self.stream and self.stream.unique
        if time.monotonic() - self._searched_at >= (_SEARCH_WHILE_FLOWING_S if settled else _SEARCH_EVERY_S):
            self._search()
            self._searched_at = time.monotonic()
        return chunks

    def silence_s(self) -> float:
        return self._timeline.silence_s()

    def close(self) -> None:
        self._inlets, self._current, self._side_inlets = {}, None, SideInlets()

    def _pull(self) -> tuple[np.ndarray, np.ndarray]:
        for uid, inlet in list(self._inlets.items()):
            try:
                samples, stamps = inlet.pull()
            except StreamError:
                del self._inlets[uid]
                self._lost = uid, time.monotonic()
                self._current = None if inlet is self._current else self._current
                continue
            if len(stamps):
                if inlet is not self._current:
                    self._bind(inlet)
                self._heard_at = time.monotonic()
                self._reopen_at = self._heard_at + _REOPEN_AFTER_S
                return samples, stamps
        return _NOTHING

    def _bind(self, inlet: Inlet) -> None:
        others = [other.stream.label for other in self._inlets.values() if other is not inlet]
        self.name = self.name if self.stream else inlet.stream.label
        self.stream = inlet.stream
        self._current, self._inlets = inlet, {inlet.stream.uid: inlet}
        self._timeline.nominal_hz = inlet.stream.rate_hz
        self._timeline.rate_is_certain = _is_muselsl_athena(inlet.stream)
        self._timeline.interrupt()
        log.info("Reading %s.", self.name)
        if others:
            log.info("Also found: %s. Choose one with --stream, or all with --all.", ", ".join(others))

    def _search(self) -> None:
        if not self._current or time.monotonic() - self._heard_at >= FLOWING_S:
            self._open_candidates()
        elif not self._current.stream.unique:
            self._twins |= {stream.uid for stream in self._discovery.streams()} - set(self._inlets)
        # Opened before the first sample where there is no doubt about the headset, so that none is missed.
        headsets = {inlet.stream.headset: inlet.stream for inlet in self._inlets.values()}
        only = next(iter(headsets.values())) if len(headsets) == 1 else None
        self._side_inlets.follow(only or self.stream, self._discovery.everything())

    def _open_candidates(self) -> None:
        ended = self._lost[0] if time.monotonic() - self._lost[1] < FORGET_AFTER_S else ""  # yet still listed
        candidates = [s for s in self._discovery.streams() if self._accepts(s) and s.uid != ended]
        if self.rate_hz is None and self.stream and not self.stream.unique and self.stream in candidates:
            # While ours is listed and has yet to send, one that looks the same may be another headset.
            candidates = [self.stream]
        if not candidates:
            self.problem, self.step = self._discovery.problem or self._not_found(), "searching"
        # A connection to an address that the sender has left stays open and silent for ever.
        reopen = time.monotonic() >= self._reopen_at
        if reopen:
            self._reopen_at = time.monotonic() + _REOPEN_AFTER_S
        refused = 0
        for stream in candidates:
            try:
                if reopen or stream.uid not in self._inlets:
                    self._open(stream)
                self.problem, self.step = self._timeline.problem or _NO_DATA, "waiting"
            except NotAMuseError as error:
                self.problem, self.step, refused = str(error), "searching", refused + 1
            except StreamError as error:
                self.problem, self.step = str(error), "connecting"
                self._discovery.doubt()
        not_a_muse = self._wanted is not None and 0 < refused == len(candidates)
        self.failed = not_a_muse or (bool(candidates) and self._timeline.refused)

    def _open(self, stream: Stream) -> None:
        old = self._inlets.pop(stream.uid, None)
        if old and old is self._current:
            self._current, self._side_inlets = None, SideInlets()
        self._inlets[stream.uid] = Inlet(stream)

    def _accepts(self, stream: Stream) -> bool:
        if self.stream is None:
            return self._wanted is None or stream.is_called(self._wanted)
        if stream.uid == self.stream.uid:
            return True
        if not self.stream.source_id and self.rate_hz is None:
            return False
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


def _is_muselsl_athena(stream: Stream) -> bool:
    """muselsl stretches an Athena's stamps over lost packets, so that 256 Hz with loss looks like 220."""
    shape = stream.name, stream.channel_count, stream.rate_hz
    return shape == ("Muse", 4, 256) and stream.source_id.startswith("Muse")
