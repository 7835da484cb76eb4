"""Hours of faulty signal, faster than real time, through the real worker, recorder and window.

    python -m tools.soak [--hours 8]

The exit status is 1 if memory grows, a sample is not in the session file, or an outage goes unannounced.
"""

import argparse
import hashlib
import os
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator

import numpy as np
import psutil

from monitor import read_recording
from monitor.recording import Chunk
from monitor.runtime.options import Options
from monitor.runtime.plan import make_plan
from monitor.runtime.wearer_session import WearerSession
from monitor.sources.source import SourceKind
from monitor.sources.stream_clock import StreamClock
from monitor.sources.wearer import Wearer, WearerState
from monitor.storage.session_reader import read_session_log

_FAULTS = (
    "outage",
    "nan",
    "hidden loss",
    "zeros",
    "sleep",
    "burst",
    "clock ahead",
    "restart",
    "clock back",
    "loose",
)
_FAULT_EVERY_S = 60
_RATE_HZ = 256


class FaultyHeadset:
    """A live source on a clock of its own, which runs as fast as the worker can follow."""

    kind: SourceKind = "live"
    name, problem = "Soak test", "An injected outage."

    def __init__(self, seconds: float, seed: int) -> None:
        self.rate_hz: float | None = None
        self.finished = False
        self.now_s = 0.0
        self.ready: Callable[[], bool] = lambda: True
        self.digest, self.sent = hashlib.sha256(), 0
        self.faults: Counter[str] = Counter()
        self.outages_at: list[int] = []  # samples sent before each
        self._random = np.random.default_rng(seed)
        self._timeline = StreamClock(lambda: self.now_s)
        self._timeline.nominal_hz = 220  # wrong on purpose
        self._steps = self._story(seconds, Wearer(_RATE_HZ, seed))
        self._stamp = 1.7e9

    def read(self) -> list[Chunk]:
        if not self.ready():
            return []
        chunks = next(self._steps, None)
        self.finished, self.rate_hz = chunks is None, self._timeline.rate_hz
        return chunks or []

    def silence_s(self) -> float:
        return self._timeline.silence_s()

    def close(self) -> None:
        self.finished = True

    def _story(self, seconds: float, wearer: Wearer) -> Iterator[list[Chunk]]:
        while self.now_s < seconds:
            drowsiness = (1 - np.cos(self.now_s / 600)) / 2
            for _ in range(_FAULT_EVERY_S):
                yield self._send(wearer.next_second(WearerState(drowsiness)))
            fault = _FAULTS[self.faults.total() % len(_FAULTS)]
            self.faults[fault] += 1
            yield from self._interrupt(fault)
            length = {"burst": 2, "loose": 12}.get(fault, 1)
            condition = WearerState(drowsiness, loose=(1, 2, 3) if fault == "loose" else ())
            samples = np.concatenate([wearer.next_second(condition) for _ in range(length)])
            if fault in ("nan", "zeros"):
                samples[24:36, self._random.integers(4)] = np.nan if fault == "nan" else 0
            yield from map(self._send, [samples] if fault == "burst" else np.split(samples, length))

    def _interrupt(self, fault: str) -> Iterator[list[Chunk]]:
        self._stamp += {"clock ahead": 3600, "clock back": -3060, "restart": -1e6}.get(fault, 0)
        if fault not in ("outage", "hidden loss", "sleep", "restart"):
            return
        self.outages_at.append(self.sent)
        for _ in range(self._random.integers(4, 20)):
            self.now_s += 1
            self._stamp += fault == "outage"
            if fault != "sleep":  # a sleeping laptop runs no watchdog
                yield []
        if fault == "restart":
            self._timeline.interrupt()

    def _send(self, samples: np.ndarray) -> list[Chunk]:
        stamps = self._stamp + np.arange(1, len(samples) + 1) / _RATE_HZ
        self._stamp, self.now_s = stamps[-1], self.now_s + len(samples) / _RATE_HZ
        self.digest.update(samples.tobytes())
        self.sent += len(samples)
        return self._timeline.add(samples, stamps)


def soak(hours: float, seed: int) -> bool:
    from PyQt5.QtCore import QTimer

    from monitor.ui.app import make_app
    from monitor.ui.window import MainWindow

    app, options, source = make_app(), Options(), FaultyHeadset(hours * 3600, seed)
    run, window = WearerSession(source, make_plan(options), options, poll_s=0.002), MainWindow(options)
    engine = run.engine
    source.ready = lambda: engine.scorer is None or engine.scorer.cursor == engine.ring.written
    memory: list[tuple[float, int]] = []

    def operate() -> None:
        window.acknowledge()
        memory.append((source.now_s, psutil.Process().memory_info().rss))
        if window.dashboard and len(memory) % 4 == 0:
            window.dashboard.toggle_details()
        if run.done.is_set() or run.monitor.failure:
            app.quit()

    began = time.monotonic()
    window.watch(run)
    window.show()
    QTimer(window, timeout=operate).start(500)
    app.exec_()
    window.close()
    print(f"{source.now_s / 3600:.1f} h at {source.now_s / (time.monotonic() - began):.0f} times real time")
    print(f"{source.faults.total()} faults: {dict(source.faults)}")
    verdicts = [_memory_is_flat(memory, min(3600, hours * 1800)), *_session_is_whole(run, source)]
    return all(verdicts) and run.monitor.failure is None


def _memory_is_flat(memory: list[tuple[float, int]], settled_s: float) -> bool:
    later = [size for time_s, size in memory if time_s >= settled_s]
    growth = max(later) / later[0] - 1
    print(f"Memory: {later[0] / 1e6:.0f} MB after {settled_s / 3600:g} h, then at most {growth:+.1%}")
    return growth < 0.1


def _session_is_whole(run: WearerSession, source: FaultyHeadset) -> tuple[bool, bool]:
    assert run.session_path
    recording, digest = read_recording(run.session_path), hashlib.sha256()
    time_at, count, time_s = {}, 0, 0.0
    for chunk in recording.chunks():
        digest.update(chunk.samples.tobytes())
        count, time_s = count + len(chunk.samples), time_s + chunk.gap_s + len(chunk.samples) / _RATE_HZ
        time_at[count] = time_s
    whole = digest.digest() == source.digest.digest()
    megabytes = run.session_path.stat().st_size / 1e6
    print(f"Samples: {source.sent} sent, {count} stored in {megabytes:.0f} MB, identical: {whole}")
    log = read_session_log(run.session_path)
    raised = np.array([a.time_s for a in log.alarms if (a.kind, a.status) == ("not_monitoring", "raised")])
    starts = [time_at.get(sent, np.inf) for sent in source.outages_at]
    delays = [min(raised[raised >= start] - start, default=np.inf) for start in starts]
    print(f"Outages: {len(delays)}, announced within {max(delays, default=0):.1f} s; {len(raised)} alarms")
    return whole, max(delays, default=0) <= 5


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--hours", type=float, default=8)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    if sys.platform == "linux" and not os.environ.get("DISPLAY"):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with tempfile.TemporaryDirectory() as home:
        os.environ["FATIGUE_MONITOR_HOME"] = home
        sys.exit(0 if soak(arguments.hours, arguments.seed) else 1)


if __name__ == "__main__":
    main()
