"""The score over time, with its thresholds and, in a replay, a playhead."""

from datetime import datetime
from typing import Any

import numpy as np
import pyqtgraph as pg
from PyQt5.QtCore import Qt, pyqtSignal

from monitor.reading import Thresholds
from monitor.runtime.snapshot import Trend
from monitor.ui import lanes, theme
from monitor.ui.phrases import moment

_MOST_POINTS = 1500
_STEPS_S = (5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14_400, 43_200, 86_400)


class ClockAxis(pg.AxisItem):
    def __init__(self) -> None:
        super().__init__("bottom")
        self.started: datetime | None = None

    def tickSpacing(self, low: float, high: float, size: float) -> list[tuple[float, float]]:
        room = (high - low) * (140 if self.started else 90)
        return [(next((step for step in _STEPS_S if step * size >= room), _STEPS_S[-1]), 0)]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [moment(self.started, value) for value in values]


def thinned(times: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """No more points than a screen has room for. Each keeps the peak of those it stands for."""
    starts = np.arange(0, len(times), len(times) // _MOST_POINTS + 1)
    return (times[starts], np.fmax.reduceat(values, starts)) if len(times) else (times, values)


class Timeline(theme.Plot):
    dragged = pyqtSignal(str, float)  # "caution" or "alarm", and where it was dropped
    sought = pyqtSignal(float)

    def __init__(self) -> None:
        super().__init__(bottom=ClockAxis())
        self.setAccessibleName("The fatigue score over time")
        self.setYRange(0, 1.05, padding=0)
        self.setMinimumHeight(110)
        self.plotItem.layout.setContentsMargins(0, 0, lanes.RIGHT, 0)
        self.getAxis("left").setTicks([[(value, f"{value:g}") for value in (0.25, 0.5, 0.75, 1)]])
        self.getAxis("left").setWidth(lanes.LEFT)
        self.curve = pg.PlotCurveItem(pen=pg.mkPen(theme.BLUE, width=2), connect="finite")
        self.caution = self._threshold("caution", theme.YELLOW, anchor_y=0)
        self.alarm = self._threshold("alarm", theme.ORANGE, anchor_y=1)
        self.playhead = pg.InfiniteLine(0, pen=pg.mkPen(theme.TEXT, width=2), movable=True)
        self.playhead.sigPositionChangeFinished.connect(lambda line: self.sought.emit(line.value()))
        self.playhead.hide()
        for item in (self.curve, self.caution, self.alarm, self.playhead):
            self.addItem(item)
        self.scene().sigMouseClicked.connect(self._clicked)

    def show_trend(self, trend: Trend, until_s: float, started: datetime | None) -> None:
        times, scores, _ = trend.columns()
        self.curve.setData(*thinned(times, scores))
        axis = self.getAxis("bottom")
        if started != axis.started:
            axis.started, axis.picture = started, None  # it keeps a picture of its labels
            axis.update()
        self.setXRange(0, until_s, padding=0)

    def show_thresholds(self, thresholds: Thresholds) -> None:
        if not (self.caution.moving or self.alarm.moving):
            self.caution.setValue(thresholds.caution)
            self.alarm.setValue(thresholds.alarm)

    def allow_dragging(self, allowed: bool) -> None:
        for line in (self.caution, self.alarm):
            line.setMovable(allowed)
            line.setCursor(Qt.SizeVerCursor if allowed else Qt.ArrowCursor)
            line.moving = False

    def show_playhead(self, time_s: float) -> None:
        self.playhead.show()
        if not self.playhead.moving:
            self.playhead.setValue(time_s)

    def _threshold(self, name: str, colour: str, anchor_y: int) -> pg.InfiniteLine:
        line = pg.InfiniteLine(
            0.5,
            angle=0,
            bounds=(0, 1),
            pen=pg.mkPen(colour, width=1.5, style=Qt.DashLine),
            hoverPen=pg.mkPen(colour, width=5),
            label=name.capitalize() + " {value:.2f}",
            labelOpts={"position": 0.005, "color": colour, "anchors": [(0, anchor_y)] * 2},
        )
        line.sigPositionChangeFinished.connect(lambda: self.dragged.emit(name, float(line.value())))
        return line

    def _clicked(self, event: Any) -> None:
        if self.playhead.isVisible() and event.button() == Qt.LeftButton:
            self.sought.emit(self.plotItem.vb.mapSceneToView(event.scenePos()).x())
