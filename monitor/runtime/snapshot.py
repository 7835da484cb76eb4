"""What a view needs to know about a running monitor."""

import threading
from array import array
from dataclasses import dataclass

import numpy as np

from monitor.alarm_event import Level
from monitor.alarms.machine import Alarm
from monitor.reading import Reading, Thresholds

CONNECTING, NOT_MONITORING, ENDED = "connecting", "not_monitoring", "ended"
_WORST_FIRST = ("fatigued", NOT_MONITORING, "poor_signal", "caution", CONNECTING, "calibrating", "ok", ENDED)


@dataclass(frozen=True)
class Snapshot:
    time_s: float
    state: str  # a reading's state, or one of the three above
    reading: Reading | None  # never an old one
    problem: str  # why there is no reading
    alarms: tuple[Alarm, ...]
    warnings: tuple[str, ...]
    thresholds: Thresholds
    hop_s: float

    @property
    def unanswered(self) -> Alarm | None:
        return next((alarm for alarm in self.alarms if not alarm.acknowledged), None)

    @property
    def rank(self) -> tuple[int, int, float]:
        """Sorts the wearer who most needs attention first."""
        alarm = self.unanswered
        urgency = 2 if alarm is None else int(alarm.level is Level.CAUTION)
        closed = self.reading is not None and self.reading.eyes_closed
        score = round(self.reading.fatigue or 0, 1) if self.reading else 0  # coarse, so tiles seldom move
        return urgency, -1 if closed else _WORST_FIRST.index(self.state), -score


class Trend:
    """Time, score and blink rate of every reading, at 24 bytes each. NaN breaks the line at an outage."""

    def __init__(self, longest_step_s: float) -> None:
        self.longest_step_s = longest_step_s
        self._values = array("d")
        self._lock = threading.Lock()

    def __len__(self) -> int:
        return len(self._values) // 3

    def add(self, reading: Reading) -> None:
        values = [np.nan if value is None else value for value in (reading.fatigue, reading.blinks_per_min)]
        with self._lock:
            if self._values and reading.time_s - self._values[-3] > self.longest_step_s:
                self._values.extend((self._values[-3], np.nan, np.nan))
            self._values.extend((reading.time_s, *values))

    def columns(self, last: int = 0) -> np.ndarray:
        """(3, n): all of them, or the `last` so many."""
        with self._lock:
            return np.frombuffer(self._values[-3 * last :]).reshape(-1, 3).T
