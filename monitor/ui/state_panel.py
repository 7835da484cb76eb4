"""The state, in a word and a colour that carry across a room."""

import math

from PyQt5.QtCore import Qt
from PyQt5.QtGui import QFont, QFontMetrics
from PyQt5.QtWidgets import QFrame

from monitor.reading import State
from monitor.runtime.fit import electrodes_out
from monitor.runtime.snapshot import Snapshot
from monitor.ui import theme
from monitor.wording import STATE_COLOURS, STATE_WORDS


def headline(snapshot: Snapshot) -> tuple[str, str]:
    """The word and its colour."""
    if snapshot.reading and snapshot.reading.eyes_closed:
        return "Eyes closed", theme.ORANGE
    return STATE_WORDS[snapshot.state], STATE_COLOURS[snapshot.state]


class StatePanel(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.word, self.figure, self.note = theme.clipped_label(), theme.clipped_label(), theme.label()
        for widget in (self.word, self.figure, self.note):
            widget.setAlignment(Qt.AlignCenter)
        self.figure.setStyleSheet("font-size: 28px")
        self.setLayout(theme.column(None, self.word, self.figure, self.note, None))
        self.setMinimumHeight(170)

    def show_snapshot(self, snapshot: Snapshot, baseline_s: float) -> None:
        word, colour = headline(snapshot)
        theme.fill(self, colour)
        self._show_word(word)
        reading, figure, note = snapshot.reading, "", snapshot.problem
        if reading and reading.state is State.CALIBRATING:
            figure = f"{math.ceil((1 - reading.calibration) * baseline_s)} s left"
            note = "Sit still and rested, with eyes open."
        elif reading and reading.fatigue is None:
            note = "No score: too few electrodes have contact."
        elif reading:
            figure = f"Score {reading.fatigue:.2f}"
            note = (
                f"Without {' and '.join(out)}"
                if (out := electrodes_out(reading))
                else "From all four electrodes"
            )
        self.figure.setText(figure)
        self.figure.setVisible(bool(figure))
        self.note.setText(note)

    def _show_word(self, word: str) -> None:
        font = QFont(self.font())
        font.setBold(True)
        font.setPixelSize(100)
        fitting = 100 * (self.width() - 36) // QFontMetrics(font).horizontalAdvance(word)
        sheet = f"font-weight: bold; font-size: {max(min(fitting, int(self.height() * 0.42)), 20)}px"
        if sheet != self.word.styleSheet():
            self.word.setStyleSheet(sheet)
        self.word.setText(word)
