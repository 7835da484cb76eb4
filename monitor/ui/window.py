"""The main window: it holds the parts, and hands each of them the latest Scene."""

from pathlib import Path
from typing import Any

from PyQt5.QtCore import QEvent, QSize, QTimer
from PyQt5.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PyQt5.QtWidgets import QApplication, QMainWindow, QWidget

from monitor.runtime.options import Options
from monitor.ui import theme
from monitor.ui.alarm_desk import AlarmDesk
from monitor.ui.compact_mode import CompactMode
from monitor.ui.compact_view import CompactView
from monitor.ui.dashboard import Dashboard
from monitor.ui.layout_memory import LayoutMemory
from monitor.ui.menus import Menus
from monitor.ui.navigator import Navigator
from monitor.ui.pages import Pages
from monitor.ui.tray import Tray
from monitor.ui.warning_line import WarningLine
from monitor.ui.watcher import Subject, Watcher
from monitor.ui.wearer_actions import WearerActions

_REFRESH_MS, _SLOW_REFRESH_MS = 100, 333  # slow for a crew, and while minimised
_USUAL_SIZE, _FRAME = QSize(1270, 760), QSize(8, 32)


class MainWindow(QMainWindow):
    def __init__(self, options: Options) -> None:
        super().__init__(windowTitle="Fatigue monitor", acceptDrops=True)
        self._memory, self._closing = LayoutMemory(), False
        self._timer = QTimer(self, interval=_REFRESH_MS, timeout=self._tick)
        self.watcher, self.pages = Watcher(options, self), Pages(self._memory)
        self.tray, self.warning = Tray(self), WarningLine()
        self.desk = AlarmDesk(self, self.tray)
        self.wearer = WearerActions(self, self.desk.annunciator.sound)
        self.navigator = Navigator(self.watcher, self.pages, self.wearer)
        self.menus = menus = Menus(self.watcher, self.navigator, self.pages, self.desk, self.wearer)
        self.compact = CompactMode(
            self, CompactView(menus.answer, menus.acknowledge, menus.pause, menus.compact)
        )
        self._lay_out()
        self._wire()
        self.navigator.show_start()
        self._timer.start()

    @property
    def page(self) -> Any:
        return self.pages.page

    @property
    def dashboard(self) -> Dashboard | None:
        return self.page if isinstance(self.page, Dashboard) else None

    def watch(self, subject: Subject) -> None:
        self.navigator.watch(subject)

    def refresh(self) -> None:
        if self._closing:
            return
        scene = self.watcher.scene()
        self.desk.refresh(scene)  # first, so that no fault in drawing can keep an alarm quiet
        self.desk.banner.setVisible(scene.crew or bool(scene.snapshots))
        self.wearer.refresh(scene, undisturbed=self.dashboard is None)
        self.menus.refresh(scene)
        self.warning.refresh(scene, self.desk.annunciator.sound.problem)
        self.compact.refresh(scene, self.warning.warnings, self.wearer.guidance)
        self.tray.refresh(scene)
        resting = self.isMinimized() and self.dashboard is not None
        self.pages.setVisible(not resting)  # stops its timers, which not every desktop does on minimising
        self.watcher.set_traces_shown(not resting)
        if not resting:
            self.navigator.refresh(scene)
        interval = _SLOW_REFRESH_MS if scene.crew or self.isMinimized() else _REFRESH_MS
        if interval != self._timer.interval():
            self._timer.setInterval(interval)

    def close(self) -> bool:
        """Without asking. A close that comes from the desktop does not pass through here, and asks."""
        self._closing = True
        return bool(super().close())

    def closeEvent(self, event: QCloseEvent) -> None:
        if not (self._closing or QApplication.instance().isSavingSession()) and self.watcher.scene().live:
            event.ignore()
            self.navigator.ask_to_end(self.close, "Quit")
            return
        self._timer.stop()
        self._closing = True
        self.desk.annunciator.sound.close()
        self.pages.remember_layout()
        self._memory.put("window", self.saveGeometry())
        self._memory.put("compact", self.compact.view.saveGeometry())
        self._memory.save()
        for part in (self, self.tray, self.compact.view, self.desk.prompt, self.wearer.rating):
            part.hide()
        self.watcher.close()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.WindowStateChange and self._timer.isActive():
            self.refresh()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        urls = event.mimeData().urls()
        event.setAccepted(self.watcher.free and len(urls) == 1 and urls[0].isLocalFile())

    def dropEvent(self, event: QDropEvent) -> None:
        self.navigator.open_recording(Path(event.mimeData().urls()[0].toLocalFile()))

    def _lay_out(self) -> None:
        body = theme.column(self.desk.banner, (self.pages, 1), self.warning)
        body.setContentsMargins(8, 4, 8, 2)
        body.setSpacing(6)
        self.setCentralWidget(QWidget())
        self.centralWidget().setLayout(body)
        self.setMenuBar(self.menus)
        self.resize(_USUAL_SIZE.boundedTo(QApplication.primaryScreen().availableSize() - _FRAME))
        self.restoreGeometry(self._memory.get("window"))
        self.compact.view.restoreGeometry(self._memory.get("compact"))

    def _wire(self) -> None:
        for changed in (self.navigator.moved, self.desk.responded, self.menus.acted):
            changed.connect(self.refresh)
        self.menus.compact_toggled.connect(self.compact.toggle)
        self.navigator.stalled.connect(self._remind_to_start)
        self.desk.announced.connect(self.compact.summon)
        self.compact.view.addActions(
            [action for menu in self.menus.actions() for action in menu.menu().actions()]
        )
        self.tray.offer(self.menus.tray_menu(self, self.compact.expand), self.compact.expand)

    def _remind_to_start(self) -> None:
        if not self._closing:
            self.desk.annunciator.remind_to_start(self.wearer.audible)

    def _tick(self) -> None:
        self.refresh()
        subject = self.watcher.subject
        if subject and subject.done.is_set():
            if subject.options.duration_s is not None:
                self.close()
            elif self.watcher.scene().lone_wearer:
                self.navigator.end()
