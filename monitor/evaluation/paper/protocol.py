"""Runs the paper's experiments in its order, and gathers their figures."""

from collections.abc import Collection
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from monitor.datasets.labels import FATIGUED, RESTED
from monitor.datasets.sessions import Session, read_sessions
from monitor.errors import InputError
from monitor.evaluation.paper.barcodes import example_barcodes
from monitor.evaluation.paper.effort import PAPER_DIMENSION, QUICK, STANDARD, THOROUGH, Effort
from monitor.evaluation.paper.features import Runner, all_features, topological_features
from monitor.evaluation.paper.selection import eliminate, prune
from monitor.evaluation.paper.validation import Trial, cross_validate, session_majority_accuracy
from monitor.evaluation.paper.windows import Windows, cut_sessions
from monitor.features.extract import FEATURE_NAMES, IS_TOPOLOGICAL
from monitor.parallel import core_count, run_all
from monitor.recordings.formats import NO_HINTS, Hints

RESULT_VERSION = 1
MIN_WINDOWS_A_LABEL = 10  # one for each fold, and enough for SMOTE's five neighbours
_SIDE_REPEATS = 2  # for the sweep and the controls, which are not in Table I


def evaluate_paper(
    data: Path,
    *,
    quick: bool = False,
    thorough: bool = False,
    fatigued: Collection[str] = (),
    jobs: int = -1,
    scheduler: str | None = None,
    hints: Hints = NO_HINTS,
) -> dict[str, Any]:
    """The paper's figures on `data`, ready for JSON. `accuracy[model]["plain" | "smote"]` is from 0 to 1.

    SMOTE and feature selection see the test windows here, because they do in the paper.
    """
    if quick and thorough:
        raise InputError("--quick and --thorough contradict each other. Give one of them.")
    core_count(jobs)  # refuses a bad count before any long work
    effort = QUICK if quick else THOROUGH if thorough else STANDARD
    sessions = read_sessions([Path(data)], fatigued, hints=hints)
    return run_protocol(sessions, effort, partial(run_all, jobs=jobs, scheduler=scheduler), str(data))


def run_protocol(sessions: list[Session], effort: Effort, run: Runner, source: str) -> dict[str, Any]:
    windows = cut_sessions(sessions)
    counts = _count(windows, sessions, source)
    features, labels = all_features(windows.samples, run), windows.labels
    elimination = eliminate(features, labels, effort, run)
    columns = {
        "TSP": np.flatnonzero(IS_TOPOLOGICAL),
        "Con": np.flatnonzero(~IS_TOPOLOGICAL),
        "Joint": np.arange(len(FEATURE_NAMES)),
        "Joint-FS": elimination.selected,
    }
    metrics = {
        model: {
            balancing: cross_validate(
                Trial(features[:, chosen], labels, balancing), effort, run, f"{model}, {balancing}"
            )
            for balancing in ("plain", "smote")
        }
        for model, chosen in columns.items()
    }
    return {
        "protocol": "paper",
        "version": RESULT_VERSION,
        "accuracy": {
            model: {balancing: scores["accuracy"]["mean"] for balancing, scores in both.items()}
            for model, both in metrics.items()
        },
        "data": counts,
        "effort": asdict(effort) | {"side_repeats": _SIDE_REPEATS},
        "feature_counts": {model: len(chosen) for model, chosen in columns.items()},
        "metrics": metrics,
        "controls": _controls(windows, features, sessions, effort, run),
        "elimination": {
            "sizes": list(effort.elimination_sizes),
            "accuracy": elimination.accuracy.mean(axis=0).tolist(),
            "accuracy_sd": elimination.accuracy.std(axis=0, ddof=1).tolist(),
            "counts": dict(zip(FEATURE_NAMES, elimination.counts.tolist(), strict=True)),
            "selected": [FEATURE_NAMES[index] for index in elimination.selected],
        },
        "pruning": _pruning(features, labels, elimination.selected, effort, run),
        "sweep": _sweep(windows, features, effort, run),
        "barcodes": example_barcodes(windows, features, [session.name for session in sessions]),
    }


