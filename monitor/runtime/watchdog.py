"""Decides whether readings are coming as they should, and if not, says why."""

from collections.abc import Callable

from monitor.alarms.conditions import SILENCE_S
from monitor.sources.source import LINK_REMEDY

_START_GRACE_S = 5.0  # for a source that has no steps of connecting to show
_FRESH_S = 5.0  # beyond a hop: time for a window to refill after a short gap
_OVERDUE_S = 7.0  # beyond a hop
_STUCK_S = 15.0
_SCRAPS = f"Too little signal arrives for a reading. {LINK_REMEDY}"


class Watchdog:
    """Times ending in `_s` are the session's. Those ending in `_at` are the real clock's."""

    def __init__(self, hop_s: float, start_s: float, live: bool, clock: Callable[[], float]) -> None:
        self.progress_s = start_s  # of the last reading, or of the end of the last outage
        self.broken = ""  # why part of the monitor has died for good
        self.working_at: float | None = None  # since when the scorer has been busy
        self._hop_s, self._live, self._clock = hop_s, live, clock
        self._progress_at: float | None = None
        self._watched: tuple[float, float] | None = None

    def note_samples(self, after_outage_s: float | None) -> None:
        if after_outage_s is not None:
            self.progress_s = after_outage_s
        if after_outage_s is not None or self._progress_at is None:
            self._progress_at = self._clock()

    def note_reading(self, time_s: float) -> bool:
        """False for a reading from before an outage, which must not end it."""
        self.progress_s, self._progress_at = max(self.progress_s, time_s), self._clock()
        return time_s >= self.progress_s

    def is_stale(self, received_s: float) -> bool:
        """Whether the last reading is too old to show."""
        return received_s - self.progress_s > self._hop_s + _FRESH_S

    def fault(self, received_s: float, silence_s: float, problem: str, step: str) -> str:
        """Empty while all is well. `problem` and `step` are the source's own account of its silence."""
        started, now = self._progress_at is not None, self._clock()
        if self.broken:
            return self.broken
        if started or not self._live:
            if silence_s >= SILENCE_S:
                return problem or "The signal has dropped out."
        elif silence_s >= _START_GRACE_S and not step:
            return problem or "No signal has arrived."
        if self.working_at is not None:
            stuck = now - self.working_at > _STUCK_S
            return "Scoring has stalled. Close other programs, or restart the app." if stuck else ""
        # A trickle may hide its gaps, so that only the real clock shows how long it has been.
        waited_s = now - self._progress_at if self._live and self._progress_at is not None else 0.0
        return _SCRAPS if max(received_s - self.progress_s, waited_s) > self._hop_s + _OVERDUE_S else ""

    def uncounted_s(self, time_s: float) -> float:
        """Real time since the last call that session time has not kept up with."""
        before, self._watched = self._watched, (self._clock(), time_s)
        if before is None or not self._live:
            return 0.0
        return max((self._watched[0] - before[0]) - (time_s - before[1]), 0.0)
