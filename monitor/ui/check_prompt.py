"""The response check, over whatever program is in front. It never takes the keyboard from that program."""

import math

from PyQt5.QtCore import QPoint, Qt, pyqtSignal
from PyQt5.QtGui import QCursor, QMouseEvent
from PyQt5.QtWidgets import QApplication, QFrame

from monitor.runtime.snapshot import Snapshot
from monitor.ui import theme
from monitor.wording import sentence

_SIZE = 620, 250
_BELOW_CENTRE = QPoint(0, 48)  # clear of the compact view on a small screen


def check_words(snapshot: Snapshot) -> tuple[str, str]:
    """A line to go above the question, and the colour. Without a pending check, it has been missed."""
    check = snapshot.check
    if check is None:
        return "No answer, so the alarm is raised.", theme.ORANGE
    left_s = max(math.ceil(check.deadline_s - snapshot.time_s), 0)
    colour = theme.ORANGE if snapshot.time_s >= check.louder_s else theme.YELLOW
    return f"{sentence(check.reason)} Alarm in {left_s} s.", colour


def _keys_arrive() -> bool:
    """False while a key would go to another program, or into a text field."""
    field = QApplication.focusWidget()
    typing = field is not None and field.testAttribute(Qt.WA_InputMethodEnabled)
    return QApplication.activeWindow() is not None and not typing


class CheckPrompt(QFrame):
    clicked = pyqtSignal()

    def __init__(self) -> None:
        # It has no parent, or it would be minimised with the window. A window manager that is bypassed
        # can neither give it the focus nor put a full-screen program over it.
        flags = Qt.Tool | Qt.FramelessWindowHint | Qt.WindowStaysOnTopHint | Qt.WindowDoesNotAcceptFocus
        super().__init__(None, flags | Qt.X11BypassWindowManagerHint)
        self.setAttribute(Qt.WA_ShowWithoutActivating)
        self.setAttribute(Qt.WA_MacAlwaysShowToolWindow)
        self.setAttribute(Qt.WA_QuitOnClose, False)
        self.setWindowTitle("Response check")
        self.setAccessibleName("Response check")
        self.setCursor(Qt.PointingHandCursor)
        self.setFixedSize(*_SIZE)
        self.question, self.ways, self.why = theme.clipped_label(), theme.label(), theme.label()
        for label, style in (
            (self.question, "font-size: 52px; font-weight: bold"),
            (self.ways, "font-size: 24px"),
            (self.why, "font-size: 16px"),
        ):
            label.setAlignment(Qt.AlignCenter)
            label.setStyleSheet(style)
        self.setLayout(theme.column(None, self.question, self.ways, None, self.why, None))

    def ask(self, snapshot: Snapshot, who: str, by_blink: bool) -> None:
        """With `who`, the question goes to a supervisor."""
        why, colour = check_words(snapshot)
        theme.fill(self, colour)
        ways = ["Click here"]
        if not who and _keys_arrive():
            ways.append("press R")
        if not who and by_blink and snapshot.check:
            ways.append("blink twice")
        either = " or ".join(filter(None, (", ".join(ways[:-1]), ways[-1])))
        self.question.setText("Awake?" if who else "Are you awake?")
        self.ways.setText(f"{either} to answer for {who}" if who else either)
        self.why.setText(why)
        if not self.isVisible():
            screen = QApplication.screenAt(QCursor.pos()) or QApplication.primaryScreen()
            self.move(screen.availableGeometry().center() - self.rect().center() + _BELOW_CENTRE)
            self.show()
        self.raise_()  # each time, as a full-screen program may have come up since

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.clicked.emit()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """Swallowed: by now the prompt may be about another wearer."""
