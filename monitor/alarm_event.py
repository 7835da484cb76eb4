"""What the alarm machine reports: the transitions of alarms and of response checks."""

from dataclasses import dataclass
from enum import StrEnum


class Kind(StrEnum):
    """In order of urgency."""

    UNRESPONSIVE = "unresponsive"
    DROWSY = "drowsy"
    EYES_CLOSED = "eyes_closed"
    FATIGUE = "fatigue"
    NOT_MONITORING = "not_monitoring"
    BATTERY_LOW = "battery_low"
    BREAK_OVER = "break_over"
    BREAK_DUE = "break_due"


ABOUT_THE_WEARER = (Kind.UNRESPONSIVE, Kind.DROWSY, Kind.EYES_CLOSED, Kind.FATIGUE)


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


class CheckStatus(StrEnum):
    ASKED = "asked"
    ANSWERED = "answered"
    MISSED = "missed"


@dataclass(frozen=True, slots=True)
class CheckEvent:
    time_s: float
    status: CheckStatus
    reason: str = ""  # why it was asked
    latency_s: float | None = None  # of an answer
    how: str = ""  # of an answer: "key", "click", "blink" or "supervisor"

    def as_row(self) -> dict[str, float | str]:
        row: dict[str, float | str] = {"time_s": round(self.time_s, 3), "status": str(self.status)}
        if self.latency_s is not None:
            row |= {"latency_s": round(self.latency_s, 3), "how": self.how}
        return {**row, "reason": self.reason}


@dataclass(frozen=True, slots=True)
class Note:
    """What someone wrote, such as what was done about an alarm."""

    time_s: float
    text: str
    kind: Kind | None = None  # the alarm that it is about
