"""Everything that is measured on a window before any baseline or model comes in."""

from dataclasses import dataclass

import numpy as np

from monitor.dsp.windows import Window
from monitor.features.blinks import BlinkTrend, find_blinks
from monitor.features.closure import alpha_level
from monitor.features.extract import Persistence, window_features

FEWEST_CHANNELS = 2
# Raise it when a change alters what is measured: caches and older models then stop matching.
MEASUREMENT_VERSION = 1


@dataclass(frozen=True, eq=False)
class Measurement:
    time_s: float
    features: np.ndarray  # (88,); NaN for a channel without contact
    blinks: np.ndarray  # blinks a minute and their duration in seconds; NaN while unknown
    alpha: np.ndarray  # (2,), see alpha_level
    blinked: bool  # within this window


class Meter:
    """Measures the windows of one stream, in order."""

    def __init__(
        self, backend: str = "fast", threads: int = 1, persistence: Persistence | None = None
    ) -> None:
        self._backend, self._threads, self._persistence = backend, threads, persistence
        self._trend = BlinkTrend()

    def measure(self, window: Window, *, eyes_only: bool = False) -> Measurement:
        """`eyes_only` leaves out the features, which are nearly all of the cost."""
        blinks = find_blinks(window)
        features = window_features(
            window.samples,
            window.contact.usable & (not eyes_only),
            backend=self._backend,
            threads=self._threads,
            spectrum=window.spectrum,
            persistence=self._persistence,
        )
        trend = np.array(self._trend.update(window.time_s, blinks), dtype=float)
        return Measurement(window.time_s, features, trend, alpha_level(window), bool(blinks))
