"""How well held-out scores match the labels, beside the checks that expose a clock in disguise."""

from typing import Any

import numpy as np
from scipy.stats import rankdata

from monitor.datasets.labels import FATIGUED
from monitor.evaluation.classification import balanced_accuracy
from monitor.training.examples import Examples
from monitor.training.metrics import auc, interval_over_people

SAME_TIME_S = 30.0
_CALIBRATION_BINS = 10
_FEWEST_FOR_AN_INTERVAL = 3


def score_figures(examples: Examples, shown: np.ndarray, groups: np.ndarray | None = None) -> dict[str, Any]:
    """JSON-ready, with None for what cannot be measured. Intervals redraw `groups`: people, unless given."""
    rows = examples.labelled & np.isfinite(shown)
    labels, scores, time_s = examples.labels[rows], shown[rows], examples.time_s[rows]
    drawn = (examples.people if groups is None else groups)[rows]

    def interval(metric: Any, outputs: np.ndarray) -> list[float] | None:
        if len(np.unique(drawn)) < _FEWEST_FOR_AN_INTERVAL:
            return None
        low, high = interval_over_people(metric, labels, outputs, drawn)
        return None if np.isnan(low) else [low, high]

    slots = time_s // SAME_TIME_S
    return {
        "auc": known(auc(labels, scores)),
        "auc_interval": interval(auc, scores),
        "same_time_auc": known(stratified_auc(labels, scores, slots)),
        "same_time_auc_interval": interval(
            lambda truth, pair: stratified_auc(truth, *pair.T), np.column_stack([scores, slots])
        ),
        "within_session_auc": known(stratified_auc(labels, scores, examples.sessions[rows])),
        "drift_when_rested": _drift_when_rested(examples, shown),
    }


def stratified_auc(labels: np.ndarray, scores: np.ndarray, strata: np.ndarray) -> float:
    """AUC over only those pairs of a fatigued and a rested window that share a stratum."""
    if not len(labels):
        return float("nan")
    stratum = np.unique(strata, return_inverse=True)[1]
    sizes, fatigued = np.bincount(stratum), np.bincount(stratum, labels)
    # One ranking, by stratum and then score, gives the ranks within every stratum.
    ranks = rankdata(stratum * (len(scores) + 1.0) + rankdata(scores)) - (np.cumsum(sizes) - sizes)[stratum]
    wins = ranks[labels == FATIGUED].sum() - (fatigued * (fatigued + 1) / 2).sum()
    pairs = (fatigued * (sizes - fatigued)).sum()
    return float(wins / pairs) if pairs else float("nan")


def probability_figures(examples: Examples, shown: np.ndarray) -> dict[str, Any]:
    """Whether the score can be read as a probability."""
    rows = examples.labelled & np.isfinite(shown)
    labels, scores = examples.labels[rows], shown[rows]
    slots = np.minimum(scores * _CALIBRATION_BINS, _CALIBRATION_BINS - 1).astype(int)
    bins = [
        {
            "score": float(scores[slots == slot].mean()),
            "fatigued_share": float(labels[slots == slot].mean()),
            "windows": int((slots == slot).sum()),
        }
        for slot in np.unique(slots)
    ]
    return {
        "balanced_accuracy": balanced_accuracy(labels, scores >= 0.5),
        "calibration": {
            "brier": float(np.mean((scores - labels) ** 2)),
            "constant_brier": float(labels.var()),
            "expected_error": sum(b["windows"] * abs(b["score"] - b["fatigued_share"]) for b in bins)
            / len(labels),
            "bins": bins,
        },
    }


def known(figure: float) -> float | None:
    return float(figure) if np.isfinite(figure) else None


def _drift_when_rested(examples: Examples, shown: np.ndarray) -> float | None:
    """Mean rank correlation of score with time, in sessions with no fatigue. A clock would give 1."""
    correlations = []
    for rows in examples.by_session():
        scores = shown[rows][np.isfinite(shown[rows])]
        if np.isinf(examples.onset_s[rows[0]]) and len(np.unique(scores)) > 2:
            correlations.append(np.corrcoef(np.arange(len(scores)), rankdata(scores))[0, 1])
    return float(np.mean(correlations)) if correlations else None
