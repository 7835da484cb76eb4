"""The shape of the spectrum behind the ears. Each figure is a ratio, so the headset's gain cancels."""

import numpy as np

from monitor.dsp.spectrum import RATE_HZ, overlapping
from monitor.dsp.windows import Window
from monitor.features.blinks import EARS

_TAPER = np.hanning(RATE_HZ)


def alpha_peak(window: Window) -> float | None:
    """How far the best 2 Hz within 8-12 Hz stand above 4-6 and 14-18 Hz, as a natural logarithm.

    The spectrum is the geometric mean over the window's seconds, which one blink or jolt hardly moves.
    None when neither ear has contact.
    """
    ears = [ear for ear in EARS if not window.contact.faults[ear]]
    if not ears:
        return None
    seconds = overlapping(window.unfiltered[ears], RATE_HZ, RATE_HZ // 2)
    power = np.exp(np.log(_power(seconds)).sum(axis=1) / seconds.shape[1])
    peak = (power[:, 8:12] + power[:, 9:13]).max(axis=1) / 2
    flanks = np.sqrt(power[:, 4:7].sum(axis=1) / 3 * (power[:, 14:19].sum(axis=1) / 5))
    return float(np.log(peak / flanks).sum()) / len(ears)


def slow_over_fast(window: Window, start_s: float) -> np.ndarray:
    """ln((θ+α)/β) at TP9 and TP10 in the second from `start_s` into the window; NaN without contact."""
    start = round(start_s * RATE_HZ)
    power = _power(window.unfiltered[EARS, start : start + RATE_HZ])
    ratio = np.log(power[:, 4:13].sum(axis=1) / power[:, 13:30].sum(axis=1))
    return np.where(window.contact.usable[EARS], ratio, np.nan)


def _power(seconds: np.ndarray) -> np.ndarray:
    """In bins of 1 Hz, up to 30."""
    bins = np.fft.rfft((seconds - seconds.sum(axis=-1, keepdims=True) / RATE_HZ) * _TAPER)[..., :30]
    return bins.real**2 + bins.imag**2 + 1e-12
