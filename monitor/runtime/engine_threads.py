"""The two threads that drive an engine. Each runs the watchdog, so either notices when the other stops."""

import math
import threading
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext

from monitor.errands import background_log
from monitor.errors import InputError
from monitor.recording import Chunk
from monitor.runtime.engine import Engine
from monitor.sources.player import Player
from monitor.sources.source import Source, arrival_clock

log = background_log(__name__)

_WATCH_EVERY_S = 0.5
CONNECT_S = 60.0  # a source may take this long over its steps before the first sample


class EngineThreads:
    def __init__(
        self, source: Source, engine: Engine, duration_s: float | None = None, poll_s: float = 0.03
    ) -> None:
        self.source, self.engine = source, engine
        self.on_signal: Callable[[Chunk, float], None] | None = None
        self.failure: Exception | None = None
        self.done = threading.Event()
        self._end_s = math.inf if duration_s is None else duration_s
        self.poll_s = poll_s
        self._began = arrival_clock()
        self._stopping, self._work, self._scored = threading.Event(), threading.Event(), threading.Event()
        self._reader = self._thread("Reading the signal", self._read)
        self._worker = self._thread("Scoring", self._score)

    def start(self) -> None:
        self._began = arrival_clock()
        self._worker.start()
        self._reader.start()

    def stop(self) -> None:
        """Returns once everything received has been scored. The source stays open."""
        self._stopping.set()
        for thread in (self._reader, self._worker):
            self._work.set()
            if thread.is_alive():
                thread.join(timeout=10)
        self.engine.ended = True
        self.done.set()

    def _thread(self, job: str, loop: Callable[[], None]) -> threading.Thread:
        def guarded() -> None:
            try:
                loop()
            except Exception as error:
                self.failure = error
                if not isinstance(error, InputError):
                    log.exception("%s failed.", job)
                self.engine.break_down(f"{job} failed ({error}). Start the session again.")
                if self.source.kind != "live":
                    self._stopping.set()
                    self.done.set()

        return threading.Thread(target=guarded, name=job, daemon=True)

    def _turn(self, first: bool = False) -> AbstractContextManager[None]:
        turns = self.engine.plan.turns
        return turns.taken(first) if turns else nullcontext()

    def _read(self) -> None:
        source, engine = self.source, self.engine
        chunks: list[Chunk] = []
        while not self._stopping.is_set():
            # A silent source may wait as it reconnects, and a reader held back would look like silence.
            with self._turn(first=True) if chunks else nullcontext():
                chunks = source.read()
                for chunk in chunks:
                    self._hand_over(chunk)
            if chunks:
                self._work.set()
            if source.kind != "live":
                self._wait_for_worker()  # nothing is lost by waiting, so nothing is skipped
            self._watch()
            waited_s = engine.time_s if engine.scorer or source.kind != "live" else self._waited_s()
            # Late samples get a moment to arrive before a live run ends by the clock.
            if source.finished or engine.received_s >= self._end_s or waited_s >= self._end_s + 1:
                self._wait_for_worker()
                self._stopping.set()
                engine.ended = True
                self.done.set()
            elif not (isinstance(source, Player) and source.hurried):
                self._stopping.wait(self.poll_s)

    def _hand_over(self, chunk: Chunk) -> None:
        if not len(chunk.samples):
            return
        rate_hz = self.source.rate_hz
        assert rate_hz
        room_s = self._end_s - self.engine.received_s - chunk.gap_s
        if room_s < len(chunk.samples) / rate_hz:
            count = math.ceil(room_s * rate_hz)
            if count <= 0:
                self._end_s = self.engine.received_s
                return
            chunk = chunk.split(count)[0]
        if self.on_signal:
            self.on_signal(chunk, rate_hz)
        self.engine.receive(chunk, rate_hz)

    def _wait_for_worker(self) -> None:
        scorer = self.engine.scorer
        while scorer and scorer.cursor < self.engine.ring.written and self._worker.is_alive():
            if self._stopping.is_set():
                return
            self._scored.wait(0.1)
            self._scored.clear()

    def _score(self) -> None:
        while True:
            last_round = self._stopping.is_set() and not self._reader.is_alive()
            woken = self._work.wait(0 if last_round else _WATCH_EVERY_S + self.poll_s)
            self._work.clear()
            with self._turn():
                self.engine.score()
            self._scored.set()
            if last_round:
                return
            if not woken and not self._stopping.is_set() and self.source.kind == "live":
                self._watch()

    def _watch(self) -> None:
        source, engine = self.source, self.engine
        as_of_s = engine.received_s
        if engine.scorer or not hasattr(source, "step"):
            engine.watch(source.silence_s(), source.problem, as_of_s=as_of_s)
            return
        hopeless = getattr(source, "failed", False) or self._waited_s() >= getattr(
            source, "connect_s", CONNECT_S
        )
        engine.watch(self._waited_s(), source.problem, "" if hopeless else source.step or "waiting", as_of_s)

    def _waited_s(self) -> float:
        return arrival_clock() - self._began
