"""The guided 15 s with eyes closed, which shows how far this wearer's alpha rises."""

import statistics

from monitor.dsp.spectrum import WINDOW_S
from monitor.features.eyelids import LidView
from monitor.signs.detector import CLOSE_EYES_S, GUIDED_S

_REACTION_S = 1.0
_FEWEST_WINDOWS = 6
_MOST_BLINKS = 1
_CLEAR_RISE = 0.7  # a natural logarithm: twice the power


class GuidedClosure:
    def __init__(self, start_s: float) -> None:
        self._start_s = start_s
        self._alphas: list[float] = []
        self._blinks = 0

    def add(self, time_s: float, view: LidView, alpha: float | None) -> None:
        if alpha is not None and _REACTION_S + WINDOW_S <= time_s - self._start_s <= CLOSE_EYES_S:
            self._alphas.append(alpha)
            self._blinks += bool(view.events)

    def ends_with(self, time_s: float) -> bool:
        """Whether the window that ends at `time_s` is its last."""
        return time_s + 1 > self._start_s + GUIDED_S

    @property
    def problem(self) -> str:
        """Why there is no `alpha`, if so."""
        if len(self._alphas) < _FEWEST_WINDOWS:
            return "The ears had too little contact to test closed eyes: refit and try again."
        if self._blinks > _MOST_BLINKS:
            return "You blinked during the closed-eyes test: try again, and keep them shut."
        return ""

    @property
    def alpha(self) -> float:
        return statistics.median(self._alphas)


def verdict(alpha_rise: float) -> str:
    if alpha_rise >= _CLEAR_RISE:
        return "Closed eyes show clearly in your EEG."
    return "Closed eyes barely show in your EEG, so they are noticed later, from your eyelids."
