"""Which screen follows which. It is the one place where views are joined to what they show."""

import contextlib
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PyQt5.QtCore import QObject, pyqtSignal
from PyQt5.QtWidgets import QAction, QFileDialog, QWidget

from monitor.errors import InputError
from monitor.recordings.columns import ColumnsError
from monitor.runtime.commands import Commands
from monitor.runtime.fit_check import FitCheck
from monitor.runtime.follower import Follower
from monitor.runtime.open_setup import open_setup
from monitor.runtime.options import Options
from monitor.runtime.replay import Replay
from monitor.runtime.supervisor import Supervisor
from monitor.runtime.wearer_session import WearerSession, demo_run
from monitor.storage.last_setup import Setup, last_setup, remember_setup
from monitor.storage.session_files import sessions_folder
from monitor.ui import theme
from monitor.ui.column_dialog import ColumnDialog
from monitor.ui.connect_screen import ConnectScreen
from monitor.ui.crew_screen import Seating
from monitor.ui.dashboard import Dashboard
from monitor.ui.dialogs import Question
from monitor.ui.fit_screen import FitScreen, Start
from monitor.ui.network_option import apply_network_choice
from monitor.ui.pages import Pages
from monitor.ui.replay_dashboard import ReplayDashboard
from monitor.ui.scene import Scene
from monitor.ui.start_screen import StartScreen
from monitor.ui.summary_screen import SummaryScreen
from monitor.ui.watcher import Subject, Watcher
from monitor.ui.wearer_actions import WearerActions

_RECORDINGS = "Recordings (*.sqlite *.csv *.tsv *.txt *.edf *.bdf *.xdf *.set *.gz *.zip);;All (*)"


