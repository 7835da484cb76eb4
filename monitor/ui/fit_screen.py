"""The fit check, before anything is recorded or can raise an alarm."""

from PyQt5.QtCore import Qt, QTimer, pyqtSignal
from PyQt5.QtWidgets import QWidget

from monitor.reading import State
from monitor.runtime.engine_threads import EngineThreads
from monitor.runtime.fit import fit_advice
from monitor.storage.profiles import Profile
from monitor.ui import theme
from monitor.ui.head import Head
from monitor.ui.traces import Traces


class FitScreen(QWidget):
    accepted = pyqtSignal(bool)  # whether to calibrate afresh
    left = pyqtSignal()

    def __init__(self, monitor: EngineThreads, profile: Profile | None) -> None:
        super().__init__()
        self._monitor, self._profile = monitor, profile
        self.head, self.traces = Head(), Traces()
        self.traces.follow(monitor.engine)
        self.verdict, self.advice = theme.label(role="heading"), theme.label()
        self.advice.setAlignment(Qt.AlignTop)
        self.source = theme.label(role="muted")
        self.saved_button = theme.button("Use the saved baseline", lambda: self.accepted.emit(False))
        self.calibrate_button = theme.button("Start calibration", lambda: self.accepted.emit(True), "primary")
        seconds = monitor.engine.plan.baseline_s
        next_step = theme.label(
            f"Calibration takes {seconds:g} s. Do it rested, sitting still, eyes open.", "muted"
        )
        body = theme.column(
            theme.label("Check the fit", "title"),
            self.source,
            (theme.row((self.head, 2), (theme.column(self.verdict, (self.advice, 1)), 3)), 3),
            (self.traces, 2),
            theme.row(
                theme.button("Back", self.left.emit), (next_step, 1), self.saved_button, self.calibrate_button
            ),
        )
        self.setLayout(theme.centred(body, 1040))
        QTimer(self, timeout=self._refresh).start(200)
        self._refresh()

    def _refresh(self) -> None:
        source, snapshot = self._monitor.source, self._monitor.engine.snapshot()
        reading = snapshot.reading
        usable = reading is not None and reading.state is not State.POOR_SIGNAL
        advice = fit_advice(reading) if reading else [snapshot.problem]
        for widget in (self.head, self.traces):
            widget.show_quality(reading.quality if reading else ())
        self.source.setText(source.name)
        self.advice.setText("\n\n".join(advice))
        if reading is None:
            self.verdict.setText("Waiting for the headset…")
        elif usable:
            self.verdict.setText(
                "Good enough to start. To improve it:" if advice else "All four have good contact."
            )
        else:
            self.verdict.setText("At least two electrodes need contact:")
        self.saved_button.setVisible(self._profile is not None and source.name in self._profile.baselines)
        for widget in (self.saved_button, self.calibrate_button):
            widget.setEnabled(usable)
