"""The causal filter that every trace and feature goes through."""

from functools import lru_cache

import numpy as np
from scipy import signal

PASSBAND_HZ = (1.0, 40.0)
MAINS_HZ = (50.0, 60.0)
_NOTCH_Q = 8.0  # wide, because headset clocks and grids both wander


@lru_cache(maxsize=16)
def _sections(rate_hz: float) -> np.ndarray:
    low, high = PASSBAND_HZ
    parts = [signal.butter(2, low, "highpass", fs=rate_hz, output="sos")]
    if high < rate_hz / 2:
        parts.append(signal.butter(8, high, "lowpass", fs=rate_hz, output="sos"))
    parts += [np.hstack(signal.iirnotch(hz, _NOTCH_Q, fs=rate_hz)) for hz in MAINS_HZ if hz < rate_hz / 2]
    return np.vstack(parts)


class StreamFilter:
    """Keeps 1-40 Hz and removes mains. The output does not depend on how the input is cut up."""

    def __init__(self, rate_hz: float) -> None:
        self._sections = _sections(float(rate_hz))
        self._state: np.ndarray | None = None
        self._last = np.zeros(1)

    def push(self, samples: np.ndarray) -> np.ndarray:
        """(n, channels) in, the same shape out. A value that is not finite repeats the one before."""
        samples = np.asarray(samples, dtype=float)
        if not len(samples):
            return samples
        if not np.isfinite(samples).all():
            samples = self._held(samples)
        if self._state is None:
            # As if the first value had always been there, so an offset of 800 µV does not ring.
            self._state = signal.sosfilt_zi(self._sections)[:, :, None] * samples[0]
        self._last = samples[-1].copy()
        filtered, self._state = signal.sosfilt(self._sections, samples, axis=0, zi=self._state)
        return filtered

    def _held(self, samples: np.ndarray) -> np.ndarray:
        rows = np.vstack([np.broadcast_to(self._last, samples.shape[1]), samples])
        latest = np.maximum.accumulate(np.isfinite(rows) * np.arange(len(rows))[:, None])
        return np.take_along_axis(rows, latest, axis=0)[1:]
