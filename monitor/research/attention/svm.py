"""The linear SVM that judges the representations, and the channels that it finds most telling."""

from typing import Self

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.model_selection import StratifiedKFold
from sklearn.multiclass import OneVsRestClassifier
from sklearn.svm import SVC
from sklearn.utils.validation import check_is_fitted, validate_data

from monitor.errors import InputError
from monitor.evaluation.classification import balanced_accuracy
from monitor.research.attention.representations.base import Representation

_INNER_FOLDS = 3
_MOST_INNER_ROWS = 2000


class LinearSVM(ClassifierMixin, BaseEstimator):
    """Class-weighted, one against the rest, and solved on the Gram matrix, so long vectors cost little.

    Vectors are centred and scaled to a mean square length of 1, so that `costs` (the SVM's C) mean the same
    for every representation. Cross-validation within the training rows picks one of them.
    """

    def __init__(self, costs: tuple[float, ...] = (1.0, 10.0, 100.0), seed: int = 0) -> None:
        self.costs = costs
        self.seed = seed

    def fit(self, X: np.ndarray, y: np.ndarray) -> Self:
        vectors, labels = validate_data(self, X, y, dtype=[np.float64, np.float32])
        self.classes_, targets = np.unique(labels, return_inverse=True)
        centre = vectors.mean(axis=0)
        vectors = vectors - centre
        gram = (vectors @ vectors.T).astype(np.float64, copy=False)
        mean_square = gram.diagonal().mean() or 1.0
        gram /= mean_square
        self.cost_ = self._best_cost(gram, targets)
        machines = _solve(gram, targets, self.cost_).estimators_
        self.coef_ = np.vstack([each.dual_coef_ @ vectors[each.support_] for each in machines]) / mean_square
        self.intercept_ = np.hstack([each.intercept_ for each in machines]) - self.coef_ @ centre
        return self

    def decision_function(self, X: np.ndarray) -> np.ndarray:
        check_is_fitted(self)
        margins = validate_data(self, X, reset=False) @ self.coef_.T + self.intercept_
        return margins[:, 0] if len(self.classes_) == 2 else margins

    def predict(self, X: np.ndarray) -> np.ndarray:
        margins = self.decision_function(X)
        return self.classes_[(margins > 0).astype(int) if margins.ndim == 1 else margins.argmax(axis=1)]

    def _best_cost(self, gram: np.ndarray, targets: np.ndarray) -> float:
        rows = np.random.default_rng(self.seed).permutation(len(targets))[:_MOST_INNER_ROWS]
        if np.bincount(targets[rows], minlength=len(self.classes_)).min() < _INNER_FOLDS:
            return self.costs[0]
        gram, targets = gram[np.ix_(rows, rows)], targets[rows]
        predicted = np.empty((len(self.costs), len(rows)), dtype=int)
        for taught, held in StratifiedKFold(_INNER_FOLDS).split(gram, targets):
            among, across = gram[np.ix_(taught, taught)], gram[np.ix_(held, taught)]
            predicted[:, held] = [_solve(among, targets[taught], cost).predict(across) for cost in self.costs]
        return self.costs[int(np.argmax([balanced_accuracy(targets, row) for row in predicted]))]


def _solve(gram: np.ndarray, targets: np.ndarray, cost: float) -> OneVsRestClassifier:
    return OneVsRestClassifier(SVC(C=cost, kernel="precomputed", class_weight="balanced")).fit(gram, targets)


class BestChannels(Representation):
    """Keeps the `count` channels with the largest SVM weights on the raw series, as fitted to `X` alone."""

    def __init__(self, count: int = 10, seed: int = 0) -> None:
        self.count = count
        self.seed = seed

    def _learn(self, epochs: np.ndarray, labels: np.ndarray | None) -> None:
        if labels is None:
            raise InputError("The best channels are those that tell the labels apart. Pass `y`.")
        self.channels_ = np.arange(epochs.shape[1])
        if epochs.shape[1] > self.count:
            weights = LinearSVM(seed=self.seed).fit(epochs.reshape(len(epochs), -1), labels).coef_
            energy = np.square(weights).reshape(-1, *epochs.shape[1:]).sum(axis=(0, 2))
            self.channels_ = np.sort(np.argsort(-energy)[: self.count])

    def _represent(self, epochs: np.ndarray) -> np.ndarray:
        return epochs[:, self.channels_]
