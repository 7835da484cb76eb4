"""The headset: its contact, link and battery, what to do about them, and its signal."""

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QFrame, QSizePolicy, QWidget

from monitor.runtime.fit import fit_advice
from monitor.runtime.snapshot import Snapshot
from monitor.ui import theme
from monitor.ui.head import Head
from monitor.ui.phrases import battery_words, fit_words, joined, link_words
from monitor.ui.traces import Traces


class HeadsetPanel(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "panel")
        self.head, self.traces = Head(), Traces()
        self.status, self.advice = theme.clipped_label(), theme.clipped_label("warning")
        self.advice.setAlignment(Qt.AlignVCenter)
        head = QWidget()
        head.setLayout(theme.bare(theme.column(self.head)))
        head.setSizePolicy(QSizePolicy.Preferred, QSizePolicy.Expanding)
        layout = theme.column(self.status, (theme.row((head, 1), (self.traces, 3)), 1), self.advice)
        layout.setSpacing(2)
        layout.setContentsMargins(10, 8, 8, 6)
        self.setLayout(layout)

    def refresh(self, snapshot: Snapshot) -> None:
        reading = snapshot.reading
        self.traces.refresh(snapshot)
        self.head.show_quality(reading.quality if reading else ())
        status = joined(fit_words(snapshot) or "No signal", link_words(snapshot), battery_words(snapshot))
        self.status.setText(status)
        self.advice.setText(next(iter(fit_advice(reading)), "") if reading else "")
