"""Gets the operator's attention each time an alarm is raised or repeated."""

from collections.abc import Sequence

from PyQt5.QtWidgets import QApplication, QSystemTrayIcon, QWidget

from monitor.alarms.machine import Alarm
from monitor.ui import theme
from monitor.ui.sound import Sound


class Annunciator:
    def __init__(self, window: QWidget) -> None:
        self.sound = Sound()
        self.tray = QSystemTrayIcon(theme.icon(), window)
        self.tray.activated.connect(self._bring_back)
        self.tray.messageClicked.connect(self._bring_back)
        if QSystemTrayIcon.isSystemTrayAvailable():
            self.tray.show()
        self._window = window
        self._announced: set[tuple[str, str, str, float]] = set()

    def announce(self, unanswered: Sequence[tuple[str, Alarm]], audible: bool) -> None:
        """`unanswered` holds each wearer's name and alarm, the most urgent first."""
        keyed = {(who, str(a.kind), str(a.level), a.announced_s): (who, a) for who, a in unanswered}
        new = [pair for key, pair in keyed.items() if key not in self._announced]
        self._announced = set(keyed)
        if not new:
            return
        who, alarm = new[0]
        if audible:
            self.sound.play(alarm.level)
        QApplication.alert(self._window)
        if self._window.isMinimized() or not self._window.isActiveWindow():
            # Some desktops read a message's body as markup, so names stay in its title.
            self.tray.showMessage(
                f"{alarm.title}: {who}", "Open the monitor to acknowledge.", QSystemTrayIcon.Warning
            )

    def _bring_back(self) -> None:
        self._window.showNormal()
        self._window.activateWindow()