def _count(windows: Windows, sessions: list[Session], source: str) -> dict[str, Any]:
    rested, fatigued = (int(np.sum(windows.labels == label)) for label in (RESTED, FATIGUED))
    if min(rested, fatigued) < MIN_WINDOWS_A_LABEL:
        lost = f" ({windows.incomplete} more have missing samples)" if windows.incomplete else ""
        raise InputError(
            f"{source} gives {rested} rested and {fatigued} fatigued 4 s windows{lost}, and the paper's "
            f"protocol needs {MIN_WINDOWS_A_LABEL} of each. Add recordings of both states."
        )
    used = [sessions[index] for index in np.unique(windows.sessions)]
    return {
        "source": source,
        "people": len({session.person for session in used}),
        "sessions": len(used),
        "rested_windows": rested,
        "fatigued_windows": fatigued,
        "incomplete_windows": windows.incomplete,
        "sessions_with_blinks": windows.sessions_with_blinks,
    }


def _controls(
    windows: Windows, features: np.ndarray, sessions: list[Session], effort: Effort, run: Runner
) -> dict[str, float | None]:
    """Joint's accuracy with the leaks closed (None with no group to hold out), and what needs no EEG."""
    labels = windows.labels
    people = np.array([session.person for session in sessions])[windows.sessions]

    def accuracy(trial: Trial, description: str) -> float | None:
        if trial.groups is not None and len(np.unique(trial.groups)) < 2:
            return None
        return cross_validate(trial, replace(effort, repeats=_SIDE_REPEATS), run, description)["accuracy"][
            "mean"
        ]

    return {
        "smote_in_fold": accuracy(Trial(features, labels, "smote_in_fold"), "SMOTE inside the fold"),
        "sessions_held_out": accuracy(Trial(features, labels, groups=windows.sessions), "Sessions held out"),
        "people_held_out": accuracy(Trial(features, labels, groups=people), "People held out"),
        "session_majority": session_majority_accuracy(labels, windows.sessions),
        "overall_majority": float(max(labels.mean(), 1 - labels.mean())),
    }


def _pruning(
    features: np.ndarray, labels: np.ndarray, selected: np.ndarray, effort: Effort, run: Runner
) -> dict[str, Any]:
    # Of a correlated pair, the paper drops the conventional feature and keeps the topological one.
    kept, dropped = prune(features, sorted(selected.tolist(), key=lambda index: not IS_TOPOLOGICAL[index]))
    return {
        "kept": [FEATURE_NAMES[index] for index in kept],
        "dropped": [
            {"feature": FEATURE_NAMES[index], "like": FEATURE_NAMES[twin], "correlation": correlation}
            for index, twin, correlation in dropped
        ],
        "metrics": cross_validate(Trial(features[:, kept], labels, "smote"), effort, run, "Pruned, smote"),
    }


def _sweep(windows: Windows, features: np.ndarray, effort: Effort, run: Runner) -> dict[str, Any]:
    by_label = [np.flatnonzero(windows.labels == label) for label in (RESTED, FATIGUED)]
    stride = min(effort.sweep_stride, min(map(len, by_label)) // MIN_WINDOWS_A_LABEL)
    rows = np.sort(np.concatenate([each[::stride] for each in by_label]))
    accuracy = []
    for dimension in effort.dimensions:
        if dimension == PAPER_DIMENSION:
            totals = features[np.ix_(rows, IS_TOPOLOGICAL)]
        else:
            totals = topological_features(windows.samples[rows], dimension, run)
        trial, brief = Trial(totals, windows.labels[rows]), replace(effort, repeats=_SIDE_REPEATS)
        accuracy.append(cross_validate(trial, brief, run, f"TSP at dimension {dimension}")["accuracy"])
    return {
        "windows": len(rows),
        "dimensions": list(effort.dimensions),
        "accuracy": [each["mean"] for each in accuracy],
        "accuracy_sd": [each["sd"] for each in accuracy],
    }
