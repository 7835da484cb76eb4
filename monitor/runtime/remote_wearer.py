"""A wearer whom another computer monitors, as the supervisor's screen follows them."""

import threading
from collections.abc import Callable
from dataclasses import replace

from monitor.alarm_event import AlarmEvent, Kind, Level, Status
from monitor.alarms.episodes import Episode
from monitor.alarms.machine import Alarm, AlarmMachine
from monitor.reading import Reading, State
from monitor.runtime.options import Options
from monitor.runtime.snapshot import ENDED, NOT_MONITORING, History, Snapshot, Trend
from monitor.runtime.status_message import StatusMessage
from monitor.storage.settings import Settings

SILENT_S = 4.0
_SILENT = "Their computer has gone silent. Check on the wearer, and on that computer and its network."
_HEARD = Reading(0.0, None, State.CALIBRATING, False, ())  # to the machine: a sign of life, and no more


class RemoteWearer:
    """Nothing travels back, so acknowledging silences an alarm on this screen only.

    `now_s` is the follower's own clock. The other computer escalates its own alarms. It cannot report
    that it has died, so that one alarm is raised here, by a machine of our own.
    """

    def __init__(self, first: StatusMessage, options: Options, now_s: float) -> None:
        self.session_id, self._host = first.session_id, first.host
        self.options = options
        self._listeners: list[Callable[[Reading | AlarmEvent], None]] = []
        self.on_silence_event: Callable[[AlarmEvent], None] = lambda event: None
        self._last = replace(first.snapshot, alarms=(), reading=None)
        self._heard_s = self._now_s = now_s
        self._silence = AlarmMachine(first.snapshot.thresholds, start_s=now_s)
        self._seen: dict[Kind, tuple[float, Level]] = {}  # the other computer's alarms, acknowledged here
        self._trend, self._history = Trend(first.snapshot.hop_s + SILENT_S), History()
        self._reading_s = -1.0
        self._lock = threading.RLock()
        self.apply_settings(options.settings)

    @property
    def name(self) -> str:
        return self._last.about.name

    @property
    def silent(self) -> bool:
        return self._now_s - self._heard_s >= SILENT_S and self._last.state != ENDED

    def subscribe(self, listener: Callable[[Reading | AlarmEvent], None]) -> None:
        self._listeners.append(listener)

    def can_be(self, message: StatusMessage) -> bool:
        """Whether this is the same wearer again, after their monitor was restarted."""
        gone = self.silent or self._last.state == ENDED
        return gone and (self.name, self._host) == (message.snapshot.about.name, message.host)

    def apply_settings(self, settings: Settings) -> None:
        self.options = replace(self.options, settings=settings)
        self._silence.configure(rules=replace(settings.rules, break_after_min=0, poor_signal_s=1e9))

    def hear(self, message: StatusMessage, now_s: float) -> None:
        with self._lock:
            if message.session_id != self.session_id:
                self.session_id, self._seen, self._reading_s = message.session_id, {}, -1.0
                self._trend, self._history = Trend(self._trend.longest_step_s), History()
            before, self._last, self._heard_s = self._last, message.snapshot, now_s
            self._tell_of_silence(self._silence.observe(replace(_HEARD, time_s=now_s)))
            if (reading := self._last.reading) and reading.time_s > self._reading_s:
                self._reading_s = reading.time_s
                self._trend.add(reading)
                self._tell(reading)
            self._follow_alarms({alarm.kind: alarm for alarm in before.alarms})

    def tick(self, now_s: float) -> None:
        with self._lock:
            self._now_s = now_s
            self._tell_of_silence(self._silence.tick(now_s, _SILENT if self.silent else ""))

    def snapshot(self) -> Snapshot:
        with self._lock:
            last = self._last
            theirs = [replace(a, acknowledged=a.acknowledged or self._is_seen(a)) for a in last.alarms]
            ours = [replace(alarm, raised_s=last.time_s) for alarm in self._silence.alarms]
            standing = [alarm for alarm in ours + theirs if alarm.active or not alarm.acknowledged]
            alarms = tuple(sorted(standing, key=lambda alarm: alarm.urgency))
            shown = replace(last, alarms=alarms, trend=self._trend, history=self._history)
            if self.silent:
                return replace(
                    shown,
                    state=NOT_MONITORING,
                    reading=None,
                    problem=_SILENT,
                    check=None,
                    paused_until_s=None,
                )
            return shown

    def acknowledge(self, kind: Kind | None = None) -> None:
        with self._lock:
            self._seen |= {a.kind: (a.raised_s, a.level) for a in self._last.alarms if kind in (None, a.kind)}
            self._tell_of_silence(self._silence.acknowledge(self._now_s, kind))

    def snooze(self, kind: Kind | None = None) -> None:
        self.acknowledge(kind)

    def _is_seen(self, alarm: Alarm) -> bool:
        return self._seen.get(alarm.kind) == (alarm.raised_s, alarm.level)

    def _follow_alarms(self, before: dict[Kind, Alarm]) -> None:
        now, time_s = {alarm.kind: alarm for alarm in self._last.alarms}, self._last.time_s
        for kind in Kind:
            old, new = before.get(kind), now.get(kind)
            alarm = new or old
            if alarm is None:
                continue
            came_again = (
                old
                and new
                and ((new.raised_s, new.level) != (old.raised_s, old.level) or new.active > old.active)
            )
            if new and (old is None or came_again):
                self._seen.pop(kind, None)
                raised = AlarmEvent(new.raised_s, kind, Status.RAISED, new.level, new.reason)
                self._history = replace(
                    self._history, episodes=(*self._history.episodes[-999:], Episode(raised))
                )
                self._tell(raised)
                old = replace(new, active=True, acknowledged=False)
            if old and not old.acknowledged and (new is None or new.acknowledged):
                self._tell(AlarmEvent(time_s, kind, Status.ACKNOWLEDGED, alarm.level, alarm.reason))
            if old and old.active and (new is None or not new.active):
                self._tell(AlarmEvent(time_s, kind, Status.CLEARED, alarm.level, "Its cause has ended."))

    def _tell_of_silence(self, events: list[AlarmEvent]) -> None:
        for event in events:
            event = replace(event, time_s=self._last.time_s)
            self.on_silence_event(event)
            self._tell(event)

    def _tell(self, item: Reading | AlarmEvent) -> None:
        for listener in self._listeners:
            listener(item)
