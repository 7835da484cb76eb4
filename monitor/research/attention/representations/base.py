"""What every representation shares: it takes epochs shaped (n, channels, steps), in µV."""

from typing import Self

import numpy as np
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from monitor.errors import InputError


def checked_epochs(epochs: np.ndarray, fitted_shape: tuple[int, ...] | None = None) -> np.ndarray:
    epochs = np.asarray(epochs, dtype=np.float64)
    if epochs.ndim != 3 or 0 in epochs.shape:
        raise InputError(f"Got an array of shape {epochs.shape}. Pass epochs as (epochs, channels, steps).")
    if fitted_shape is not None and epochs.shape[1:] != fitted_shape:
        raise InputError(
            f"These epochs have (channels, steps) {epochs.shape[1:]}, but the fit was on {fitted_shape}. "
            "Cut both sets the same way, from the same channels."
        )
    if not np.isfinite(epochs).all():
        raise InputError("The epochs hold NaN or infinite values. Drop or interpolate those first.")
    return epochs


class Representation(TransformerMixin, BaseEstimator):
    """Subclasses give `_represent`, and `_learn` if anything is fitted."""

    def fit(self, X: np.ndarray, y: np.ndarray | None = None) -> Self:
        epochs = checked_epochs(X)
        self._learn(epochs, y)
        self.epoch_shape_ = epochs.shape[1:]
        return self

    def transform(self, X: np.ndarray) -> np.ndarray:
        check_is_fitted(self, "epoch_shape_")
        return self._represent(checked_epochs(X, self.epoch_shape_))

    def _learn(self, epochs: np.ndarray, labels: np.ndarray | None) -> None:
        pass

    def _represent(self, epochs: np.ndarray) -> np.ndarray:
        raise NotImplementedError
