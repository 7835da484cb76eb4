"""Slow blinks: the lids stay down for half a second or more."""

from collections import deque

from monitor.dsp.windows import Window
from monitor.features.eyelids import LidEvent, LidKind
from monitor.reading import Sign, SignLevel
from monitor.signs.detector import CALIBRATING, Detector, Setup, counted

EYELIDS = "eyelids"
_SPAN_S = 60.0
_LEAST_WATCHED_S = 10.0
_SLOW_BLINKS = 3
_CLOSED_S = 3.0  # or this long in slow blinks, which one microsleep can be


class Eyelids(Detector):
    """Its value is the share of the last minute with the lids down, blinks included."""

    name, title, unit = EYELIDS, "Eyelids", "% closed"

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self.blinks_per_min: float | None = None
        self.blink_duration_s: float | None = None
        self._lids = setup.lids
        # Calibration teaches it the depth of a blink. That depends on the fit, so it is not saved.
        self._to_watch_s = 0.0 if setup.baseline else setup.baseline_s
        self._watched: deque[tuple[float, float]] = deque()  # when, and for how long
        self._events: deque[LidEvent] = deque()
        self._has_seen_lids = False

    def update(self, window: Window) -> Sign:
        view = self._lids.see(window)
        self._watched.append((window.time_s, view.watched_s))
        self._events.extend(view.events)
        self._has_seen_lids = self._has_seen_lids or bool(view.events)
        while self._watched[0][0] <= window.time_s - _SPAN_S:
            self._watched.popleft()
        while self._events and self._events[0].end_s <= window.time_s - _SPAN_S:
            self._events.popleft()
        watched_s = sum(seconds for _, seconds in self._watched)
        closed_s = sum(event.duration_s for event in self._events)
        known = watched_s >= _LEAST_WATCHED_S
        self.blinks_per_min = 60 * len(self._events) / watched_s if known else None
        self.blink_duration_s = closed_s / len(self._events) if known and self._events else None

        if not view.watched_s:
            return self.without_ears(window)
        if self._to_watch_s > 0:
            self._to_watch_s -= view.watched_s
            return self.unavailable(CALIBRATING)
        if not self._has_seen_lids:
            return self.unavailable("no blink has been seen yet")
        return self._judge(min(100.0, 100 * closed_s / max(watched_s, _LEAST_WATCHED_S)))

    def _judge(self, percent_closed: float) -> Sign:
        slow_s = [event.duration_s for event in self._events if event.kind is LidKind.LONG_CLOSURE]
        seen = f"{counted(len(slow_s), 'slow blink')} in the last minute"
        if len(slow_s) >= _SLOW_BLINKS:
            return self.sign(percent_closed, SignLevel.CAUTION, seen)
        if sum(slow_s) >= _CLOSED_S:
            reason = f"the eyes were shut for {sum(slow_s):.0f} s of the last minute"
            return self.sign(percent_closed, SignLevel.CAUTION, reason)
        return self.sign(percent_closed, reason=seen)
