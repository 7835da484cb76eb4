"""Choosing a variant and its thresholds, and testing that whole procedure on held-out groups.

A group is a person, or a session when the model is personal.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from monitor.datasets.labels import FATIGUED, RESTED, UNLABELLED
from monitor.datasets.splits import Split, person_folds
from monitor.model.forest import Forest
from monitor.parallel import run_all
from monitor.reading import Thresholds
from monitor.training.alarm_rates import choose_thresholds, stricter
from monitor.training.examples import Examples
from monitor.training.metrics import auc
from monitor.training.variants import CANDIDATES, ForestVariant, fit_forest, window_scores

TREES = 200
_TRIAL_TREES = 40  # enough to rank variants once scores are smoothed
_INNER_FOLDS = 4
_MOST_FOLDS = 20


@dataclass(frozen=True, eq=False)
class Choice:
    variant: ForestVariant
    forest: Forest
    thresholds: Thresholds
    own_thresholds: Thresholds  # what they would be without a rested study

    def shown_for(self, examples: Examples) -> np.ndarray:
        return examples.smoothed(window_scores(self.variant, self.forest, examples))


@dataclass(frozen=True, eq=False)
class HeldOut:
    """For each row, what a model chosen, fitted and given thresholds without its group made of it."""

    scores: np.ndarray  # single windows; NaN where the other groups lacked a label
    shown: np.ndarray  # smoothed
    caution: np.ndarray
    alarm: np.ndarray
    variant: np.ndarray  # position in CANDIDATES


def labelled_auc(examples: Examples, scores: np.ndarray) -> float:
    rows = examples.labelled & np.isfinite(scores)
    return auc(examples.labels[rows], scores[rows])


def testable_folds(examples: Examples, groups: np.ndarray, folds: int | None) -> list[Split]:
    """The folds whose training part has both labels."""
    if len(np.unique(groups)) < 2:
        return []
    labels = np.where(examples.labelled, examples.labels, UNLABELLED)
    return [split for split in person_folds(groups, folds) if {RESTED, FATIGUED} <= set(labels[split[0]])]


def out_of_fold(
    variant: ForestVariant, examples: Examples, groups: np.ndarray, folds: int = _MOST_FOLDS
) -> np.ndarray:
    """Smoothed scores of one variant, each from a forest that did not see the row's group."""
    scores = np.full(len(examples), np.nan)
    for training, test in testable_folds(examples, groups, folds):
        forest = fit_forest(variant, examples.select(training), _TRIAL_TREES)
        scores[test] = window_scores(variant, forest, examples.select(test))
    return examples.smoothed(scores)


def choose(examples: Examples, trials: Sequence[np.ndarray], rested: Examples | None = None) -> Choice:
    """The candidate whose out-of-fold scores, in `trials`, have the best AUC; untested, the first.

    `rested` recordings train nothing. They only raise the thresholds until those hold on them too.
    """
    best = int(np.argmax(np.nan_to_num([labelled_auc(examples, shown) for shown in trials])))
    own = choose_thresholds(examples, trials[best])
    choice = Choice(CANDIDATES[best], fit_forest(CANDIDATES[best], examples, TREES), own, own)
    if rested is None:
        return choice
    return replace(choice, thresholds=stricter(own, choose_thresholds(rested, choice.shown_for(rested))))


def hold_out(
    examples: Examples,
    groups: np.ndarray,
    folds: int | None = None,
    *,
    rested: Examples | None = None,
    jobs: int = -1,
    scheduler: str | None = None,
) -> HeldOut:
    """Nested validation: variant, forest and thresholds are all settled inside each training fold."""
    splits = testable_folds(examples, groups, folds)
    test_fold = partial(_test_fold, examples, groups, rested)
    results = run_all(test_fold, splits, jobs=jobs, scheduler=scheduler, description="Testing held-out folds")
    table = np.full((4, len(examples)), np.nan)
    for (_, test), result in zip(splits, results, strict=True):
        table[:, test] = result
    return HeldOut(table[0], examples.smoothed(table[0]), *table[1:])


def try_variants(
    variants: Sequence[ForestVariant],
    examples: Examples,
    groups: np.ndarray,
    *,
    jobs: int = -1,
    scheduler: str | None = None,
) -> list[np.ndarray]:
    """`out_of_fold` for each variant."""
    trial = partial(out_of_fold, examples=examples, groups=groups)
    return run_all(trial, variants, jobs=jobs, scheduler=scheduler, description="Trying variants")


def _test_fold(examples: Examples, groups: np.ndarray, rested: Examples | None, split: Split) -> np.ndarray:
    """Score, both thresholds and variant, for each test row."""
    training, test = examples.select(split[0]), examples.select(split[1])
    trials = [out_of_fold(variant, training, groups[split[0]], _INNER_FOLDS) for variant in CANDIDATES]
    choice = choose(training, trials, rested)
    settled = (choice.thresholds.caution, choice.thresholds.alarm, CANDIDATES.index(choice.variant))
    return np.array(np.broadcast_arrays(window_scores(choice.variant, choice.forest, test), *settled))
