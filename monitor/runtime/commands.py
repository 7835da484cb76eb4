"""All that a view may ask of one wearer's session. No command waits for a disk, a terminal or a network."""

from typing import Protocol, runtime_checkable

from monitor.alarm_event import Kind
from monitor.reading import Thresholds


class AlarmCommands(Protocol):
    """All that can be asked about a wearer whom another computer monitors."""

    def acknowledge(self, kind: Kind | None = None) -> None: ...

    def snooze(self, kind: Kind | None = None) -> None: ...


@runtime_checkable
class Commands(AlarmCommands, Protocol):
    def answer(self, how: str = "key") -> None:
        """Answer the response check: `how` is "key", "click" or "supervisor"."""

    def mark(self, label: str) -> None:
        """One of `tired`, `fine`, `kss:N` and `pvt:…`."""

    def add_note(self, text: str, kind: Kind | None = None) -> None:
        """What was done, about the alarm of this kind."""

    def pause(self, minutes: float | None = None) -> None:
        """Start a break, of at most the length in the settings."""

    def resume(self) -> None: ...

    def recalibrate(self) -> None: ...

    def close_eyes(self) -> None:
        """The wearer has just been told to close their eyes, for the guided part of calibration."""

    def set_thresholds(self, thresholds: Thresholds) -> None: ...

    def reset_thresholds(self) -> None: ...

    def set_audible(self, audible: bool) -> None:
        """Whether the view has a working sound. Without one, a lasting caution is announced."""
