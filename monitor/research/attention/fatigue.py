"""Does any representation add to the 88 features, for fatigue in new people?

One clearly adds if the interval of its gain in AUC, over people and widened for the number tried
(Bonferroni), lies above zero.
"""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from scipy.signal import resample_poly
from sklearn.base import TransformerMixin
from sklearn.ensemble import RandomForestClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

from monitor.datasets.sessions import read_sessions
from monitor.datasets.splits import Split
from monitor.errors import InputError
from monitor.model.inputs import SIGNS, positions_of
from monitor.montage import CHANNELS
from monitor.parallel import run_all
from monitor.recordings.formats import NO_HINTS, Hints
from monitor.research.attention.checkpoints import remembered
from monitor.research.attention.fatigue_windows import FatigueWindows, fatigue_windows
from monitor.research.attention.representations.lower_star import LowerStarImages
from monitor.research.attention.representations.networks import BrainNetwork, GraphMeasures, NetworkImages
from monitor.research.attention.representations.waveforms import GlobalFieldPower, summary_statistics
from monitor.training.examples import Examples, build_examples
from monitor.training.measure import measure_all
from monitor.training.metrics import auc, interval_over_people
from monitor.training.selection import testable_folds

BASE = "88 features"
# UTS, UTS-RP, xDAWN and the ERP peaks tie a value to a time after a stimulus, which these windows lack.
UNLOCKED = ("UTS-TDF", "UTS-PH", "GFP", "FBN", "FBN-GT", "FBN-PH", "RG", "EEGNet")
_BASE_INPUTS = tuple(f"{channel}.{sign}.change" for channel in CHANNELS for sign in SIGNS)
_TREES = 100
_EEGNET_PASSES = 10
_RESAMPLES = 5000  # the widened interval reaches far into the tails
_FEWEST_PEOPLE = 3


def try_on_fatigue(
    data: list[Path], *, jobs: int = -1, work: Path | None = None, hints: Hints = NO_HINTS
) -> dict[str, Any]:
    """JSON-ready. Each person in turn is left out, and the AUC is over everybody's smoothed scores."""
    sessions = read_sessions(data, hints=hints)
    examples = build_examples(sessions, measure_all([each.recording for each in sessions], jobs=jobs))
    examples = examples.select(~examples.calibrating)
    folds = testable_folds(examples, examples.people, None)
    tested = [row for _, test in folds for row in test]
    if len(folds) < _FEWEST_PEOPLE or not examples.select(np.array(tested)).has_both_labels:
        raise InputError(
            f"This trial needs {_FEWEST_PEOPLE} people, with rested windows from two and fatigued windows "
            "from two. Add marked sessions of more people."
        )
    test_fold = partial(_test_fold, examples, fatigue_windows(sessions, examples), work)
    outcomes = run_all(test_fold, folds, jobs=jobs, description="People left out")
    scores = {name: np.full(len(examples), np.nan) for name in outcomes[0]}
    for (_, test), outcome in zip(folds, outcomes, strict=True):
        for name, values in outcome.items():
            scores[name][test] = values
    rows = examples.labelled & np.isfinite(scores[BASE])
    shown = {name: examples.smoothed(values)[rows] for name, values in scores.items()}
    return summarise(examples.labels[rows], shown, examples.people[rows])


def summarise(labels: np.ndarray, scores: dict[str, np.ndarray], people: np.ndarray) -> dict[str, Any]:
    """`scores` has BASE, and for each name tried, that name and `BASE + name`."""
    tried = [name for name in scores if f"{BASE} + {name}" in scores]
    level = 1 - 0.05 / len(tried)

    def alone(name: str) -> dict[str, Any]:
        interval = interval_over_people(auc, labels, scores[name], people)
        return {"representation": name, "auc": auc(labels, scores[name]), "interval": list(interval)}

    def added(name: str) -> dict[str, Any]:
        pair = np.column_stack([scores[f"{BASE} + {name}"], scores[BASE]])
        low, high = interval_over_people(_gain, labels, pair, people, resamples=_RESAMPLES, level=level)
        return {"gain": _gain(labels, pair), "gain_interval": [low, high], "clearly_adds": low > 0}

    return {
        "version": 1,
        "people": len(np.unique(people)),
        "windows": len(labels),
        "gain_level": level,
        "base": alone(BASE),
        "results": [alone(name) | added(name) for name in tried],
    }


def _gain(labels: np.ndarray, pair: np.ndarray) -> float:
    return auc(labels, pair[:, 0]) - auc(labels, pair[:, 1])


def _test_fold(
    examples: Examples, windows: FatigueWindows, work: Path | None, split: Split
) -> dict[str, list[float]]:
    base = examples.inputs[:, positions_of(_BASE_INPUTS)]
    train, test = split[0][examples.labelled[split[0]]], split[1]
    compute = partial(_fold_scores, base, windows, examples.labels[train], train, test)
    return remembered(work, compute.args, compute)


def _fold_scores(
    base: np.ndarray, windows: FatigueWindows, labels: np.ndarray, train: np.ndarray, test: np.ndarray
) -> dict[str, list[float]]:
    def forest_scores(table: np.ndarray) -> np.ndarray:
        forest = RandomForestClassifier(
            _TREES,
            max_depth=8,
            min_samples_leaf=0.01,
            max_samples=0.5,
            class_weight="balanced",
            random_state=0,
        )
        return forest.fit(table[train], labels).predict_proba(table[test])[:, 1]

    scores = {BASE: forest_scores(base)}
    for name in UNLOCKED:
        if name == "EEGNet":  # it gives a score, not features, so the two scores are averaged
            scores[name] = _eegnet_scores(windows.signals[train], labels, windows.signals[test])
            scores[f"{BASE} + {name}"] = (scores[BASE] + scores[name]) / 2
        else:
            table = windows.change(_unlocked(name).fit(windows.signals[train]).transform)
            scores[name] = forest_scores(table)
            scores[f"{BASE} + {name}"] = forest_scores(np.hstack([base, table]))
    return {name: values.tolist() for name, values in scores.items()}


def _unlocked(name: str) -> TransformerMixin:
    statistics = FunctionTransformer(lambda signals: summary_statistics(signals).reshape(len(signals), -1))
    ridge = FunctionTransformer(lambda matrices: matrices + 1e-3 * np.eye(len(CHANNELS)))  # for bad channels
    return {
        "UTS-TDF": statistics,
        "UTS-PH": LowerStarImages(),
        "GFP": make_pipeline(GlobalFieldPower(), statistics),
        "FBN": BrainNetwork(),
        "FBN-GT": GraphMeasures(),
        "FBN-PH": NetworkImages(),
        "RG": make_pipeline(Covariances(), ridge, TangentSpace("logeuclid")),
    }[name]


def _eegnet_scores(training: np.ndarray, labels: np.ndarray, test: np.ndarray) -> np.ndarray:
    from monitor.research.attention.representations.eegnet import EEGNet

    # At 55 Hz, near the paper's rate, and with artefacts clipped as there.
    training, test = (resample_poly(each, 1, 4, axis=2).clip(-5, 5) for each in (training, test))
    return EEGNet(passes=_EEGNET_PASSES).fit(training, labels).predict_proba(test)[:, 1]
