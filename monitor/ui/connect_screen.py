"""Choosing a wearer and a headset."""

from dataclasses import replace
from pathlib import Path

from PyQt5.QtCore import pyqtSignal
from PyQt5.QtWidgets import QComboBox, QFileDialog, QGridLayout, QLineEdit, QWidget

from monitor.errors import InputError
from monitor.sources.discovery import Stream
from monitor.storage.last_setup import OSC, Setup, last_setup
from monitor.storage.profiles import MAX_NAME_LENGTH, list_profiles, open_profile
from monitor.ui import theme
from monitor.ui.analysis_bar import MODEL_FILES
from monitor.ui.headset_list import HeadsetList
from monitor.ui.network_option import NetworkOption

_USUAL_OSC = "127.0.0.1:5000"


class ConnectScreen(QWidget):
    chosen = pyqtSignal(object, object)  # a Setup, and the Stream if one was picked
    left = pyqtSignal()

    def __init__(self, tried: Setup | None = None, problem: str = "") -> None:
        """`tried` is what could not be opened, so that it need not be typed again."""
        super().__init__()
        before = tried or last_setup()
        self.wearer = QComboBox(editable=True, accessibleName="Wearer")
        self.wearer.addItems([profile.name for profile in list_profiles()])
        self.wearer.setCurrentText(tried.wearer if tried else "")
        self.wearer.lineEdit().setMaxLength(MAX_NAME_LENGTH)
        self.wearer.lineEdit().setPlaceholderText("A name keeps the baseline. Leave it empty for a guest.")
        self.message, self.problem = theme.clipped_label("muted"), theme.label(problem, "warning")
        self.message.setText("Looking for streams…")
        self.problem.setFixedHeight(40)
        self.headsets = HeadsetList()
        self.scan_button = theme.button("Search &Bluetooth", self._scan)
        self.scan_button.setMinimumWidth(170)
        self.network = NetworkOption()
        self.osc = QLineEdit(before.address if before.link == OSC else _USUAL_OSC)
        self.osc.setAccessibleName("Address to listen on for OSC")
        self.osc_button = theme.button("&Listen", self._listen)
        self.markers = QComboBox(accessibleName="Marker stream")
        self.markers.addItem("None", "")
        self.connect_button = theme.button("&Connect", self._connect, "primary")
        self.connect_button.setEnabled(False)
        self.wearer.lineEdit().returnPressed.connect(self._connect)
        self.osc.returnPressed.connect(self._listen)
        self.headsets.itemActivated.connect(self._connect)
        self.headsets.currentRowChanged.connect(lambda row: self.connect_button.setEnabled(row >= 0))
        self.headsets.hinted.connect(self.message.setText)
        self.headsets.failed.connect(self.problem.setText)
        self.headsets.scanned.connect(self._scanned)
        self.headsets.markers_found.connect(self._offer_markers)
        self._lay_out()

    def _lay_out(self) -> None:
        others = QGridLayout()
        others.addWidget(theme.label("Or from a phone (OSC)", wrap=False), 0, 0)
        hint = theme.label("Enter this computer's network address and the phone's port.", "muted", wrap=False)
        others.addLayout(theme.row((self.osc, 1), self.osc_button, hint), 0, 1)
        others.addWidget(theme.label("Record markers from", wrap=False), 1, 0)
        others.addWidget(self.markers, 1, 1)
        body = theme.column(
            theme.label("Connect a headset", "title"),
            theme.label("Who is wearing it?", "heading"),
            theme.row((self.wearer, 1), theme.button("Use a model file…", self._choose_model)),
            theme.label("Which headset?", "heading"),
            (self.headsets, 1),
            self.message,
            theme.row(self.scan_button, (self.network, 1)),
            others,
            self.problem,
            theme.row(theme.button("Back", self.left.emit), None, self.connect_button),
        )
        body.setSpacing(10)
        self.setLayout(theme.centred(body, 860, 700))
        self.setFocusProxy(self.wearer)

    def _scan(self) -> None:
        self.scan_button.setEnabled(False)
        self.scan_button.setText("Searching (10 s)…")
        self.problem.clear()
        self.headsets.scan()

    def _scanned(self) -> None:
        self.scan_button.setEnabled(True)
        self.scan_button.setText("Search &Bluetooth")

    def _offer_markers(self, labels: list[str]) -> None:
        for label in labels:
            if self.markers.findData(label) < 0:
                self.markers.addItem(label, label)

    def _connect(self) -> None:
        if choice := self.headsets.choice:
            self._choose(choice.setup, choice.stream)

    def _listen(self) -> None:
        address = self.osc.text().strip()
        self._choose(Setup("", OSC, address, f"OSC on {address}"), None)

    def _choose(self, setup: Setup, stream: Stream | None) -> None:
        wearer = self.wearer.currentText().strip()
        self.chosen.emit(replace(setup, wearer=wearer, markers=self.markers.currentData()), stream)

    def _choose_model(self) -> None:
        if not self.wearer.currentText().strip():
            self.problem.setText("A model is kept under a wearer's name. Type the name first.")
            return
        try:
            profile = open_profile(self.wearer.currentText())
            name, _ = QFileDialog.getOpenFileName(self, "A model made by `train`", "", MODEL_FILES)
            if name:
                profile.adopt_model(Path(name))
                self.problem.setText(f"{profile.name} is now scored with {Path(name).name}.")
        except InputError as error:
            self.problem.setText(str(error))
