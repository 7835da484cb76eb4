"""The persistence diagram of the latest window."""

import numpy as np
import pyqtgraph as pg

from monitor.features.persistence import persistence_diagrams
from monitor.montage import CHANNELS
from monitor.reading import Reading
from monitor.ui import theme
from monitor.ui.tasks import Task

_MOST_POINTS = 400


class PersistencePlot(theme.Plot):
    def __init__(self) -> None:
        super().__init__("Persistence diagram")
        self.pieces = pg.ScatterPlotItem(size=4, pen=None, brush=theme.BLUE)
        self.loops = pg.ScatterPlotItem(size=5, pen=None, brush=theme.ORANGE, symbol="t1")
        self._totals = pg.TextItem(anchor=(1, 1))
        for item in (pg.InfiniteLine(angle=45, pen=theme.LINE), self.pieces, self.loops, self._totals):
            self.addItem(item, ignoreBounds=True)
        self._task = Task(self)

    def show_reading(self, reading: Reading | None) -> None:
        grades = reading.quality if reading else ()
        channel = next((grades.index(grade) for grade in ("good", "fair") if grade in grades), None)
        for item in (self.pieces, self.loops, self._totals):
            item.setVisible(channel is not None)
        if reading and reading.detail and channel is not None:
            signal = reading.detail.window[channel]
            self._task.run(
                lambda: persistence_diagrams(signal), lambda bars: self._draw(CHANNELS[channel], *bars)
            )

    def _draw(self, channel: str, h0: np.ndarray, h1: np.ndarray) -> None:
        self.name_it(f"{channel} persistence (birth → death)")
        lengths = [bars[:, 1] - bars[:, 0] for bars in (h0, h1)]
        self.pieces.setData(pos=h0[np.argsort(-lengths[0])[:: len(h0) // _MOST_POINTS + 1]])
        self.loops.setData(pos=h1[np.argsort(-lengths[1])[:_MOST_POINTS]])
        top = float(max(h0.max(initial=1), h1.max(initial=1))) * 1.08
        self.setRange(xRange=(-0.03 * top, top), yRange=(0, top), padding=0)
        self._totals.setHtml(
            f'<span style="color:{theme.BLUE}">● TP0 {lengths[0].sum():,.0f}</span><br>'
            f'<span style="color:{theme.ORANGE}">▲ TP1 {lengths[1].sum():,.0f}</span>'
        )
        self._totals.setPos(top, 0)
