"""UTS-PH: degree-0 persistence of each channel's own values."""

import numba
import numpy as np

from monitor.research.attention.representations.base import Representation
from monitor.research.attention.representations.images import ImageGrid


@numba.njit(cache=True)
def _pair_extremes(signals: np.ndarray) -> np.ndarray:
    count, steps = signals.shape
    diagrams = np.zeros((count, (steps + 1) // 2, 2))
    # The steps below the rising level form runs. Both ends of a run know its other end and its minimum.
    other_end, lowest = np.empty(steps, np.int64), np.empty(steps)
    for row in range(count):
        signal, bars = signals[row], 0
        other_end[:] = -1
        for step in np.argsort(signal):
            level = signal[step]
            left, right, left_low, right_low = step, step, level, level
            if step > 0 and other_end[step - 1] >= 0:
                left, left_low = other_end[step - 1], lowest[step - 1]
            if step + 1 < steps and other_end[step + 1] >= 0:
                right, right_low = other_end[step + 1], lowest[step + 1]
            if max(left_low, right_low) < level:
                diagrams[row, bars] = max(left_low, right_low), level
                bars += 1
            other_end[step] = step
            other_end[left], other_end[right] = right, left
            lowest[left] = lowest[right] = min(left_low, right_low)
        diagrams[row, bars] = signal.min(), signal.max()
    return diagrams


def lower_star_diagrams(signals: np.ndarray) -> np.ndarray:
    """(..., steps) to padded diagrams (..., bars, 2). The bar that never dies ends at the maximum."""
    diagrams = _pair_extremes(np.ascontiguousarray(signals, np.float64).reshape(-1, signals.shape[-1]))
    used = max(1, np.count_nonzero(np.diff(diagrams).any(axis=0)))
    return diagrams[:, :used].reshape(*signals.shape[:-1], used, 2)


class LowerStarImages(Representation):
    """UTS-PH: one 10 × 10 persistence image a channel, on one grid fitted to the training epochs."""

    def _learn(self, epochs: np.ndarray, labels: np.ndarray | None) -> None:
        self.grid_ = ImageGrid.covering(lower_star_diagrams(epochs))

    def _represent(self, epochs: np.ndarray) -> np.ndarray:
        return np.array([self.grid_.draw(lower_star_diagrams(epoch)).ravel() for epoch in epochs])
