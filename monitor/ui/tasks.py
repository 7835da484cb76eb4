"""Slow work off the Qt thread."""

import contextlib
import logging
import threading
from collections.abc import Callable
from typing import Any

from PyQt5.QtCore import QObject, pyqtSignal

from monitor.errors import InputError

log = logging.getLogger(__name__)


class Task(QObject):
    """Runs one job at a time. A job asked for meanwhile waits, and replaces any that was waiting."""

    failed = pyqtSignal(str)
    _ended = pyqtSignal(object, object, str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.busy = False
        self._next: tuple[Callable[[], Any], Callable[[Any], object]] | None = None
        self._thread: threading.Thread | None = None
        self._ended.connect(self._finish)

    def run(self, job: Callable[[], Any], then: Callable[[Any], object] = lambda _: None) -> None:
        """`then` gets the result on the Qt thread."""
        if self.busy:
            self._next = job, then
            return
        self.busy = True
        self._thread = threading.Thread(target=self._work, args=(job, then), name="task", daemon=True)
        self._thread.start()

    def wait(self) -> None:
        if self._thread:
            self._thread.join()

    def _work(self, job: Callable[[], Any], then: Callable[[Any], object]) -> None:
        result, problem = None, ""
        try:
            result = job()
        except InputError as error:
            problem = str(error)
        except Exception as error:
            log.exception("A background job failed.")
            problem = f"Something went wrong ({error!r}). Try again, or run `fatigue-monitor doctor`."
        with contextlib.suppress(RuntimeError, AttributeError):  # its screen has closed meanwhile
            self._ended.emit(then, result, problem)

    def _finish(self, then: Callable[[Any], object], result: Any, problem: str) -> None:
        self.busy = False
        if self._next:
            waiting, self._next = self._next, None
            self.run(*waiting)
        if problem:
            self.failed.emit(problem)
        else:
            then(result)
