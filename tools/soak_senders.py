"""The soak's two faulty headsets. Each keeps a ledger of what should have been stored and announced."""

import hashlib
import math
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator

import numpy as np

from monitor.recording import Chunk
from monitor.sources.source import SourceKind
from monitor.sources.stream_clock import StreamClock
from monitor.sources.wearer import Wearer, WearerState
from tools.fake_muse import PACKET, FakeMuse

RATE_HZ = 256
_FAULT_EVERY_S = 60
_OUTAGES = ("outage", "hidden loss", "sleep", "restart")
_CLOCK_STEPS_S = {"clock ahead": 3600, "clock back": -3060, "restart": -1e6}


class Ledger:
    def __init__(self) -> None:
        self.digest, self.sent = hashlib.sha256(), 0
        self.faults: Counter[str] = Counter()
        self.outages_at: list[int] = []  # samples sent before each

    def enter(self, samples: np.ndarray) -> None:
        self.digest.update(samples.tobytes())
        self.sent += len(samples)

    def next_fault(self, kinds: tuple[str, ...]) -> str:
        fault = kinds[self.faults.total() % len(kinds)]
        self.faults[fault] += 1
        if fault in _OUTAGES:
            self.outages_at.append(self.sent)
        return fault


def condition_at(time_s: float, loose: tuple[int, ...] = ()) -> WearerState:
    """About once an hour the wearer tires, blinks slowly, closes the eyes for a while, and recovers."""
    drowsiness, second = (1 - math.cos(time_s / 600)) / 2, int(time_s)
    closed = drowsiness > 0.9 and second % 200 < 25
    return WearerState(drowsiness, closed, loose, slow_blink=drowsiness > 0.6 and second % 15 == 0)


class HurriedHeadset:
    """A live source on a clock of its own, which runs as fast as the worker can follow."""

    kind: SourceKind = "live"
    name, problem = "Soak test", "An injected outage."
    _FAULTS = (*_OUTAGES, "nan", "zeros", "burst", "clock ahead", "clock back", "loose")

    def __init__(self, seconds: float, seed: int) -> None:
        self.rate_hz: float | None = None
        self.finished = False
        self.now_s = 0.0
        self.ready: Callable[[], bool] = lambda: True
        self.ledger = Ledger()
        self._random = np.random.default_rng(seed)
        self._stream_clock = StreamClock(lambda: self.now_s)
        self._stream_clock.nominal_hz = 220  # wrong on purpose
        self._steps = self._story(seconds, Wearer(RATE_HZ, seed))
        self._stamp = 1.7e9

    def read(self) -> list[Chunk]:
        if not self.ready():
            return []
        chunks = next(self._steps, None)
        self.finished, self.rate_hz = chunks is None, self._stream_clock.rate_hz
        return chunks or []

    def silence_s(self) -> float:
        return self._stream_clock.silence_s()

    def close(self) -> None:
        self.finished = True

    def _story(self, seconds: float, wearer: Wearer) -> Iterator[list[Chunk]]:
        while True:
            for _ in range(_FAULT_EVERY_S):
                yield self._send(wearer.next_second(condition_at(self.now_s)))
            if self.now_s >= seconds:
                return
            fault = self.ledger.next_fault(self._FAULTS)
            yield from self._interrupt(fault)
            length = {"burst": 2, "loose": 12}.get(fault, 1)
            condition = condition_at(self.now_s, (1, 2, 3) if fault == "loose" else ())
            samples = np.concatenate([wearer.next_second(condition) for _ in range(length)])
            if fault in ("nan", "zeros"):
                samples[24:36, self._random.integers(4)] = np.nan if fault == "nan" else 0
            yield from map(self._send, [samples] if fault == "burst" else np.split(samples, length))

    def _interrupt(self, fault: str) -> Iterator[list[Chunk]]:
        self._stamp += _CLOCK_STEPS_S.get(fault, 0)
        for _ in range(self._random.integers(4, 20) if fault in _OUTAGES else 0):
            self.now_s += 1
            self._stamp += fault == "outage"
            if fault != "sleep":  # a sleeping laptop runs no watchdog
                yield self._stream_clock.add(np.empty((0, 4)), np.empty(0))
        if fault == "restart":
            self._stream_clock.interrupt()

    def _send(self, samples: np.ndarray) -> list[Chunk]:
        stamps = self._stamp + np.arange(1, len(samples) + 1) / RATE_HZ
        self._stamp, self.now_s = stamps[-1], self.now_s + len(samples) / RATE_HZ
        self.ledger.enter(samples)
        return self._stream_clock.add(samples, stamps)


class LslHeadset:
    """Sends through a real outlet on loopback, in real time, until it is closed."""

    _FAULTS = ("outage", "repeats", "restart", "lost packets", "stalls", "clock ahead", "clock back")
    _SPELL_S = 15  # of each fault, and twice that of good signal before it: a whole number of packets

    def __init__(self, seed: int) -> None:
        self.ledger = Ledger()
        self._muse = FakeMuse()
        self.source_id = self._muse.source_id
        self._wearer = Wearer(RATE_HZ, seed)
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def close(self) -> None:
        """Returns at the end of a spell of good signal."""
        self._closing.set()
        self._thread.join()

    def _run(self) -> None:
        self._await_listener()
        while True:
            self._play(2 * self._SPELL_S)
            if self._closing.is_set():
                return
            fault = self.ledger.next_fault(self._FAULTS)
            if fault in _OUTAGES:
                self._fall_silent(restart=fault == "restart")
            else:
                self._muse.stamp += _CLOCK_STEPS_S.get(fault, 0)
                self._play(self._SPELL_S, fault)

    def _fall_silent(self, restart: bool) -> None:
        time.sleep(2)  # what is still in an outlet would end with it
        if restart:
            self._muse.close()
        time.sleep(6)
        if restart:
            self._muse = FakeMuse(source_id=self.source_id)
        self._await_listener()

    def _await_listener(self) -> None:
        while not self._muse.outlet.have_consumers():
            time.sleep(0.02)
        self._muse.stamp, self._due = time.time(), time.monotonic()

    def _play(self, seconds: int, fault: str = "") -> None:
        samples = np.concatenate([self._wearer.next_second(WearerState()) for _ in range(seconds)])
        for number, packet in enumerate(np.split(samples, len(samples) // PACKET), 1):
            self._due += PACKET / RATE_HZ
            stall_s = 0.25 * (fault == "stalls" and number % 20 == 0)
            time.sleep(max(self._due + stall_s - time.monotonic(), 0))
            if fault == "lost packets" and number % 7 == 0:
                self._muse.stamp += PACKET / RATE_HZ
                continue
            if fault == "repeats":
                stamp = self._muse.stamp
                self._muse.push(packet)
                self._muse.stamp = stamp
            self._muse.push(packet)
            self.ledger.enter(packet + 0.0)  # as sent: adding the offset turns -0 into 0
