"""A head from above, with the contact of its four electrodes."""

from PyQt5.QtCore import QPointF, QRectF, Qt
from PyQt5.QtGui import QColor, QPainter, QPaintEvent, QPen, QPolygonF
from PyQt5.QtWidgets import QWidget

from monitor.features.head_map import ELECTRODE_POSITIONS
from monitor.montage import CHANNELS
from monitor.ui import theme


def draw_outline(painter: QPainter, centre: QPointF, radius: float) -> None:
    painter.setPen(QPen(QColor(theme.MUTED), 1.5))
    painter.setBrush(Qt.NoBrush)
    painter.drawEllipse(centre, radius, radius)
    nose = ((-0.14, -0.99), (0, -1.17), (0.14, -0.99))
    painter.drawPolyline(QPolygonF([centre + QPointF(x, y) * radius for x, y in nose]))


class Head(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.quality: tuple[str, ...] = ()
        self.setMinimumSize(230, 100)
        self.setAccessibleName("Contact of the electrodes")

    def show_quality(self, quality: tuple[str, ...]) -> None:
        if quality != self.quality:
            self.quality = quality
            self.setAccessibleDescription(
                ", ".join(f"{name} {grade}" for name, grade in zip(CHANNELS, quality, strict=False))
            )
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        painter = QPainter(self)
        painter.setRenderHint(QPainter.Antialiasing)
        radius = min(self.width() / 2 - 70, self.height() / 2.3)
        centre = QPointF(self.width() / 2, self.height() / 2 + 0.08 * radius)
        draw_outline(painter, centre, radius)
        dot = max(radius * 0.19, 11)
        sign_font = self.font()
        sign_font.setPixelSize(int(1.3 * dot))
        for name, (x, y), grade in zip(CHANNELS, ELECTRODE_POSITIONS, self.quality or ("",) * 4, strict=True):
            spot = centre + QPointF(x, -y) * radius
            painter.setPen(Qt.NoPen)
            painter.setBrush(QColor(theme.QUALITY_COLOURS[grade]))
            painter.drawEllipse(spot, dot, dot)
            painter.setPen(QColor(theme.INK))
            painter.setFont(sign_font)
            painter.drawText(
                QRectF(spot.x() - dot, spot.y() - dot, 2 * dot, 2 * dot),
                Qt.AlignCenter,
                theme.QUALITY_SIGNS[grade],
            )
            painter.setPen(QColor(theme.TEXT))
            painter.setFont(self.font())
            left = centre.x() + radius + dot if x > 0 else centre.x() - radius - dot - 60
            side = Qt.AlignLeft if x > 0 else Qt.AlignRight
            painter.drawText(QRectF(left, spot.y() - 20, 60, 40), side | Qt.AlignVCenter, f"{name}\n{grade}")
