"""One headset's place in a shift, and the passing of it from one session to the next."""

from dataclasses import dataclass
from typing import Protocol

from monitor.alarm_event import Level
from monitor.reading import Alertness, State
from monitor.runtime.commands import Commands
from monitor.runtime.snapshot import Snapshot

_OVERLAP_S = 15.0  # long enough for the new session to have seen a closure that is under way


@dataclass(frozen=True)
class Station:
    """What a view may know of it. The supervisor replaces it whenever something changes."""

    number: int  # from 1, in order of arrival
    headset: str
    wearer: str | None = None  # for a moment, their session may still be to come
    sessions: tuple[Commands, ...] = ()  # none once ended; two during a handover, the old one first
    fit_checked: bool = False
    roster_keys: tuple[str, ...] = ()  # none for a headset that cannot be told from another

    @property
    def name(self) -> str:
        return self.wearer or self.headset


class CrewCommands(Protocol):
    """All that a view may ask about a crew. The last four use the disk: call them off the view's thread."""

    @property
    def stations(self) -> list[Station]: ...

    @property
    def absent(self) -> list[str]: ...

    def confirm_fit(self, number: int) -> None: ...

    def name_wearer(self, number: int, name: str, so_far: bool = False) -> None: ...

    def forget_wearer(self, name: str) -> None: ...

    def release(self, number: int) -> None: ...

    def watch_again(self, number: int) -> None: ...


def is_worn(snapshot: Snapshot) -> bool:
    """Whether a new session would start on a usable signal, and outside a break."""
    reading = snapshot.reading
    return reading is not None and reading.state is not State.POOR_SIGNAL and snapshot.paused_until_s is None


def can_hand_over(old: Snapshot, new: Snapshot) -> bool:
    """Whether ending the old session would lose no watch, sign, question or alarm."""
    open_alarms = [a for a in old.alarms if not a.acknowledged or (a.active and a.level is Level.ALARM)]
    if new.reading is None or old.reading is None or old.check or open_alarms:
        return False
    if old.reading.alertness in (Alertness.CAUTION, Alertness.DROWSY):
        return False
    if old.status == State.CALIBRATING and old.about.wearer:
        return True  # it judges nothing yet, and would save this wearer's baseline as someone else's
    judging = new.reading.alertness is not Alertness.UNKNOWN and new.reading.state is not State.CALIBRATING
    return judging and new.time_s >= _OVERLAP_S
