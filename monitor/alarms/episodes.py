"""Folds a log of transitions into one entry per alarm, for timelines and reports."""

from collections.abc import Iterable
from dataclasses import dataclass

from monitor.alarm_event import AlarmEvent, Kind, Status


@dataclass
class Episode:
    raised: AlarmEvent
    ended_s: float | None = None
    answered_s: float | None = None
    escalated: bool = False

    @property
    def response_s(self) -> float | None:
        return None if self.answered_s is None else self.answered_s - self.raised.time_s


def episodes_of(events: Iterable[AlarmEvent]) -> list[Episode]:
    episodes: list[Episode] = []
    latest: dict[Kind, Episode] = {}
    unanswered: dict[Kind, list[Episode]] = {kind: [] for kind in Kind}
    for event in events:
        if not isinstance(event, AlarmEvent):  # a response check
            continue
        current = latest.get(event.kind)
        if current and current.ended_s is None and event.status in (Status.RAISED, Status.CLEARED):
            current.ended_s = event.time_s
        if event.status is Status.RAISED:
            latest[event.kind] = Episode(event)
            episodes.append(latest[event.kind])
            unanswered[event.kind].append(latest[event.kind])
        elif event.status in (Status.ACKNOWLEDGED, Status.SNOOZED):
            while unanswered[event.kind]:
                unanswered[event.kind].pop().answered_s = event.time_s
        elif event.status is Status.ESCALATED and current:
            current.escalated = True
    return episodes
