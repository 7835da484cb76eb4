"""The causal filter that every trace and feature goes through."""

from functools import lru_cache

import numpy as np

from monitor.compiled import compiled
from monitor.dsp.design import butterworth, notch, settled_state

PASSBAND_HZ = (1.0, 40.0)
MAINS_HZ = (50.0, 60.0)
_NOTCH_Q = 8.0  # wide, because headset clocks and grids both wander


@lru_cache(maxsize=16)
def _sections(rate_hz: float) -> np.ndarray:
    low, high = PASSBAND_HZ
    parts = [butterworth(2, low, rate_hz, highpass=True)]
    if high < rate_hz / 2:
        parts.append(butterworth(8, high, rate_hz))
    parts += [notch(hz, _NOTCH_Q, rate_hz) for hz in MAINS_HZ if hz < rate_hz / 2]
    return np.vstack(parts)


class StreamFilter:
    """Keeps 1-40 Hz and removes mains. The output does not depend on how the input is cut up."""

    def __init__(self, rate_hz: float) -> None:
        self._sections = _sections(float(rate_hz))
        self._state: np.ndarray | None = None
        self._last = np.zeros(1)

    def push(self, samples: np.ndarray) -> np.ndarray:
        """(n, channels) in, the same shape out. A value that is not finite repeats the one before."""
        samples = np.array(samples, dtype=float, order="C")  # a copy, to filter in place
        if not len(samples):
            return samples
        if not np.isfinite(samples).all():
            samples = self._held(samples)
        if self._state is None:
            # As if the first value had always been there, so an offset of 800 µV does not ring.
            self._state = settled_state(self._sections)[:, :, None] * samples[0]
        elif samples.shape[1:] != self._last.shape:
            raise ValueError(f"The filter has {len(self._last)} channels, and was given {samples.shape}.")
        self._last = samples[-1].copy()
        _filter_in_place(samples, self._sections, self._state)
        return samples

    def _held(self, samples: np.ndarray) -> np.ndarray:
        rows = np.vstack([np.broadcast_to(self._last, samples.shape[1]), samples])
        latest = np.maximum.accumulate(np.isfinite(rows) * np.arange(len(rows))[:, None])
        return np.take_along_axis(rows, latest, axis=0)[1:]


@compiled
def _filter_in_place(samples: np.ndarray, sections: np.ndarray, state: np.ndarray) -> None:
    """Transposed direct form II, as scipy.signal.sosfilt. `state` is (sections, 2, channels)."""
    for row in range(samples.shape[0]):
        for channel in range(samples.shape[1]):
            value = samples[row, channel]
            for k in range(len(sections)):
                output = sections[k, 0] * value + state[k, 0, channel]
                state[k, 0, channel] = sections[k, 1] * value - sections[k, 4] * output + state[k, 1, channel]
                state[k, 1, channel] = sections[k, 2] * value - sections[k, 5] * output
                value = output
            samples[row, channel] = value
