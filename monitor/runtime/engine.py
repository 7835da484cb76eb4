"""One wearer's monitoring as step functions with no thread of their own, so that tests can drive them."""

import math
import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from monitor.alarm_event import AlarmEvent, Kind, Status
from monitor.alarms.conditions import SILENCE_S, AlarmRules
from monitor.alarms.episodes import Episode, episodes_of
from monitor.alarms.machine import AlarmMachine
from monitor.dsp.ring_buffer import RingBuffer
from monitor.reading import Reading, Thresholds
from monitor.recording import Chunk, Event
from monitor.runtime.live_scorer import END_TIME, GAP_BEFORE, LiveScorer, Plan
from monitor.runtime.snapshot import CONNECTING, ENDED, NOT_MONITORING, Snapshot, Trend
from monitor.storage.session_format import Control

Item = Reading | AlarmEvent | Event | Control

_RING_SAMPLES = 32_768
_CONNECT_GRACE_S = 5.0
_FRESH_S = 5.0  # beyond a hop: time for a window to refill after a short gap
_STUCK_S = 15.0


class Engine:
    """`receive`, `score` and the rest may each be called from a different thread."""

    def __init__(self, plan: Plan, rules: AlarmRules, live: bool) -> None:
        self.plan = plan
        self.ring = RingBuffer(_RING_SAMPLES, END_TIME + 1)
        self.trend = Trend(plan.hop_s + SILENCE_S)
        self.listeners: list[Callable[[Item], None]] = []  # called under the lock: they must not wait
        self.revise: Callable[[Reading], Reading] = lambda reading: reading
        self.marks: list[Event] = []
        self.scorer: LiveScorer | None = None
        self.received_s = self.time_s = plan.start_s
        self.ended = False
        self._rules, self._live, self._thresholds = rules, live, plan.thresholds
        self._machine = AlarmMachine(plan.thresholds, rules, plan.start_s)
        self._lock = threading.RLock()
        self._events: list[AlarmEvent] = []
        self._latest: Reading | None = None
        self._progress_s = plan.start_s  # of the last reading, or of the end of the last outage
        self._ticked_s = plan.start_s
        self._fault = self._broken = ""
        self._interrupted = False
        self._waiting_since: float | None = None
        self._working_since: float | None = None

    @property
    def hop_s(self) -> float:
        return self.plan.hop_s * (self.scorer.stride if self.scorer else 1)

    def receive(self, chunk: Chunk, rate_hz: float) -> None:
        rows = np.zeros((len(chunk.samples), END_TIME + 1))
        rows[:, :GAP_BEFORE] = chunk.samples
        rows[0, GAP_BEFORE] = chunk.gap_s
        rows[:, END_TIME] = self.received_s + chunk.gap_s + np.arange(1, len(rows) + 1) / rate_hz
        with self._lock:
            if self.scorer is None:
                self.scorer = LiveScorer(replace(self.plan, thresholds=self._thresholds), rate_hz, self.ring)
                if self._thresholds != self.plan.thresholds:
                    self.scorer.request("thresholds", self._thresholds)
            if chunk.gap_s >= SILENCE_S:
                # After a laptop's sleep, the gap is the first that anyone hears of the outage.
                self._fail(self.received_s + SILENCE_S, self._fault or "The signal dropped out.")
                self._progress_s = self.received_s + chunk.gap_s
            self.ring.write(rows)
            self.received_s = float(rows[-1, END_TIME])
            self._waiting_since = self._waiting_since or time.monotonic()

    def score(self) -> None:
        with self._lock:
            waiting_since, self._waiting_since = self._waiting_since, None
        if self.scorer is None:
            return
        self._working_since = time.monotonic()
        for item in self.scorer.step(waiting_since if self._live else None):
            with self._lock:
                if isinstance(item, Reading):
                    self._accept(self.revise(item))
                else:
                    self._note(item)
        self._working_since = None

    def watch(self, silence_s: float, problem: str) -> None:
        """The watchdog. `problem` is the source's own account of its silence."""
        with self._lock:
            started = self.scorer is not None
            self.time_s = max(self.time_s, self.received_s + (silence_s if started else 0))
            working_since = self._working_since
            if self._broken:
                self._fail(self.time_s, self._broken)
            elif (
                silence_s >= (SILENCE_S if started or not self._live else _CONNECT_GRACE_S) and not self.ended
            ):
                self._fail(self.received_s + (SILENCE_S if started else 0), problem)
            elif working_since and time.monotonic() - working_since > _STUCK_S:
                self._fail(self.time_s, "Scoring has stalled. Close other programs, or restart the app.")
            elif self._expects_reading(within_s=_FRESH_S + self._rules.poor_signal_s):
                self._fail(
                    self.time_s, "The signal keeps breaking off. Move the headset nearer the receiver."
                )
            else:
                self._fault = ""
            if math.floor(self.time_s) > self._ticked_s:  # whole seconds: the same at any replay speed
                self._ticked_s = math.floor(self.time_s)
                self._publish(self._machine.tick(self._ticked_s))

    def break_down(self, reason: str) -> None:
        """Part of the monitor has died for good."""
        with self._lock:
            self._broken = reason
            self._fail(self.time_s, reason)

    def acknowledge(self, kind: Kind | None = None) -> None:
        with self._lock:
            self._publish(self._machine.acknowledge(self.time_s, kind))

    def snooze(self, kind: Kind | None = None) -> None:
        with self._lock:
            self._publish(self._machine.snooze(self.time_s, kind))

    def mark(self, label: str) -> None:
        with self._lock:
            self.marks.append(Event(self.time_s, label))
            self._publish(self.marks[-1:])

    def recalibrate(self) -> None:
        if self.scorer:
            self.scorer.request("recalibrate")

    def set_thresholds(self, thresholds: Thresholds) -> None:
        with self._lock:
            self._thresholds = thresholds
            self._machine.configure(thresholds)
            if self.scorer:
                self.scorer.request("thresholds", thresholds)

    def set_rules(self, rules: AlarmRules) -> None:
        with self._lock:
            self._rules = rules
            self._machine.configure(rules=rules)

    def snapshot(self, warnings: tuple[str, ...] = ()) -> Snapshot:
        with self._lock:
            reading = None if self.ended or self._expects_reading(within_s=_FRESH_S) else self._latest
            if reading:
                state, problem = str(reading.state), ""
            elif self.ended:
                state, problem = ENDED, ""
            elif self._interrupted or self._latest:
                state, problem = NOT_MONITORING, self._fault or "Waiting for four unbroken seconds of signal."
            else:
                state, problem = CONNECTING, "Waiting for the first four seconds of signal."
            alarms = self._machine.alarms
            return Snapshot(
                self.time_s, state, reading, problem, alarms, warnings, self._thresholds, self.hop_s
            )

    def episodes(self) -> list[Episode]:
        return episodes_of(self._events[:])

    def _expects_reading(self, within_s: float) -> bool:
        return self.received_s - self._progress_s > self.hop_s + within_s

    def _accept(self, reading: Reading) -> None:
        self.trend.longest_step_s = self.hop_s + SILENCE_S
        self.trend.add(reading)
        self._publish([reading])
        self._progress_s = max(self._progress_s, reading.time_s)
        if reading.time_s >= self._progress_s:  # else it is from before an outage, and must not end it
            self._latest = reading
            self._publish(self._machine.observe(reading))

    def _note(self, control: Control) -> None:
        if control.name == "thresholds":
            self._thresholds = Thresholds(**control.value)
            self._machine.configure(self._thresholds)
        self._publish([control])

    def _fail(self, time_s: float, reason: str) -> None:
        self._latest, self._fault, self._interrupted = None, reason, True
        self._publish(self._machine.tick(time_s, reason))

    def _publish(self, items: Iterable[Item]) -> None:
        for item in items:
            if isinstance(item, AlarmEvent) and item.status in (Status.RAISED, Status.CLEARED):
                self._events.append(item)
            for listener in self.listeners:
                listener(item)
