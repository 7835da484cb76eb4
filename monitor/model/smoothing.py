"""Steadies the score from window to window."""

import math

from monitor.dsp.spectrum import WINDOW_S

SMOOTHING_S = 20.0
_FORGETS_AFTER_S = 30.0


class Smoother:
    """An exponential mean over time, so that it behaves alike at any hop. It starts from no prior."""

    def __init__(self, time_constant_s: float = SMOOTHING_S) -> None:
        self._time_constant_s = time_constant_s
        self._last_s = -math.inf
        self._mean = self._weight = 0.0

    def update(self, time_s: float, score: float) -> float:
        since_s, self._last_s = time_s - self._last_s, time_s
        kept = math.exp(-since_s / self._time_constant_s) if since_s <= _FORGETS_AFTER_S else 0.0
        fresh = min(since_s, WINDOW_S)
        self._weight = self._weight * kept + fresh
        self._mean += (score - self._mean) * fresh / self._weight
        return min(1.0, max(0.0, self._mean))
