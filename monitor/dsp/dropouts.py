"""Finds values that never arrived, and fills them so that the filters survive."""

import numpy as np
from scipy import ndimage

_LARGEST_UV = 1e6
_ZERO_RUN = 8  # a lost packet is 12 exact zeros; real signal does not rest on zero this long
_DELAY = _ZERO_RUN - 1  # samples needed to tell whether a zero starts such a run
_LEVEL_S = 0.1  # whole cycles of both 50 and 60 Hz


class DropoutBridge:
    """Replaces NaN, absurd values and zero-filled packets with the level just before them.

    The output is a few samples late, and each channel starts from zero whatever its offset.
    """

    def __init__(self, rate_hz: float, channels: int) -> None:
        self._recent_input: np.ndarray | None = None
        self._recent_output = np.zeros((max(1, round(_LEVEL_S * rate_hz)), channels))
        self._was_missing = np.zeros(channels, dtype=bool)
        self._origin = np.full(channels, np.nan)

    def push(self, samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The filled samples, and a mask of those that were filled. Both have the input's shape."""
        values, missing = self._delayed(samples)
        for channel in np.flatnonzero(np.isnan(self._origin) & ~missing.all(axis=0)):
            self._origin[channel] = values[np.argmin(missing[:, channel]), channel]
        kept = len(self._recent_output)
        output = np.concatenate([self._recent_output, np.where(missing, 0.0, values - self._origin)])
        if missing.any():
            for channel in range(missing.shape[1]):
                self._fill(output[:, channel], missing[:, channel], self._was_missing[channel])
        self._recent_output, self._was_missing = output[-kept:], missing[-1]
        return output[kept:], missing

    def _delayed(self, samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        if self._recent_input is None:
            self._recent_input = np.repeat(samples[:1], 2 * _DELAY, axis=0)
        joined = np.concatenate([self._recent_input, samples])
        self._recent_input = joined[-2 * _DELAY :]
        missing = ~(np.abs(joined) < _LARGEST_UV)
        zero = joined == 0
        if (zero[:-2] & zero[1:-1] & zero[2:]).any():
            missing |= ndimage.binary_opening(zero, np.ones((_ZERO_RUN, 1), dtype=bool))
        return joined[_DELAY:-_DELAY], missing[_DELAY:-_DELAY]

    @staticmethod
    def _fill(output: np.ndarray, missing: np.ndarray, continues: bool) -> None:
        kept = len(output) - len(missing)
        edges = np.flatnonzero(np.diff(missing, prepend=False, append=False))
        for start, stop in edges.reshape(-1, 2):
            before = output[start : start + kept]
            output[kept + start : kept + stop] = before[-1] if continues and start == 0 else before.mean()
