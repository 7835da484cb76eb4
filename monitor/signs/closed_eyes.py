"""Eyes that stay closed: alpha behind the ears is up, and there are no blinks."""

import numpy as np

from monitor.dsp.windows import Window
from monitor.features.blinks import find_blinks
from monitor.features.closure import ClosureRule, alpha_level
from monitor.reading import CLOSED_EYES, Sign, SignLevel
from monitor.signs.detector import Detector, Setup


class ClosedEyes(Detector):
    name, title, unit = CLOSED_EYES, "Closed eyes", "× alpha"

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._needed = setup.baseline_s - 3
        self._levels: list[float] = []
        self._rule = ClosureRule()

    def interrupt(self) -> None:
        self._rule = ClosureRule()

    def update(self, window: Window) -> Sign:
        levels = alpha_level(window)
        if not np.isfinite(levels).any():
            return self.unavailable("neither ear has contact")
        level = float(np.nanmean(levels))
        if (rested := self.rested.get("alpha")) is None:
            self._levels.append(level)
            if len(self._levels) >= self._needed:
                self.rested = {"alpha": float(np.median(self._levels))}
            return self.unavailable("calibrating")
        ratio = float(np.exp(level - rested))
        if self._rule.update(window.time_s, np.array([level - rested]), bool(find_blinks(window))):
            return self.sign(ratio, SignLevel.ALARM, "the eyes seem to have stayed closed")
        return self.sign(ratio)
