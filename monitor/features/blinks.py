"""Blinks, by a plain rule.

The Muse's reference sits on the forehead, so a blink is a dip of 50 to 300 µV behind both ears.
"""

from collections import deque
from dataclasses import dataclass

import numpy as np

from monitor.dsp.peaks import find_peaks
from monitor.dsp.running import running_mean
from monitor.dsp.spectrum import RATE_HZ, WINDOW_S
from monitor.dsp.windows import Window

EARS = [0, 3]
_LEAST_DEPTH_UV = 40.0
_LEAST_SHARE_OF_DEEPEST = 0.4  # the filters ring after a big blink
_WIDTH_S = (0.06, 0.5)  # at half depth
_SMOOTHING = round(0.1 * RATE_HZ)  # one alpha cycle, so that alpha is not taken for blinks
_EDGE_S = 0.3  # a blink this near the edge of a window may be cut short
_TREND_S = 60.0
_LEAST_WATCHED_S = 10.0


@dataclass(frozen=True)
class Blink:
    time_s: float
    duration_s: float  # twice the dip's width at half depth


def find_blinks(window: Window) -> list[Blink] | None:
    """The blinks in a window, or None when neither ear has contact."""
    ears = [ear for ear in EARS if not window.contact.faults[ear]]
    if not ears:
        return None
    smooth = running_mean(window.samples[ears], _SMOOTHING)
    depth = -smooth.max(axis=0)  # the shallower ear: a dip on one side alone is movement
    least = max(_LEAST_DEPTH_UV, _LEAST_SHARE_OF_DEEPEST * depth.max())
    blinks = []
    for peak in find_peaks(depth, height=least, distance=0.25 * RATE_HZ):
        shallow = np.concatenate([[-1], np.flatnonzero(depth < depth[peak] / 2), [len(depth)]])
        after = np.searchsorted(shallow, peak)
        width_s = float(shallow[after] - shallow[after - 1] - 1) / RATE_HZ
        if _WIDTH_S[0] <= width_s <= _WIDTH_S[1]:
            blinks.append(Blink(window.time_s - WINDOW_S + float(peak + 1) / RATE_HZ, 2 * width_s))
    return blinks


class BlinkTrend:
    """Rate and duration over the last minute. Only time that a window has covered counts."""

    def __init__(self) -> None:
        self._stretches: deque[tuple[float, float, list[float]]] = deque()  # end, length, blink durations
        self._covered_to_s = -np.inf

    def update(self, time_s: float, blinks: list[Blink] | None) -> tuple[float | None, float | None]:
        """Blinks a minute and their mean duration in seconds, after the window that ends at `time_s`."""
        if blinks is not None:
            start, end = max(self._covered_to_s, time_s - WINDOW_S + _EDGE_S), time_s - _EDGE_S
            # Half a sample off the grid, so that rounding cannot count a blink twice.
            fresh = [b.duration_s for b in blinks if start < b.time_s - 0.5 / RATE_HZ <= end]
            self._stretches.append((end, end - start, fresh))
            self._covered_to_s = end
        while self._stretches and self._stretches[0][0] < time_s - _TREND_S:
            self._stretches.popleft()
        watched_s = sum(length for _, length, _ in self._stretches)
        if watched_s < _LEAST_WATCHED_S:
            return None, None
        durations = [duration for *_, fresh in self._stretches for duration in fresh]
        return 60 * len(durations) / watched_s, sum(durations) / len(durations) if durations else None
