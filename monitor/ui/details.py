"""Why this score."""

import pyqtgraph as pg
from PyQt5.QtGui import QShowEvent
from PyQt5.QtWidgets import QWidget

from monitor.reading import Reading
from monitor.runtime.snapshot import Trend
from monitor.runtime.wearer_session import WearerSession
from monitor.ui import theme
from monitor.ui.drivers import Drivers
from monitor.ui.head_maps import HeadMaps
from monitor.ui.persistence_plot import PersistencePlot
from monitor.ui.spectrogram import Spectrogram
from monitor.ui.tasks import Task
from monitor.ui.timeline import ClockAxis, thinned


class Details(QWidget):
    def __init__(self, run: WearerSession, trend: Trend) -> None:
        super().__init__()
        self._model, self._load_model = run.engine.plan.model, run.engine.plan.load_model
        self._estimate_load, self._trend = run.load_estimate, trend
        self._reading: Reading | None = None
        self.spectrogram, self.persistence = Spectrogram(), PersistencePlot()
        self.drivers, self.head_maps = Drivers(), HeadMaps()
        self.blinks = theme.Plot("Blinks a minute", bottom=ClockAxis())
        self.blinks.setLimits(yMin=0, minYRange=30)
        self.blink_curve = pg.PlotCurveItem(pen=pg.mkPen(theme.BLUE), connect="finite")
        self.blinks.addItem(self.blink_curve)
        self.load = theme.label(role="muted")
        self._task = Task(self)
        upper = theme.row((self.drivers, 2), (self.head_maps, 1))
        lower = theme.row((self.spectrogram, 1), (self.persistence, 1), (self.blinks, 1))
        layout = theme.column((upper, 4), (lower, 5), self.load)
        layout.setContentsMargins(4, 0, 4, 4)
        self.setLayout(layout)
        self.load.setVisible(self._load_model is not None)

    def show_reading(self, reading: Reading | None, hop_s: float) -> None:
        self._reading = reading
        if reading:
            self.spectrogram.add(reading, hop_s)
        if self.isVisible():
            self._draw()

    def showEvent(self, event: QShowEvent) -> None:
        self._draw()

    def _draw(self) -> None:
        reading = self._reading
        self.spectrogram.draw()
        self.persistence.show_reading(reading)
        self.head_maps.show_detail(reading.detail if reading else None)
        times, _, rates = self._trend.columns()
        self.blink_curve.setData(*thinned(times, rates))
        duration_s = reading.blink_duration_s if reading else None
        self.blinks.name_it("Blinks a minute" + (f", {duration_s:.2f} s each" if duration_s else ""))
        self._task.run(lambda: self._explain(reading), self._show_explanation)

    def _explain(self, reading: Reading | None) -> tuple[list[tuple[str, float]], str | None]:
        if reading is None or reading.detail is None:
            return [], None
        inputs = reading.detail.model_inputs
        return [] if inputs is None else self._model.explain(inputs), self._estimate_load(reading)

    def _show_explanation(self, explanation: tuple[list[tuple[str, float]], str | None]) -> None:
        pushes, load = explanation
        self.drivers.show_pushes(pushes)
        if self._load_model:
            self.load.setText(f"Cognitive load: {load or 'no estimate'}. {self._load_model.trust}")
