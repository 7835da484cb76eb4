"""The score over time, with thresholds to drag, alarms, marks and, in a replay, a playhead."""

from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np
import pyqtgraph as pg
from PyQt5.QtCore import Qt, pyqtSignal

from monitor.alarm_event import Kind
from monitor.alarms.episodes import Episode
from monitor.reading import Thresholds
from monitor.recording import Event
from monitor.runtime.snapshot import Trend
from monitor.ui import theme
from monitor.ui.banner import alarm_colour
from monitor.wording import clock_text, mark_words

_MOST_POINTS = 1500
_MOST_MARKS = 200
_STEPS_S = (5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14_400, 43_200, 86_400)


class ClockAxis(pg.AxisItem):
    def __init__(self) -> None:
        super().__init__("bottom")

    def tickSpacing(self, low: float, high: float, size: float) -> list[tuple[float, float]]:
        return [(next((step for step in _STEPS_S if step * size >= 90 * (high - low)), _STEPS_S[-1]), 0)]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [clock_text(value) for value in values]


def thinned(times: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """No more points than a screen has room for. Each keeps the peak of those it stands for."""
    starts = np.arange(0, len(times), len(times) // _MOST_POINTS + 1)
    return (times[starts], np.fmax.reduceat(values, starts)) if len(times) else (times, values)


class Timeline(theme.Plot):
    thresholds_moved = pyqtSignal(object)
    sought = pyqtSignal(float)

    def __init__(self) -> None:
        super().__init__(
            "Fatigue score. Drag a threshold to move it; alarms show along the bottom.", bottom=ClockAxis()
        )
        self.setMinimumHeight(150)
        self.setYRange(-0.17, 1.04, padding=0)
        self.getAxis("left").setTicks([[(value, f"{value:g}") for value in (0, 0.5, 1)]])
        self.getAxis("left").setWidth(50)
        self.alarm_bars = pg.BarGraphItem(x0=[], x1=[], y0=0, height=0, pen=pg.mkPen(None))
        self.curve = pg.PlotCurveItem(pen=pg.mkPen(theme.BLUE, width=2), connect="finite")
        self.mark_points = pg.ScatterPlotItem(
            symbol="t", size=12, brush=theme.TEXT, pen=None, hoverable=True, tip=self._tip
        )
        self.caution = self._threshold("Caution", theme.YELLOW, anchor_y=0)
        self.alarm = self._threshold("Alarm", theme.ORANGE, anchor_y=1)
        self.playhead = pg.InfiniteLine(0, pen=pg.mkPen(theme.TEXT, width=2), movable=True)
        self.playhead.sigPositionChangeFinished.connect(lambda line: self.sought.emit(line.value()))
        self.playhead.hide()
        for item in (self.alarm_bars, self.curve, self.mark_points, self.caution, self.alarm, self.playhead):
            self.addItem(item)
        self.scene().sigMouseClicked.connect(self._clicked)

    def show_trend(self, trend: Trend, until_s: float) -> None:
        times, scores, _ = trend.columns()
        self.curve.setData(*thinned(times, scores))
        self.setXRange(0, until_s, padding=0)

    def show_thresholds(self, thresholds: Thresholds) -> None:
        if not (self.caution.moving or self.alarm.moving):
            self.caution.setValue(thresholds.caution)
            self.alarm.setValue(thresholds.alarm)

    def show_playhead(self, time_s: float) -> None:
        self.playhead.show()
        if not self.playhead.moving:
            self.playhead.setValue(time_s)

    def show_episodes(self, episodes: Sequence[Episode], now_s: float) -> None:
        starts = np.array([episode.raised.time_s for episode in episodes])
        ends = np.array([now_s if episode.ended_s is None else episode.ended_s for episode in episodes])
        self.alarm_bars.setVisible(bool(episodes))
        if episodes:
            self.alarm_bars.setOpts(
                x0=starts,
                x1=np.maximum(ends, starts + self.viewRange()[0][1] / 300),
                y0=[-0.08 if episode.raised.kind is Kind.FATIGUE else -0.155 for episode in episodes],
                height=0.06,
                brushes=[alarm_colour(e.raised.kind, e.raised.level) for e in episodes],
            )

    def show_marks(self, marks: Sequence[Event]) -> None:
        marks = marks[:: len(marks) // _MOST_MARKS + 1]
        self.mark_points.setData(
            [mark.time_s for mark in marks], [0.99] * len(marks), data=[m.label for m in marks]
        )

    def _threshold(self, name: str, colour: str, anchor_y: int) -> pg.InfiniteLine:
        line = pg.InfiniteLine(
            0.5,
            angle=0,
            movable=True,
            bounds=(0, 1),
            pen=pg.mkPen(colour, width=2, style=Qt.DashLine),
            hoverPen=pg.mkPen(colour, width=5),
            label=name + " {value:.2f}",
            labelOpts={"position": 0.005, "color": colour, "anchors": [(0, anchor_y)] * 2},
        )
        line.setCursor(Qt.SizeVerCursor)
        line.sigPositionChangeFinished.connect(self._dropped)
        return line

    def _dropped(self, line: pg.InfiniteLine) -> None:
        """A threshold dragged past the other one pushes it along."""
        caution, alarm = round(float(self.caution.value()), 3), round(float(self.alarm.value()), 3)
        if caution > alarm:
            caution = alarm = caution if line is self.caution else alarm
        self.thresholds_moved.emit(Thresholds(caution, alarm))

    def _clicked(self, event: Any) -> None:
        if self.playhead.isVisible() and event.button() == Qt.LeftButton:
            self.sought.emit(self.plotItem.vb.mapSceneToView(event.scenePos()).x())

    @staticmethod
    def _tip(x: float, y: float, data: str) -> str:
        return f"<span>{clock_text(x)} {escape(mark_words(data))}</span>"
