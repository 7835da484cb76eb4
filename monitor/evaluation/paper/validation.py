"""Repeated cross-validation of a forest: the paper's way, and two ways that close its leaks."""

from dataclasses import dataclass
from functools import partial

import imblearn
import numpy as np
import sklearn
from imblearn.over_sampling import SMOTE
from sklearn.ensemble import RandomForestClassifier
from sklearn.metrics import precision_recall_fscore_support
from sklearn.model_selection import GroupKFold, StratifiedKFold

from monitor.evaluation.paper.cache import cached
from monitor.evaluation.paper.effort import Effort
from monitor.evaluation.paper.features import Runner

METRICS = ("accuracy", "precision", "recall", "f1")
LIBRARY_VERSIONS = (sklearn.__version__, imblearn.__version__)

Scores = dict[str, dict[str, float]]  # by metric: its mean and standard deviation over the repeats


@dataclass(frozen=True, eq=False)
class Trial:
    features: np.ndarray
    labels: np.ndarray
    balancing: str = "plain"  # or "smote": before the split, as in the paper; or "smote_in_fold"
    groups: np.ndarray | None = None  # if given, each group is held out whole


def cross_validate(trial: Trial, effort: Effort, run: Runner, description: str) -> Scores:
    rows = np.array(run(partial(_one_repeat, trial, effort), range(effort.repeats), description=description))
    return {
        name: {"mean": float(values.mean()), "sd": float(values.std(ddof=1))}
        for name, values in zip(METRICS, rows.T, strict=True)
    }


def balanced(features: np.ndarray, labels: np.ndarray, seed: int) -> tuple[np.ndarray, np.ndarray]:
    return SMOTE(random_state=seed).fit_resample(features, labels)


def fit_forest(features: np.ndarray, labels: np.ndarray, effort: Effort, seed: int) -> RandomForestClassifier:
    """The paper gives no settings, so all but the number of trees are scikit-learn's defaults."""
    return RandomForestClassifier(effort.trees, random_state=seed).fit(features, labels)


def session_majority_accuracy(labels: np.ndarray, sessions: np.ndarray) -> float:
    """What knowing only each window's session is worth."""
    fatigued, windows = np.bincount(sessions, labels), np.bincount(sessions)
    return float(np.maximum(fatigued, windows - fatigued).sum() / len(labels))


def _one_repeat(trial: Trial, effort: Effort, seed: int) -> np.ndarray:
    inputs = (trial.features, trial.labels, trial.balancing, trial.groups, effort.trees, effort.folds, seed)
    return cached(partial(_score_folds, trial, effort, seed), "validation", LIBRARY_VERSIONS, *inputs)


def _score_folds(trial: Trial, effort: Effort, seed: int) -> np.ndarray:
    """METRICS, from every fold's predictions pooled."""
    features, labels = trial.features, trial.labels
    if trial.balancing == "smote":
        features, labels = balanced(features, labels, seed)
    if trial.groups is None:
        folds = StratifiedKFold(effort.folds, shuffle=True, random_state=seed)
    else:
        folds = GroupKFold(min(effort.folds, len(np.unique(trial.groups))), shuffle=True, random_state=seed)
    predicted = np.empty_like(labels)
    for train, test in folds.split(features, labels, trial.groups):
        known = features[train], labels[train]
        if trial.balancing == "smote_in_fold":
            known = balanced(*known, seed)
        predicted[test] = fit_forest(*known, effort, seed).predict(features[test])
    precision, recall, f1, _ = precision_recall_fscore_support(
        labels, predicted, average="binary", zero_division=0
    )
    return np.array([np.mean(predicted == labels), precision, recall, f1])
