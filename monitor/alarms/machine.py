"""The life of an alarm: raised, repeated, escalated, snoozed, acknowledged, cleared. It owns no clock."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

from monitor.alarm_event import ABOUT_THE_WEARER, AlarmEvent, Kind, Level, Status, title_of
from monitor.alarms.checks import ANSWER_WITHIN_S, AssumedChecks, Check, CheckRules, ResponseChecks
from monitor.alarms.conditions import SILENCE_S, AlarmRules, Cause, Conditions
from monitor.reading import Reading, Thresholds

# AlarmEvents; a machine with response checks puts CheckEvents among them.
Events = list[Any]

_TIRED_MARKS = {
    "tired": "The wearer feels tired. Take a break.",
    "kss:8": "The wearer rated their sleepiness 8 of 9. Take a break.",
    "kss:9": "The wearer rated their sleepiness 9 of 9. Take a break.",
    "pvt:slow": "The wearer's reactions are slower than usual. Take a break.",
}
_WHY_CLEARED = {
    Kind.UNRESPONSIVE: "Someone has responded.",
    Kind.DROWSY: "The signs of drowsiness have ended.",
    Kind.EYES_CLOSED: "The wearer's eyes are open again.",
    Kind.FATIGUE: "The score and the signs no longer call for this alarm.",
    Kind.NOT_MONITORING: "There is a usable signal again.",
    Kind.BATTERY_LOW: "The battery has been charged.",
    Kind.BREAK_OVER: "Monitoring has resumed.",
    Kind.BREAK_DUE: "The break is taken.",
}
_STILL_DROWSY_S = 60.0  # a key can be pressed half asleep
_SAME_OUTAGE_S = 60.0


@dataclass
class Alarm:
    """It stays on show until its cause has ended and someone has acknowledged it, in either order."""

    kind: Kind
    level: Level
    reason: str
    raised_s: float
    announced_s: float  # changes whenever it should sound again
    active: bool = True
    acknowledged: bool = False
    escalated: bool = False
    snoozed_until_s: float | None = None
    ignored_since_s: float = 0.0
    cleared_s: float = 0.0

    @property
    def title(self) -> str:
        return title_of(self.kind, self.level)

    @property
    def urgency(self) -> tuple[bool, bool, bool, int]:
        """The one order of alarms: this sorts first the one that most needs someone."""
        return self.acknowledged, not self.active, self.level is Level.CAUTION, list(Kind).index(self.kind)

    @property
    def ignored(self) -> bool:
        """A wearer who nodded off and woke still needs a look. A signal that came back does not."""
        about_wearer = self.kind in ABOUT_THE_WEARER and self.level is Level.ALARM
        return not self.acknowledged and (self.active or about_wearer)


class AlarmMachine:
    """Every method returns the transitions it caused. Without `checks`, a lasting caution is announced."""

    def __init__(
        self,
        thresholds: Thresholds,
        rules: AlarmRules | None = None,
        start_s: float = 0.0,
        checks: ResponseChecks | None = None,
    ) -> None:
        self.audible = True  # False when a check's tone cannot be heard
        self.paused_until_s: float | None = None
        self._conditions = Conditions(thresholds, rules or AlarmRules(), start_s)
        self._checks = checks or ResponseChecks(CheckRules(enabled=False))
        self._alarms: dict[Kind, Alarm] = {}
        self._holding: dict[Kind, Cause] = {}
        self._break_over = False
        self._time_s = start_s
        self._idle_s = 0.0

    @property
    def alarms(self) -> tuple[Alarm, ...]:
        """Copies of the standing alarms, the most urgent first."""
        return tuple(sorted(map(replace, self._alarms.values()), key=lambda alarm: alarm.urgency))

    @property
    def check(self) -> Check | None:
        return self._checks.pending

    @property
    def break_due_s(self) -> float | None:
        return self._conditions.break_due_s

    @property
    def _clock_s(self) -> float:
        """What repeats, snoozes and escalation go by. It runs on while session time stands still."""
        return self._time_s + self._idle_s

    def configure(
        self,
        thresholds: Thresholds | None = None,
        rules: AlarmRules | None = None,
        checks: CheckRules | None = None,
    ) -> None:
        self._conditions.thresholds = thresholds or self._conditions.thresholds
        self._conditions.rules = rules or self._conditions.rules
        self._checks.rules = checks or self._checks.rules

    def observe(self, reading: Reading) -> Events:
        answers = []
        if self.paused_until_s is None:
            self._conditions.observe(reading)
            answers = self._checks.observe(reading, max(self._time_s, reading.time_s))
        return answers + self.tick(reading.time_s)

    def tick(self, time_s: float, fault: str = "") -> Events:
        """Let time pass. `fault` says why there are no readings, when there should be."""
        self._time_s = max(self._time_s, time_s)
        if self.paused_until_s is not None:
            if self._time_s < self.paused_until_s:
                return []
            self._end_pause()
            self._break_over = True
        if fault:
            self._conditions.fail(fault)
            self._checks.lose_signal()
        events: Events = [*self._checks.tick(self._time_s)]
        before, self._holding = self._holding, self._causes()
        for kind in Kind:
            events += self._follow(kind, before.get(kind), self._holding.get(kind))
            if kind in self._alarms:
                events += self._remind(self._alarms[kind])
        return events

    def idle(self, seconds: float) -> Events:
        """Real time has passed that session time does not count, as before the first sample."""
        self._idle_s += seconds
        return self.tick(self._time_s)

    def battery(self, percent: float) -> None:
        self._conditions.battery(percent)

    def mark(self, time_s: float, label: str) -> Events:
        """A wearer who says that they are tired is advised to take a break."""
        if label in _TIRED_MARKS and self.paused_until_s is None:
            self._conditions.break_advice = _TIRED_MARKS[label]
        return self.tick(time_s)

    def answer(self, time_s: float, how: str = "key") -> Events:
        """The wearer responds to a check. It ends the cause of `unresponsive`, and of no other alarm."""
        overdue = self.tick(time_s)
        return overdue + self._checks.answer(self._time_s, how) + self.tick(time_s)

    def acknowledge(self, time_s: float, kind: Kind | None = None) -> Events:
        """Acknowledge one kind, or all. For `break_due` this means that the break is taken."""
        return self._respond(time_s, kind, Status.ACKNOWLEDGED) + self.tick(time_s)

    def snooze(self, time_s: float, kind: Kind | None = None) -> Events:
        """Like `acknowledge`, but an alarm whose cause outlasts the snooze is raised again."""
        return self._respond(time_s, kind, Status.SNOOZED) + self.tick(time_s)

    def pause(self, time_s: float, seconds: float) -> Events:
        """A break: no alarm or check until `resume`, or until `break_over` is raised after `seconds`."""
        events = self._respond(time_s, None, Status.ACKNOWLEDGED)
        active = (alarm for alarm in self._alarms.values() if alarm.active)
        events += [self._event(alarm, Status.CLEARED, "Paused for a break.") for alarm in active]
        self._alarms, self._holding, self._break_over = {}, {}, False
        self._checks.start_afresh(self._time_s)
        self.paused_until_s = self._time_s + seconds
        return events

    def resume(self, time_s: float) -> Events:
        self._time_s = max(self._time_s, time_s)
        if self.paused_until_s is not None:
            self._end_pause()
        return self.tick(time_s)

    def _end_pause(self) -> None:
        self.paused_until_s = None
        self._conditions = Conditions(self._conditions.thresholds, self._conditions.rules, self._time_s)
        self._checks.start_afresh(self._time_s)

    def _causes(self) -> dict[Kind, Cause]:
        conditions, checks = self._conditions, self._checks
        conditions.announce_caution = not (checks.rules.enabled and self.audible)
        conditions.break_advice, checks.break_advice = checks.break_advice or conditions.break_advice, ""
        causes = conditions.holding(self._time_s)
        if checks.missed:
            reason = f"The wearer did not answer a check within {ANSWER_WITHIN_S:g} s."
            causes[Kind.UNRESPONSIVE] = Level.ALARM, reason
        if self._break_over:
            causes[Kind.BREAK_OVER] = (
                Level.CAUTION,
                "The time for the break is up, and monitoring has resumed.",
            )
        return causes

    def _respond(self, time_s: float, kind: Kind | None, status: Status) -> Events:
        self._time_s = max(self._time_s, time_s)
        # One lasting closure raises both of these, so one key serves both.
        kinds = list(Kind) if kind is None else [kind, Kind.EYES_CLOSED] if kind is Kind.DROWSY else [kind]
        events = []
        for alarm in list(self._alarms.values()):
            if alarm.acknowledged or alarm.kind not in kinds:
                continue
            alarm.acknowledged = True
            events.append(self._event(alarm, status))
            if alarm.active:
                self._put_off(alarm, status)
            else:
                del self._alarms[alarm.kind]
        return events

    def _put_off(self, alarm: Alarm, status: Status) -> None:
        """What a response does to an alarm whose cause still holds."""
        snooze_s = self._conditions.rules.snooze_s
        if alarm.kind is Kind.UNRESPONSIVE:
            self._checks.settle(self._time_s)
        elif status is Status.SNOOZED or alarm.kind is Kind.NOT_MONITORING:
            alarm.snoozed_until_s = self._clock_s + snooze_s
        elif alarm.kind is Kind.DROWSY:
            alarm.snoozed_until_s = self._clock_s + min(snooze_s, _STILL_DROWSY_S)
        elif alarm.kind is Kind.BREAK_DUE:
            self._conditions.on_task_since_s, self._conditions.break_advice = self._time_s, ""
        elif alarm.kind is Kind.BREAK_OVER:
            self._break_over = False

    def _follow(self, kind: Kind, before: Cause | None, now: Cause | None) -> Events:
        if now is None:
            if before is None:
                return []
            alarm = self._alarms[kind]
            alarm.active, alarm.cleared_s = False, self._clock_s
            if alarm.acknowledged:
                del self._alarms[kind]
            return [self._event(alarm, Status.CLEARED, _WHY_CLEARED[kind])]
        if before is None or (before[0], now[0]) == (Level.CAUTION, Level.ALARM):
            return [self._raise(kind, now)]
        alarm = self._alarms[kind]
        if alarm.acknowledged or alarm.level is now[0]:  # an alarm nobody has seen never sinks to a caution
            alarm.level, alarm.reason = now
        return []

    def _raise(self, kind: Kind, cause: Cause) -> AlarmEvent:
        alarm = Alarm(kind, *cause, self._time_s, self._clock_s, ignored_since_s=self._clock_s)
        event = self._event(alarm, Status.RAISED)
        earlier = self._alarms.get(kind)
        if earlier and earlier.level is Level.ALARM and not earlier.acknowledged:
            if alarm.level is Level.CAUTION:  # it must not hide an alarm that nobody has seen
                alarm = replace(earlier, active=True, announced_s=self._clock_s)
            elif not earlier.escalated and (
                earlier.ignored or self._clock_s - earlier.cleared_s < _SAME_OUTAGE_S
            ):
                # A cause that comes and goes must not put escalation off for ever.
                alarm.raised_s, alarm.ignored_since_s = earlier.raised_s, earlier.ignored_since_s
        self._alarms[kind] = alarm
        return event

    def _remind(self, alarm: Alarm) -> Events:
        rules, now_s = self._conditions.rules, self._clock_s
        if alarm.snoozed_until_s is not None and now_s >= alarm.snoozed_until_s:
            shown = alarm.kind is not Kind.DROWSY or self._conditions.drowsy_now
            return [self._raise(alarm.kind, self._holding[alarm.kind])] if shown else []
        drowsy = self._alarms.get(Kind.DROWSY)
        if not alarm.ignored or (alarm.kind is Kind.EYES_CLOSED and drowsy and drowsy.ignored):
            return []
        patience_s = self._checks.rules.escalate_s if alarm.kind is Kind.UNRESPONSIVE else rules.escalate_s
        if alarm.level is Level.ALARM and not alarm.escalated and now_s - alarm.ignored_since_s >= patience_s:
            alarm.escalated, alarm.announced_s = True, now_s
            return [self._event(alarm, Status.ESCALATED)]
        if now_s - alarm.announced_s >= rules.repeat_s:
            alarm.announced_s = now_s
            return [self._event(alarm, Status.REPEATED)]
        return []

    def _event(self, alarm: Alarm, status: Status, reason: str = "") -> AlarmEvent:
        return AlarmEvent(self._time_s, alarm.kind, status, alarm.level, reason or alarm.reason)


def alarms_for(
    readings: Iterable[Reading],
    thresholds: Thresholds,
    rules: AlarmRules | None = None,
    hop_s: float | None = None,
    checks: CheckRules | None = None,
) -> Events:
    """The alarms that these readings raise and clear, for an operator who acknowledges each at once.

    Readings further apart than `hop_s` and the silence limit count as an outage. Left out, `hop_s` is
    the shortest step between them. With `checks`, each one asked is listed too, and taken as answered.
    """
    readings = list(readings)
    steps = [later.time_s - earlier.time_s for earlier, later in pairwise(readings)]
    longest_step_s = (hop_s or min(steps, default=0.0)) + SILENCE_S
    machine = AlarmMachine(thresholds, rules, checks=AssumedChecks(checks) if checks else None)
    events = []
    for reading, step_s in zip(readings, [0.0, *steps], strict=False):
        caused = []
        if step_s > longest_step_s:
            caused += machine.tick(reading.time_s - step_s + SILENCE_S, "No readings.")
        caused += machine.observe(reading)
        if caused:
            caused += machine.acknowledge(reading.time_s)
        events += [
            e for e in caused if not isinstance(e, AlarmEvent) or e.status in (Status.RAISED, Status.CLEARED)
        ]
    return events
