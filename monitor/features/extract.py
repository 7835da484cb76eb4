"""The paper's 88 features of one window."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from typing import Any

import numpy as np

from monitor.dsp.spectrum import WINDOW_SAMPLES, power_spectrum
from monitor.errors import InputError
from monitor.features.conventional import CONVENTIONAL, conventional_features
from monitor.features.persistence import total_persistence
from monitor.montage import CHANNELS

TOPOLOGICAL = ("tp0", "tp1")
PER_CHANNEL = (*TOPOLOGICAL, *CONVENTIONAL)
# Channel by channel, so that `features.reshape(4, 22)` has one row for each.
FEATURE_NAMES = tuple(f"{channel}_{name}" for channel in CHANNELS for name in PER_CHANNEL)
IS_TOPOLOGICAL = np.array([name in TOPOLOGICAL for _ in CHANNELS for name in PER_CHANNEL])

Persistence = Callable[[np.ndarray], tuple[float, float]]  # one channel's window to its TP0 and TP1


def window_features(
    window: np.ndarray,
    usable: np.ndarray | None = None,
    *,
    dimension: int = 70,
    delay: int = 1,
    backend: str = "fast",
    threads: int = 1,
    spectrum: np.ndarray | None = None,
    persistence: Persistence | None = None,
) -> np.ndarray:
    """(88,) in the order of FEATURE_NAMES, from (4, 880) filtered µV at 220 Hz.

    A channel that `usable` (4,) rules out costs nothing and gives NaN. `spectrum` saves computing the
    window's power spectrum again. `persistence` stands in for `total_persistence` and its three settings.
    """
    window = np.asarray(window, dtype=float)
    if window.shape != (len(CHANNELS), WINDOW_SAMPLES):
        raise InputError(
            f"A window of shape {window.shape} has no features: give {len(CHANNELS)} channels by "
            f"{WINDOW_SAMPLES} samples (4 s at 220 Hz)."
        )
    rows = np.arange(len(CHANNELS)) if usable is None else np.flatnonzero(usable)
    features = np.full((len(CHANNELS), len(PER_CHANNEL)), np.nan)
    if len(rows):
        signals = window[rows]
        settings: dict[str, Any] = {"dimension": dimension, "delay": delay, "backend": backend}
        persistence = persistence or partial(total_persistence, **settings)
        each = _pool(threads).map if threads > 1 else map
        features[rows, :2] = list(each(persistence, signals))
        powers = power_spectrum(signals) if spectrum is None else spectrum[rows]
        features[rows, 2:] = conventional_features(signals, powers)
    return features.ravel()


@cache
def _pool(threads: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(threads, thread_name_prefix="persistence")
