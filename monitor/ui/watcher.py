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
        shown = next(iter(snapshots), None)
        return Scene(snapshots, shown, replay=isinstance(subject, Replay), settings=settings)

    def apply_settings(self, settings: Settings) -> None:
        self.options = replace(self.options, settings=settings)
        if self.subject:
            self.subject.apply_settings(settings)

    def leave(
        self, job: Callable[[], Any], then: Callable[[Any], None], failed: Callable[[str], None]
    ) -> None:
        """Off this thread: run `job`, close what was being watched, and go on with the result."""
        leaving, self.subject = self.subject, None

        def work() -> Any:
            try:
                return job()
            finally:
                if leaving:
                    leaving.close()

        self._task.run(work, then, failed)

    def close(self) -> None:
        if self.subject:
            self.subject.close()
        self._task.wait()  # it may be saving the end of a session
