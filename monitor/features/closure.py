"""Alpha behind the ears, which profiles store, and a plain closure rule that other programs may import.

The monitor itself judges closed eyes in monitor/signs/closed_eyes.py.
"""

from collections import deque

import numpy as np

from monitor.dsp.spectrum import RATE_HZ, WINDOW_S, overlapping
from monitor.dsp.windows import Window
from monitor.features.blinks import EARS

ALPHA_RISE = 2.6  # times the wearer's eyes-open level
SUSTAINED_S = 6.0
_STAYS_CLOSED = 0.6  # share of the (logarithmic) rise that keeps a closure going
_LONGEST_UNSEEN_S = 8.0
_TAPER = np.hanning(RATE_HZ)


def alpha_level(window: Window) -> np.ndarray:
    """Log 8-13 Hz power at TP9 and TP10; NaN without contact.

    It is the median over the window's seconds, because blinks would inflate the eyes-open level.
    """
    seconds = overlapping(window.samples[EARS], RATE_HZ, RATE_HZ // 2)
    power = np.sort((np.abs(np.fft.rfft(seconds * _TAPER)[..., 8:14]) ** 2).sum(axis=2))
    return np.where(window.contact.usable[EARS], np.log(power[:, power.shape[1] // 2] + 1e-9), np.nan)


class ClosureRule:
    def __init__(self) -> None:
        self._rises: deque[tuple[float, float]] = deque()  # since the last blink or loss of signal
        self._closed = False

    def update(self, time_s: float, rise: np.ndarray, blinked: bool) -> bool:
        """Whether the eyes are closed. `rise` is the window's `alpha_level` less the baseline's."""
        known = rise[np.isfinite(rise)]
        interrupted = blinked or not len(known)
        if interrupted or (self._rises and time_s - self._rises[-1][0] > _LONGEST_UNSEEN_S):
            self._rises.clear()
            self._closed = False
        if interrupted:
            return False
        self._rises.append((time_s, float(known.mean())))
        reach_s = time_s - (SUSTAINED_S - WINDOW_S) + 0.01
        while len(self._rises) > 1 and self._rises[1][0] <= reach_s:
            self._rises.popleft()
        mean_rise = sum(value for _, value in self._rises) / len(self._rises)
        needed = np.log(ALPHA_RISE) * (_STAYS_CLOSED if self._closed else 1)
        self._closed = bool(self._rises[0][0] <= reach_s and mean_rise >= needed)
        return self._closed
