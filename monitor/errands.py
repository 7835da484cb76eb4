"""Work that may block, such as a log line to a frozen terminal, done where it holds up no alarm."""

import atexit
import logging
import queue
import threading
from collections.abc import Callable

_MOST_WAITING = 10_000
_PARTING_WAIT_S = 2.0


class Errands:
    """Runs jobs in order on one thread. While that is stuck, only so many wait; the rest are dropped."""

    def __init__(self, name: str) -> None:
        self._jobs: queue.SimpleQueue[Callable[[], object]] = queue.SimpleQueue()
        self._thread = threading.Thread(target=self._run, name=name, daemon=True)
        self._starting = threading.Lock()

    def add(self, job: Callable[[], object]) -> None:
        with self._starting:
            if self._thread.ident is None:
                self._thread.start()
        if self._jobs.qsize() < _MOST_WAITING:
            self._jobs.put(job)

    def finish(self, wait_s: float = _PARTING_WAIT_S) -> bool:
        """Whether all the jobs added so far were done inside `wait_s`."""
        if self._thread.ident is None:
            return True
        reached = threading.Event()
        self._jobs.put(reached.set)
        return reached.wait(wait_s)

    def _run(self) -> None:
        while True:
            try:
                self._jobs.get()()
            except Exception:
                logging.getLogger(__name__).exception("A background job failed.")


LOG_LINES = Errands("log")
atexit.register(LOG_LINES.finish)


def background_log(name: str) -> logging.Logger:
    """A logger that never makes its caller wait. For every thread between the headset and an alarm."""
    logger = logging.getLogger(name)

    def hand_over(record: logging.LogRecord) -> bool:
        LOG_LINES.add(lambda: logger.callHandlers(record))
        return False

    logger.filters = [hand_over]
    return logger
