"""Asks for a rating on the Karolinska sleepiness scale, without blocking the monitor."""

from functools import partial

from PyQt5.QtCore import Qt, pyqtSignal
from PyQt5.QtWidgets import QDialog

from monitor.ui import theme
from monitor.wording import SLEEPINESS_SCALE


class RatingDialog(QDialog):
    rated = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__(None, Qt.WindowStaysOnTopHint)  # with a parent, it would be minimised with it
        self.setAttribute(Qt.WA_QuitOnClose, False)
        self.setWindowTitle("Sleepiness (Karolinska scale)")
        self.setAttribute(Qt.WA_ShowWithoutActivating)  # it may come while the wearer types digits elsewhere
        self.buttons = []
        for rating, words in enumerate(SLEEPINESS_SCALE, 1):
            choice = theme.button(f"{rating}   {words}", partial(self._rate, rating))
            choice.setShortcut(str(rating))
            choice.setAutoDefault(False)
            choice.setStyleSheet("text-align: left")
            self.buttons.append(choice)
        question = theme.label("How sleepy have you felt in the last five minutes?", "heading")
        self.setLayout(theme.column(question, *self.buttons, theme.button("Not now", self.reject)))

    def _rate(self, rating: int) -> None:
        self.rated.emit(f"kss:{rating}")
        self.accept()
