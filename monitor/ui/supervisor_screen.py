"""Every wearer at once, the worst first."""

from PyQt5.QtCore import Qt, pyqtSignal
from PyQt5.QtWidgets import QFrame, QGridLayout, QScrollArea, QWidget

from monitor.runtime.snapshot import Snapshot
from monitor.runtime.wearer_session import WearerSession
from monitor.ui import theme
from monitor.ui.tile import WIDTH, Tile


class SupervisorScreen(QWidget):
    opened = pyqtSignal(object)
    left = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.tiles: dict[WearerSession, Tile] = {}
        self.order: list[WearerSession] = []
        self._across = 0
        self.summary = theme.clipped_label("heading")
        self._grid = QGridLayout()
        self._grid.setSpacing(8)
        holder = QWidget()
        holder.setLayout(theme.column(self._grid, None))
        holder.layout().setContentsMargins(0, 0, 0, 0)
        self._scroll = QScrollArea(widgetResizable=True, frameShape=QFrame.NoFrame)
        self._scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarAlwaysOff)
        self._scroll.setWidget(holder)
        end = theme.button("End all sessions", self.left.emit)
        end.setFocusPolicy(Qt.NoFocus)
        self.setLayout(theme.column(theme.row((self.summary, 1), end), self._scroll))
        self.layout().setContentsMargins(0, 0, 0, 0)

    def refresh(self, snapshots: dict[WearerSession, Snapshot], hop_s: float) -> None:
        self.summary.setText(
            f"Wearers: {len(snapshots)}, each scored every {hop_s:g} s. Click one for its dashboard."
            if snapshots
            else "Waiting for Muse streams. Start muselsl or BlueMuse for each headset."
        )
        for run, snapshot in snapshots.items():
            if run not in self.tiles:
                self.tiles[run] = Tile(run)
                self.tiles[run].clicked.connect(lambda _, run=run: self.opened.emit(run))
            self.tiles[run].show_snapshot(snapshot)
        order = sorted(snapshots, key=lambda run: (snapshots[run].rank, run.name))
        across = max((self._scroll.viewport().width() + 8) // (WIDTH + 8), 1)
        if (order, across) != (self.order, self._across):
            for column in range(max(across, self._across)):
                self._grid.setColumnStretch(column, int(column < across))
            self.order, self._across = order, across
            for index, run in enumerate(order):
                self._grid.removeWidget(self.tiles[run])
                self._grid.addWidget(self.tiles[run], *divmod(index, across))
