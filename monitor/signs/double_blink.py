"""The double blink with which a wearer answers a check. It is no sign, and needs no calibration."""

import math

from monitor.dsp.windows import Window
from monitor.features.eyelids import EyelidTracker, LidKind

_LONGEST_SPACING_S = 1.0  # from one closing to the next
_LEAST_CLARITY = 5.0  # a jolt taken for an answer would let a sleeper sleep on


class DoubleBlink:
    def __init__(self, lids: EyelidTracker) -> None:
        self._lids = lids
        self._first_s = -math.inf
        self._found_s: float | None = None

    def update(self, window: Window) -> None:
        for event in self._lids.see(window).events:
            if event.kind is not LidKind.BLINK or event.clarity < _LEAST_CLARITY:
                self._first_s = -math.inf
            elif event.time_s - self._first_s <= _LONGEST_SPACING_S:
                self._found_s, self._first_s = self._first_s, -math.inf
            else:
                self._first_s = event.time_s

    def take(self) -> float | None:
        """When the latest double blink started, if there has been one since the last call."""
        found_s, self._found_s = self._found_s, None
        return found_s
