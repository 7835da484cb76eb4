"""Gets someone's attention each time an alarm is raised or repeated, and while a check waits."""

import math
import time
from collections.abc import Callable, Hashable, Iterable, Sequence

from PyQt5.QtWidgets import QApplication, QSystemTrayIcon, QWidget

from monitor.alarm_event import Kind
from monitor.alarms.machine import Alarm
from monitor.runtime.snapshot import Snapshot
from monitor.ui.sound import Sound, Tone

# One burst every half minute wakes nobody, so these ring on for as long as they last unanswered.
_ASLEEP = (Kind.DROWSY, Kind.UNRESPONSIVE)
_RING_EVERY_S = 3.0


class Annunciator:
    def __init__(
        self, window: QWidget, tray: QSystemTrayIcon, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self.sound = Sound()
        self._window, self._tray, self._clock = window, tray, clock
        self._announced: set[Hashable] = set()
        self._asked: set[Hashable] = set()
        self._sounded_at = -math.inf

    def announce(
        self,
        unanswered: Sequence[tuple[str, Alarm]],
        asked: Iterable[Snapshot],
        audible: bool,
        insistent: bool = True,
    ) -> bool:
        """`unanswered` holds each wearer's name and alarm, the most urgent first. True if one is new."""
        alarms = {(who, a.kind, a.level, a.announced_s): (who, a) for who, a in unanswered}
        checks = {(s.about.name, s.check, s.time_s >= s.check.louder_s) for s in asked if s.check is not None}
        new = [pair for key, pair in alarms.items() if key not in self._announced]
        louder = [is_louder for _, _, is_louder in checks - self._asked]
        self._announced, self._asked = set(alarms), set(checks)
        asleep = insistent and any(alarm.active and alarm.kind in _ASLEEP for _, alarm in unanswered)
        if audible and new:
            self._play(Tone[new[0][1].level.name])
        elif audible and louder:
            self._play(Tone.CHECK_LOUD if any(louder) else Tone.CHECK)
        elif audible and asleep and self._clock() - self._sounded_at >= _RING_EVERY_S:
            self._play(Tone.ALARM)
        if new:
            # Some desktops read a message's body as markup, so names stay in its title.
            self._call_back(f"{new[0][1].title}: {new[0][0]}", "Open the monitor to acknowledge.")
        return bool(new)

    def remind_to_start(self, audible: bool) -> None:
        if audible:
            self._play(Tone.CAUTION)
        self._call_back("Not monitoring yet", "Open the monitor and check the fit.")

    def _play(self, tone: Tone) -> None:
        self._sounded_at = self._clock()
        self.sound.play(tone)

    def _call_back(self, title: str, text: str) -> None:
        QApplication.alert(self._window)
        if self._window.isMinimized() or not self._window.isActiveWindow():
            self._tray.showMessage(title, text, QSystemTrayIcon.Warning)
