"""Shares the processor among many wearers' forests. No other sign is ever thinned."""

import math
from collections.abc import Sequence

from monitor.runtime.engine import Engine

_FOREST_SHARE = 0.5  # of the processor; the rest is for reading, the other signs, saving and the screen
_SETTLE_S = 5.0
_CALM_S = 30.0
_LONGEST_HOP_S = 32.0
_AFFORDABLE_SHARE = 0.6
_USUAL_COST_S = 0.03  # of a window, until a wearer's own has been measured


class Governor:
    """Runs the forest half as often when windows are being missed, and twice as often once there is room."""

    def __init__(self, hop_s: float, cores: int) -> None:
        self.stride = 1
        self._hop_s, self._cores = hop_s, cores
        self._missed = 0
        self._changed_at = self._strained_at = -math.inf

    def update(self, now: float, missed: int, cost_s: float) -> int:
        """`missed` counts all windows dropped so far; `cost_s` is the processor time of one from each."""
        strained, self._missed = missed > self._missed, missed
        hop_s = self._hop_s * self.stride
        room = cost_s / (hop_s / 2) < _AFFORDABLE_SHARE * self._cores
        if strained:
            self._strained_at = now
            if now - self._changed_at >= max(_SETTLE_S, 2 * hop_s) and hop_s < _LONGEST_HOP_S:
                self.stride, self._changed_at = self.stride * 2, now
        elif self.stride > 1 and room and now - max(self._strained_at, self._changed_at) >= _CALM_S:
            self.stride, self._changed_at = self.stride // 2, now
        return self.stride


class ForestBudget:
    """Thins the forest before any window is missed, and first for the wearers who show no sign.

    Its own measured cost decides. Other programs' load shows only as missed windows, which the Governor
    answers.
    """

    def __init__(self, hop_s: float, cores: int) -> None:
        self.stride = 1  # of the wearers who show no sign
        self._hop_s, self._cores = hop_s, cores
        self._governor = Governor(hop_s, cores)
        self._missed: dict[Engine, int] = {}  # of ended sessions too, so that the total never falls

    def share_out(self, now: float, engines: Sequence[Engine]) -> None:
        scorers = {engine: engine.scorer for engine in engines if engine.scorer}
        self._missed |= {engine: scorer.missed for engine, scorer in scorers.items()}
        costs_s = {engine: scorer.cost_s or _USUAL_COST_S for engine, scorer in scorers.items()}
        urgent = {engine for engine in scorers if engine.shows_a_sign}
        cost_s, urgent_s = sum(costs_s.values()), sum(costs_s[engine] for engine in urgent)
        least = self._governor.update(now, sum(self._missed.values()), cost_s)
        self.stride, sooner = self._strides_for(cost_s - urgent_s, urgent_s, least)
        for number, (engine, scorer) in enumerate(scorers.items()):
            scorer.stride, scorer.phase = sooner if engine in urgent else self.stride, number

    def _strides_for(self, calm_s: float, urgent_s: float, least: int) -> tuple[int, int]:
        """For the wearers without, and with, a sign. The costs are those of one window from each."""
        stride = least
        while stride * self._hop_s < _LONGEST_HOP_S:
            margin = 0.8 if stride < self.stride else 1.0  # so that it does not swing to and fro
            room_s = margin * _FOREST_SHARE * self._cores * self._hop_s - calm_s / stride
            for sooner in range(max(stride // 2, 1), max(stride, 2)):
                if urgent_s / sooner <= room_s:
                    return stride, sooner
            stride *= 2
        return stride, max(stride // 2, 1)
