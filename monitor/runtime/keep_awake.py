"""Holds off sleep and the screen saver for as long as anyone is being monitored."""

import threading

from monitor.errands import background_log

log = background_log(__name__)

_REMEDY = "Switch off automatic sleep in the power settings, or monitoring will stop when it sleeps."
MAY_SLEEP = f"This computer could not be kept awake. {_REMEDY}"
MAY_BLANK = (
    "The screen could not be kept on, so an alarm may be heard but not seen. Switch off the screen saver."
)


class _Hold:
    """One request to the system. It has a thread, as wakepy can wait on D-Bus and must end where it began."""

    def __init__(self) -> None:
        self.holders = 0
        self.warning = ""
        self.answered, self.released = threading.Event(), threading.Event()
        threading.Thread(target=self._hold, name="keep awake", daemon=True).start()

    def _hold(self) -> None:
        try:
            from wakepy import keep

            for mode, warning in ((keep.presenting, ""), (keep.running, MAY_BLANK)):
                with mode(on_fail="pass") as held:
                    if held.active:
                        self.warning = warning
                        self.answered.set()
                        self.released.wait()
                        return
        except Exception:  # each platform fails in its own way, and none may stop the monitoring
            log.debug("wakepy failed.", exc_info=True)
        self.warning = MAY_SLEEP
        self.answered.set()


def try_once(wait_s: float = 10.0) -> str:
    """The warning that a session would get. This one waits for the system's answer."""
    hold = _Hold()
    answered = hold.answered.wait(wait_s)
    hold.released.set()
    return hold.warning if answered else MAY_SLEEP


class KeepAwake:
    """All instances in a process share one request, which ends when the last is closed. No call waits."""

    _lock = threading.Lock()
    _shared: _Hold | None = None

    def __init__(self) -> None:
        self._hold: _Hold | None = None

    @property
    def warning(self) -> str:
        """Empty unless the system has refused."""
        hold = self._hold
        return hold.warning if hold else ""

    def start(self) -> None:
        with self._lock:
            if self._hold is None:
                self._hold = KeepAwake._shared = KeepAwake._shared or _Hold()
                self._hold.holders += 1

    def close(self) -> None:
        with self._lock:
            hold, self._hold = self._hold, None
            if hold:
                hold.holders -= 1
                if not hold.holders:
                    hold.released.set()
                    KeepAwake._shared = None
