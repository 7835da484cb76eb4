"""Finds values that never arrived, and fills them so that the filters survive."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from monitor.dsp.filters import MAINS_HZ

_LARGEST_UV = 1e6
_ZERO_RUN = 8  # a lost packet is 12 exact zeros; real signal does not rest on zero this long
_DELAY = _ZERO_RUN - 1  # samples needed to tell whether a zero starts such a run
_CONTEXT_S = 0.1  # whole cycles of both 50 and 60 Hz
_LEVEL_S = 0.02


class DropoutBridge:
    """Replaces NaN, absurd values and zero-filled packets with the level and mains just before them.

    A hole in strong mains would otherwise splash noise over the whole spectrum.
    The output is a few samples late, and each channel starts from zero whatever its offset.
    """

    def __init__(self, rate_hz: float, channels: int) -> None:
        context = round(_CONTEXT_S * rate_hz)
        self._radians = 2 * np.pi / rate_hz * np.array([hz for hz in MAINS_HZ if hz < 0.49 * rate_hz])
        basis = self._basis(np.arange(-context, 0))
        self._fit = np.linalg.pinv(basis)
        # The level comes from the last few samples alone, once the fitted mains is taken off them.
        without_mains = np.eye(context) - basis[:, 1:] @ self._fit[1:]
        self._fit[0] = without_mains[-round(_LEVEL_S * rate_hz) :].mean(axis=0)
        self._holes = [(np.zeros(len(self._fit)), 0)] * channels  # weights, and samples filled so far
        self._recent_input: np.ndarray | None = None
        self._recent_output = np.zeros((context, channels))
        self._was_missing = np.zeros(channels, dtype=bool)
        self._origin = np.full(channels, np.nan)

    def push(self, samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The filled samples, and a mask of those that were filled. Both have the input's shape."""
        values, missing = self._delayed(samples)
        for channel in np.isnan(self._origin).nonzero()[0]:
            if not missing[:, channel].all():
                self._origin[channel] = values[np.argmin(missing[:, channel]), channel]
        kept = len(self._recent_output)
        output = np.concatenate([self._recent_output, values - self._origin])
        if missing.any():
            output[kept:][missing] = 0.0
            for channel in np.flatnonzero(missing.any(axis=0)):
                self._fill(int(channel), output[:, channel], missing[:, channel])
        self._recent_output, self._was_missing = output[-kept:], missing[-1]
        return output[kept:], missing

    def _delayed(self, samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        if self._recent_input is None:
            self._recent_input = np.repeat(samples[:1], 2 * _DELAY, axis=0)
        joined = np.concatenate([self._recent_input, samples])
        self._recent_input = joined[-2 * _DELAY :]
        values = joined[_DELAY:-_DELAY]
        missing = ~(np.abs(values) < _LARGEST_UV)
        zero = joined == 0
        if (zero[:-2] & zero[1:-1] & zero[2:]).any():
            starts_run = sliding_window_view(zero, _ZERO_RUN, axis=0).all(axis=-1)
            missing |= sliding_window_view(starts_run, _ZERO_RUN, axis=0).any(axis=-1)
        return values, missing

    def _fill(self, channel: int, output: np.ndarray, missing: np.ndarray) -> None:
        kept = len(output) - len(missing)
        edges = np.flatnonzero(np.diff(missing, prepend=False, append=False))
        for start, stop in edges.reshape(-1, 2):
            if start == 0 and self._was_missing[channel]:
                weights, filled = self._holes[channel]
            else:
                # Clipped, so that fits on earlier fills cannot feed on themselves and grow without end.
                weights = np.clip(self._fit @ output[start : start + kept], -_LARGEST_UV, _LARGEST_UV)
                filled = 0
            output[kept + start : kept + stop] = self._basis(filled + np.arange(stop - start)) @ weights
            self._holes[channel] = (weights, filled + stop - start)

    def _basis(self, offsets: np.ndarray) -> np.ndarray:
        angles = np.outer(offsets, self._radians)
        return np.hstack([np.ones((len(offsets), 1)), np.sin(angles), np.cos(angles)])
