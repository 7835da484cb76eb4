"""Runs a whole crew's forests in turn, on one thread for each core.

A hundred at once would crowd out the other signs, and each would need the kernel's buffers for itself.
"""

import threading
import time
from concurrent.futures import ThreadPoolExecutor

from monitor.dsp.windows import Window
from monitor.features.measurement import Measurement, Meter
from monitor.runtime.turns import Turns

_LONGEST_WAIT_S = 0.5


class ForestQueue:
    def __init__(self, cores: int, turns: Turns) -> None:
        self._turns = turns
        self._pool = ThreadPoolExecutor(cores, "forest")
        self._queued_at: dict[object, float] = {}  # of the windows that have not been started
        self._lock = threading.Lock()

    @property
    def is_slow(self) -> bool:
        """Whether a window that joined now would hold its reading up for too long."""
        with self._lock:
            oldest_at = next(iter(self._queued_at.values()), None)
        return oldest_at is not None and time.monotonic() - oldest_at > _LONGEST_WAIT_S

    def measure(self, meter: Meter, window: Window) -> tuple[Measurement, float]:
        """With the processor time that it took."""

        def job() -> tuple[Measurement, float]:
            with self._lock:
                del self._queued_at[window]
            started = time.thread_time()
            return Meter.measure(meter, window), time.thread_time() - started

        with self._lock:
            self._queued_at[window] = time.monotonic()
        with self._turns.lent():
            return self._pool.submit(job).result()


class QueuedMeter(Meter):
    def __init__(self, queue: ForestQueue) -> None:
        super().__init__()
        self.spent_s = 0.0  # on the queue's threads
        self._queue = queue

    def measure(self, window: Window, *, eyes_only: bool = False) -> Measurement:
        if eyes_only:
            return super().measure(window, eyes_only=True)
        measurement, cost_s = self._queue.measure(self, window)
        self.spent_s += cost_s
        return measurement
