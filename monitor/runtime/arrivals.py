"""Tells a new headset on LSL from one that is being watched already, and opens it."""

import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor

from monitor.errands import background_log
from monitor.sources.discovery import FORGET_AFTER_S, Discovery, Inlet, NotAMuseError, Stream, StreamError
from monitor.sources.lsl import LslSource

log = background_log(__name__)

_OPEN_AT_ONCE = 16
_FLOWING_S = 1.0
_LIST_EVERY_S = 0.5


class SharedDiscovery(Discovery):
    """Lists on a thread of its own. A long list takes seconds on a busy computer, and any reader that
    waited for it would take its own headset for silent.
    """

    def __init__(self) -> None:
        self._listed: list[Stream] = []
        super().__init__()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._keep_listing, name="discovery", daemon=True)

    def everything(self) -> list[Stream]:
        return self._listed

    def start(self) -> None:
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        if self._thread.is_alive():
            self._thread.join()

    def _keep_listing(self) -> None:
        while not self._closing.is_set():
            self._listed = super().everything()
            self._closing.wait(_LIST_EVERY_S)


class Arrivals:
    def __init__(self) -> None:
        self.discovery = SharedDiscovery()
        self._settled: set[str] = set()  # the uids of streams that need no second look
        self._opening: dict[str, tuple[Future[Inlet], float]] = {}
        self._pool = ThreadPoolExecutor(_OPEN_AT_ONCE, "opening")  # a dead stream must not hold up the others

    def poll(self, watched: Sequence[LslSource]) -> Iterator[LslSource]:
        """A source for each new headset, even one that is silent or does not answer."""
        streams, watched = self.discovery.streams(), list(watched)
        listed = {stream.uid for stream in streams}
        self._opening = {uid: attempt for uid, attempt in self._opening.items() if uid in listed}
        for stream in streams:
            if stream.uid not in self._settled and self._is_new(stream, watched, listed):
                if source := self._open(stream):
                    watched.append(source)
                    yield source
            else:
                self._opening.pop(stream.uid, None)

    def has_twin(self, stream: Stream) -> bool:
        """Whether another sender looks just the same, so that a name cannot be tied to either."""
        others = (other for other in self.discovery.streams() if other.uid != stream.uid)
        return not stream.unique and any(other.headset == stream.headset for other in others)

    def reopen(self, stream: Stream) -> LslSource:
        """Another reader of a headset that is known. Its sender may have restarted since."""
        listed = self.discovery.streams()
        if stream.uid not in {other.uid for other in listed} and not self.has_twin(stream):
            stream = next((other for other in listed if other.headset == stream.headset), stream)
        return LslSource(stream, self.discovery)

    def close(self) -> None:
        self.discovery.close()
        self._pool.shutdown(wait=False, cancel_futures=True)
        self._opening = {}

    def _is_new(self, stream: Stream, watched: Sequence[LslSource], listed: set[str]) -> bool:
        alike = [(s, s.stream.uid) for s in watched if s.stream and s.stream.headset == stream.headset]
        if alike and (stream.unique or any(uid == stream.uid for _, uid in alike)):
            self._settled.add(stream.uid)  # its own source takes it up
            return False
        # A twin is told from a restart only by running beside the first, or if nothing would take it up.
        return all(
            (uid in listed and source.silence_s() < _FLOWING_S) if source.rate_hz else not stream.source_id
            for source, uid in alike
        )

    def _open(self, stream: Stream) -> LslSource | None:
        if stream.uid not in self._opening:
            self._opening[stream.uid] = self._pool.submit(Inlet, stream), time.monotonic()
        attempt, since = self._opening[stream.uid]
        if not attempt.done():
            return None
        source = None
        try:
            source = LslSource(attempt.result(), self.discovery)
        except NotAMuseError as error:
            log.info("%s", error)
        except StreamError:
            if time.monotonic() - since < 2 * FORGET_AFTER_S:
                return None  # it may have ended, and not yet have left the list
            source = LslSource(stream, self.discovery)
        self._settled.add(stream.uid)
        del self._opening[stream.uid]
        return source
