"""The AUC and its interval, by which training chooses among forests. Other metrics are in evaluation/."""

from collections.abc import Callable

import numpy as np
from scipy.stats import rankdata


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
