"""All that a view may know about one wearer. To change anything, it sends Commands."""

import threading
from array import array
from dataclasses import dataclass, field

import numpy as np

from monitor.alarm_event import CheckEvent, Level, Note
from monitor.alarms.checks import Check
from monitor.alarms.episodes import Episode
from monitor.alarms.machine import Alarm
from monitor.reading import Alertness, Reading, Sign, State, Thresholds
from monitor.recording import Event
from monitor.runtime.about import About
from monitor.runtime.signal_ring import SignalTap
from monitor.wording import STATE_WORDS, STEP_WORDS, sentence

CONNECTING, NOT_MONITORING, ENDED, PAUSED = "connecting", "not_monitoring", "ended", "paused"
_WORST_FIRST = (
    *("drowsy", NOT_MONITORING, "caution", "poor_signal", "unknown"),
    *(CONNECTING, "calibrating", "no_sign", PAUSED, ENDED),
)


class Trend:
    """Time, score and blink rate of every reading, at 24 bytes each. NaN breaks the line at an outage."""

    def __init__(self, longest_step_s: float) -> None:
        self.longest_step_s = longest_step_s
        self._values = array("d")
        self._spans: list[tuple[float, float, Alertness]] = []
        self._lock = threading.Lock()

    def __len__(self) -> int:
        return len(self._values) // 3

    def add(self, reading: Reading) -> None:
        values = [np.nan if value is None else value for value in (reading.fatigue, reading.blinks_per_min)]
        with self._lock:
            follows = bool(self._values) and reading.time_s - self._values[-3] <= self.longest_step_s
            if self._values and not follows:
                self._values.extend((self._values[-3], np.nan, np.nan))
            self._values.extend((reading.time_s, *values))
            start_s = self._spans[-1][1] if follows else reading.time_s
            if follows and self._spans[-1][2] is reading.alertness:
                start_s = self._spans.pop()[0]
            self._spans.append((start_s, reading.time_s, reading.alertness))

    def columns(self, last: int = 0) -> np.ndarray:
        """(3, n): all of them, or the `last` so many."""
        with self._lock:
            return np.frombuffer(self._values[-3 * last :]).reshape(-1, 3).T

    def spans(self) -> list[tuple[float, float, Alertness]]:
        """Start, end and alertness of each stretch. An outage has none."""
        with self._lock:
            return self._spans[:]


@dataclass(frozen=True)
class History:
    """The session so far. It is the same object until something is added."""

    episodes: tuple[Episode, ...] = ()
    checks: tuple[CheckEvent, ...] = ()
    marks: tuple[Event, ...] = ()
    notes: tuple[Note, ...] = ()

    @property
    def last_alarm_s(self) -> float | None:
        return next((e.raised.time_s for e in reversed(self.episodes) if e.raised.level is Level.ALARM), None)


@dataclass(frozen=True)
class Snapshot:
    time_s: float
    state: str  # a reading's state, or CONNECTING, NOT_MONITORING or ENDED. Views lead with `status`
    reading: Reading | None  # never an old one
    problem: str  # why there is no reading
    alarms: tuple[Alarm, ...]
    warnings: tuple[str, ...]
    thresholds: Thresholds
    hop_s: float
    forest_hop_s: float = 0.0  # longer than the hop while an overload thins the forest
    step: str = ""  # of connecting: a key of STEP_WORDS
    battery: float | None = None  # per cent
    check: Check | None = None  # the one that is waiting for an answer
    paused_until_s: float | None = None
    break_due_s: float | None = None
    close_eyes_until_s: float | None = None  # during the guided part of calibration
    double_blinks: int = 0  # seen so far, for practising
    advice: tuple[str, ...] = ()  # from the detectors, for the wearer
    about: About = field(default_factory=About)
    history: History = field(default_factory=History)
    trend: Trend = field(default_factory=lambda: Trend(0.0), compare=False)  # shared: only read it
    signal: SignalTap | None = None

    @property
    def status(self) -> str:
        """What to lead with: the alertness, or why there is none. A key of STATE_WORDS and STATE_COLOURS."""
        if self.paused_until_s is not None and self.state != ENDED:
            return PAUSED
        if self.reading is None:
            return self.state
        alertness, state = self.reading.alertness, self.reading.state
        calibrating = state is State.CALIBRATING and alertness in (Alertness.UNKNOWN, Alertness.NO_SIGN)
        poor = state is State.POOR_SIGNAL and alertness is Alertness.UNKNOWN
        return str(state if calibrating or poor else alertness)

    @property
    def headline(self) -> str:
        return STEP_WORDS[self.step] if self.status == CONNECTING and self.step else STATE_WORDS[self.status]

    @property
    def reason(self) -> str:
        """A sentence to go under the headline. With no sign, it says what is being watched."""
        if self.status == PAUSED:
            return "No alarm is raised until the break ends."
        if self.reading is None:
            return self.problem
        if self.status == "calibrating":
            closed = self.close_eyes_until_s is not None
            return "Keep your eyes closed until the tone." if closed else "Sit still with your eyes open."
        if self.status == "no_sign":
            watched = (sign.title.lower() for sign in self.reading.signs.values() if sign.available)
            return f"Watching: {', '.join(watched)}."
        return sentence(self.reading.reason)

    @property
    def unavailable(self) -> list[Sign]:
        return [sign for sign in self.reading.signs.values() if not sign.available] if self.reading else []

    @property
    def unanswered(self) -> Alarm | None:
        return next((alarm for alarm in self.alarms if not alarm.acknowledged), None)

    @property
    def rank(self) -> tuple[tuple[int, ...], int, float]:
        """Sorts the wearer who most needs attention first."""
        alarm = self.unanswered
        score = round(self.reading.fatigue or 0, 1) if self.reading else 0  # coarse, so tiles seldom move
        return alarm.urgency if alarm else (1, self.check is None), _WORST_FIRST.index(self.status), -score

    def load_estimate(self) -> str | None:
        """The cognitive load in the latest window, if the user asked for it and there is one."""
        model, reading = self.about.load_model, self.reading
        if model is None or reading is None or reading.detail is None:
            return None
        return model.estimate(reading.detail.window, reading.quality)
