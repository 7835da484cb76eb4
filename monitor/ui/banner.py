"""The alarm that most needs the operator, across the top of the window."""

from PyQt5.QtCore import pyqtSignal
from PyQt5.QtWidgets import QFrame

from monitor.alarm_event import Kind, Level
from monitor.alarms.machine import Alarm
from monitor.ui import theme
from monitor.wording import STATE_COLOURS, clock_text


def alarm_colour(kind: Kind, level: Level) -> str:
    if kind is Kind.NOT_MONITORING:
        return STATE_COLOURS["not_monitoring"]
    return theme.ORANGE if level is Level.ALARM else theme.YELLOW


class Banner(QFrame):
    acknowledged = pyqtSignal()
    all_acknowledged = pyqtSignal()
    snoozed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.title, self.text = theme.clipped_label(), theme.clipped_label()
        self.title.setStyleSheet("font-size: 22px; font-weight: bold")
        self.acknowledge_button = theme.button("Acknowledge (A)", self.acknowledged.emit)
        self.all_button = theme.button("All (Shift+A)", self.all_acknowledged.emit)
        self.snooze_button = theme.button("Snooze (S)", self.snoozed.emit)
        words = theme.column(self.title, self.text)
        words.setSpacing(0)
        layout = theme.row((words, 1), self.acknowledge_button, self.all_button, self.snooze_button)
        layout.setContentsMargins(14, 5, 10, 5)
        self.setLayout(layout)
        self.hide()

    def show_alarm(self, alarm: Alarm | None, who: str = "", others: int = 0) -> None:
        self.setVisible(alarm is not None)
        if alarm is None:
            return
        theme.fill(self, alarm_colour(alarm.kind, alarm.level))
        title = alarm.title + ("" if alarm.active else " (now over)") + (f": {who}" if who else "")
        self.title.setText(title + (f"   +{others} more" if others else ""))
        escalated = " Not acknowledged in time." if alarm.escalated else ""
        self.text.setText(f"Raised at {clock_text(alarm.raised_s)}. {alarm.reason}{escalated}")
        self.all_button.setVisible(others > 0)
        self.snooze_button.setVisible(alarm.active)
