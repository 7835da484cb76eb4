"""One wearer's screen. It only reads snapshots, so it never waits on computation."""

from PyQt5.QtCore import Qt, pyqtSignal
from PyQt5.QtWidgets import QFrame, QSplitter, QTabWidget, QWidget

from monitor.reading import Reading
from monitor.runtime.fit import fit_advice
from monitor.runtime.snapshot import Snapshot, Trend
from monitor.runtime.wearer_session import WearerSession
from monitor.ui import theme
from monitor.ui.band_powers import BandPowers
from monitor.ui.details import Details
from monitor.ui.head import Head
from monitor.ui.state_panel import StatePanel
from monitor.ui.timeline import Timeline
from monitor.ui.traces import Traces
from monitor.wording import clock_text

_BADGES = {
    "live": ("LIVE", theme.BLUE),
    "demo": ("SIMULATED", theme.YELLOW),
    "replay": ("REPLAY", theme.MUTED),
}
_TIMELINE_STEP_S = 120


class Dashboard(QWidget):
    left = pyqtSignal()

    def __init__(
        self, run: WearerSession, leave_text: str = "End session", trend: Trend | None = None
    ) -> None:
        super().__init__()
        self.run = run
        self.reading: Reading | None = None  # the one on show
        self._trend = run.engine.trend if trend is None else trend
        self._drawn: object = None
        self.state, self.head, self.bands = StatePanel(), Head(), BandPowers()
        self.advice = theme.label(role="muted")
        self.advice.setAlignment(Qt.AlignTop)
        self.advice.setFixedHeight(54)
        self.traces, self.timeline = Traces(), Timeline()
        self.traces.follow(run.engine)
        self.timeline.thresholds_moved.connect(lambda thresholds: self.run.set_thresholds(thresholds))
        self.details = Details(run, self._trend)
        self.tabs = QTabWidget()
        self.tabs.setFocusPolicy(Qt.NoFocus)
        self.tabs.addTab(self.traces, "Signal")
        self.tabs.addTab(self.details, "Why this score (D)")
        self.tabs.setCurrentIndex(int(run.options.load_model_path is not None))
        self.plots = QSplitter(Qt.Vertical, childrenCollapsible=False)
        self.plots.addWidget(self.tabs)
        self.plots.addWidget(self.timeline)
        self.plots.setSizes([650, 350])
        side = QWidget()
        side.setLayout(theme.column((self.state, 5), (self.head, 3), self.advice, (self.bands, 3)))
        side.layout().setContentsMargins(0, 0, 0, 0)
        side.setMinimumWidth(330)
        self.columns = QSplitter(childrenCollapsible=False)
        self.columns.addWidget(side)
        self.columns.addWidget(self.plots)
        self.columns.setSizes([3000, 7000])
        self.setLayout(theme.column(self._header(leave_text), (self.columns, 1)))
        self.layout().setContentsMargins(0, 0, 0, 0)

    def refresh(self, snapshot: Snapshot) -> None:
        self.name.setText(self.run.name)
        self.clock.setText(self._status_line(snapshot))
        self.state.show_snapshot(snapshot, self.run.engine.plan.baseline_s)
        self.timeline.show_thresholds(snapshot.thresholds)
        self._refresh_timeline(snapshot)
        reading = snapshot.reading
        if reading is not self.reading:
            self.reading = reading
            for widget in (self.head, self.traces):
                widget.show_quality(reading.quality if reading else ())
            self.advice.setText(next(iter(fit_advice(reading)), "") if reading else "")
            self.bands.show_detail(reading.detail if reading else None)
            self.details.show_reading(reading, snapshot.hop_s)

    def toggle_details(self) -> None:
        self.tabs.setCurrentIndex(1 - self.tabs.currentIndex())

    def _refresh_timeline(self, snapshot: Snapshot) -> None:
        engine = self.run.engine
        version = int(snapshot.time_s) if snapshot.reading is None else len(self._trend), len(engine.marks)
        if version != self._drawn:
            self._drawn = version
            until_s = (snapshot.time_s * 1.02 // _TIMELINE_STEP_S + 1) * _TIMELINE_STEP_S
            self.timeline.show_trend(self._trend, until_s)
            self.timeline.show_episodes(engine.episodes(), snapshot.time_s)
            self.timeline.show_marks(engine.marks)

    def _status_line(self, snapshot: Snapshot) -> str:
        parts = [
            self.run.source.name if self.run.profile else "",
            f"a reading every {snapshot.hop_s:g} s" if snapshot.hop_s != 1 else "",
            "recording" if self.run.session_path else "not recording",
            clock_text(snapshot.time_s),
        ]
        return "  ·  ".join(part[:48] for part in parts if part)

    def _header(self, leave_text: str) -> QFrame:
        word, colour = _BADGES[self.run.source.kind]
        self.badge = theme.label(f" {word} ", wrap=False)
        theme.fill(self.badge, colour)
        self.name, self.clock = theme.clipped_label("heading"), theme.label(role="muted", wrap=False)
        self.tired_button = theme.button("I feel tired (T)", lambda: self.run.engine.mark("tired"))
        self.fine_button = theme.button("I feel fine (F)", lambda: self.run.engine.mark("fine"))
        self.leave_button = theme.button(leave_text, self.left.emit)
        buttons = self.tired_button, self.fine_button, self.leave_button
        for widget in buttons:
            widget.setFocusPolicy(Qt.NoFocus)  # a stray Space must not end a session
        header = QFrame()
        header.setLayout(theme.row(self.badge, (self.name, 1), self.clock, *buttons))
        header.layout().setContentsMargins(0, 0, 0, 0)
        return header
