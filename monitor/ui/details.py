"""Why this score: all that is for a researcher rather than for the wearer."""

import pyqtgraph as pg
from PyQt5.QtGui import QShowEvent
from PyQt5.QtWidgets import QFrame

from monitor.runtime.snapshot import Snapshot, Trend
from monitor.ui import theme
from monitor.ui.analysis_bar import AnalysisBar
from monitor.ui.band_powers import BandPowers
from monitor.ui.drivers import Drivers
from monitor.ui.head_maps import HeadMaps
from monitor.ui.persistence_plot import PersistencePlot
from monitor.ui.spectrogram import Spectrogram
from monitor.ui.tasks import Task
from monitor.ui.timeline import ClockAxis, thinned

Explanation = tuple[list[tuple[str, float]], str]


class Details(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "panel")
        self._shown: tuple[Snapshot, Trend] | None = None
        self.spectrogram, self.persistence, self.bands = Spectrogram(), PersistencePlot(), BandPowers()
        self.drivers, self.head_maps, self.analysis = Drivers(), HeadMaps(), AnalysisBar()
        self.blinks = theme.Plot("Blinks a minute", bottom=ClockAxis())
        self.blinks.setLimits(yMin=0, minYRange=30)
        self.blink_curve = pg.PlotCurveItem(pen=pg.mkPen(theme.BLUE), connect="finite")
        self.blinks.addItem(self.blink_curve)
        self.load = theme.label(role="muted")
        self._task = Task(self)
        upper = theme.row((self.drivers, 11), (self.bands, 4), (self.head_maps, 6))
        lower = theme.row((self.spectrogram, 1), (self.persistence, 1), (self.blinks, 1))
        layout = theme.column((upper, 1), (lower, 1), self.load, self.analysis)
        layout.setSpacing(2)
        layout.setContentsMargins(6, 0, 6, 6)
        self.setLayout(layout)

    def refresh(self, snapshot: Snapshot, trend: Trend) -> None:
        before, self._shown = self._shown, (snapshot, trend)
        self.analysis.refresh(snapshot)
        self.load.setVisible(snapshot.about.load_model is not None)
        if before and before[0].reading is snapshot.reading:
            return
        if snapshot.reading:
            self.spectrogram.add(snapshot.reading, snapshot.hop_s)
        if self.isVisible():
            self._draw(snapshot, trend)

    def showEvent(self, event: QShowEvent) -> None:
        if self._shown:
            self._draw(*self._shown)

    def _draw(self, snapshot: Snapshot, trend: Trend) -> None:
        reading = snapshot.reading
        self.spectrogram.draw()
        self.persistence.show_reading(reading)
        for widget in (self.head_maps, self.bands):
            widget.show_detail(reading.detail if reading else None)
        times, _, rates = trend.columns()
        self.blink_curve.setData(*thinned(times, rates))
        duration_s = reading.blink_duration_s if reading else None
        self.blinks.name_it("Blinks a minute" + (f", {duration_s:.2f} s each" if duration_s else ""))
        self._task.run(lambda: _explain(snapshot), self._show_explanation)

    def _show_explanation(self, explanation: Explanation) -> None:
        self.drivers.show_pushes(explanation[0])
        self.load.setText(explanation[1])


def _explain(snapshot: Snapshot) -> Explanation:
    reading, model, load_model = snapshot.reading, snapshot.about.model, snapshot.about.load_model
    inputs = reading.detail.model_inputs if reading and reading.detail else None
    pushes = model.explain(inputs) if model and inputs is not None else []
    if load_model is None:
        return pushes, ""
    return pushes, f"Cognitive load: {snapshot.load_estimate() or 'no estimate'}. {load_model.trust}"
