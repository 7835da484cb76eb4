"""Slow work off the Qt thread."""

import contextlib
import logging
import threading
from collections.abc import Callable
from typing import Any

from PyQt5.QtCore import QObject, pyqtSignal

from monitor.errors import InputError

log = logging.getLogger(__name__)

Then = Callable[[Any], object]


class Task(QObject):
    """Runs one job at a time. A job asked for meanwhile waits, and replaces any that was waiting."""

    failed = pyqtSignal(str)
    _ended = pyqtSignal(object, object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.busy = False
        self._next: tuple[Callable[[], Any], Then, Then | None] | None = None
        self._thread: threading.Thread | None = None
        self._ended.connect(self._finish)

    def run(self, job: Callable[[], Any], then: Then = lambda _: None, otherwise: Then | None = None) -> None:
        """On the Qt thread, `then` gets the result, or `otherwise` (by default `failed`) gets the problem."""
        if self.busy:
            self._next = job, then, otherwise
            return
        self.busy = True
        self._thread = threading.Thread(
            target=self._work, args=(job, then, otherwise), name="task", daemon=True
        )
        self._thread.start()

    def wait(self) -> None:
        if self._thread:
            self._thread.join()

    def _work(self, job: Callable[[], Any], then: Then, otherwise: Then | None) -> None:
        result, problem = None, ""
        try:
            result = job()
        except InputError as error:
            problem = str(error)
        except Exception as error:
            log.exception("A background job failed.")
            problem = f"Something went wrong ({error!r}). Try again, or run `fatigue-monitor doctor`."
        with contextlib.suppress(RuntimeError, AttributeError):  # its screen has closed meanwhile
            self._ended.emit(*((otherwise or self.failed.emit, problem) if problem else (then, result)))

    def _finish(self, then: Then, result: Any) -> None:
        self.busy = False
        if self._next:
            waiting, self._next = self._next, None
            self.run(*waiting)
        then(result)
