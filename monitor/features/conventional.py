"""The 20 conventional features of a channel (Das et al., section III-B)."""

import numpy as np

from monitor.dsp.spectrum import band_power

BANDS_HZ = {"delta": (1, 4), "theta": (4, 8), "alpha": (8, 13), "beta": (13, 30), "gamma": (30, 45)}
RATIOS = ("theta_over_alpha", "theta_over_beta", "slow_over_beta", "slow_over_fast")
TIME_DOMAIN = (
    *("mean", "median", "std", "variance", "min", "max", "skewness", "kurtosis"),
    *("activity", "mobility", "complexity"),
)
CONVENTIONAL = (*BANDS_HZ, *RATIOS, *TIME_DOMAIN)


def conventional_features(window: np.ndarray, spectrum: np.ndarray) -> np.ndarray:
    """(channels, 20) in the order of CONVENTIONAL, from (channels, n) µV and its power spectrum.

    The last two ratios are (θ+α)/β and (θ+α)/(α+β). Kurtosis is the excess over a Gaussian's, and
    mobility is in radians a sample. What a flat signal leaves undefined is 0.
    """
    delta, theta, alpha, beta, gamma = (band_power(spectrum, *band) for band in BANDS_HZ.values())
    ordered = np.sort(window, axis=1)
    count = window.shape[1]
    median = (ordered[:, (count - 1) // 2] + ordered[:, count // 2]) / 2
    mean = window.mean(axis=1)
    centred = window - mean[:, None]
    squares = centred * centred
    variance = squares.mean(axis=1)
    slope = np.diff(window)
    slope_variance = slope.var(axis=1)
    mobility = np.sqrt(_ratio(slope_variance, variance))
    return np.array(
        [
            *(delta, theta, alpha, beta, gamma),
            *(_ratio(theta, alpha), _ratio(theta, beta)),
            *(_ratio(theta + alpha, beta), _ratio(theta + alpha, alpha + beta)),
            *(mean, median, np.sqrt(variance), variance, ordered[:, 0], ordered[:, -1]),
            _ratio((squares * centred).mean(axis=1), variance**1.5),
            _ratio((squares * squares).mean(axis=1) - 3 * variance**2, variance**2),
            *(variance, mobility),
            _ratio(np.sqrt(_ratio(np.diff(slope).var(axis=1), slope_variance)), mobility),
        ]
    ).T


def _ratio(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    return top / np.where(bottom > 0, bottom, np.inf)
