"""One wearer among many."""

import numpy as np
from PyQt5.QtCore import QPointF, QRectF, Qt
from PyQt5.QtGui import QColor, QPainter, QPaintEvent, QPen
from PyQt5.QtWidgets import QAbstractButton
from pyqtgraph.functions import arrayToQPath

from monitor.montage import CHANNELS
from monitor.runtime.snapshot import Snapshot
from monitor.runtime.wearer_session import WearerSession
from monitor.ui import theme
from monitor.ui.banner import alarm_colour
from monitor.ui.state_panel import headline

WIDTH, HEIGHT = 236, 138
_TREND_S = 600


class Tile(QAbstractButton):
    def __init__(self, run: WearerSession) -> None:
        super().__init__()
        self.run = run
        self.snapshot = run.snapshot()
        self.setMinimumWidth(WIDTH)
        self.setFixedHeight(HEIGHT)
        self.setCursor(Qt.PointingHandCursor)
        self.setAccessibleName(run.name)

    def show_snapshot(self, snapshot: Snapshot) -> None:
        before, self.snapshot = self.snapshot, snapshot
        if any(getattr(before, part) != getattr(snapshot, part) for part in ("state", "reading", "alarms")):
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        painter, reading, alarm = QPainter(self), self.snapshot.reading, self.snapshot.unanswered
        painter.fillRect(self.rect(), QColor(theme.LINE if self.hasFocus() else theme.PANEL))
        width = self.width() - 16
        word, colour = headline(self.snapshot)
        painter.fillRect(QRectF(8, 30, width, 36), QColor(colour))
        name = self.fontMetrics().elidedText(self.run.name, Qt.ElideMiddle, width)
        self._write(painter, QRectF(8, 4, width, 24), name, theme.TEXT, 14)
        score = f"  {reading.fatigue:.2f}" if reading and reading.fatigue is not None else ""
        self._write(painter, QRectF(16, 30, width, 36), word + score, theme.INK, 20, bold=True)
        self._paint_trend(painter, QRectF(8, 72, width, 34))
        if alarm:
            painter.fillRect(QRectF(8, 110, width, 22), QColor(alarm_colour(alarm.kind, alarm.level)))
            self._write(
                painter,
                QRectF(14, 110, width, 22),
                f"⚠ {alarm.title}{'' if alarm.active else ' (over)'}",
                theme.INK,
                14,
                bold=True,
            )
        for index, grade in enumerate(reading.quality if reading else ()):
            area = QRectF(8 + index * width / 4, 92 if alarm else 110, width / 4, 20)
            self._write(
                painter,
                area,
                f"{theme.QUALITY_SIGNS[grade]}{CHANNELS[index]}",
                theme.QUALITY_COLOURS[grade],
                12,
            )

    def _paint_trend(self, painter: QPainter, area: QRectF) -> None:
        times, scores, _ = self.run.engine.trend.columns(last=_TREND_S)
        if self.snapshot.unanswered:
            area.setHeight(20)
        level = area.bottom() - self.snapshot.thresholds.alarm * area.height()
        painter.setPen(QPen(QColor(theme.LINE), 1, Qt.DashLine))
        painter.drawLine(QPointF(area.left(), level), QPointF(area.right(), level))
        if np.isfinite(scores).any():
            x = area.left() + (times - times[0]) / max(times[-1] - times[0], 60) * area.width()
            painter.setPen(QPen(QColor(theme.BLUE), 0))
            painter.drawPath(arrayToQPath(x, area.bottom() - scores * area.height(), connect="finite"))

    def _write(
        self, painter: QPainter, area: QRectF, text: str, colour: str, size: int, bold: bool = False
    ) -> None:
        font = self.font()
        font.setPixelSize(size)
        font.setBold(bold)
        painter.setFont(font)
        painter.setPen(QColor(colour))
        painter.drawText(area, Qt.AlignVCenter, text)
