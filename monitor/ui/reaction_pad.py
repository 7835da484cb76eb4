"""The reaction test as it runs: a counter appears, and the space bar or a click stops it."""

import time
from collections.abc import Callable
from datetime import datetime

from PyQt5.QtCore import QEvent, QRect, Qt, QTimer, pyqtSignal
from PyQt5.QtGui import QColor, QInputEvent, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen
from PyQt5.QtWidgets import QApplication, QWidget

from monitor.reaction import FEEDBACK_S, InputClock, ReactionResult, ReactionTest
from monitor.ui import theme

_TICK_MS = 15
_BOX_WIDTH, _BOX_HEIGHT = 360, 120
_HINT = "Press Space or click as soon as the counter appears. Esc stops the test."


class ReactionPad(QWidget):
    tapped = pyqtSignal()
    completed = pyqtSignal(object)  # a ReactionResult, not yet judged
    abandoned = pyqtSignal(str)  # why

    def __init__(self, clock: Callable[[], float] = time.perf_counter) -> None:
        super().__init__(accessibleName="Reaction test", accessibleDescription=_HINT)
        self.setFocusPolicy(Qt.StrongFocus)
        self.clock = clock
        self.test: ReactionTest | None = None
        self.shown = ""  # in the box
        self._painted = ""
        self._feedback, self._feedback_until_s = "", 0.0
        self._started = datetime.now()
        self._input = InputClock()
        self._timer = QTimer(self, interval=_TICK_MS, timerType=Qt.PreciseTimer, timeout=self.tick)

    def start(self) -> None:
        self._started, self._feedback = datetime.now().astimezone(), ""
        self.setFocus()
        self.test = ReactionTest(self.clock())
        self._timer.start()

    def tick(self) -> None:
        test, now_s = self.test, self.clock()
        if test is None:
            return
        if test.time_out(now_s):
            self._give_feedback("No response", now_s)
            QApplication.beep()
        if test.is_over(now_s):
            self._stop()
            self.completed.emit(ReactionResult(self._started, tuple(test.times_ms), test.false_starts))
        elif test.cue_is_due(now_s):
            self._show("0")
            if self._painted == "0":  # a cue that was never drawn cannot be missed
                test.cue_painted(self.clock())
        elif test.cue_s is not None:
            self._show(f"{1000 * (now_s - test.cue_s):.0f}")
        else:
            self._show(self._feedback if now_s < self._feedback_until_s else "")

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.FocusOut, QEvent.WindowDeactivate, QEvent.Hide):
            # The responses would go elsewhere, and count as lapses.
            self._abandon("The test was stopped because a menu or another window took the keyboard.")
        elif isinstance(event, QKeyEvent | QMouseEvent):
            self._input.time_of(event.timestamp(), self.clock())  # every event helps to match the clocks
        return bool(super().event(event))

    def focusNextPrevChild(self, forward: bool) -> bool:
        return True  # a stray Tab must not send the space bar to a button

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key_Escape:
            self._abandon("The test was stopped.")
        elif event.key() == Qt.Key_Space and not event.isAutoRepeat():  # a hand asleep on it is no response
            self._respond(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._respond(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        painter, box = QPainter(self), self._box()
        painter.fillRect(self.rect(), QColor("black"))
        painter.setPen(QColor(theme.MUTED))
        painter.drawText(self.rect().adjusted(0, 0, 0, -16), Qt.AlignHCenter | Qt.AlignBottom, _HINT)
        painter.setPen(QPen(QColor(theme.ORANGE), 3))
        painter.drawRect(box.adjusted(2, 2, -2, -2))
        font, is_cue = painter.font(), self.shown.isdigit()
        font.setPixelSize(72 if is_cue else 40)
        painter.setFont(font)
        painter.setPen(QColor(theme.YELLOW if is_cue else theme.MUTED))
        painter.drawText(box, Qt.AlignCenter, self.shown)
        self._painted = self.shown

    def _box(self) -> QRect:
        """High up, because a response check covers the middle of the screen."""
        top = max(self.height() // 6 - _BOX_HEIGHT // 2, 12)
        return QRect((self.width() - _BOX_WIDTH) // 2, top, _BOX_WIDTH, _BOX_HEIGHT)

    def _show(self, text: str) -> None:
        """It returns when the frame has been handed to the window system."""
        self.shown = text
        if text != self._painted:
            self.repaint(self._box())

    def _respond(self, event: QInputEvent) -> None:
        if self.test:
            time_s = self._input.time_of(event.timestamp(), self.clock())
            time_ms = self.test.respond(time_s)
            self._give_feedback("Too soon" if time_ms is None else f"{time_ms} ms", time_s)
            self.tapped.emit()

    def _give_feedback(self, text: str, now_s: float) -> None:
        self._feedback, self._feedback_until_s = text, now_s + FEEDBACK_S
        self._show(text)

    def _abandon(self, why: str) -> None:
        if self.test:
            self._stop()
            self.abandoned.emit(why)

    def _stop(self) -> None:
        self._timer.stop()
        self.test, self.shown = None, ""
