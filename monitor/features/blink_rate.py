"""The wearer's recent blink rate, as of their last blink, so that a silence cannot excuse itself."""

import math

from monitor.features.eyelids import LidView

_MEMORY_S = 180.0


class BlinkRate:
    def __init__(self, saved_per_min: float = 0.0) -> None:
        """A saved rate counts as one minute of watching."""
        self.seen = False  # whether blinks show with today's fit. One could be a jolt, so it takes two
        self._saved = saved_per_min > 0
        self._blinks, self._watched_s = (saved_per_min, 60.0) if self._saved else (0.0, 0.0)
        self._since_blink_s = 0.0
        self._seen_one = False

    def update(self, view: LidView) -> None:
        self._since_blink_s += view.watched_s
        if view.events:  # a burst within one second counts once
            kept = math.exp(-self._since_blink_s / _MEMORY_S)
            self._blinks = kept * self._blinks + 1
            self._watched_s, self._since_blink_s = kept * self._watched_s + self._since_blink_s, 0.0
            self.seen, self._seen_one = self._seen_one, True

    def forget_silence(self) -> None:
        """The eyes were closed, so the time since the last blink says nothing of the rate."""
        self._since_blink_s = 0.0

    @property
    def per_min(self) -> float:
        """Zero while unknown."""
        return 60 * self._blinks / self._watched_s if self.seen or self._saved else 0.0
