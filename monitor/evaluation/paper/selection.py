"""Recursive feature elimination, and the pruning of correlated features (the paper's section IV)."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from sklearn.model_selection import train_test_split

from monitor.evaluation.paper.cache import cached
from monitor.evaluation.paper.effort import Effort
from monitor.evaluation.paper.features import Runner
from monitor.evaluation.paper.validation import LIBRARY_VERSIONS, balanced, fit_forest

CORRELATION_LIMIT = 0.95
_HELD_OUT_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class Elimination:
    accuracy: np.ndarray  # (repeats, sizes)
    counts: np.ndarray  # for each feature, the repeats in which it lasted to the best size
    selected: np.ndarray  # as many features as the best size, most often chosen first


def eliminate(features: np.ndarray, labels: np.ndarray, effort: Effort, run: Runner) -> Elimination:
    task = partial(_one_repeat, features, labels, effort)
    results = run(task, range(effort.repeats), description="Eliminating features")
    accuracy, ranks = np.hsplit(np.array(results), [len(effort.elimination_sizes)])
    _, best_size = max(
        zip(accuracy.mean(axis=0), effort.elimination_sizes, strict=True), key=_best_then_fewest
    )
    counts = (ranks < best_size).sum(axis=0)
    return Elimination(accuracy, counts, np.lexsort([ranks.mean(axis=0), -counts])[:best_size])


def prune(features: np.ndarray, candidates: list[int]) -> tuple[list[int], list[tuple[int, int, float]]]:
    """Keeps each candidate, in turn, unless it is correlated with one already kept.

    Gives those kept, and for each of the others: itself, its nearest kept feature and their correlation.
    """
    with np.errstate(invalid="ignore", divide="ignore"):  # a constant feature correlates with nothing
        correlation = np.nan_to_num(np.corrcoef(features.T))
    kept: list[int] = []
    dropped = []
    for candidate in candidates:
        strength = np.abs(correlation[candidate, kept])
        if kept and strength.max() >= CORRELATION_LIMIT:
            twin = kept[strength.argmax()]
            dropped.append((candidate, twin, float(correlation[candidate, twin])))
        else:
            kept.append(candidate)
    return kept, dropped


def _best_then_fewest(point: tuple[float, int]) -> tuple[float, int]:
    return round(point[0], 9), -point[1]


def _one_repeat(features: np.ndarray, labels: np.ndarray, effort: Effort, seed: int) -> np.ndarray:
    inputs = (features, labels, effort.trees, effort.elimination_sizes, seed)
    return cached(partial(_shrink, features, labels, effort, seed), "elimination", LIBRARY_VERSIONS, *inputs)


def _shrink(features: np.ndarray, labels: np.ndarray, effort: Effort, seed: int) -> np.ndarray:
    """Held-out accuracy at each size, followed by each feature's rank from 0.

    scikit-learn's RFE takes equal steps only, and discards the forests that the accuracy curve needs.
    """
    features, labels = balanced(features, labels, seed)
    train, test = train_test_split(
        np.arange(len(labels)), test_size=_HELD_OUT_SHARE, stratify=labels, random_state=seed
    )
    order, accuracy = np.arange(features.shape[1]), []
    for size in effort.elimination_sizes:
        kept = order[:size]
        forest = fit_forest(features[np.ix_(train, kept)], labels[train], effort, seed)
        accuracy.append(forest.score(features[np.ix_(test, kept)], labels[test]))
        order[:size] = kept[np.argsort(-forest.feature_importances_, kind="stable")]
    return np.concatenate([accuracy, np.argsort(order)])
