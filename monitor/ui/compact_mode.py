"""Switches between the full window and the compact view."""

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QApplication, QWidget

from monitor.ui.compact_view import CompactView
from monitor.ui.scene import Scene
from monitor.ui.state_panel import Words


class CompactMode:
    def __init__(self, window: QWidget, view: CompactView) -> None:
        self.view = view
        self._window = window
        self._possible = self._summoned = False
        view.dismissed.connect(self._dismissed)

    def refresh(self, scene: Scene, warnings: list[str], guidance: Words | None) -> None:
        snapshot, self._possible = scene.snapshot, scene.lone_wearer
        if not self.view.isVisible():
            return
        if not (self._possible and snapshot):
            self.expand()
        elif self._summoned and (
            self._window.isActiveWindow() or not (snapshot.unanswered or snapshot.check)
        ):
            self.view.hide()
        else:
            self.view.refresh(snapshot, scene.settings, warnings, guidance)

    def toggle(self) -> None:
        if self.view.isVisible():
            self.expand()
        elif self._possible:
            self._summoned = False
            self.view.show()
            self._window.showMinimized()

    def summon(self) -> None:
        """An alarm behind another program shows itself, with its instructions, until it is acknowledged."""
        if self._possible and not self.view.isVisible() and not QApplication.activeWindow():
            self._summoned = True
            self.view.show()

    def expand(self) -> None:
        self.view.hide()
        self._window.setWindowState(self._window.windowState() & ~Qt.WindowMinimized)
        self._window.raise_()
        self._window.activateWindow()

    def _dismissed(self) -> None:
        if not self._summoned:
            self.expand()
