"""Choosing a wearer and a headset."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PyQt5.QtCore import Qt, QTimer, pyqtSignal
from PyQt5.QtWidgets import QComboBox, QFileDialog, QListWidget, QListWidgetItem, QWidget

from monitor.errors import InputError
from monitor.sources import bluetooth, discovery
from monitor.sources.lsl import LslSource
from monitor.sources.source import Source
from monitor.storage.profiles import MAX_NAME_LENGTH, list_profiles, open_profile
from monitor.ui import theme
from monitor.ui.tasks import Task

_SURVEY_EVERY_MS = 3000
Choice = tuple[str, Callable[[], Source] | None]


class ConnectScreen(QWidget):
    chosen = pyqtSignal(object, object)  # a function that opens the source; the wearer's name or None
    everyone = pyqtSignal()
    left = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.wearer = QComboBox(editable=True)
        self.wearer.addItems([profile.name for profile in list_profiles()])
        self.wearer.setCurrentText("")
        self.wearer.lineEdit().setMaxLength(MAX_NAME_LENGTH)
        self.wearer.lineEdit().setPlaceholderText(
            "A name keeps the baseline and thresholds. Leave empty for a guest."
        )
        self.headsets = QListWidget()
        self.headsets.itemActivated.connect(self._connect)
        self.headsets.currentRowChanged.connect(self._enable)
        self.message = theme.label("Looking for streams…", "muted")
        self.problem = theme.label(role="warning")
        self.scan_button = theme.button("Search Bluetooth", self._scan)
        self.connect_button = theme.button("Connect", self._connect, "primary")
        self._streams: list[Choice] = []
        self._nearby: list[Choice] = []
        self._surveying, self._scanning = Task(self), Task(self)
        self._surveying.failed.connect(self.problem.setText)
        self._scanning.failed.connect(self._scan_failed)
        body = theme.column(
            theme.label("Connect a headset", "title"),
            theme.label("Who is wearing it?", "heading"),
            theme.row((self.wearer, 1), theme.button("Personal model…", self._choose_model)),
            theme.label("Which headset?", "heading"),
            (self.headsets, 1),
            self.message,
            self.problem,
            theme.row(
                theme.button("Back", self.left.emit),
                None,
                self.scan_button,
                theme.button("Watch all", self.everyone.emit),
                self.connect_button,
            ),
        )
        body.setSpacing(12)
        self.setLayout(theme.centred(body, 820))
        self._enable()
        QTimer(self, timeout=self._survey).start(_SURVEY_EVERY_MS)
        self._survey()

    def _survey(self) -> None:
        if not self._surveying.busy:
            self._surveying.run(discovery.survey, self._show_streams)

    def _show_streams(self, found: list[tuple[discovery.Stream, str]]) -> None:
        self._streams = [
            (f"{stream.label}  —  {state}", None if state == "not a Muse" else partial(LslSource, stream))
            for stream, state in sorted(found, key=lambda pair: pair[1] != "live")
        ]
        hint = "No stream was found. Switch the Muse on and search Bluetooth, or start muselsl or BlueMuse."
        self.message.setText("" if found or self._nearby else hint)
        self._list()

    def _scan(self) -> None:
        self.scan_button.setEnabled(False)
        self.scan_button.setText("Searching (10 s)…")
        self.problem.clear()
        self._scanning.run(bluetooth.find_headsets, self._show_nearby)

    def _show_nearby(self, found: list[bluetooth.Headset]) -> None:
        self._nearby = [
            (f"{h.name}  —  Bluetooth", partial(bluetooth.BluetoothSource, h.address)) for h in found
        ]
        self.scan_button.setEnabled(True)
        self.scan_button.setText("Search Bluetooth")
        self._list()

    def _scan_failed(self, problem: str) -> None:
        self._show_nearby([])
        self.problem.setText(problem)

    def _list(self) -> None:
        current = self.headsets.currentItem()
        selected = current.text().rpartition("—")[0] if current else None
        self.headsets.clear()
        for text, opener in self._streams + self._nearby:
            item = QListWidgetItem(text, self.headsets)
            if opener is None:
                item.setFlags(Qt.NoItemFlags)
            elif self.headsets.currentRow() < 0 and selected in (None, text.rpartition("—")[0]):
                self.headsets.setCurrentItem(item)

    def _enable(self) -> None:
        self.connect_button.setEnabled(self.headsets.currentRow() >= 0)

    def _connect(self) -> None:
        _, opener = (self._streams + self._nearby)[self.headsets.currentRow()]
        if opener:
            self.chosen.emit(opener, self.wearer.currentText().strip() or None)

    def _choose_model(self) -> None:
        try:
            profile = open_profile(self.wearer.currentText())
            name, _ = QFileDialog.getOpenFileName(
                self, "A model made by `train`", "", "Models (*.npz);;All (*)"
            )
            if name:
                profile.adopt_model(Path(name))
                self.problem.setText(f"{profile.name} is now scored with {Path(name).name}.")
        except InputError as error:
            self.problem.setText(str(error))
