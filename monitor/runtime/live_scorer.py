"""The worker's step: from the ring buffer, through the pipeline, to readings.

When it falls behind it leaves out the forest, and nothing else, so it never builds a backlog.
"""

import math
import threading
import time
from collections import deque
from collections.abc import Iterator
from dataclasses import asdict
from itertools import pairwise

import numpy as np

from monitor.dsp.ring_buffer import RingBuffer
from monitor.dsp.spectrum import WINDOW_S
from monitor.pipeline import Chooser, feed
from monitor.reading import Reading, Thresholds
from monitor.runtime.forest_queue import QueuedMeter
from monitor.runtime.plan import Plan
from monitor.runtime.signal_ring import END_TIME, GAP_BEFORE, MOTION
from monitor.signs.detector import CLOSE_EYES
from monitor.storage.session_format import Control

PIPELINE_CONTROLS = ("recalibrate", "thresholds", CLOSE_EYES)
_PATIENCE_S = 0.75


class LiveScorer:
    def __init__(self, plan: Plan, rate_hz: float, ring: RingBuffer) -> None:
        self._meter = QueuedMeter(plan.forest_queue) if plan.forest_queue else None
        self.pipeline = plan.pipeline(rate_hz, self._meter)
        self.stride = 1  # run the forest on every so-manyth window
        self.phase = 0  # which of them, so that wearers take turns
        self.missed = 0  # windows that went without the forest, to catch up
        self.cost_s = 0.0  # processor time of the latest window that had it
        self.cursor = 0
        self._plan, self.rate_hz, self._ring = plan, rate_hz, ring
        self._controls = deque(control for control in plan.controls if control.name in PIPELINE_CONTROLS)
        self._lock = threading.Lock()
        self._scored_s = plan.start_s + WINDOW_S  # so that a crew takes turns from its first window

    def request(self, name: str, thresholds: Thresholds | None = None) -> None:
        """Any thread may ask; the change is made between two samples, and replaces replayed ones like it."""
        with self._lock:
            others = [control for control in self._controls if control.name != name]
            asked = Control(0.0, name, asdict(thresholds) if thresholds else None)
            self._controls = deque(sorted([*others, asked], key=lambda control: control.time_s))

    def step(self, waiting_since: float | None = None) -> Iterator[Reading | Control]:
        """Deal with all new samples. Once they have waited too long, only the newest window gets a score."""
        expected = self.cursor
        rows, written = self._ring.read(expected)
        yield from self._apply_controls()
        if len(rows):
            if written - len(rows) > expected:  # the writer has overtaken us
                rows[0, GAP_BEFORE] = rows[0, END_TIME] - 1 / self.rate_hz - self.pipeline.time_s
            forest_due = self._forest_chooser(rows[-1, END_TIME], waiting_since)
            for start, stop in pairwise(sorted({0, *np.flatnonzero(rows[:, GAP_BEFORE]), len(rows)})):
                self.pipeline.skip(float(rows[start, GAP_BEFORE]))
                yield from self._feed(rows[start:stop], forest_due)
        self.cursor = written

    def _wanted(self, time_s: float) -> bool:
        return self._plan.only_at is None or round(time_s, 3) in self._plan.only_at

    def _forest_chooser(self, newest_s: float, waiting_since: float | None) -> Chooser:
        def due(time_s: float) -> bool:
            if self._plan.only_at is not None:
                return round(time_s, 3) not in self._plan.held_at
            hop_s = self._plan.hop_s
            our_turn = (math.floor(time_s / hop_s + 1e-6) + self.phase) % self.stride == 0
            if not our_turn and time_s - self._scored_s < (self.stride - 0.5) * hop_s:
                return False
            late = waiting_since is not None and time.monotonic() - waiting_since > _PATIENCE_S
            if late and newest_s - time_s > (self.stride + 0.1) * hop_s:
                self.missed += 1
                return False
            if self._plan.forest_queue and (late or self._plan.forest_queue.is_slow):
                # It tries again at the next window. One crowded moment is no overload.
                self.missed += time_s - self._scored_s > 2 * self.stride * hop_s
                return False
            self._scored_s = time_s
            return True

        return due

    def _feed(self, rows: np.ndarray, forest_due: Chooser) -> Iterator[Reading | Control]:
        """In pieces that end where a control is due."""
        while len(rows):
            with self._lock:
                until_s = self._controls[0].time_s - self.pipeline.time_s if self._controls else math.inf
            count = max(round(min(until_s, 1.0) * self.rate_hz), 1)
            piece, rows, started = rows[:count], rows[count:], self._spent_s()
            samples, motion = piece[:, :GAP_BEFORE], piece[:, MOTION]
            readings = list(
                feed(self.pipeline, samples, 0.0, motion, wanted=self._wanted, forest_due=forest_due)
            )
            if scored := sum(not reading.score_held for reading in readings):
                self.cost_s = (self._spent_s() - started) / scored
            yield from readings
            yield from self._apply_controls()

    def _spent_s(self) -> float:
        return self._meter.spent_s if self._meter else time.thread_time()

    def _apply_controls(self) -> Iterator[Control]:
        while True:
            with self._lock:
                if not self._controls or self._controls[0].time_s > self.pipeline.time_s + 0.5 / self.rate_hz:
                    return
                control = self._controls.popleft()
            if control.name == "recalibrate":
                self.pipeline.recalibrate()
            elif control.name == "thresholds":
                self.pipeline.thresholds = Thresholds(**control.value)
            else:
                self.pipeline.cue(control.name)
            yield Control(self.pipeline.time_s, control.name, control.value)
