"""The alarm that most needs someone. Its strip and its buttons keep their places, alarm or not."""

from PyQt5.QtCore import Qt, pyqtSignal
from PyQt5.QtWidgets import QFrame

from monitor.alarms.machine import Alarm
from monitor.runtime.snapshot import Snapshot
from monitor.ui import theme
from monitor.ui.phrases import moment

_HEIGHT = 66
_ANSWER_WIDTH = 210


def alarm_title(alarm: Alarm, who: str = "") -> str:
    return f"⚠ {alarm.title}{'' if alarm.active else ' (now over)'}{f': {who}' if who else ''}"


class Banner(QFrame):
    acknowledged = pyqtSignal()
    all_acknowledged = pyqtSignal()
    snoozed = pyqtSignal()
    noted = pyqtSignal()
    answered = pyqtSignal()

    def __init__(self) -> None:
        super().__init__(accessibleName="Alarms")
        self.title, self.text, self.instructions = (theme.clipped_label() for _ in range(3))
        self.title.setStyleSheet("font-size: 19px; font-weight: bold")
        self.text.setStyleSheet("font-size: 13px")
        self.instructions.setStyleSheet("font-weight: bold")
        self.answer_button = theme.button("", self.answered.emit, "primary")
        self.answer_button.setFixedWidth(_ANSWER_WIDTH)
        self.all_button = theme.button("All", self.all_acknowledged.emit)
        self.all_button.setAccessibleName("Acknowledge all")
        self.acknowledge_button = theme.button("Acknowledge (A)", self.acknowledged.emit)
        self.snooze_button = theme.button("Snooze (S)", self.snoozed.emit)
        self.note_button = theme.button("Note (N)", self.noted.emit)
        buttons = self.all_button, self.acknowledge_button, self.snooze_button, self.note_button
        theme.keep_place(*buttons)
        for button in (self.answer_button, *buttons):
            button.setFocusPolicy(Qt.NoFocus)  # each has its key, and a stray Space must not press one
        words = theme.column(None, self.title, self.text, self.instructions, None)
        words.setSpacing(0)
        layout = theme.row((words, 1), self.answer_button, *buttons)
        layout.setContentsMargins(14, 2, 10, 2)
        self.setLayout(layout)
        self.setFixedHeight(_HEIGHT)

    def show_alarm(self, alarm: Alarm, snapshot: Snapshot, who: str, others: int, instructions: str) -> None:
        theme.fill(self, theme.alarm_colour(alarm.kind, alarm.level))
        late = " Not acknowledged in time." if alarm.escalated else ""
        self._say(
            alarm_title(alarm, who) + (f"   +{others} more" if others else ""),
            f"{moment(snapshot.about.started, alarm.raised_s)}  {alarm.reason}{late}",
            instructions,
        )
        self._offer(acknowledge=True, snooze=alarm.active, others=others > 0)

    def show_calm(self, title: str, text: str) -> None:
        theme.fill(self, theme.PANEL, theme.MUTED)
        self._say(title, text, "")
        self._offer(acknowledge=False, snooze=False, others=False)

    def offer_answer(self, who: str, by_key: bool) -> None:
        """For a supervisor: the button names the wearer that it answers for."""
        self.answer_button.setVisible(bool(who))
        name = self.fontMetrics().elidedText(who, Qt.ElideMiddle, _ANSWER_WIDTH - 50).replace("&", "&&")
        self.answer_button.setText(f"{name}\nis awake{' (R)' if by_key else ''}")

    def _say(self, title: str, text: str, instructions: str) -> None:
        for label, words in ((self.title, title), (self.text, text), (self.instructions, instructions)):
            label.setText(words)
            label.setVisible(bool(words))
        self.setAccessibleDescription(f"{title} {text} {instructions}")

    def _offer(self, acknowledge: bool, snooze: bool, others: bool) -> None:
        self.acknowledge_button.setVisible(acknowledge)
        self.snooze_button.setVisible(snooze)
        self.all_button.setVisible(others)
