"""Headset, recording or demo."""

from collections.abc import Callable

from PyQt5.QtCore import Qt, pyqtSignal
from PyQt5.QtWidgets import QBoxLayout, QPushButton, QWidget

from monitor.ui import theme
from monitor.wording import DISCLAIMER


class StartScreen(QWidget):
    headset = pyqtSignal()
    recording = pyqtSignal()
    demo = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.buttons: dict[str, QPushButton] = {}
        choices = theme.row(
            (
                self._choice(
                    "Headset", "Connect a Muse, check its fit and start a session.", self.headset.emit
                ),
                1,
            ),
            (
                self._choice(
                    "Recording",
                    "Replay a session or an EEG file. You can also drop one here.",
                    self.recording.emit,
                ),
                1,
            ),
            (
                self._choice(
                    "Demo", "Watch a simulated wearer grow drowsy. No headset needed.", self.demo.emit
                ),
                1,
            ),
        )
        choices.setSpacing(24)
        title = theme.label("Fatigue monitor", "title")
        note = theme.label(f"{DISCLAIMER} Help ▸ About says how far to trust the score.", "muted")
        body = theme.column(
            None, title, theme.label("What would you like to watch?", "heading"), choices, None, note
        )
        body.setSpacing(20)
        self.setLayout(theme.centred(body, 900))

    def _choice(self, name: str, text: str, action: Callable[[], None]) -> QBoxLayout:
        button = self.buttons[name] = theme.button(f"&{name}", action, "primary" if not self.buttons else "")
        button.setStyleSheet("font-size: 22px; padding: 36px 0")
        note = theme.label(text, "muted")
        note.setAlignment(Qt.AlignTop)
        note.setMinimumHeight(56)
        return theme.column(button, note)
