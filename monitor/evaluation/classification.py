"""How good predicted classes are. Classes are the integers 0 to k - 1."""

from typing import Any

import numpy as np
from sklearn.metrics import confusion_matrix, precision_recall_fscore_support

from monitor.training.metrics import auc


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
