"""The four scrolling traces."""

import time

import numpy as np
from PyQt5.QtCore import QPointF, QRect, QRectF, Qt, QTimer
from PyQt5.QtGui import QColor, QHideEvent, QPainter, QPaintEvent, QPen, QShowEvent
from PyQt5.QtWidgets import QWidget
from pyqtgraph.functions import create_qpolygonf, ndarray_from_qpolygonf

from monitor.dsp.filters import StreamFilter
from monitor.montage import CHANNELS
from monitor.runtime.signal_ring import END_TIME, GAP_BEFORE, SignalTap
from monitor.runtime.snapshot import Snapshot
from monitor.ui import theme

_FRAME_MS = 32
_SPAN_S = 8.0
SCALES_UV, USUAL_SCALE_UV = (25, 50, 100, 200, 500), 100
_GUTTER, _FOOTER = 64, 20


class Traces(QWidget):
    """Painted directly, as a plot's scene graph costs several times as much at 30 frames a second."""

    def __init__(self) -> None:
        super().__init__()
        self.frames = 0
        self.scale_uv = USUAL_SCALE_UV  # from the middle of a lane to its edge
        self.setMinimumSize(260, 100)
        self.setAttribute(Qt.WA_OpaquePaintEvent)
        self.setAccessibleName("The signal of the four electrodes")
        self._quality: tuple[str, ...] = ()
        self._time_s = 0.0
        self._timer = QTimer(self, interval=_FRAME_MS, timerType=Qt.PreciseTimer, timeout=self._advance)
        self._follow(None)

    def refresh(self, snapshot: Snapshot) -> None:
        if snapshot.signal != self._tap:
            self._follow(snapshot.signal)
        quality, self._time_s = snapshot.reading.quality if snapshot.reading else (), snapshot.time_s
        if quality != self._quality:
            self._quality = quality
            self.update()

    @property
    def moving(self) -> bool:
        return bool(self._timer.isActive())

    def set_scale(self, scale_uv: int) -> None:
        self.scale_uv = scale_uv
        self.update()

    def _follow(self, tap: SignalTap | None) -> None:
        self._tap = tap
        self._cursor = 0
        self._filter: StreamFilter | None = None
        self._rows = np.empty((0, END_TIME + 1))
        self._edge_s, self._moved_at = 0.0, time.monotonic()

    def showEvent(self, event: QShowEvent) -> None:
        self._timer.start()

    def hideEvent(self, event: QHideEvent) -> None:
        self._timer.stop()

    def _advance(self) -> None:
        tap = self._tap
        if tap is None:
            return
        rate_hz = tap.rate_hz
        since = max(self._cursor, tap.written - int(_SPAN_S * rate_hz))
        fresh, written = tap.read(since)
        if len(fresh):
            if self._filter is None or since > self._cursor or fresh[0, GAP_BEFORE]:
                self._filter = StreamFilter(rate_hz)
            fresh[:, :GAP_BEFORE] = self._filter.push(fresh[:, :GAP_BEFORE])
            self._rows = np.concatenate([self._rows, fresh])[-int((_SPAN_S + 0.5) * rate_hz) :]
        self._cursor = written
        # Packets come in jerks; the right edge glides after them.
        now, latest_s = time.monotonic(), self._rows[-1:, END_TIME].max(initial=self._time_s)
        edge_s = float(np.clip(self._edge_s + now - self._moved_at, latest_s - 0.2, latest_s))
        if edge_s != self._edge_s or len(fresh):
            self.update(self._plot_area())
        self._edge_s, self._moved_at = edge_s, now

    def _plot_area(self) -> QRect:
        return self.rect().adjusted(_GUTTER, 0, 0, -_FOOTER)

    def paintEvent(self, event: QPaintEvent) -> None:
        self.frames += 1
        painter, area = QPainter(self), self._plot_area()
        painter.fillRect(event.rect(), QColor(theme.PANEL))
        lane = area.height() / len(CHANNELS)
        if not area.contains(event.rect()):
            self._paint_labels(painter, area, lane)
        painter.setClipRect(area)
        rows = self._rows
        x = area.right() + (rows[:, END_TIME] - self._edge_s) * area.width() / _SPAN_S
        heights = np.clip(rows[:, :GAP_BEFORE] / (2 * self.scale_uv), -0.5, 0.5) * lane
        for piece in np.split(np.arange(len(rows)), np.flatnonzero(rows[:, GAP_BEFORE])):
            line = create_qpolygonf(len(piece))
            points = ndarray_from_qpolygonf(line)
            points[:, 0] = x[piece]
            for channel in range(len(CHANNELS) if len(piece) else 0):
                bad = self._quality[channel : channel + 1] == ("bad",)
                painter.setPen(QPen(QColor("#7d5a48" if bad else "#b9cfe3"), 0))
                points[:, 1] = (channel + 0.5) * lane - heights[piece, channel]
                painter.drawPolyline(line)

    def _paint_labels(self, painter: QPainter, area: QRect, lane: float) -> None:
        for channel, name in enumerate(CHANNELS):
            grade = self._quality[channel] if self._quality else ""
            painter.setPen(QColor(theme.QUALITY_COLOURS[grade] if grade else theme.MUTED))
            words = f"{theme.QUALITY_SIGNS[grade]} {name}"
            painter.drawText(QRectF(6, channel * lane, _GUTTER, lane), Qt.AlignVCenter, words)
        font = painter.font()
        font.setPixelSize(12)
        painter.setFont(font)
        painter.setPen(QColor(theme.MUTED))
        scale = f"Last {_SPAN_S:g} s, filtered; each lane is ±{self.scale_uv} µV"
        painter.drawText(QPointF(area.left(), self.height() - 5), scale)
