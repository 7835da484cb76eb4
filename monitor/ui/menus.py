"""The menus, and with them every keyboard shortcut."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QAction, QMessageBox

from monitor import __version__
from monitor.alarm_event import Level
from monitor.model.fatigue_model import read_fatigue_model
from monitor.storage.session_files import sessions_folder
from monitor.ui.replay_dashboard import ReplayDashboard
from monitor.ui.settings_dialog import SettingsDialog
from monitor.ui.summary_screen import open_outside
from monitor.wording import DISCLAIMER

if TYPE_CHECKING:
    from monitor.ui.window import MainWindow

_STEP_S = 10


class Menus:
    def __init__(self, window: "MainWindow") -> None:
        self._window = window
        self._rules: list[tuple[QAction, Callable[[], object]]] = []
        self._add_file_menu()
        self._add_session_menu()
        self._add_view_menu()
        self._menu = window.menuBar().addMenu("&Help")
        self._add("About", "F1", self._about)

    def refresh(self) -> None:
        for action, allowed in self._rules:
            action.setEnabled(bool(allowed()))

    def _add(
        self, text: str, keys: str, act: Callable[[], object], when: Callable[[], object] | None = None
    ) -> None:
        action = self._menu.addAction(text)
        action.setShortcut(keys)
        action.triggered.connect(lambda: act())
        if when:
            self._rules.append((action, when))

    def _add_file_menu(self) -> None:
        window = self._window
        self._menu = window.menuBar().addMenu("&File")
        self._add("Open a recording…", "Ctrl+O", window.choose_recording, lambda: window.can_open)
        self._add("Report on this session", "Ctrl+P", window.report, lambda: window.session_path)
        self._add(
            "Show the sessions folder", "", lambda: open_outside(sessions_folder(window.options.settings))
        )
        self._add("Settings…", "Ctrl+,", self._settings)
        self._add("Quit", "Ctrl+Q", window.close)

    def _add_session_menu(self) -> None:
        window = self._window

        def wearer_present() -> bool:
            return window.dashboard is not None and not isinstance(window.dashboard, ReplayDashboard)

        self._menu = window.menuBar().addMenu("&Session")
        self._add("Acknowledge the alarm", "A", window.acknowledge, lambda: window.urgent)
        self._add("Acknowledge all", "Shift+A", window.acknowledge_all, lambda: window.urgent)
        self._add("Snooze the alarm", "S", window.snooze, lambda: window.urgent)
        self._add("Test the sound", "", lambda: window.annunciator.sound.play(Level.ALARM))
        self._menu.addSeparator()
        self._add("I feel tired", "T", lambda: window.mark("tired"), wearer_present)
        self._add("I feel fine", "F", lambda: window.mark("fine"), wearer_present)
        self._add("Rate sleepiness…", "K", window.rating.show, wearer_present)
        self._add("Calibrate again", "Ctrl+R", lambda: window.page.run.engine.recalibrate(), wearer_present)
        self._menu.addSeparator()
        self._add("End", "Ctrl+E", window.end_session, lambda: window.subject)

    def _add_view_menu(self) -> None:
        window = self._window

        def replaying() -> bool:
            return isinstance(window.dashboard, ReplayDashboard)

        self._menu = window.menuBar().addMenu("&View")
        self._add("Why this score", "D", lambda: window.page.toggle_details(), lambda: window.dashboard)
        self._add("Play or pause", "Space", lambda: window.page.transport.toggle(), replaying)
        self._add(f"Back {_STEP_S} s", "Left", lambda: window.page.step(-_STEP_S), replaying)
        self._add(f"Forward {_STEP_S} s", "Right", lambda: window.page.step(_STEP_S), replaying)
        self._add(
            "Full screen", "F11", lambda: window.setWindowState(window.windowState() ^ Qt.WindowFullScreen)
        )

    def _settings(self) -> None:
        window = self._window
        dialog = SettingsDialog(
            window.options.settings, window.options.settings_path, window.annunciator.sound, window
        )
        dialog.setAttribute(Qt.WA_DeleteOnClose)
        dialog.saved.connect(window.apply_settings)
        dialog.show()

    def _about(self) -> None:
        dashboard = self._window.dashboard
        model = dashboard.run.engine.plan.model if dashboard else read_fatigue_model(None)
        text = (
            f"Fatigue monitor {__version__}\n\n{model.trust}\n\nModel: {model.identity}\n\n"
            f"{'' if DISCLAIMER[2:] in model.trust else DISCLAIMER + ' '}MIT licence; PyQt5 is GPL."
        )
        box = QMessageBox(QMessageBox.NoIcon, "About", text, QMessageBox.Ok, self._window)
        box.setTextFormat(Qt.PlainText)
        box.setAttribute(Qt.WA_DeleteOnClose)
        box.setModal(False)
        box.show()
