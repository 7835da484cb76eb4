"""The main window: which screen is up, and what is being watched."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from PyQt5.QtCore import Qt, QTimer
from PyQt5.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PyQt5.QtWidgets import QFileDialog, QMainWindow, QWidget

from monitor.alarm_event import Level
from monitor.alarms.machine import Alarm
from monitor.runtime.fit_check import FitCheck
from monitor.runtime.options import Options
from monitor.runtime.replay import Replay
from monitor.runtime.snapshot import Snapshot
from monitor.runtime.supervisor import Supervisor
from monitor.runtime.wearer_session import WearerSession, demo_run
from monitor.sources.source import Source
from monitor.storage.session_files import sessions_folder
from monitor.storage.settings import Settings
from monitor.ui import theme
from monitor.ui.annunciator import Annunciator
from monitor.ui.banner import Banner
from monitor.ui.connect_screen import ConnectScreen
from monitor.ui.dashboard import Dashboard
from monitor.ui.fit_screen import FitScreen
from monitor.ui.layout_memory import LayoutMemory
from monitor.ui.menus import Menus
from monitor.ui.rating_dialog import RatingDialog
from monitor.ui.replay_dashboard import ReplayDashboard
from monitor.ui.start_screen import StartScreen
from monitor.ui.summary_screen import SummaryScreen, open_outside, write_report
from monitor.ui.supervisor_screen import SupervisorScreen
from monitor.ui.tasks import Task

Subject = WearerSession | Replay | Supervisor | FitCheck
_REFRESH_MS = 100


class MainWindow(QMainWindow):
    def __init__(self, options: Options) -> None:
        super().__init__()
        self.options = options
        self.subject: Subject | None = None
        self.page: Any = QWidget()
        self.urgent: tuple[WearerSession, Alarm] | None = None  # the alarm in the banner
        self.banner, self.warning = Banner(), theme.label(role="warning")
        self.banner.acknowledged.connect(self.acknowledge)
        self.banner.all_acknowledged.connect(self.acknowledge_all)
        self.banner.snoozed.connect(self.snooze)
        self.annunciator, self.rating = Annunciator(self), RatingDialog(self)
        self.rating.rated.connect(self.mark)
        self._notice, self._asked_s = "", 0.0
        self._opening, self._reporting = Task(self), Task(self)
        self._opening.failed.connect(self.show_start)
        self._reporting.failed.connect(self._tell)
        self._body = theme.column(self.banner, (self.page, 1), self.warning)
        self.setCentralWidget(QWidget())
        self.centralWidget().setLayout(self._body)
        self.setWindowTitle("Fatigue monitor")
        self.setAcceptDrops(True)
        self.resize(1240, 660)
        self._memory = LayoutMemory()
        self.restoreGeometry(self._memory.get("window"))
        self._menus = Menus(self)
        self._timer = QTimer(self, timeout=self._tick)
        self._timer.start(_REFRESH_MS)
        self.show_start()

    @property
    def dashboard(self) -> Dashboard | None:
        return self.page if isinstance(self.page, Dashboard) else None

    @property
    def can_open(self) -> bool:
        """A stray drop or shortcut must never end a live session."""
        return not self._opening.busy and (self.subject is None or isinstance(self.subject, Replay))

    @property
    def session_path(self) -> Path | None:
        if isinstance(self.subject, Replay) and self.subject.log:
            return self.subject.recording.path
        return self.dashboard.run.session_path if self.dashboard else None

    def show_start(self, notice: str = "") -> None:
        screen = StartScreen()
        screen.headset.connect(self._show_connect)
        screen.recording.connect(self.choose_recording)
        screen.demo.connect(lambda: self._open("Starting the demo…", lambda: demo_run(self.options)))
        self._show(screen, notice)

    def watch(self, subject: Subject) -> None:
        self.subject, self._asked_s = subject, 0.0
        # What the command line asked for was for this subject alone.
        self.options = Options(self.options.settings, self.options.settings_path)
        subject.start()
        if isinstance(subject, Supervisor):
            self._show_everyone()
        elif isinstance(subject, FitCheck):
            screen = FitScreen(subject.monitor, subject.profile)
            screen.accepted.connect(lambda afresh: self._open("Starting…", lambda: subject.begin_run(afresh)))
            self._show(screen, leave=self.end_session)
        else:
            self._show(
                ReplayDashboard(subject) if isinstance(subject, Replay) else Dashboard(subject),
                leave=self.end_session,
            )

    def choose_recording(self) -> None:
        name, _ = QFileDialog.getOpenFileName(
            self, "Open a recording", str(sessions_folder(self.options.settings))
        )
        if name:
            self.open_recording(Path(name))

    def open_recording(self, path: Path) -> None:
        self._open(f"Opening {path.name}…", lambda: Replay(path, self.options))

    def end_session(self) -> None:
        ended = self.subject
        self._leave("Closing…", lambda: None, lambda _: self._show_summary(ended))

    def acknowledge(self) -> None:
        if self.urgent:
            self.urgent[0].engine.acknowledge(self.urgent[1].kind)
            self.refresh()

    def acknowledge_all(self) -> None:
        for run in self.subject.snapshots() if self.subject else ():
            run.engine.acknowledge()
        self.refresh()

    def snooze(self) -> None:
        if self.urgent:
            self.urgent[0].engine.snooze(self.urgent[1].kind)
            self.refresh()

    def mark(self, label: str) -> None:
        if self.dashboard:
            self.dashboard.run.engine.mark(label)

    def report(self) -> None:
        if path := self.session_path:
            self._reporting.run(lambda: write_report(path), open_outside)

    def apply_settings(self, settings: Settings) -> None:
        self.options = replace(self.options, settings=settings)
        if self.subject:
            self.subject.apply_settings(settings)

    def refresh(self) -> None:
        subject = self.subject
        snapshots = subject.snapshots() if subject else {}
        self._show_alarms(snapshots)
        if self.dashboard and snapshots:
            self.dashboard.refresh(snapshots.get(self.dashboard.run) or next(iter(snapshots.values())))
        elif isinstance(subject, Supervisor):
            self.page.refresh(snapshots, subject.hop_s)
        warnings = [self._notice, *(subject.warnings if isinstance(subject, Supervisor) else ())]
        warnings += [warning for snapshot in snapshots.values() for warning in snapshot.warnings]
        if snapshots:
            muted = (
                ""
                if self.options.settings["alarms.sound"]
                else "The alarm sound is switched off in Settings."
            )
            warnings.append(muted or self.annunciator.sound.problem or "")
        self.warning.setText(
            "\n".join([f"⚠ {warning}" for warning in dict.fromkeys(warnings) if warning][:4])
        )
        self.warning.setVisible(bool(self.warning.text()))
        self._menus.refresh()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        urls = event.mimeData().urls()
        event.setAccepted(self.can_open and len(urls) == 1 and urls[0].isLocalFile())

    def dropEvent(self, event: QDropEvent) -> None:
        self.open_recording(Path(event.mimeData().urls()[0].toLocalFile()))

    def closeEvent(self, event: QCloseEvent) -> None:
        self._timer.stop()
        self._remember_layout()
        self._memory.put("window", self.saveGeometry())
        self._memory.save()
        self.hide()
        self.annunciator.tray.hide()
        if self.subject:
            self.subject.close()
        self._opening.wait()  # it may be saving the end of a session

    def _tick(self) -> None:
        self.refresh()
        subject = self.subject
        if subject and subject.done.is_set():
            if subject.options.duration_s is not None:
                self.close()
            elif isinstance(subject, WearerSession):
                self.end_session()
        every_s = 60 * self.options.settings["session.rating_every_min"]
        if isinstance(subject, WearerSession) and 0 < every_s <= subject.engine.time_s - self._asked_s:
            self._asked_s = subject.engine.time_s
            self.rating.show()

    def _show_alarms(self, snapshots: dict[WearerSession, Snapshot]) -> None:
        unanswered = [
            (run, a) for run, snapshot in snapshots.items() for a in snapshot.alarms if not a.acknowledged
        ]
        unanswered.sort(key=lambda pair: (not pair[1].active, pair[1].level is Level.CAUTION))
        shown = self.dashboard.run if self.dashboard else None
        self.urgent = next((pair for pair in unanswered if pair[0] is shown), next(iter(unanswered), None))
        run, alarm = self.urgent or (None, None)
        self.banner.show_alarm(alarm, run.name if run and len(snapshots) > 1 else "", len(unanswered) - 1)
        self.annunciator.announce([(r.name, a) for r, a in unanswered], self.options.settings["alarms.sound"])

    def _show_connect(self) -> None:
        screen = ConnectScreen()
        screen.chosen.connect(self._check_fit)
        screen.everyone.connect(lambda: self._open("Looking for headsets…", lambda: Supervisor(self.options)))
        self._show(screen, leave=self.show_start)

    def _check_fit(self, open_source: Callable[[], Source], wearer: str | None) -> None:
        self._open("Connecting…", lambda: FitCheck(open_source, replace(self.options, wearer=wearer)))

    def _show_everyone(self) -> None:
        screen = SupervisorScreen()
        screen.opened.connect(
            lambda run: self._show(Dashboard(run, "All wearers"), leave=self._show_everyone)
        )
        self._show(screen, leave=self.end_session)

    def _show_summary(self, ended: Subject | None) -> None:
        if isinstance(ended, WearerSession) and ended.session_path:
            screen = SummaryScreen(ended.session_path, ended.troubles())
            screen.replay.connect(self.open_recording)
            self._show(screen, leave=self.show_start)
        else:
            self.show_start()

    def _open(self, message: str, make: Callable[[], Subject]) -> None:
        self._leave(message, make, self.watch)

    def _leave(self, message: str, job: Callable[[], Any], then: Callable[[Any], None]) -> None:
        """Off this thread: run `job`, close what was being watched, and go on with the result."""
        leaving, self.subject = self.subject, None

        def work() -> Any:
            try:
                return job()
            finally:
                if leaving:
                    leaving.close()

        waiting = theme.label(message, "heading")
        waiting.setAlignment(Qt.AlignCenter)
        self._show(waiting)
        self._opening.run(work, then)

    def _show(self, page: Any, notice: str = "", leave: Callable[[], None] | None = None) -> None:
        self._remember_layout()
        self._body.replaceWidget(self.page, page)
        self.page.hide()
        self.page.deleteLater()
        self.page = page
        self.rating.hide()
        if leave:
            page.left.connect(leave)
        if self.dashboard:
            self.dashboard.columns.restoreState(self._memory.get("columns"))
            self.dashboard.plots.restoreState(self._memory.get("plots"))
        self._tell(notice)

    def _tell(self, notice: str) -> None:
        self._notice = notice
        self.refresh()

    def _remember_layout(self) -> None:
        if self.dashboard:
            self._memory.put("columns", self.dashboard.columns.saveState())
            self._memory.put("plots", self.dashboard.plots.saveState())
