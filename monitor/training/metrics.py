"""How good predictions are, and how sure that figure is. Classes are the integers 0 to k - 1."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.stats import rankdata
from sklearn.metrics import confusion_matrix, precision_recall_fscore_support


def auc(truth: np.ndarray, scores: np.ndarray) -> float:
    """Area under the ROC curve; NaN with one class. For (n, k) scores, the one-against-rest mean.

    By ranks, because an interval calls it thousands of times and scikit-learn's checks would dominate.
    """
    truth, scores = np.asarray(truth), np.asarray(scores)
    if scores.ndim == 2:
        return float(np.mean([auc(truth == index, scores[:, index]) for index in np.unique(truth)]))
    positive = truth.astype(bool)
    positives, negatives = int(positive.sum()), int((~positive).sum())
    if not positives or not negatives:
        return float("nan")
    return float(
        (rankdata(scores)[positive].sum() - positives * (positives + 1) / 2) / (positives * negatives)
    )


def balanced_accuracy(truth: np.ndarray, predicted: np.ndarray) -> float:
    """Mean recall over the classes that occur in `truth`, which may be of any type."""
    truth, predicted = np.asarray(truth), np.asarray(predicted)
    return float(np.mean([np.mean(predicted[truth == label] == label) for label in np.unique(truth)]))


def classification_metrics(truth: np.ndarray, probabilities: np.ndarray) -> dict[str, Any]:
    """JSON-ready figures for (n, k) probabilities. Precision, recall and F1 are weighted by class size."""
    predicted, classes = probabilities.argmax(axis=1), np.arange(probabilities.shape[1])
    precision, recall, f1, _ = precision_recall_fscore_support(
        truth, predicted, labels=classes, average="weighted", zero_division=0
    )
    return {
        "accuracy": float(np.mean(predicted == truth)),
        "balanced_accuracy": balanced_accuracy(truth, predicted),
        "precision": float(precision),
        "recall": float(recall),
        "f1": float(f1),
        "auc": auc(truth, probabilities),
        "confusion": confusion_matrix(truth, predicted, labels=classes).tolist(),  # rows are the truth
    }


def interval_over_people(
    metric: Callable[[np.ndarray, np.ndarray], float],
    truth: np.ndarray,
    outputs: np.ndarray,
    people: np.ndarray,
    *,
    resamples: int = 1000,
    level: float = 0.95,
    seed: int = 0,
) -> tuple[float, float]:
    """Bootstrap interval of `metric(truth, outputs)`. It redraws people, as one person's rows are alike."""
    truth, outputs, people = np.asarray(truth), np.asarray(outputs), np.asarray(people)
    rows_of = [np.flatnonzero(people == person) for person in np.unique(people)]
    draws = np.random.default_rng(seed).integers(len(rows_of), size=(resamples, len(rows_of)))
    samples = (np.concatenate([rows_of[person] for person in draw]) for draw in draws)
    values = np.array([metric(truth[rows], outputs[rows]) for rows in samples])
    if np.isnan(values).all():
        return float("nan"), float("nan")
    low, high = np.nanquantile(values, [(1 - level) / 2, (1 + level) / 2])
    return float(low), float(high)
