"""The 88 features as a scikit-learn transformer."""

from typing import Any, Self

import numpy as np
from joblib import Parallel, delayed
from sklearn.base import BaseEstimator, TransformerMixin

from monitor.dsp.spectrum import WINDOW_SAMPLES
from monitor.errors import InputError
from monitor.features.extract import FEATURE_NAMES, window_features
from monitor.montage import CHANNELS


class FeatureExtractor(TransformerMixin, BaseEstimator):
    """(windows, 4, 880) filtered µV at 220 Hz → (windows, 88). It learns nothing, so `fit` is optional."""

    def __init__(
        self, dimension: int = 70, delay: int = 1, backend: str = "fast", n_jobs: int | None = None
    ) -> None:
        self.dimension = dimension
        self.delay = delay
        self.backend = backend
        self.n_jobs = n_jobs

    def fit(self, X: np.ndarray, y: np.ndarray | None = None) -> Self:
        return self

    def transform(self, X: np.ndarray) -> np.ndarray:
        windows = np.asarray(X, dtype=float)
        if windows.shape[1:] != (len(CHANNELS), WINDOW_SAMPLES):
            raise InputError(
                f"An array of shape {windows.shape} is not a stack of windows: give (windows, "
                f"{len(CHANNELS)}, {WINDOW_SAMPLES}), that is 4 s at 220 Hz."
            )
        rows = Parallel(self.n_jobs, prefer="threads")(
            delayed(window_features)(window, dimension=self.dimension, delay=self.delay, backend=self.backend)
            for window in windows
        )
        return np.reshape(rows, (len(windows), len(FEATURE_NAMES)))

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        return np.array(FEATURE_NAMES, dtype=object)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.requires_fit = False
        tags.input_tags.two_d_array, tags.input_tags.three_d_array = False, True
        return tags
