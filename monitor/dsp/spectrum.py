"""The analysis window, and its power spectrum."""

from functools import lru_cache

import numpy as np

from monitor.dsp.design import periodic_hann

RATE_HZ = 220
WINDOW_S = 4.0
WINDOW_SAMPLES = 880

_SEGMENT = 2 * RATE_HZ
_TAPER = periodic_hann(_SEGMENT)
_TO_POWER = 2 / (_SEGMENT * _TAPER @ _TAPER)
FREQUENCIES_HZ = np.arange(_SEGMENT // 2 + 1) / 2


def power_spectrum(window: np.ndarray) -> np.ndarray:
    """µV² in each bin of FREQUENCIES_HZ, along the last axis.

    Welch's method, 2 s Hann segments every 0.5 s. scipy.signal.welch agrees, but its set-up alone
    costs more than the rest of a window's conventional features.
    """
    segments = overlapping(window, _SEGMENT, _SEGMENT // 4)
    spectra = np.fft.rfft((segments - segments.sum(axis=-1, keepdims=True) / _SEGMENT) * _TAPER)
    return (spectra.real**2 + spectra.imag**2).sum(axis=-2) / segments.shape[-2] * _TO_POWER


def overlapping(signals: np.ndarray, length: int, step: int) -> np.ndarray:
    """(..., segments, length): a segment of the last axis every `step` samples."""
    return np.take(signals, _segment_positions(np.shape(signals)[-1], length, step), axis=-1)


@lru_cache(maxsize=8)
def _segment_positions(count: int, length: int, step: int) -> np.ndarray:
    return np.lib.stride_tricks.sliding_window_view(np.arange(count), length)[::step].copy()


def band_power(spectrum: np.ndarray, low_hz: float, high_hz: float) -> np.ndarray:
    """µV² from `low_hz` up to, but without, `high_hz`."""
    return spectrum[..., round(2 * low_hz) : round(2 * high_hz)].sum(axis=-1)
