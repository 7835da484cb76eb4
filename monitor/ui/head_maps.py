"""Theta, alpha and beta power over the scalp."""

import numpy as np
import pyqtgraph as pg
from PyQt5.QtCore import QPointF, QRectF, Qt
from PyQt5.QtGui import QColor, QImage, QPainter, QPaintEvent
from PyQt5.QtWidgets import QWidget

from monitor.features.conventional import BANDS_HZ
from monitor.features.head_map import ELECTRODE_POSITIONS, head_map
from monitor.reading import Detail
from monitor.ui import theme
from monitor.ui.head import draw_outline

_SHOWN = ("theta", "alpha", "beta")
_RANGE_DB = 6.0
_SIZE = 64


class HeadMaps(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.images: dict[str, QImage] = {}
        self._colours = pg.colormap.get("viridis").getLookupTable(nPts=256, alpha=True)
        self.setMinimumSize(200, 110)
        self.setAccessibleName("Theta, alpha and beta power over the scalp")

    def show_detail(self, detail: Detail | None) -> None:
        self.images = {}
        if detail and np.isfinite(detail.band_powers).any():
            decibels = 10 * np.log10(np.maximum(detail.band_powers, 1e-9))
            for band in _SHOWN:
                values = decibels[:, list(BANDS_HZ).index(band)]
                self.images[band] = self._image(head_map(values - np.nanmean(values), _SIZE))
        self.update()

    def _image(self, decibels: np.ndarray) -> QImage:
        shades = np.clip(np.nan_to_num(decibels) / _RANGE_DB + 1, 0, 2) * 127.5
        pixels = self._colours[shades.astype(int)]
        pixels[np.isnan(decibels)] = 0
        return QImage(pixels.tobytes(), _SIZE, _SIZE, QImage.Format_RGBA8888).copy()

    def paintEvent(self, event: QPaintEvent) -> None:
        painter = QPainter(self)
        painter.setRenderHints(QPainter.Antialiasing | QPainter.SmoothPixmapTransform)
        font = painter.font()
        font.setPixelSize(13)
        painter.setFont(font)
        painter.setPen(QColor(theme.MUTED))
        title = f"Interpolated from four electrodes.\nYellow: {_RANGE_DB:g} dB over the mean."
        painter.drawText(self.rect().adjusted(6, 8, 0, 0), Qt.AlignTop, title)
        width, height = self.width() / len(_SHOWN), self.height() - 40
        radius = min(width / 2 - 6, height / 2 - 16)
        for index, band in enumerate(_SHOWN):
            centre = QPointF((index + 0.5) * width, 34 + height / 2)
            if band in self.images:
                painter.drawImage(
                    QRectF(centre.x() - radius, centre.y() - radius, 2 * radius, 2 * radius),
                    self.images[band],
                )
            draw_outline(painter, centre, radius)
            painter.drawText(QRectF(index * width, centre.y() + radius, width, 20), Qt.AlignCenter, band)
            painter.setBrush(QColor(theme.TEXT))
            for x, y in ELECTRODE_POSITIONS:
                painter.drawEllipse(centre + QPointF(x, -y) * radius, 2, 2)