class Navigator(QObject):
    moved = pyqtSignal()
    stalled = pyqtSignal()

    def __init__(self, watcher: Watcher, pages: Pages, actions: WearerActions) -> None:
        super().__init__(pages)
        self.header: list[tuple[QAction, int]] = []  # a dashboard's buttons, with their widths
        self._watcher, self._pages, self._actions = watcher, pages, actions
        self._analysis: dict[str, Any] = {}  # the hop and model chosen for the next session
        self._reopen: Callable[[Options], None] | None = None
        self._seating = Seating()

    @property
    def _options(self) -> Options:
        """What the command line asked for was for its own subject alone."""
        options = self._watcher.options
        return Options(options.settings, options.settings_path, **self._analysis)

    def refresh(self, scene: Scene) -> None:
        page, subject = self._pages.page, self._watcher.subject
        if scene.crew and self._watcher.opened is None:
            page.refresh(scene.snapshots)
        elif isinstance(page, FitScreen) and isinstance(subject, FitCheck):
            page.refresh(subject.snapshot())
        elif scene.crew and scene.shown is None:
            self._show_crew()  # the wearer on show has left
        elif isinstance(page, Dashboard) and scene.snapshot:
            page.guidance = self._actions.guidance
            page.refresh(scene.snapshot)

    def watch(self, subject: Subject, resuming: bool = False) -> None:
        self._watcher.start(subject)
        if isinstance(subject, Supervisor | Follower):
            self._seating = Seating()
            self._show_crew()
        elif isinstance(subject, FitCheck):
            screen = FitScreen(subject.profile, resuming, self._actions.audible)
            screen.accepted.connect(lambda start: self._begin(subject, start))
            screen.tone_wanted.connect(self._actions.play_check_tone)
            screen.stalled.connect(self.stalled)
            self._show(screen, self.end)
        elif isinstance(subject, Replay):
            self._show_dashboard(ReplayDashboard(subject), self.end, subject.options)
        else:
            self._show_wearer(subject)

    def show_start(self, problem: str = "") -> None:
        choices = {
            "Headset": self.show_connect,
            "Watch all": lambda: self._open_on_lsl("Looking for headsets…", Supervisor),
            "Follow": lambda: self._open_on_lsl("Looking for monitors…", Follower),
            "Demo": lambda: self._open("Starting the demo…", lambda: demo_run(self._options)),
            "Recording": self.choose_recording,
            "History": self.show_history,
            "Reaction test": self.show_reaction_test,
        }
        last = last_setup()
        screen = StartScreen(choices, last, self._options.settings, problem)
        screen.resumed.connect(lambda: self._check_fit(last, resuming=True))
        self._show(screen)

    def show_connect(self, tried: Setup | None = None, problem: str = "") -> None:
        with contextlib.suppress(InputError):  # the search for streams meets it too, and shows it
            apply_network_choice()
        screen = ConnectScreen(tried, problem)
        screen.chosen.connect(self._check_fit)
        self._show(screen, self.show_start)

    def show_history(self) -> None:
        def show(_: None) -> None:
            from monitor.ui.history_screen import HistoryScreen

            screen = HistoryScreen(self._options.settings)
            screen.replay.connect(self.open_recording)
            self._show(screen, self.show_start)

        self._leave("", lambda: None, show)

    def show_reaction_test(self) -> None:
        from monitor.ui.reaction_screen import ReactionScreen

        scene = self._watcher.scene()
        if (wearer := scene.shown) and scene.snapshot:
            screen = ReactionScreen(scene.snapshot.about.wearer, in_session=True)
            screen.finished.connect(wearer.mark)
            screen.responded.connect(lambda: wearer.answer("key"))
            self._show(screen, lambda: self._show_wearer(wearer))
        else:
            self._show(ReactionScreen(last_setup().wearer or None), self.show_start)

    def choose_recording(self) -> None:
        folder = str(sessions_folder(self._options.settings))
        name, _ = QFileDialog.getOpenFileName(self._pages, "Open a recording", folder, _RECORDINGS)
        if name:
            self.open_recording(Path(name))

    def open_recording(
        self, path: Path, columns: Any = None, rate_hz: float | None = None, options: Options | None = None
    ) -> None:
        def read() -> Replay | ColumnsError:
            try:
                return Replay(path, options or self._options, rate_hz=rate_hz, columns=columns)
            except ColumnsError as error:
                return error

        def show(result: Replay | ColumnsError) -> None:
            if isinstance(result, Replay):
                self._reopen = partial(self.open_recording, path, columns, rate_hz)
                self.watch(result)
                return
            self.show_start(str(result))
            dialog = ColumnDialog(path, self._pages, problem=result)
            dialog.chosen.connect(lambda *choice: self.open_recording(path, *choice))
            dialog.open()

        self._leave(f"Opening {path.name}…", read, show)

    def ask_to_end(self, then: Callable[[], object] | None = None, verb: str = "End") -> None:
        scene, then = self._watcher.scene(), then or self.end
        if not scene.live:
            then()
            return
        names = [snapshot.about.name for snapshot in scene.snapshots.values()]
        whom = names[0] if len(names) == 1 else f"all {len(names)} wearers"
        text = f"No alarm will be raised here for {whom}."
        if any(snapshot.alarms for snapshot in scene.snapshots.values()):
            told = " The notification addresses will be told." if scene.settings["notify.urls"] else ""
            text += f" An alarm is still open.{told}"
        Question(self._pages, "Stop monitoring?", text, verb, then, "Keep monitoring")

    def end(self) -> None:
        ended = self._watcher.subject
        self._leave("Closing…", lambda: None, lambda _: self._show_summary(ended))

    def _check_fit(self, setup: Setup, found: object = None, resuming: bool = False) -> None:
        def connect() -> FitCheck:
            apply_network_choice()
            check = FitCheck(
                lambda: open_setup(setup, found), replace(self._options, wearer=setup.wearer or None)
            )
            with contextlib.suppress(InputError):  # only the shortcut on the start screen is lost
                remember_setup(replace(setup, network=last_setup().network))
            return check

        self._leave(
            "Connecting…",
            connect,
            lambda check: self.watch(check, resuming),
            lambda problem: self.show_connect(setup, problem),
        )

    def _begin(self, check: FitCheck, start: Start) -> None:
        def begin() -> WearerSession:
            if start.earlier_baseline and (profile := check.options.read_profile()):
                profile.restore_baseline(check.snapshot().about.source_name)
            return check.begin_run(start.recalibrate)

        def show(session: WearerSession) -> None:
            if start.closed_eyes:
                self._actions.test_closed_eyes()
            self.watch(session)

        self._leave("Starting…", begin, show)

    def _show_wearer(self, wearer: Commands) -> None:
        crew = isinstance(self._watcher.subject, Supervisor)
        self._watcher.opened = wearer
        buttons = [
            theme.action_button(action, width) for action, width in self.header[: -1 if crew else None]
        ]
        board = Dashboard(buttons, "All wearers" if crew else "End session")
        board.score.thresholds_moved.connect(wearer.set_thresholds)
        board.score.thresholds_reset.connect(wearer.reset_thresholds)
        if subject := self._watcher.subject:
            self._show_dashboard(board, self._show_crew if crew else self.ask_to_end, subject.options)

    def _show_dashboard(self, board: Dashboard, leave: Callable[[], None], options: Options) -> None:
        board.details.analysis.chosen.connect(self._change_analysis)
        self._show(board, leave)
        if options.load_model_path:  # its estimate is what the user came for
            board.toggle_details()

    def _change_analysis(self, fields: dict[str, Any]) -> None:
        """A replay opens anew. What was tried on it never reaches a live session."""
        subject = self._watcher.subject
        if not isinstance(subject, Replay):
            self._analysis |= fields
            return
        used = subject.options
        options = replace(self._options, hop_s=used.hop_s, model_path=used.model_path)
        reopen = self._reopen or partial(self.open_recording, subject.recording.path, None, None)
        reopen(replace(options, **fields))

    def _show_crew(self) -> None:
        subject, self._watcher.opened = self._watcher.subject, None
        if isinstance(subject, Supervisor):
            from monitor.ui.supervisor_screen import SupervisorScreen

            screen = SupervisorScreen(subject, self._seating)
            screen.opened.connect(self._show_wearer)
            self._show(screen, self.ask_to_end)
        else:
            from monitor.ui.follow_screen import FollowScreen

            self._show(FollowScreen(), self.ask_to_end)

    def _show_summary(self, ended: Subject | None) -> None:
        if isinstance(ended, WearerSession) and ended.session_path:
            screen = SummaryScreen(
                ended.session_path, ended.snapshot(), ended.troubles(), self._options.settings
            )
            screen.replay.connect(self.open_recording)
            self._show(screen, self.show_start)
        elif isinstance(ended, Supervisor) and ended.session_paths:
            from monitor.ui.crew_summary_screen import CrewSummaryScreen

            crew_screen = CrewSummaryScreen(ended.session_paths, ended.troubles(), ended.unheard)
            crew_screen.history.connect(self.show_history)
            self._show(crew_screen, self.show_start)
        else:
            self.show_start()

    def _open_on_lsl(self, message: str, kind: Callable[[Options], Subject]) -> None:
        def make() -> Subject:
            apply_network_choice()
            return kind(self._options)

        self._open(message, make)

    def _open(self, message: str, make: Callable[[], Subject]) -> None:
        self._leave(message, make, self.watch)

    def _leave(
        self,
        message: str,
        job: Callable[[], Any],
        then: Callable[[Any], None],
        failed: Callable[[str], None] | None = None,
    ) -> None:
        self._reopen = None
        self._watcher.leave(job, then, failed or self.show_start)
        self._pages.show_waiting(message)
        self.moved.emit()

    def _show(self, page: QWidget, leave: Callable[[], None] | None = None) -> None:
        if leave:
            page.left.connect(leave)
        self._pages.show_page(page)
        self.moved.emit()
