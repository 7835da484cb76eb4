"""The small window that is up while the app loads. It imports nothing but Qt, so that it shows at once."""

from concurrent.futures import Future, wait
from typing import Any

from PyQt5.QtCore import Qt
from PyQt5.QtGui import QCloseEvent
from PyQt5.QtWidgets import QApplication, QLabel, QProgressBar, QVBoxLayout, QWidget

_FRAME_S = 0.03
_STYLE = """
QWidget { background: #12171e; color: #9aa5b1; font-size: 14px }
QLabel#title { color: #e8edf3; font-size: 28px; font-weight: bold }
QProgressBar { border: 0; background: #36414f; max-height: 4px }
QProgressBar::chunk { background: #56b4e9 }
"""


class Splash(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.cancelled = False
        picture = QLabel()
        picture.setPixmap(self.windowIcon().pixmap(80, 80))
        self._message = QLabel("Loading…", wordWrap=True)
        layout = QVBoxLayout(self, spacing=14)
        layout.setContentsMargins(36, 30, 36, 30)
        for label in (picture, QLabel("Fatigue monitor", objectName="title"), self._message):
            label.setAlignment(Qt.AlignCenter)
            layout.addWidget(label)
        layout.addWidget(QProgressBar(maximum=0, textVisible=False))
        self.setWindowTitle("Starting the fatigue monitor")
        self.setStyleSheet(_STYLE)
        self.setFixedSize(460, 290)

    def wait_for(self, job: Future[Any], message: str = "") -> None:
        """Keeps the window responsive until `job` ends, or the user closes the window."""
        if message:
            self._message.setText(message)
        QApplication.processEvents()
        while not self.cancelled and not wait([job], _FRAME_S).done:
            QApplication.processEvents()

    def closeEvent(self, event: QCloseEvent) -> None:
        self.cancelled = True
