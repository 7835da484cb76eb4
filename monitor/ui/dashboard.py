"""One wearer's screen. It only reads snapshots, so it never waits on computation."""

from collections.abc import Sequence

from PyQt5.QtCore import Qt, pyqtSignal
from PyQt5.QtWidgets import QBoxLayout, QSplitter, QStackedWidget, QTabBar, QWidget

from monitor.runtime.snapshot import ENDED, NOT_MONITORING, PAUSED, Snapshot, Trend
from monitor.ui import theme
from monitor.ui.check_prompt import check_words
from monitor.ui.details import Details
from monitor.ui.headset_panel import HeadsetPanel
from monitor.ui.layout_memory import SCORE_OVER_SIGNAL
from monitor.ui.phrases import break_words, joined, moment
from monitor.ui.score_panel import ScorePanel
from monitor.ui.sign_list import SignList
from monitor.ui.state_panel import StatePanel, Words
from monitor.wording import STATE_COLOURS

_BADGES = {
    "live": ("LIVE", theme.BLUE),
    "demo": ("SIMULATED", theme.YELLOW),
    "replay": ("REPLAY", theme.MUTED),
}
_NOT_LIVE = {NOT_MONITORING: "NO SIGNAL", "poor_signal": "NOT JUDGED", "unknown": "NOT JUDGED"}
_NOT_LIVE |= {"connecting": "NOT YET", PAUSED: "PAUSED", ENDED: "ENDED"}
_TIMELINE_STEP_S = 120


class Dashboard(QWidget):
    left = pyqtSignal()

    def __init__(self, buttons: Sequence[QWidget] = (), leave_text: str = "End session") -> None:
        super().__init__()
        self.snapshot: Snapshot | None = None  # the one on show
        self.guidance: Words | None = None  # shown in place of the state
        self._drawn: object = None
        self._overview_sizes: list[int] = []
        self.state, self.signs, self.score = StatePanel(), SignList(), ScorePanel()
        self.headset, self.details = HeadsetPanel(), Details()
        self.traces = self.headset.traces
        self.details.analysis.scaled.connect(self.traces.set_scale)
        self.tabs = QTabBar(drawBase=False, expanding=False, accessibleName="View")
        self.tabs.addTab("Overview")
        self.tabs.addTab("Why this score (D)")
        self.tabs.currentChanged.connect(self._show_tab)
        self._lower = QStackedWidget()
        self._lower.addWidget(self.headset)
        self._lower.addWidget(self.details)
        self._lower.setMinimumHeight(150)
        self.plots = _splitter(Qt.Vertical, (self.score, 620), (self._lower, 380))
        side, main = QWidget(minimumWidth=330), QWidget()
        side.setLayout(theme.bare(theme.column((self.state, 2), (self.signs, 3))))
        self.clock = theme.clipped_label("muted")
        self.clock.setAlignment(Qt.AlignRight | Qt.AlignVCenter)
        main.setLayout(theme.bare(theme.column(theme.row(self.tabs, (self.clock, 1)), (self.plots, 1))))
        main.layout().setSpacing(4)
        self.columns = _splitter(Qt.Horizontal, (side, 3000), (main, 7000))
        self.setLayout(theme.bare(theme.column(self._header(buttons, leave_text), (self.columns, 1))))
        self.setFocusPolicy(Qt.ClickFocus)

    def refresh(self, snapshot: Snapshot) -> None:
        before, self.snapshot = self.snapshot, snapshot
        self._refresh_header(snapshot)
        self._refresh_state(snapshot)
        self.score.refresh(snapshot)
        self.headset.refresh(snapshot)
        self.details.refresh(snapshot, self._trend(snapshot))
        self._refresh_timeline(snapshot)
        if before is None or before.reading is not snapshot.reading or before.advice != snapshot.advice:
            self.signs.refresh(snapshot)

    def toggle_details(self) -> None:
        self.tabs.setCurrentIndex(1 - self.tabs.currentIndex())

    def splitters(self) -> dict[str, QSplitter]:
        """Those whose proportions are worth remembering."""
        return {"columns": self.columns} | (
            {} if self.tabs.currentIndex() else {SCORE_OVER_SIGNAL: self.plots}
        )

    def _show_tab(self, index: int) -> None:
        self._lower.setCurrentIndex(index)
        self.score.lanes.setVisible(not index)
        self.score.layout().activate()
        if index:
            self._overview_sizes = self.plots.sizes()
        self.plots.setSizes([3000, 7000] if index else self._overview_sizes)

    def _refresh_state(self, snapshot: Snapshot) -> None:
        if self.guidance:
            self.state.show_words(self.guidance, STATE_COLOURS["calibrating"])
        elif snapshot.check and snapshot.status != "drowsy":
            why, colour = check_words(snapshot)
            self.state.show_words(("Are you awake?", why), colour)
        else:
            self.state.refresh(snapshot)

    def _trend(self, snapshot: Snapshot) -> Trend:
        return snapshot.trend

    def _refresh_timeline(self, snapshot: Snapshot) -> None:
        version = len(snapshot.trend) if snapshot.reading else int(snapshot.time_s), snapshot.history
        if version != self._drawn:
            self._drawn = version
            until_s = (snapshot.time_s * 1.1 // _TIMELINE_STEP_S + 1) * _TIMELINE_STEP_S
            self.score.show_session(snapshot, snapshot.trend, snapshot.history, snapshot.time_s, until_s)

    def _refresh_header(self, snapshot: Snapshot) -> None:
        about = snapshot.about
        word, colour = _BADGES[about.source_kind]
        if about.source_kind == "live" and snapshot.status in _NOT_LIVE:
            word, colour = _NOT_LIVE[snapshot.status], STATE_COLOURS[snapshot.status]
        self.badge.setText(word)
        theme.fill(self.badge, colour)
        self.name.setText(about.name)
        self.clock.setText(self._clock_line(snapshot))

    def _clock_line(self, snapshot: Snapshot) -> str:
        about = snapshot.about
        recording = "Recording" if about.session_path else "Not recording"
        return joined(break_words(snapshot), recording, moment(about.started, snapshot.time_s))

    def _header(self, buttons: Sequence[QWidget], leave_text: str) -> QBoxLayout:
        self.badge, self.name = theme.label(wrap=False), theme.clipped_label("heading")
        self.badge.setAlignment(Qt.AlignCenter)
        self.badge.setFixedWidth(108)
        self.leave_button = theme.button(leave_text, self.left.emit)
        self.leave_button.setFocusPolicy(Qt.TabFocus)
        return theme.row(self.badge, (self.name, 1), *buttons, self.leave_button)


def _splitter(direction: Qt.Orientation, *parts: tuple[QWidget, int]) -> QSplitter:
    splitter = QSplitter(direction, childrenCollapsible=False, handleWidth=8)
    for widget, _ in parts:
        splitter.addWidget(widget)
    splitter.setSizes([size for _, size in parts])
    return splitter
