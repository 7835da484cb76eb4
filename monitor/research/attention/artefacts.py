"""Bad channels and blinks, found by rule where the paper found them by eye. Samples are (channels, n)."""

import warnings
from collections.abc import Sequence

import mne
import numpy as np
from scipy.stats import kurtosis, median_abs_deviation
from sklearn.exceptions import ConvergenceWarning

from monitor.errors import InputError
from monitor.research.electrodes import electrode_info

_DENSE = 16  # channels; with fewer, the neighbours say too little about a missing one
_USUAL_SPREAD = (0.05, 5.0)  # of the median channel's
_MOST_COMPONENTS = 20
_FRONT_M = 0.015  # channels this close to the foremost one watch the eyes
_BLINK_CORRELATION = 0.7


def is_dense(channels: Sequence[str]) -> bool:
    try:
        return len(electrode_info(channels).ch_names) >= _DENSE
    except InputError:
        return False


def find_bad_channels(samples: np.ndarray) -> list[int]:
    """Flat or very noisy channels. The spread is a median, so blinks do not count as noise."""
    spread = median_abs_deviation(samples, axis=1)
    low, high = np.multiply(_USUAL_SPREAD, np.median(spread))
    return np.flatnonzero((spread < low) | (spread > high)).tolist()


def interpolate(samples: np.ndarray, rate_hz: float, channels: Sequence[str], bad: list[int]) -> np.ndarray:
    """Replaces the bad channels by spherical splines through the rest."""
    if len(channels) - len(set(bad)) < 3:
        raise InputError("Interpolation needs three good channels. Name fewer in --bad-channels.")
    raw = _raw(samples, rate_hz, channels, "--bad-channels")
    raw.info["bads"] = [raw.ch_names[index] for index in set(bad)]
    return raw.interpolate_bads(origin=(0.0, 0.0, 0.04), verbose="error").get_data(units="uV")


def remove_blinks(samples: np.ndarray, rate_hz: float, channels: Sequence[str]) -> tuple[np.ndarray, int]:
    """Without the independent components that follow the forehead and have a blink's heavy tail."""
    raw = _raw(samples, rate_hz, channels, "--ica")
    components = min(int(np.linalg.matrix_rank(np.cov(samples), rtol=1e-9)), _MOST_COMPONENTS)
    if components < 2:
        return samples, 0
    ica = mne.preprocessing.ICA(components, max_iter=300, random_state=0, verbose="error")
    with warnings.catch_warnings():
        # Near-Gaussian components never settle; a blink is far from Gaussian and settles first.
        warnings.simplefilter("ignore", ConvergenceWarning)
        ica.fit(raw, decim=2, verbose="error")
    forwards = np.array([channel["loc"][1] for channel in raw.info["chs"]])
    forehead = samples[forwards >= forwards.max() - _FRONT_M].mean(axis=0)
    blinks = [
        index
        for index, source in enumerate(ica.get_sources(raw).get_data())
        if abs(np.corrcoef(source, forehead)[0, 1]) > _BLINK_CORRELATION and kurtosis(source) > 2
    ]
    return ica.apply(raw, exclude=blinks, verbose="error").get_data(units="uV"), len(blinks)


def _raw(samples: np.ndarray, rate_hz: float, channels: Sequence[str], option: str) -> mne.io.RawArray:
    try:
        placed = electrode_info(channels)
    except InputError as error:
        raise InputError(
            f"{option} needs three or more channels at distinct 10-05 positions, and these are "
            f"{','.join(channels)}. Rename them, or run without {option}."
        ) from error
    info = mne.create_info(placed.ch_names, rate_hz, "eeg").set_montage(placed.get_montage())
    return mne.io.RawArray(samples * 1e-6, info, verbose="error")
