"""One wearer's readings and alarms, as step functions with no thread, file or network of their own.

EngineThreads calls the steps, or a test does by hand. A WearerSession connects the results to the world.
"""

import math
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import replace

from monitor.alarm_event import AlarmEvent, CheckEvent, Kind, Note, Status
from monitor.alarms.checks import ResponseChecks
from monitor.alarms.conditions import SILENCE_S, AlarmRules
from monitor.alarms.episodes import Episode, episodes_of
from monitor.alarms.machine import AlarmMachine
from monitor.reading import Reading, Thresholds
from monitor.recording import Chunk, Event
from monitor.runtime.live_scorer import PIPELINE_CONTROLS, LiveScorer
from monitor.runtime.plan import Plan
from monitor.runtime.signal_ring import END_TIME, SignalTap, new_ring, rows_of
from monitor.runtime.snapshot import CONNECTING, ENDED, NOT_MONITORING, History, Snapshot, Trend
from monitor.runtime.watchdog import Watchdog
from monitor.signs.detector import CLOSE_EYES, CLOSE_EYES_S
from monitor.sources.source import arrival_clock
from monitor.storage.session_format import Control, Marker
from monitor.storage.settings import Settings

Item = Reading | AlarmEvent | CheckEvent | Note | Event | Control


class Engine:
    """`receive`, `score` and the rest may each be called from a different thread."""

    def __init__(
        self,
        plan: Plan,
        rules: AlarmRules,
        live: bool,
        checks: ResponseChecks | None = None,
        clock: Callable[[], float] = arrival_clock,
    ) -> None:
        self.plan = plan
        self.ring = new_ring()
        self.trend = Trend(plan.hop_s + SILENCE_S)
        self.listeners: list[Callable[[Item], None]] = []  # called under the lock: they must never wait
        self.revise: Callable[[Reading], Reading] = lambda reading: reading
        self.scorer: LiveScorer | None = None
        self.received_s = self.time_s = plan.start_s
        self.ended = False
        self._live, self._thresholds, self._clock = live, plan.thresholds, clock
        self._machine = AlarmMachine(plan.thresholds, rules, plan.start_s, checks)
        self._watchdog = Watchdog(plan.hop_s, plan.start_s, live, clock)
        self._script = deque(control for control in plan.controls if control.name not in PIPELINE_CONTROLS)
        self._lock = threading.RLock()
        self._events: list[AlarmEvent] = []
        self._history = History()
        self._latest: Reading | None = None
        self._ticked_s = plan.start_s
        self._fault = self._step = self._step_problem = ""
        self._interrupted = False
        self._waiting_since: float | None = None
        self._battery: float | None = None
        self._close_eyes_until_s = -math.inf
        self._double_blinks = 0

    @property
    def hop_s(self) -> float:
        return self.plan.hop_s

    @property
    def shows_a_sign(self) -> bool:
        latest = self._latest
        return latest is not None and any(sign.shows for sign in latest.signs.values())

    @property
    def marks(self) -> list[Event]:
        return list(self._history.marks)

    def receive(self, chunk: Chunk, rate_hz: float) -> None:
        rows = rows_of(chunk, self.received_s, rate_hz)
        with self._lock:
            if self.scorer is None:
                self.scorer = LiveScorer(replace(self.plan, thresholds=self._thresholds), rate_hz, self.ring)
                if self._thresholds != self.plan.thresholds:
                    self.scorer.request("thresholds", self._thresholds)
            first_s, outage = self.received_s + chunk.gap_s, chunk.gap_s >= SILENCE_S
            if outage:  # after a laptop's sleep, the gap is the first that anyone hears of it
                self._fail(self.received_s + SILENCE_S, self._fault or "The signal has dropped out.")
            self._watchdog.note_samples(first_s if outage else None)
            if (
                chunk.battery is not None
                and 0 <= chunk.battery <= 100
                and round(chunk.battery) != self._battery
            ):
                self._apply(Control(first_s, "battery", round(chunk.battery)))
            self._publish(Marker(max(first_s + after_s, 0.0), text) for after_s, text in chunk.markers)
            self.ring.write(rows)
            self.received_s = float(rows[-1, END_TIME])
            self._waiting_since = self._waiting_since or time.monotonic()

    def score(self) -> None:
        with self._lock:
            waiting_since, self._waiting_since = self._waiting_since, None
            if self.scorer is None:
                return
            self._watchdog.working_at = self._clock()
        for item in self.scorer.step(waiting_since if self._live else None):
            with self._lock:
                self._watchdog.working_at = self._clock()
                if isinstance(item, Reading):
                    self._accept(self.revise(item))
                else:
                    self._apply(item)
        self._watchdog.working_at = None

    def watch(self, silence_s: float, problem: str, step: str = "", as_of_s: float | None = None) -> None:
        """Run the watchdog. `problem` and `step` are the source's own account of its silence.

        `as_of_s` is `received_s` from before the silence was measured. If samples have come since, their
        gap already holds that silence.
        """
        with self._lock:
            if as_of_s not in (None, self.received_s) or self.ended:
                silence_s = 0.0
            started = self.scorer is not None
            self.time_s = max(self.time_s, self.received_s + (silence_s if started else 0))
            self._step, self._step_problem = step, problem if step else ""
            if fault := self._watchdog.fault(self.received_s, silence_s, problem, step):
                silent = started and silence_s >= SILENCE_S
                self._fail(self.received_s + SILENCE_S if silent else self.time_s, fault)
            elif not started:
                self._fault = ""
            uncounted_s = self._watchdog.uncounted_s(self.time_s)
            if fault and uncounted_s:
                self._publish(self._machine.idle(uncounted_s))
            if math.floor(self.time_s) > self._ticked_s:  # whole seconds: the same at any replay speed
                self._ticked_s = math.floor(self.time_s)
                self._follow_script(self._ticked_s)
                self._publish(self._machine.tick(self._ticked_s))

    def break_down(self, reason: str) -> None:
        """Part of the monitor has died for good."""
        with self._lock:
            self._watchdog.broken = reason
            self._fail(self.time_s, reason)

    def acknowledge(self, kind: Kind | None = None) -> None:
        with self._lock:
            self._publish(self._machine.acknowledge(self.time_s, kind))

    def snooze(self, kind: Kind | None = None) -> None:
        with self._lock:
            self._publish(self._machine.snooze(self.time_s, kind))

    def answer(self, how: str = "key") -> None:
        with self._lock:
            self._publish(self._machine.answer(self.time_s, how))

    def mark(self, label: str) -> None:
        with self._lock:
            self._publish([Event(self.time_s, label), *self._machine.mark(self.time_s, label)])

    def note(self, text: str, kind: Kind | None = None) -> None:
        with self._lock:
            self._publish([Note(self.time_s, text, kind)])

    def control(self, name: str, value: object = None) -> None:
        """Make a change now, and record it for replay."""
        with self._lock:
            if name not in PIPELINE_CONTROLS:
                self._apply(Control(self.time_s, name, value))
            elif self.scorer:
                self.scorer.request(name)

    def recalibrate(self) -> None:
        self.control("recalibrate")

    def set_thresholds(self, thresholds: Thresholds) -> None:
        with self._lock:
            self._thresholds = thresholds
            self._machine.configure(thresholds)
            if self.scorer:
                self.scorer.request("thresholds", thresholds)

    def set_rules(self, rules: AlarmRules) -> None:
        with self._lock:
            self._machine.configure(rules=rules)

    def snapshot(self, warnings: tuple[str, ...] = ()) -> Snapshot:
        with self._lock:
            reading = None if self.ended or self._watchdog.is_stale(self.received_s) else self._latest
            if reading:
                state, problem = str(reading.state), ""
            elif self.ended:
                state, problem = ENDED, ""
            elif self._interrupted or self._latest:
                state, problem = NOT_MONITORING, self._fault or "Waiting for four unbroken seconds of signal."
            else:
                state, problem = (
                    CONNECTING,
                    self._step_problem or "Waiting for the first four seconds of signal.",
                )
            machine, scorer = self._machine, self.scorer
            return Snapshot(
                *(
                    self.time_s,
                    state,
                    reading,
                    problem,
                    machine.alarms,
                    warnings,
                    self._thresholds,
                    self.hop_s,
                ),
                forest_hop_s=self.hop_s * (scorer.stride if scorer else 1),
                step=self._step,
                battery=self._battery,
                check=machine.check,
                paused_until_s=machine.paused_until_s,
                break_due_s=machine.break_due_s,
                close_eyes_until_s=self._close_eyes_until_s
                if self.time_s < self._close_eyes_until_s
                else None,
                double_blinks=self._double_blinks,
                advice=scorer.pipeline.advice if scorer else (),
                history=self._history,
                trend=self.trend,
                signal=SignalTap(scorer.rate_hz, self.ring) if scorer else None,
            )

    def episodes(self) -> list[Episode]:
        return list(self._history.episodes)

    def _accept(self, reading: Reading) -> None:
        self._follow_script(reading.time_s)
        self.trend.add(reading)
        self._double_blinks += reading.double_blink_s is not None
        self._publish([reading])
        if self._watchdog.note_reading(reading.time_s):
            self._latest, self._fault = reading, ""
            self._publish(self._machine.observe(reading))

    def _follow_script(self, until_s: float) -> None:
        """In a replay, do what the operator did before `until_s`."""
        while self._script and self._script[0].time_s < until_s:
            self._apply(self._script.popleft())

    def _apply(self, control: Control) -> None:
        machine, time_s, value = self._machine, control.time_s, control.value
        caused: list[Item] = []
        if control.name == "thresholds":
            self._thresholds = Thresholds(**value)
            machine.configure(self._thresholds)
        elif control.name == "settings":
            settings = Settings(value)
            machine.configure(rules=settings.rules, checks=settings.checks)
        elif control.name == "audible":
            machine.audible = bool(value)
        elif control.name == "battery":
            self._battery = value
            machine.battery(value)
        elif control.name == "mark":
            caused = machine.mark(time_s, value)
        elif control.name == "pause":
            caused = [Event(time_s, "pause"), *machine.pause(time_s, value)]
        elif control.name == "resume" and machine.paused_until_s is not None:
            caused = [Event(time_s, "resume"), *machine.resume(time_s)]
        elif control.name == CLOSE_EYES:
            self._close_eyes_until_s = time_s + CLOSE_EYES_S
        self._publish([control, *caused])

    def _fail(self, time_s: float, reason: str) -> None:
        self._latest, self._fault, self._interrupted = None, reason, True
        self._follow_script(time_s)
        self._publish(self._machine.tick(time_s, reason))

    def _publish(self, items: Iterable[Item]) -> None:
        for item in items:
            self._remember(item)
            for listener in self.listeners:
                listener(item)
            if isinstance(item, AlarmEvent) and (item.kind, item.status) == (Kind.BREAK_OVER, Status.RAISED):
                last_pause = [
                    mark.label for mark in self._history.marks if mark.label in ("pause", "resume")
                ][-1:]
                self._publish([Event(item.time_s, "resume")] if last_pause == ["pause"] else [])

    def _remember(self, item: Item) -> None:
        history = self._history
        if isinstance(item, AlarmEvent) and item.status is not Status.REPEATED:
            self._events.append(item)
            self._history = replace(history, episodes=tuple(episodes_of(self._events)))
        elif isinstance(item, CheckEvent):
            self._history = replace(history, checks=(*history.checks, item))
        elif isinstance(item, Note):
            self._history = replace(history, notes=(*history.notes, item))
        elif isinstance(item, Event) and not isinstance(item, Marker):
            self._history = replace(history, marks=(*history.marks, item))
