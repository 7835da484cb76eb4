"""The life of an alarm: raised, repeated, escalated, snoozed, acknowledged, cleared. It owns no clock."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise

from monitor.alarm_event import AlarmEvent, Kind, Level, Status, title_of
from monitor.alarms.conditions import SILENCE_S, AlarmRules, Condition, Conditions
from monitor.reading import Reading, Thresholds


@dataclass
class Alarm:
    """It stays on show until its cause has ended and someone has acknowledged it, in either order."""

    kind: Kind
    level: Level
    reason: str
    raised_s: float
    announced_s: float
    active: bool = True
    acknowledged: bool = False
    escalated: bool = False
    snoozed_until_s: float | None = None

    @property
    def title(self) -> str:
        return title_of(self.kind, self.level)


class AlarmMachine:
    """Every method returns the transitions it caused."""

    def __init__(self, thresholds: Thresholds, rules: AlarmRules | None = None, start_s: float = 0.0) -> None:
        self._conditions = Conditions(thresholds, rules or AlarmRules(), start_s)
        self._alarms: dict[Kind, Alarm] = {}
        self._holding: dict[Kind, Condition] = {}
        self._time_s = start_s

    @property
    def alarms(self) -> tuple[Alarm, ...]:
        """Copies of the standing alarms, the one that most needs the operator first."""
        standing = (replace(self._alarms[kind]) for kind in Kind if kind in self._alarms)
        return tuple(sorted(standing, key=lambda a: (a.acknowledged, not a.active, a.level is Level.CAUTION)))

    def configure(self, thresholds: Thresholds | None = None, rules: AlarmRules | None = None) -> None:
        self._conditions.thresholds = thresholds or self._conditions.thresholds
        self._conditions.rules = rules or self._conditions.rules

    def observe(self, reading: Reading) -> list[AlarmEvent]:
        self._conditions.observe(reading)
        return self.tick(reading.time_s)

    def tick(self, time_s: float, fault: str = "") -> list[AlarmEvent]:
        """Let time pass. `fault` says why there are no readings, when there should be."""
        self._time_s = max(self._time_s, time_s)
        if fault:
            self._conditions.fail(fault)
        before, self._holding = self._holding, self._conditions.holding(self._time_s)
        events = []
        for kind in Kind:
            events += self._follow(kind, before.get(kind), self._holding.get(kind))
            if kind in self._alarms:
                events += self._remind(self._alarms[kind])
        return events

    def acknowledge(self, time_s: float, kind: Kind | None = None) -> list[AlarmEvent]:
        """Acknowledge one kind, or all. For `break_due` this means that the break is taken."""
        return self._answer(time_s, kind, Status.ACKNOWLEDGED)

    def snooze(self, time_s: float, kind: Kind | None = None) -> list[AlarmEvent]:
        """Like `acknowledge`, but an alarm whose cause outlasts the snooze is raised again."""
        return self._answer(time_s, kind, Status.SNOOZED)

    def _answer(self, time_s: float, kind: Kind | None, status: Status) -> list[AlarmEvent]:
        self._time_s = max(self._time_s, time_s)
        events = []
        for alarm in list(self._alarms.values()):
            if alarm.acknowledged or kind not in (None, alarm.kind):
                continue
            alarm.acknowledged = True
            events.append(self._event(alarm, status))
            if not alarm.active:
                del self._alarms[alarm.kind]
            elif status is Status.SNOOZED:
                alarm.snoozed_until_s = self._time_s + self._conditions.rules.snooze_s
            elif alarm.kind is Kind.BREAK_DUE:
                self._conditions.on_task_since_s = self._time_s
        return events + self.tick(time_s)

    def _follow(self, kind: Kind, before: Condition | None, now: Condition | None) -> list[AlarmEvent]:
        if now is None:
            if before is None:
                return []
            alarm = self._alarms[kind]
            alarm.active = False
            if alarm.acknowledged:
                del self._alarms[kind]
            return [self._event(alarm, Status.CLEARED)]
        if before is None or (before[0], now[0]) == (Level.CAUTION, Level.ALARM):
            return [self._raise(kind, now)]
        alarm = self._alarms[kind]
        if alarm.acknowledged or alarm.level is now[0]:  # an alarm nobody has seen never sinks to a caution
            alarm.level, alarm.reason = now
        return []

    def _raise(self, kind: Kind, condition: Condition) -> AlarmEvent:
        alarm = Alarm(kind, *condition, raised_s=self._time_s, announced_s=self._time_s)
        event = self._event(alarm, Status.RAISED)
        earlier = self._alarms.get(kind)
        if earlier and _is_ignored(earlier) and earlier.level is Level.ALARM:
            # A cause that comes and goes must not put escalation off for ever.
            alarm = replace(earlier, active=True, announced_s=self._time_s)
        self._alarms[kind] = alarm
        return event

    def _remind(self, alarm: Alarm) -> list[AlarmEvent]:
        rules, now_s = self._conditions.rules, self._time_s
        if alarm.snoozed_until_s is not None and now_s >= alarm.snoozed_until_s:
            return [self._raise(alarm.kind, self._holding[alarm.kind])]
        if not _is_ignored(alarm):
            return []
        if alarm.level is Level.ALARM and not alarm.escalated and now_s - alarm.raised_s >= rules.escalate_s:
            alarm.escalated, alarm.announced_s = True, now_s
            return [self._event(alarm, Status.ESCALATED)]
        if now_s - alarm.announced_s >= rules.repeat_s:
            alarm.announced_s = now_s
            return [self._event(alarm, Status.REPEATED)]
        return []

    def _event(self, alarm: Alarm, status: Status) -> AlarmEvent:
        return AlarmEvent(self._time_s, alarm.kind, status, alarm.level, alarm.reason)


def _is_ignored(alarm: Alarm) -> bool:
    """A wearer who nodded off and woke still needs a look. A signal that came back does not."""
    about_wearer = alarm.kind is not Kind.NOT_MONITORING and alarm.level is Level.ALARM
    return not alarm.acknowledged and (alarm.active or about_wearer)


def alarms_for(
    readings: Iterable[Reading],
    thresholds: Thresholds,
    rules: AlarmRules | None = None,
    hop_s: float | None = None,
) -> list[AlarmEvent]:
    """The alarms that these readings raise and clear, for an operator who acknowledges each at once.

    Readings further apart than `hop_s` and the silence limit count as an outage. Left out, `hop_s` is
    the shortest step between them.
    """
    readings = list(readings)
    steps = [later.time_s - earlier.time_s for earlier, later in pairwise(readings)]
    longest_step_s = (hop_s or min(steps, default=0.0)) + SILENCE_S
    machine = AlarmMachine(thresholds, rules)
    events = []
    for reading, step_s in zip(readings, [0.0, *steps], strict=False):
        caused = []
        if step_s > longest_step_s:
            caused += machine.tick(reading.time_s - step_s + SILENCE_S, "No readings.")
        caused += machine.observe(reading)
        if caused:
            caused += machine.acknowledge(reading.time_s)
        events += [event for event in caused if event.status in (Status.RAISED, Status.CLEARED)]
    return events
