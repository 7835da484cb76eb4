"""Slowing: theta and alpha gain on beta behind the ears, against the wearer's baseline."""

import math
from collections import deque

import numpy as np

from monitor.dsp.spectrum import WINDOW_S
from monitor.dsp.windows import Window
from monitor.features.blinks import EARS
from monitor.features.ear_rhythms import slow_over_fast
from monitor.montage import CHANNELS
from monitor.reading import Sign, SignLevel
from monitor.signs.detector import CALIBRATING, Detector, Setup

SLOWING = "slowing"
_RISE = 1.0  # of the natural logarithm
_STAYS = 0.8  # the rise that keeps a caution going
_SECONDS = (30, 60)  # blink-free ones: the fewest to judge by, and the most
_OLDEST_S = 180.0
_START_S = 2.0  # of the second that is used, into the window: any blink in or near it has been seen
_BLINK_REACH_S = 0.25
_EAR_NAMES = [CHANNELS[ear] for ear in EARS]


class Slowing(Detector):
    """Its value is (θ+α)/β as a multiple of the rested ratio."""

    name, title, unit = SLOWING, "Slowing", "× rested"

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._lids = setup.lids
        self._to_watch_s = setup.baseline_s
        self._fewest = min(_SECONDS[0], math.ceil(setup.baseline_s / 3))
        self._calibration: list[np.ndarray] = []
        self._rises: deque[tuple[float, float]] = deque(maxlen=_SECONDS[1])  # when, and how much
        self._shows = False

    def update(self, window: Window) -> Sign:
        view = self._lids.see(window)
        if not view.watched_s:
            return self.without_ears(window)
        middle_s = window.time_s - WINDOW_S + _START_S + 0.5
        blink_free = all(abs(time_s - middle_s) > 0.5 + _BLINK_REACH_S for time_s in view.strokes_s)
        ratios = slow_over_fast(window, _START_S)
        if not self.rested:
            self._calibrate(ratios if blink_free else None, view.watched_s)
            return self.unavailable(CALIBRATING)
        rises = ratios - [self.rested.get(ear, np.nan) for ear in _EAR_NAMES]
        if np.isnan(rises).all():
            return self.unavailable("the calibrated ear has no contact: refit, or calibrate again")
        if blink_free:
            self._rises.append((window.time_s, float(rises[np.isfinite(rises)].mean())))
        while self._rises and self._rises[0][0] < window.time_s - _OLDEST_S:
            self._rises.popleft()
        return self._judge()

    def _judge(self) -> Sign:
        if len(self._rises) < self._fewest:
            return self.unavailable("waiting for enough signal between blinks")
        rise = sum(value for _, value in self._rises) / len(self._rises)
        self._shows = rise >= (_STAYS if self._shows else _RISE)
        if self._shows:
            return self.sign(math.exp(rise), SignLevel.CAUTION, "the brain's rhythms have slowed")
        return self.sign(math.exp(rise))

    def _calibrate(self, ratios: np.ndarray | None, watched_s: float) -> None:
        self._to_watch_s -= watched_s
        if ratios is not None:
            self._calibration.append(ratios)
        if self._to_watch_s <= 0 and self._calibration:
            ears = zip(_EAR_NAMES, np.transpose(self._calibration), strict=True)
            self.rested = {
                ear: float(np.nanmean(values))
                for ear, values in ears
                if np.isfinite(values).sum() >= self._fewest
            }
