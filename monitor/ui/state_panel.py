"""Alertness and its reason, in words and a colour that carry across a room."""

import math

from PyQt5.QtCore import QRect, Qt
from PyQt5.QtGui import QFont, QFontMetrics, QResizeEvent
from PyQt5.QtWidgets import QFrame, QSizePolicy

from monitor.runtime.snapshot import CONNECTING, PAUSED, Snapshot
from monitor.ui import theme
from monitor.ui.phrases import moment
from monitor.wording import STATE_COLOURS, STEP_WORDS, clock_text

Words = tuple[str, str]  # a headline, and a sentence under it


def steps_line(snapshot: Snapshot) -> str:
    """The steps of connecting: done, under way, and still to come."""
    order = list(STEP_WORDS)
    now = order.index(snapshot.step) if snapshot.step else len(order) - (snapshot.reading is None)
    marks = ("✓" if index < now else "▶" if index == now else "○" for index in range(len(order)))
    return "    ".join(
        f"{mark}\N{NO-BREAK SPACE}{STEP_WORDS[step]}" for mark, step in zip(marks, order, strict=True)
    )


def progress_words(snapshot: Snapshot) -> str:
    """How far along a state is that ends by itself."""
    reading, about = snapshot.reading, snapshot.about
    if snapshot.status == PAUSED and snapshot.paused_until_s is not None:
        left = clock_text(max(snapshot.paused_until_s - snapshot.time_s, 0))
        return f"{left} left, until {moment(about.started, snapshot.paused_until_s)}"
    if snapshot.status == "calibrating" and reading and reading.calibration < 1:
        return f"{math.ceil((1 - reading.calibration) * about.baseline_s)} s left"
    return steps_line(snapshot) if snapshot.status == CONNECTING and snapshot.step else ""


class StatePanel(QFrame):
    def __init__(self, largest_px: int = 84) -> None:
        super().__init__(accessibleName="Alertness")
        self._largest_px = largest_px
        self.word, self.reason, self.progress = theme.label(), theme.label(), theme.label()
        for label in (self.word, self.reason, self.progress):
            label.setAlignment(Qt.AlignCenter)
        self.progress.setStyleSheet("font-weight: bold")
        layout = theme.column(None, self.word, self.reason, self.progress, None)
        layout.setSpacing(4)
        self.setLayout(layout)
        self.setSizePolicy(QSizePolicy.Ignored, QSizePolicy.Ignored)  # its words must not push others about

    def refresh(self, snapshot: Snapshot) -> None:
        words = f"{theme.STATUS_SIGNS[snapshot.status]} {snapshot.headline}", snapshot.reason
        self.show_words(words, STATE_COLOURS[snapshot.status], progress_words(snapshot))

    def show_words(self, words: Words, colour: str, progress: str = "") -> None:
        word, reason = words
        word = word.replace(" ", "\N{NO-BREAK SPACE}", 1) if word[1:2] == " " else word
        theme.fill(self, colour)
        self.reason.setText(reason)
        self.progress.setText(progress)
        self.progress.setVisible(bool(self.progress.text()))
        if word != self.word.text():
            self.word.setText(word)
            self._fit_word()
        self.setAccessibleDescription(f"{word}. {reason}")

    def hasHeightForWidth(self) -> bool:
        return False

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_word()
        theme.restyle(self.reason, f"font-size: {min(max(self.width() // 26, 14), 22)}px")

    def _fit_word(self) -> None:
        room, font = QRect(0, 0, self.width() - 32, int(self.height() * 0.45)), QFont(self.font())
        font.setBold(True)
        for size in range(self._largest_px, 15, -2):
            font.setPixelSize(size)
            needed = QFontMetrics(font).boundingRect(room, Qt.TextWordWrap, self.word.text())
            if needed.width() <= room.width() and needed.height() <= room.height():
                break
        theme.restyle(self.word, f"font-weight: bold; font-size: {size}px")
