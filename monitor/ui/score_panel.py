"""The forest's score, its thresholds, and the session so far."""

from dataclasses import asdict

from PyQt5.QtCore import Qt, QTimer, pyqtSignal
from PyQt5.QtWidgets import QDoubleSpinBox, QFrame

from monitor.reading import Thresholds
from monitor.runtime.fit import electrodes_out
from monitor.runtime.snapshot import History, Snapshot, Trend
from monitor.ui import theme
from monitor.ui.lanes import Lanes, entries_of
from monitor.ui.phrases import thresholds_changed
from monitor.ui.timeline import Timeline

HIGHEST_THRESHOLD = 0.95  # a smoothed score all but never gets further, so the alarm would be off
_RELOCK_MS = 60_000


class ScorePanel(QFrame):
    thresholds_moved = pyqtSignal(object)
    thresholds_reset = pyqtSignal()
    sought = pyqtSignal(float)

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "panel")
        self._thresholds = Thresholds(0, 1)
        self.timeline, self.lanes = Timeline(), Lanes()
        self.figure, self.note = theme.label(wrap=False), theme.clipped_label("muted")
        self.figure.setStyleSheet("font-size: 22px; font-weight: bold")
        self.changed = theme.label("⚠ Thresholds changed", "warning", wrap=False)
        self.boxes = {name: self._box(name) for name in ("caution", "alarm")}
        self.reset_button = theme.button("Reset", self.thresholds_reset.emit)
        self.reset_button.setAccessibleName("Reset the thresholds")
        self.lock_button = theme.button("Unlock thresholds", lambda: None)
        self.lock_button.setCheckable(True)
        self.lock_button.setFixedWidth(160)
        self.lock_button.toggled.connect(self._unlock)
        for button in (self.reset_button, self.lock_button):
            button.setFocusPolicy(Qt.TabFocus)
        theme.keep_place(self.reset_button)
        self._relock = QTimer(self, singleShot=True, timeout=lambda: self.lock_button.setChecked(False))
        self.timeline.dragged.connect(self._move)
        self.timeline.sought.connect(self.sought)
        self.lanes.clicked.connect(self.sought)
        controls = self.changed, *self.boxes.values(), self.reset_button, self.lock_button
        header = theme.row(self.figure, (self.note, 1), *controls)
        header.setContentsMargins(12, 0, 8, 0)
        layout = theme.column(header, (self.timeline, 1), self.lanes)
        layout.setSpacing(2)
        layout.setContentsMargins(0, 8, 0, 8)
        self.setLayout(layout)
        self._unlock(False)

    def refresh(self, snapshot: Snapshot) -> None:
        reading = snapshot.reading
        scored = reading is not None and reading.fatigue is not None
        out = electrodes_out(reading) if reading and scored else []
        self.figure.setText(
            f"Fatigue score {reading.fatigue:.2f}" if reading and scored else "No fatigue score"
        )
        self.note.setText(f"without {' and '.join(out)}" if out else "")
        self.timeline.show_thresholds(snapshot.thresholds)
        changed = thresholds_changed(snapshot)
        self.changed.setVisible(changed and not self.lock_button.isChecked())
        self.reset_button.setVisible(changed or self.lock_button.isChecked())
        if snapshot.thresholds != self._thresholds:
            self._thresholds = snapshot.thresholds
            for name, value in asdict(snapshot.thresholds).items():
                self.boxes[name].blockSignals(True)
                self.boxes[name].setValue(value)
                self.boxes[name].blockSignals(False)

    def show_session(
        self, snapshot: Snapshot, trend: Trend, history: History, now_s: float, until_s: float
    ) -> None:
        self.timeline.show_trend(trend, until_s, snapshot.about.started)
        self.lanes.show_entries(
            list(entries_of(history, trend.spans(), now_s)), until_s, snapshot.about.started
        )

    def toggle_lock(self) -> None:
        self.lock_button.toggle()
        if self.lock_button.isChecked():
            self.boxes["caution"].setFocus()

    def _box(self, name: str) -> QDoubleSpinBox:
        box = QDoubleSpinBox(maximum=HIGHEST_THRESHOLD, singleStep=0.01, keyboardTracking=False)
        box.setPrefix(f"{name.capitalize()} ")
        box.setAccessibleName(f"{name.capitalize()} threshold")
        box.valueChanged.connect(lambda value: self._move(name, value))
        return box

    def _unlock(self, unlocked: bool) -> None:
        self.lock_button.setText("Lock thresholds" if unlocked else "Unlock thresholds")
        self.timeline.allow_dragging(unlocked)
        for box in self.boxes.values():
            box.setVisible(unlocked)
        self._relock.start(_RELOCK_MS)

    def _move(self, name: str, value: float) -> None:
        """A threshold moved past the other one pushes it along."""
        value, now = round(min(value, HIGHEST_THRESHOLD), 3), self._thresholds
        pair = (value, max(value, now.alarm)) if name == "caution" else (min(value, now.caution), value)
        self._relock.start(_RELOCK_MS)
        self.thresholds_moved.emit(Thresholds(*pair))
