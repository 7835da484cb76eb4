"""The features that push the score most."""

from collections.abc import Sequence

from PyQt5.QtCore import QRectF, Qt
from PyQt5.QtGui import QColor, QPainter, QPaintEvent
from PyQt5.QtWidgets import QWidget

from monitor.ui import theme

_ROW, _TOP, _BAR = 20, 30, 44


class Drivers(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.pushes: Sequence[tuple[str, float]] = ()
        self.setMinimumSize(240, 90)
        self.setAccessibleName("What pushes the score")

    def show_pushes(self, pushes: Sequence[tuple[str, float]]) -> None:
        self.pushes = pushes
        self.setAccessibleDescription(", ".join(f"{name} {push:+.3f}" for name, push in pushes[:5]))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        painter = QPainter(self)
        font = painter.font()
        font.setPixelSize(13)
        painter.setFont(font)
        painter.setPen(QColor(theme.MUTED))
        title = "What pushes this window's score up or down" if self.pushes else "No score to explain"
        painter.drawText(self.rect().adjusted(6, 8, 0, 0), Qt.AlignTop, title)
        shown = self.pushes[: min((self.height() - _TOP) // _ROW, 10)]
        largest = max((abs(push) for _, push in shown), default=0) or 1
        painter.setPen(QColor(theme.TEXT))
        for index, (name, push) in enumerate(shown):
            top = _TOP + index * _ROW
            bar = QRectF(6, top + 4, _BAR * abs(push) / largest, _ROW - 8)
            painter.fillRect(bar, QColor(theme.ORANGE if push > 0 else theme.BLUE))
            painter.drawText(QRectF(_BAR + 14, top, self.width(), _ROW), Qt.AlignVCenter, f"{push:+.3f}")
            words = painter.fontMetrics().elidedText(name, Qt.ElideRight, self.width() - _BAR - 74)
            painter.drawText(QRectF(_BAR + 74, top, self.width(), _ROW), Qt.AlignVCenter, words)
