"""Play, pause and speed of a replay."""

import math

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QComboBox, QWidget

from monitor.alarm_event import Kind, Level
from monitor.alarms.episodes import Episode
from monitor.runtime.replay import Replay
from monitor.ui import theme
from monitor.wording import clock_text

_SPEEDS = (0.5, 1.0, 2.0, 4.0, 8.0, 16.0, math.inf)


class Transport(QWidget):
    def __init__(self, replay: Replay) -> None:
        super().__init__()
        self._replay = replay
        self.play_button = theme.button("Pause", self.toggle)
        self.play_button.setMinimumWidth(80)
        self.speed = QComboBox()
        for speed in sorted({*_SPEEDS, replay.player.speed}):
            self.speed.addItem("Fastest" if speed == math.inf else f"{speed:g}×", speed)
        self.speed.setCurrentIndex(self.speed.findData(replay.player.speed))
        self.speed.currentIndexChanged.connect(self._change_speed)
        for widget in (self.speed, self.play_button):
            widget.setFocusPolicy(Qt.NoFocus)  # Space and the arrows are shortcuts
        self.position, self.summary = theme.label(wrap=False), theme.clipped_label("muted")
        layout = theme.row(self.play_button, self.speed, self.position, (self.summary, 1))
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)

    def toggle(self) -> None:
        self._replay.player.paused = not self._replay.player.paused

    def refresh(self, time_s: float, episodes: list[Episode]) -> None:
        replay, length_s = self._replay, self._replay.recording.duration_s
        self.play_button.setText("Play" if replay.player.paused else "Pause")
        self.play_button.setEnabled(not replay.run.engine.ended)
        self.position.setText(f"{clock_text(time_s)} / {clock_text(length_s)}")
        levels = [episode.raised.level for episode in episodes if episode.raised.kind is Kind.FATIGUE]
        alarms = levels.count(Level.ALARM)
        lead = "As recorded" if replay.as_recorded else "At these thresholds"
        scanning = f" ({replay.scanned_s / length_s:.0%} scored)" if replay.scanned_s < length_s else ""
        self.summary.setText(
            f"Click the timeline to seek. {lead}{scanning}: "
            f"fatigue alarms {alarms}, cautions {len(levels) - alarms}."
        )

    def _change_speed(self) -> None:
        self._replay.player.speed = self.speed.currentData()
