"""Play, pause and speed of a replay, and what the whole of it comes to."""

import math

from PyQt5.QtCore import Qt, pyqtSignal
from PyQt5.QtWidgets import QComboBox, QWidget

from monitor.runtime.replay import Playback
from monitor.runtime.snapshot import History
from monitor.ui import theme
from monitor.ui.phrases import outcome_words
from monitor.wording import clock_text

_SPEEDS = (0.5, 1.0, 2.0, 4.0, 8.0, 16.0, math.inf)


class Transport(QWidget):
    paused = pyqtSignal(bool)
    speed_chosen = pyqtSignal(float)

    def __init__(self, speed: float) -> None:
        super().__init__()
        self.play_button = theme.button("Pause", lambda: self.paused.emit(self.play_button.text() == "Pause"))
        self.play_button.setMinimumWidth(80)
        self.speed = QComboBox(accessibleName="Speed")
        for choice in sorted({*_SPEEDS, speed}):
            self.speed.addItem("Fastest" if choice == math.inf else f"{choice:g}×", choice)
        self.speed.setCurrentIndex(self.speed.findData(speed))
        self.speed.currentIndexChanged.connect(lambda: self.speed_chosen.emit(self.speed.currentData()))
        for widget in (self.speed, self.play_button):
            widget.setFocusPolicy(Qt.TabFocus)
        self.position, self.summary = theme.label(wrap=False), theme.clipped_label()
        hint = theme.label("Click the timeline to seek", "muted", wrap=False)
        self.setLayout(
            theme.bare(theme.row(self.play_button, self.speed, self.position, (self.summary, 1), hint))
        )

    def refresh(self, playback: Playback, time_s: float) -> None:
        self.play_button.setText("Play" if playback.paused else "Pause")
        self.play_button.setEnabled(not playback.ended)
        self.position.setText(f"{clock_text(time_s)} / {clock_text(playback.duration_s)}   ")

    def show_history(self, playback: Playback, history: History) -> None:
        lead = "As recorded" if playback.as_recorded else "At these thresholds"
        if playback.scanned_s < playback.duration_s:
            lead += f" ({playback.scanned_s / playback.duration_s:.0%} scored)"
        self.summary.setText(f"{lead}: {outcome_words(playback.trend, history, playback.scanned_s)}.")
