"""The analysis window, and its power spectrum."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import signal

RATE_HZ = 220
WINDOW_S = 4.0
WINDOW_SAMPLES = 880

_SEGMENT = 2 * RATE_HZ
_TAPER = signal.get_window("hann", _SEGMENT)
FREQUENCIES_HZ = np.arange(_SEGMENT // 2 + 1) / 2


def power_spectrum(window: np.ndarray) -> np.ndarray:
    """µV² in each bin of FREQUENCIES_HZ, along the last axis.

    Welch's method, 2 s Hann segments every 0.5 s. scipy.signal.welch agrees, but its set-up alone
    costs more than the rest of a window's conventional features.
    """
    segments = sliding_window_view(window, _SEGMENT, axis=-1)[..., :: _SEGMENT // 4, :]
    spectra = np.fft.rfft((segments - segments.mean(axis=-1, keepdims=True)) * _TAPER)
    return (spectra.real**2 + spectra.imag**2).mean(axis=-2) * (2 / (_SEGMENT * _TAPER @ _TAPER))


def band_power(spectrum: np.ndarray, low_hz: float, high_hz: float) -> np.ndarray:
    """µV² from `low_hz` up to, but without, `high_hz`."""
    return spectrum[..., round(2 * low_hz) : round(2 * high_hz)].sum(axis=-1)
