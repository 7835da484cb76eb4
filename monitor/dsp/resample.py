"""Causal polyphase resampling, a piece at a time."""

from fractions import Fraction
from functools import lru_cache

import numpy as np
from scipy import signal

_HALF_WIDTH = 8  # periods of the slower rate; also the delay
_CUTOFF = 0.9  # of the slower rate's Nyquist frequency


@lru_cache(maxsize=16)
def _taps(up: int, down: int) -> np.ndarray:
    longer = max(up, down)
    taps = signal.firwin(2 * _HALF_WIDTH * longer + 1, _CUTOFF / longer, window=("kaiser", 7.0))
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
        fresh = signal.upfirdn(taps, joined, up, down, axis=0)[self._already_given : complete]
        # Only whole cycles of `down` inputs are dropped, so the phases stay aligned.
        cycles = max(0, len(joined) - len(taps) // up - 1) // down
        self._history = joined[cycles * down :].copy()
        self._already_given = complete - cycles * up
        return fresh
