"""The icon in the system tray, which shows the state by shape and colour."""

from collections.abc import Callable

from PyQt5.QtCore import Qt
from PyQt5.QtGui import QColor, QIcon, QPainter, QPixmap
from PyQt5.QtWidgets import QApplication, QMenu, QSystemTrayIcon, QWidget

from monitor.ui import theme
from monitor.ui.phrases import battery_words, break_words, fit_words, joined
from monitor.ui.scene import Scene
from monitor.wording import STATE_COLOURS


class Tray(QSystemTrayIcon):
    def __init__(self, window: QWidget) -> None:
        super().__init__(QApplication.windowIcon(), window)
        self._status = ""

    def offer(self, menu: QMenu, open_window: Callable[[], object]) -> None:
        self.setContextMenu(menu)
        self.activated.connect(lambda how: how != QSystemTrayIcon.Context and open_window())
        self.messageClicked.connect(open_window)
        if self.isSystemTrayAvailable():
            self.show()

    def refresh(self, scene: Scene) -> None:
        worst = min(scene.snapshots.values(), key=lambda snapshot: snapshot.rank, default=None)
        status, tip = "", "Fatigue monitor: not monitoring"
        if worst:
            status = worst.status
            tip = joined(worst.headline, fit_words(worst), battery_words(worst), break_words(worst))
        if status != self._status:
            self._status = status
            self.setIcon(_icon(status) if status else QApplication.windowIcon())
        if tip != self.toolTip():
            self.setToolTip(tip)


def _icon(status: str) -> QIcon:
    pixmap = QPixmap(64, 64)
    pixmap.fill(Qt.transparent)
    painter = QPainter(pixmap)
    painter.setRenderHint(QPainter.Antialiasing)
    painter.setBrush(QColor(STATE_COLOURS[status]))
    painter.setPen(QColor(theme.INK))
    painter.drawEllipse(1, 1, 62, 62)
    font = painter.font()
    font.setPixelSize(42)
    painter.setFont(font)
    painter.drawText(pixmap.rect(), Qt.AlignCenter, theme.STATUS_SIGNS[status])
    painter.end()
    return QIcon(pixmap)
