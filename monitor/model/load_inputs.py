"""What a cognitive-load model looks at: power in theta, alpha and beta."""

import numpy as np

from monitor.dsp.spectrum import RATE_HZ

# Havugimana (2021), section 3.3. The fatigue features use other edges.
BANDS_HZ = {"theta": (3.0, 7.5), "alpha": (7.5, 12.5), "beta": (12.5, 30.0)}
MIN_USABLE_CHANNELS = 2

_FLOOR = 1e-12  # keeps a flat channel's logarithm finite
_SPREADS_TO_FULL_SCALE = 3


def log_band_powers(signals: np.ndarray, rate_hz: float) -> np.ndarray:
    """(..., channels, samples) µV to (..., bands, channels) log10 µV²/Hz, by Welch in 1 s segments."""
    from scipy import signal  # here, because it takes much memory and few monitors estimate the load

    second = round(rate_hz)
    segment = min(second, signals.shape[-1])
    frequencies, density = signal.welch(signals, rate_hz, nperseg=segment, nfft=second)
    powers = [density[..., (frequencies >= low) & (frequencies < high)] for low, high in BANDS_HZ.values()]
    return np.log10(np.stack([band.mean(axis=-1) for band in powers], axis=-2) + _FLOOR)


def relative_powers(windows: np.ndarray, usable: np.ndarray) -> np.ndarray:
    """Log band powers about the window's own mean, so that gain cancels. NaN where not `usable`.

    `windows` is (..., channels, samples) at RATE_HZ; `usable` is (..., channels), with at least one true.
    """
    powers = log_band_powers(np.where(usable[..., None], windows, 0.0), RATE_HZ)
    powers = np.where(usable[..., None, :], powers, np.nan)
    return powers - np.nanmean(powers, axis=(-2, -1), keepdims=True)


def to_image_range(powers: np.ndarray, centre: np.ndarray, spread: np.ndarray) -> np.ndarray:
    """Standardised to -1 to 1, which is all a GAN can draw. A missing value becomes the training mean."""
    scaled = (powers - centre) / (_SPREADS_TO_FULL_SCALE * spread)
    return np.nan_to_num(scaled.clip(-1, 1)).astype(np.float32)
