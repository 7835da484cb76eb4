"""Gets someone's attention each time an alarm is raised or repeated, and while a check waits."""

from collections.abc import Hashable, Iterable, Sequence

from PyQt5.QtWidgets import QApplication, QSystemTrayIcon, QWidget

from monitor.alarms.machine import Alarm
from monitor.runtime.snapshot import Snapshot
from monitor.ui.sound import Sound, Tone


class Annunciator:
    def __init__(self, window: QWidget, tray: QSystemTrayIcon) -> None:
        self.sound = Sound()
        self._window, self._tray = window, tray
        self._announced: set[Hashable] = set()
        self._asked: set[Hashable] = set()

    def announce(
        self, unanswered: Sequence[tuple[str, Alarm]], asked: Iterable[Snapshot], audible: bool
    ) -> bool:
        """`unanswered` holds each wearer's name and alarm, the most urgent first. True if one is new."""
        alarms = {(who, a.kind, a.level, a.announced_s): (who, a) for who, a in unanswered}
        checks = {(s.about.name, s.check, s.time_s >= s.check.louder_s) for s in asked if s.check is not None}
        new = [pair for key, pair in alarms.items() if key not in self._announced]
        louder = [is_louder for _, _, is_louder in checks - self._asked]
        self._announced, self._asked = set(alarms), set(checks)
        if audible and new:
            self.sound.play(new[0][1].level)
        elif audible and louder:
            self.sound.play(Tone.CHECK_LOUD if any(louder) else Tone.CHECK)
        if new:
            self._call_back(*new[0])
        return bool(new)

    def _call_back(self, who: str, alarm: Alarm) -> None:
        QApplication.alert(self._window)
        if self._window.isMinimized() or not self._window.isActiveWindow():
            # Some desktops read a message's body as markup, so names stay in its title.
            self._tray.showMessage(
                f"{alarm.title}: {who}", "Open the monitor to acknowledge.", QSystemTrayIcon.Warning
            )
