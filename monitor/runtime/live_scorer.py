"""The worker's step: from the ring buffer, through the pipeline, to readings. It never builds a backlog."""

import math
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, field
from itertools import pairwise

import numpy as np

from monitor.dsp.ring_buffer import RingBuffer
from monitor.model.baseline import Baseline
from monitor.model.cognitive_load import LoadModel
from monitor.model.fatigue_model import FatigueModel
from monitor.montage import CHANNELS
from monitor.pipeline import Pipeline
from monitor.reading import Reading, Thresholds
from monitor.storage.session_format import Control

# The ring's columns: the four electrodes, then these two.
GAP_BEFORE, END_TIME = len(CHANNELS), len(CHANNELS) + 1
_PATIENCE_S = 0.75


@dataclass(frozen=True)
class Plan:
    """How to score one run."""

    model: FatigueModel
    thresholds: Thresholds
    hop_s: float = 1.0
    baseline_s: float = 60.0
    baseline: Baseline | None = None
    load_model: LoadModel | None = None  # shown in the details; it raises no alarm
    threads: int = 1
    start_s: float = 0.0
    controls: tuple[Control, ...] = ()  # replayed at their times
    only_at: frozenset[float] | None = field(default=None, repr=False)  # the windows that a live run scored

    def pipeline(self, rate_hz: float) -> Pipeline:
        pipeline = Pipeline(
            rate_hz,
            self.model,
            hop_s=self.hop_s,
            thresholds=self.thresholds,
            baseline=self.baseline,
            baseline_s=self.baseline_s,
            threads=self.threads,
        )
        if self.start_s:
            pipeline.skip(self.start_s)
        return pipeline


class LiveScorer:
    def __init__(self, plan: Plan, rate_hz: float, ring: RingBuffer) -> None:
        self.pipeline = plan.pipeline(rate_hz)
        self.stride = 1  # score every so-manyth window
        self.missed = 0  # windows dropped to catch up
        self.cost_s = 0.0  # processor time of the latest window
        self.cursor = 0
        self._plan, self.rate_hz, self._ring = plan, rate_hz, ring
        self._controls = deque(plan.controls)
        self._lock = threading.Lock()
        self._scored_s = -math.inf

    def request(self, name: str, thresholds: Thresholds | None = None) -> None:
        """Any thread may ask; the change is made between two samples, and replaces replayed ones like it."""
        with self._lock:
            self._controls = deque(control for control in self._controls if control.name != name)
            self._controls.appendleft(Control(0.0, name, asdict(thresholds) if thresholds else None))

    def step(self, waiting_since: float | None = None) -> Iterator[Reading | Control]:
        """Deal with all new samples. Once they have waited too long, only their newest window is scored."""
        expected = self.cursor
        rows, written = self._ring.read(expected)
        yield from self._apply_controls()
        if len(rows):
            if written - len(rows) > expected:  # the ring lapped us
                rows[0, GAP_BEFORE] = rows[0, END_TIME] - 1 / self.rate_hz - self.pipeline.time_s
            wanted = self._chooser(rows[-1, END_TIME], waiting_since)
            for start, stop in pairwise(sorted({0, *np.flatnonzero(rows[:, GAP_BEFORE]), len(rows)})):
                if rows[start, GAP_BEFORE]:
                    self.pipeline.skip(float(rows[start, GAP_BEFORE]))
                yield from self._push(rows[start:stop, : len(CHANNELS)], wanted)
        self.cursor = written

    def _chooser(self, newest_s: float, waiting_since: float | None) -> Callable[[float], bool]:
        def wanted(time_s: float) -> bool:
            if self._plan.only_at is not None:
                return round(time_s, 3) in self._plan.only_at
            hop_s = self._plan.hop_s
            if time_s - self._scored_s < (self.stride - 0.5) * hop_s:
                return False
            late = waiting_since is not None and time.monotonic() - waiting_since > _PATIENCE_S
            if late and newest_s - time_s > (self.stride + 0.1) * hop_s:
                self.missed += 1
                return False
            self._scored_s = time_s
            return True

        return wanted

    def _push(self, samples: np.ndarray, wanted: Callable[[float], bool]) -> Iterator[Reading | Control]:
        while len(samples):
            with self._lock:
                until_s = self._controls[0].time_s - self.pipeline.time_s if self._controls else math.inf
            # A second at a time, so that each reading goes out as soon as it is made.
            count = max(round(min(until_s, 1.0) * self.rate_hz), 1)
            started = time.thread_time()
            readings = self.pipeline.push(samples[:count], wanted)
            if readings:
                self.cost_s = (time.thread_time() - started) / len(readings)
            yield from readings
            yield from self._apply_controls()
            samples = samples[count:]

    def _apply_controls(self) -> Iterator[Control]:
        while True:
            with self._lock:
                if not self._controls or self._controls[0].time_s > self.pipeline.time_s + 0.5 / self.rate_hz:
                    return
                control = self._controls.popleft()
            if control.name == "recalibrate":
                self.pipeline.recalibrate()
            else:
                self.pipeline.thresholds = Thresholds(**control.value)
            yield Control(self.pipeline.time_s, control.name, control.value)
