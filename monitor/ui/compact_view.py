"""A small window that stays on top, for a wearer who works in other programs."""

from collections.abc import Sequence

from PyQt5.QtCore import Qt, pyqtSignal
from PyQt5.QtGui import QCloseEvent
from PyQt5.QtWidgets import QAction, QApplication, QWidget

from monitor.runtime.snapshot import Snapshot
from monitor.storage.settings import Settings
from monitor.ui import theme
from monitor.ui.banner import alarm_title
from monitor.ui.check_prompt import check_words
from monitor.ui.phrases import battery_words, break_words, fit_words, joined, thresholds_changed
from monitor.ui.state_panel import StatePanel, Words
from monitor.wording import STATE_COLOURS

_SIZE = 380, 214


class CompactView(QWidget):
    dismissed = pyqtSignal()

    def __init__(self, answer: QAction, acknowledge: QAction, pause: QAction, expand: QAction) -> None:
        super().__init__(None, Qt.WindowStaysOnTopHint)  # with a parent, it would be minimised with it
        self.setAttribute(Qt.WA_ShowWithoutActivating)
        self.setAttribute(Qt.WA_QuitOnClose, False)
        self.setWindowTitle("Fatigue monitor")
        self.state = StatePanel(largest_px=30)
        self.facts, self.warning = theme.clipped_label(), theme.clipped_label("warning")
        for label in (self.facts, self.warning):
            label.setAlignment(Qt.AlignCenter)
            label.setStyleSheet("font-size: 13px")
        self._responses = acknowledge, answer
        self.respond_button = theme.button("", self._respond, "primary")
        self.respond_button.setFocusPolicy(Qt.TabFocus)
        theme.keep_place(self.respond_button)
        self.expand_button = theme.button("Open", expand.trigger)
        self.expand_button.setAccessibleName("Open the full window")
        buttons = theme.row((self.respond_button, 1), theme.action_button(pause, 120), self.expand_button)
        layout = theme.column((self.state, 1), self.facts, self.warning, buttons)
        layout.setContentsMargins(6, 6, 6, 6)
        layout.setSpacing(3)
        self.setLayout(layout)
        self.setMinimumSize(*_SIZE)
        self.resize(*_SIZE)
        self.setFocus()
        self._asking = False
        corner = QApplication.primaryScreen().availableGeometry().topRight()
        self.move(corner.x() - self.width() - 24, corner.y() + 24)

    def refresh(
        self, snapshot: Snapshot, settings: Settings, warnings: Sequence[str], guidance: Words | None
    ) -> None:
        alarm, self._asking = snapshot.unanswered, snapshot.check is not None
        if self._asking:
            why, colour = check_words(snapshot)
            self.state.show_words(("Are you awake?", why), colour)
        elif alarm:
            words = alarm_title(alarm), settings.instructions(alarm.kind) or alarm.reason
            self.state.show_words(words, theme.alarm_colour(alarm.kind, alarm.level))
        elif guidance:
            self.state.show_words(guidance, STATE_COLOURS["calibrating"])
        else:
            self.state.refresh(snapshot)
        self.respond_button.setText("I am awake" if self._asking else "Acknowledge")
        self.respond_button.setVisible(self._asking or alarm is not None)
        self.facts.setText(
            joined(fit_words(snapshot) or "No signal", battery_words(snapshot), break_words(snapshot))
        )
        marked = ["Thresholds changed."] if thresholds_changed(snapshot) else []
        self.warning.setText("  ".join(f"⚠ {warning}" for warning in (*marked, *warnings)))

    def closeEvent(self, event: QCloseEvent) -> None:
        self.dismissed.emit()

    def _respond(self) -> None:
        self._responses[self._asking].trigger()
