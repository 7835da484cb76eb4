"""Owns what is being watched: opens and closes it off the Qt thread, and turns it into Scenes."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from PyQt5.QtCore import QObject

from monitor.runtime.commands import Commands
from monitor.runtime.fit_check import FitCheck
from monitor.runtime.follower import Follower
from monitor.runtime.options import Options
from monitor.runtime.replay import Replay
from monitor.runtime.supervisor import Supervisor
from monitor.runtime.wearer_session import WearerSession
from monitor.storage.settings import Settings
from monitor.ui.scene import Scene
from monitor.ui.tasks import Task

Subject = WearerSession | Replay | Supervisor | Follower | FitCheck


class Watcher(QObject):
    def __init__(self, options: Options, parent: QObject) -> None:
        super().__init__(parent)
        self.options = options
        self.subject: Subject | None = None
        self.opened: Commands | None = None  # of a crew, the wearer whose dashboard is up
        self._task = Task(self)
        self._arriving: Any = None  # what a job has made, until the Qt thread takes it up
        self._closed = False

    @property
    def busy(self) -> bool:
        return self._task.busy

    @property
    def free(self) -> bool:
        """Whether something else may be opened: a stray drop or shortcut must never end a live session."""
        return not self.busy and (self.subject is None or isinstance(self.subject, Replay))

    def start(self, subject: Subject) -> None:
        self.subject, self.opened = subject, None
        subject.start()

    def scene(self) -> Scene:
        subject, settings = self.subject, self.options.settings
        snapshots: dict[Any, Any] = subject.snapshots() if subject else {}
        if isinstance(subject, Supervisor | Follower):
            shown = self.opened if self.opened in snapshots else None
            warnings, remote = tuple(subject.warnings), isinstance(subject, Follower)
            return Scene(snapshots, shown, crew=True, settings=settings, warnings=warnings, remote=remote)
        playback = subject.playback() if isinstance(subject, Replay) else None
        return Scene(snapshots, next(iter(snapshots), None), playback=playback, settings=settings)

    def set_traces_shown(self, shown: bool) -> None:
        if isinstance(self.subject, WearerSession):
            self.subject.set_traces_shown(shown)

    def apply_settings(self, settings: Settings) -> None:
        self.options = replace(self.options, settings=settings)
        if self.subject:
            self.subject.apply_settings(settings)

    def leave(
        self, job: Callable[[], Any], then: Callable[[Any], None], failed: Callable[[str], None]
    ) -> None:
        """Off this thread: run `job`, close what was being watched, and go on with the result."""
        leaving, self.subject = self.subject, None

        def work() -> None:
            try:
                self._arriving = job()
            finally:
                if leaving:
                    leaving.close()

        def arrive(_: None) -> None:
            if not self._closed:
                result, self._arriving = self._arriving, None
                then(result)

        self._task.run(work, arrive, failed)

    def close(self) -> None:
        self._closed = True
        self._task.wait()  # it may be saving the end of a session, or opening a headset
        for subject in (self.subject, self._arriving):
            if isinstance(subject, Subject):
                subject.close()
        if isinstance(self.subject, Supervisor):  # quitting ends the shift too
            from monitor.reports.crew import report_shift

            report_shift(self.subject.session_paths, self.subject.unheard)
