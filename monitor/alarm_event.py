"""One transition of one alarm."""

from dataclasses import dataclass
from enum import StrEnum


class Kind(StrEnum):
    """In order of urgency."""

    EYES_CLOSED = "eyes_closed"
    FATIGUE = "fatigue"
    NOT_MONITORING = "not_monitoring"
    BREAK_DUE = "break_due"


class Status(StrEnum):
    RAISED = "raised"
    REPEATED = "repeated"
    ESCALATED = "escalated"
    SNOOZED = "snoozed"
    ACKNOWLEDGED = "acknowledged"
    CLEARED = "cleared"


class Level(StrEnum):
    CAUTION = "caution"
    ALARM = "alarm"


def title_of(kind: Kind, level: Level) -> str:
    if kind is Kind.FATIGUE:
        return "Fatigue alarm" if level is Level.ALARM else "Fatigue caution"
    return kind.replace("_", " ").capitalize()


@dataclass(frozen=True, slots=True)
class AlarmEvent:
    time_s: float
    kind: Kind
    status: Status
    level: Level = Level.ALARM
    reason: str = ""

    @property
    def title(self) -> str:
        return title_of(self.kind, self.level)

    def as_row(self) -> dict[str, float | str]:
        words = {"kind": self.kind, "status": self.status, "level": self.level, "reason": self.reason}
        return {"time_s": round(self.time_s, 3), **{name: str(word) for name, word in words.items()}}
