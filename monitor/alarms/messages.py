"""What the notification addresses are told about one wearer, and when."""

import math
from collections.abc import Iterable
from datetime import datetime

from monitor.alarm_event import ABOUT_THE_WEARER, AlarmEvent, Kind, Level, Status
from monitor.alarms.escalation import Escalator
from monitor.alarms.machine import Alarm
from monitor.wording import DISCLAIMER, clock_text

_NEWS_MATTERS_S = 3600.0


class Messenger:
    """Sends an alarm that escalates, and then how it ended. No method waits for the network."""

    def __init__(self, escalator: Escalator) -> None:
        self.escalator = escalator
        self._told: set[Kind] = set()  # escalated, with no all-clear yet
        self._ended: set[Kind] = set()
        self._urgent: dict[Kind, tuple[str, str]] = {}  # the messages that still matter

    def hand_over_to(self, escalator: Escalator) -> None:
        """The addresses have changed, perhaps because they were wrong: what matters goes to the new ones."""
        self.escalator = escalator
        for kind, (title, body) in self._urgent.items():
            escalator.send(title, body, kind, math.inf)

    def on_event(self, event: AlarmEvent, wearer: str, instructions: str = "") -> None:
        kind, about = event.kind, f"{event.title}: {wearer}"
        if event.status is Status.RAISED:
            self._ended.discard(kind)
        elif event.status is Status.CLEARED:
            self._ended.add(kind)
        if event.status is Status.ESCALATED:
            self._told.add(kind)
            body = _body(event.time_s, event.reason, "Nobody has acknowledged it.", instructions)
            self._urgent[kind] = about, body
            self.escalator.send(about, body, kind, math.inf)
        elif kind in self._told and event.status in (Status.CLEARED, Status.ACKNOWLEDGED, Status.SNOOZED):
            self._follow_up(event, about)

    def on_end(self, alarms: Iterable[Alarm], wearer: str, time_s: float) -> None:
        """Ending a session must not be a way to silence an alarm unnoticed."""
        still_open = [a for a in alarms if a.level is Level.ALARM and (a.active or a.ignored)]
        if still_open:
            listed = " ".join(f"{alarm.title}: {alarm.reason}" for alarm in still_open)
            body = _body(time_s, "Nobody is being monitored now.", listed)
            self.escalator.send(f"Monitoring ended with an open alarm: {wearer}", body)

    def _follow_up(self, event: AlarmEvent, about: str) -> None:
        kind, cleared = event.kind, event.status is Status.CLEARED
        # That a wearer nodded off is news even after they wake, unless someone has seen to them.
        if not (cleared and kind in ABOUT_THE_WEARER):
            self.escalator.withdraw(kind)
        self._urgent.pop(kind, None)
        if kind in self._ended:
            self._told.discard(kind)
            what = event.reason if cleared else "Its cause has ended, and it has been acknowledged."
            self.escalator.send(f"All clear. {about}", _body(event.time_s, what), kind, _NEWS_MATTERS_S)
        elif kind is not Kind.UNRESPONSIVE:  # whose all-clear follows at once
            body = _body(event.time_s, "Someone has acknowledged it, but its cause goes on.")
            self.escalator.send(f"Acknowledged. {about}", body, kind, _NEWS_MATTERS_S)


def _body(time_s: float, *sentences: str) -> str:
    when = f"At {datetime.now().astimezone():%H:%M:%S %Z}, {clock_text(time_s)} into the session."
    return " ".join(filter(None, (*sentences, when, DISCLAIMER)))
