"""Causal polyphase resampling, a piece at a time."""

from fractions import Fraction
from functools import lru_cache

import numpy as np

from monitor.compiled import compiled
from monitor.dsp.design import kaiser_lowpass

_HALF_WIDTH = 8  # periods of the slower rate; also the delay
_CUTOFF = 0.9  # of the slower rate's Nyquist frequency


@lru_cache(maxsize=16)
def _taps(up: int, down: int) -> np.ndarray:
    longer = max(up, down)
    taps = kaiser_lowpass(2 * _HALF_WIDTH * longer + 1, _CUTOFF / longer, beta=7.0)
    # Unit gain in every phase, or a drifting offset would come out as a tone.
    phase = np.arange(len(taps)) % up
    return taps / np.bincount(phase, taps)[phase]


class StreamResampler:
    """The output does not depend on how the input is cut up. The signal is zero before it starts."""

    def __init__(self, from_hz: float, to_hz: float) -> None:
        ratio = Fraction(from_hz / to_hz).limit_denominator(500)
        self._down, self._up = ratio.numerator, ratio.denominator
        self._history: np.ndarray | None = None
        self._already_given = 0  # outputs that the history has produced before

    def push(self, samples: np.ndarray) -> np.ndarray:
        """(n, channels) in; about n × to_hz / from_hz rows out."""
        up, down = self._up, self._down
        if up == down or not len(samples):
            return samples
        taps = _taps(up, down)
        joined = samples if self._history is None else np.concatenate([self._history, samples])
        complete = -(-len(joined) * up // down)
        fresh = np.empty((complete - self._already_given, joined.shape[1]))
        _interpolate(np.ascontiguousarray(joined, dtype=float), taps, up, down, self._already_given, fresh)
        # Only whole cycles of `down` inputs are dropped, so the phases stay aligned.
        cycles = max(0, len(joined) - len(taps) // up - 1) // down
        self._history = joined[cycles * down :].copy()
        self._already_given = complete - cycles * up
        return fresh


@compiled
def _interpolate(
    samples: np.ndarray, taps: np.ndarray, up: int, down: int, first: int, out: np.ndarray
) -> None:
    """Fills `out` with the rows of scipy.signal.upfirdn from number `first` on."""
    for row in range(len(out)):
        position = (first + row) * down
        oldest = (position - len(taps)) // up + 1 if position >= len(taps) else 0
        for channel in range(out.shape[1]):
            total = 0.0
            for source in range(oldest, position // up + 1):
                total += samples[source, channel] * taps[position - source * up]
            out[row, channel] = total
