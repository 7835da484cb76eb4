"""The menus, and with them every keyboard shortcut."""

from collections.abc import Callable
from functools import partial

from PyQt5.QtCore import Qt, pyqtSignal
from PyQt5.QtWidgets import QAction, QMenu, QMenuBar, QWidget

from monitor.ui.alarm_desk import AlarmDesk
from monitor.ui.app_actions import AppActions
from monitor.ui.dashboard import Dashboard
from monitor.ui.navigator import Navigator
from monitor.ui.pages import Pages
from monitor.ui.replay_dashboard import ReplayDashboard
from monitor.ui.scene import Scene
from monitor.ui.sound import Tone
from monitor.ui.watcher import Watcher
from monitor.ui.wearer_actions import WearerActions

_STEP_S = 10


class Menus(QMenuBar):
    acted = pyqtSignal()
    compact_toggled = pyqtSignal()

    def __init__(
        self, watcher: Watcher, navigator: Navigator, pages: Pages, desk: AlarmDesk, wearer: WearerActions
    ) -> None:
        super().__init__()
        self._watcher, self._navigator, self._pages, self._wearer = watcher, navigator, pages, wearer
        self._scene = Scene()
        self._rules: list[tuple[QAction, Callable[[], object]]] = []
        self._app = AppActions(pages, watcher, desk.annunciator.sound)
        self._add_file_menu()
        self._add_alarm_menu(desk)
        self._add_session_menu()
        self._add_view_menu()
        self._menu = self.addMenu("H&elp")
        self._add("About", "F1", self._app.about)

    def refresh(self, scene: Scene) -> None:
        self._scene = scene
        for action, allowed in self._rules:
            action.setEnabled(bool(allowed()))
        self.pause.setText("Resume" if self._wearer.paused else "Take a break")

    def tray_menu(self, window: QWidget, show: Callable[[], object]) -> QMenu:
        menu = QMenu(window)
        menu.addAction("Open the window", show)
        menu.addActions([self.compact, self.answer, self.acknowledge, self.note, self.pause, self.quit])
        return menu

    def _add(
        self, text: str, keys: str, act: Callable[[], object], when: Callable[[], object] | None = None
    ) -> QAction:
        action = self._menu.addAction(text)
        action.setShortcut(keys)
        action.setAutoRepeat(False)  # a hand asleep on a key must not answer or acknowledge
        action.triggered.connect(lambda: (act(), self.acted.emit()))
        if when:
            self._rules.append((action, when))
        return action

    def _add_file_menu(self) -> None:
        navigator, app, watcher = self._navigator, self._app, self._watcher
        self._menu = self.addMenu("&File")
        self._add("Open a recording…", "Ctrl+O", navigator.choose_recording, lambda: watcher.free)
        self._add("History", "Ctrl+Y", navigator.show_history, lambda: watcher.free)
        self._add("Report on this session", "Ctrl+P", app.report, lambda: self._scene.session_path)
        self._add("Show the sessions folder", "", app.show_sessions)
        self._add("Personal model…", "", app.personal_model)
        self._add("Settings…", "Ctrl+,", app.settings)
        self.quit = self._add(
            "Quit", "Ctrl+Q", lambda: navigator.ask_to_end(self._pages.window().close, "Quit")
        )

    def _add_alarm_menu(self, desk: AlarmDesk) -> None:
        self._menu = self.addMenu("Alar&ms")
        self.answer = self._add("I am awake", "R", lambda: desk.answer("key"), lambda: desk.key_answers)
        self.acknowledge = self._add("Acknowledge", "A", desk.acknowledge, lambda: desk.urgent)
        for action in (self.answer, self.acknowledge):
            action.setShortcutContext(Qt.ApplicationShortcut)  # in a dialog too
        self._add("Acknowledge all", "Shift+A", desk.acknowledge_all, lambda: desk.urgent)
        self._add("Snooze", "S", desk.snooze, lambda: desk.urgent)
        self.note = self._add("Add a note…", "N", desk.add_note, lambda: desk.can_note)
        self._add("What to do, in full…", "I", desk.explain, lambda: desk.urgent)
        self._add("Test the sound", "", lambda: desk.annunciator.sound.play(Tone.ALARM))

    def _add_session_menu(self) -> None:
        wearer, navigator, watcher = self._wearer, self._navigator, self._watcher

        def present() -> bool:
            return wearer.present and isinstance(self._pages.page, Dashboard)

        def can_react() -> bool:
            return present() or (watcher.subject is None and not watcher.busy)

        self._menu = self.addMenu("&Session")
        tired = self._add("I feel tired", "T", lambda: wearer.mark("tired"), present)
        fine = self._add("I feel fine", "F", lambda: wearer.mark("fine"), present)
        self._add("Rate sleepiness…", "K", wearer.rate, present)
        self._add("Reaction test", "Ctrl+T", navigator.show_reaction_test, can_react)
        self.pause = self._add("Take a break", "Ctrl+B", wearer.toggle_pause, present)
        self._menu.addSeparator()
        self._add("Calibrate again…", "Ctrl+R", wearer.recalibrate, present)
        self._add("Test closed eyes", "", wearer.test_closed_eyes, lambda: present() and wearer.audible)
        self._add("Practise the double blink…", "", wearer.practise_blink, present)
        self._menu.addSeparator()
        self._add("End", "Ctrl+E", navigator.ask_to_end, lambda: watcher.subject)
        navigator.header = [(tired, 0), (fine, 0), (self.pause, 124)]

    def _add_view_menu(self) -> None:
        pages = self._pages

        def on_dashboard() -> bool:
            return isinstance(pages.page, Dashboard)

        def replaying() -> bool:
            return isinstance(pages.page, ReplayDashboard)

        def toggle_full_screen() -> None:
            pages.window().setWindowState(pages.window().windowState() ^ Qt.WindowFullScreen)

        self._menu = self.addMenu("&View")
        self.compact = self._add(
            "Compact view", "C", self.compact_toggled.emit, lambda: self._scene.lone_wearer
        )
        self._navigator.header.append((self.compact, 0))
        self._add("Why this score", "D", lambda: pages.page.toggle_details(), on_dashboard)
        self._add("Unlock or lock thresholds", "Ctrl+L", lambda: pages.page.score.toggle_lock(), on_dashboard)
        self._add("Play or pause", "Space", lambda: pages.page.toggle_play(), replaying)
        for text, key, step_s in (("Back", "Left", -_STEP_S), ("Forward", "Right", _STEP_S)):
            step = self._add(f"{text} {_STEP_S} s", key, partial(self._step, step_s), replaying)
            step.setAutoRepeat(True)
        self._add("Full screen", "F11", toggle_full_screen)

    def _step(self, seconds: float) -> None:
        self._pages.page.step(seconds)
