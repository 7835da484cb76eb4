"""The headsets that can be chosen: streams as they come and go, and what a Bluetooth search found."""

from dataclasses import dataclass

from PyQt5.QtCore import Qt, QTimer, pyqtSignal
from PyQt5.QtWidgets import QListWidget, QListWidgetItem

from monitor.sources import bluetooth, discovery
from monitor.sources.markers import marker_streams
from monitor.storage.last_setup import BLUETOOTH, LSL, Setup
from monitor.ui.tasks import Task

_SURVEY_EVERY_MS = 3000
_NONE_FOUND = "No stream was found. Switch the Muse on and search Bluetooth, or start muselsl or BlueMuse."


@dataclass(frozen=True)
class Choice:
    setup: Setup
    state: str
    stream: discovery.Stream | None = None


class HeadsetList(QListWidget):
    hinted = pyqtSignal(str)
    failed = pyqtSignal(str)
    scanned = pyqtSignal()
    markers_found = pyqtSignal(list)

    def __init__(self) -> None:
        super().__init__(accessibleName="Headsets")
        self._streams: list[Choice] = []
        self._nearby: list[Choice] = []
        self._listed: list[Choice] = []
        self._surveying, self._scanning = Task(self), Task(self)
        self._surveying.failed.connect(self.failed)
        self._scanning.failed.connect(self.failed)
        self._scanning.failed.connect(lambda: self._show_nearby([]))
        QTimer(self, timeout=self._survey).start(_SURVEY_EVERY_MS)
        self._survey()

    @property
    def choice(self) -> Choice | None:
        return self._listed[self.currentRow()] if self.currentRow() >= 0 else None

    def scan(self) -> None:
        self._scanning.run(bluetooth.find_headsets, self._show_nearby)

    def _survey(self) -> None:
        if not self._surveying.busy:
            self._surveying.run(_look, lambda found: self._show_streams(*found))

    def _show_streams(self, streams: list[Choice], markers: list[str]) -> None:
        self._streams = streams
        self._list()
        self.markers_found.emit(markers)

    def _show_nearby(self, found: list[bluetooth.Headset]) -> None:
        self._nearby = [Choice(Setup("", BLUETOOTH, h.address, h.name), "Bluetooth") for h in found]
        self._list()
        self.scanned.emit()

    def _list(self) -> None:
        """Newcomers go last, so that no row moves under the pointer."""
        chosen, places = self.choice, {choice.setup: row for row, choice in enumerate(self._listed)}
        self.clear()
        self._listed = sorted(self._streams + self._nearby, key=lambda c: places.get(c.setup, len(places)))
        for choice in self._listed:
            item = QListWidgetItem(f"{choice.setup.headset}  —  {choice.state}", self)
            if choice.state == "not a Muse":
                item.setFlags(Qt.NoItemFlags)
            elif self.currentRow() < 0 and (chosen is None or chosen.setup == choice.setup):
                self.setCurrentItem(item)
        self.hinted.emit("" if self._listed else _NONE_FOUND)


def _look() -> tuple[list[Choice], list[str]]:
    watcher = discovery.Discovery()  # it listens for marker streams while the survey runs
    found = sorted(discovery.survey(), key=lambda pair: pair[1] != "live")
    streams = [Choice(Setup("", LSL, stream.label, stream.label), state, stream) for stream, state in found]
    return streams, [stream.label for stream in marker_streams(0, watcher)]
