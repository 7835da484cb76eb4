"""Choosing a variant and its thresholds, from scores on held-out groups.

A group is a person, or when the model is personal a day, or failing that a session.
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
from monitor.training.metrics import auc, interval_over_people
from monitor.training.variants import CANDIDATES, ForestVariant, fit_forest, window_scores

TREES = 200
_TRIAL_TREES = 40  # enough to rank variants once scores are smoothed
_FEWEST_PEOPLE = 3  # below this, a model is personal
_INNER_FOLDS = 4
_MOST_FOLDS = 20
_RESAMPLES = 400


@dataclass(frozen=True, eq=False)
class Choice:
    variant: ForestVariant
    forest: Forest
    thresholds: Thresholds
    own_thresholds: Thresholds  # what they would be without a rested study

    def shown_for(self, examples: Examples) -> np.ndarray:
        return examples.smoothed(window_scores(self.variant, self.forest, examples))


def is_personal(examples: Examples) -> bool:
    return len(np.unique(examples.people)) < _FEWEST_PEOPLE


def held_out_groups(examples: Examples) -> np.ndarray:
    if not is_personal(examples):
        return examples.people
    days = examples.days
    return days if days is not None and len(np.unique(days)) > 1 else examples.sessions


def labelled_auc(examples: Examples, scores: np.ndarray) -> float:
    rows = examples.labelled & np.isfinite(scores)
    return auc(examples.labels[rows], scores[rows])


def clearly_better(examples: Examples, shown: np.ndarray, rival: np.ndarray, groups: np.ndarray) -> bool:
    """Whether `shown` beats both `rival` and a coin, by an AUC whose interval over `groups` is above zero."""
    rows = examples.labelled & np.isfinite(shown) & np.isfinite(rival)
    least_gain, _ = interval_over_people(
        lambda truth, pair: auc(truth, pair[:, 0]) - max(0.5, auc(truth, pair[:, 1])),
        examples.labels[rows],
        np.column_stack([shown, rival])[rows],
        groups[rows],
        resamples=_RESAMPLES,
    )
    return least_gain > 0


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
    """The first candidate, unless another's out-of-fold scores, in `trials`, are clearly better, or its
    own are clearly worse than a coin's.

    `rested` recordings train nothing. They only raise the thresholds until those hold on them too.
    """
    groups = held_out_groups(examples)
    best = int(np.argmax(np.nan_to_num([labelled_auc(examples, shown) for shown in trials])))
    standard = trials[0]
    # The second test finds a wearer whose tiredness runs against the standard variant's directions.
    if best and not any(
        clearly_better(examples, shown, standard, groups) for shown in (trials[best], -standard)
    ):
        best = 0
    own = choose_thresholds(examples, trials[best])
    choice = Choice(CANDIDATES[best], fit_forest(CANDIDATES[best], examples, TREES), own, own)
    if rested is None:
        return choice
    return replace(choice, thresholds=stricter(own, choose_thresholds(rested, choice.shown_for(rested))))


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


def choose_quickly(examples: Examples, groups: np.ndarray, rested: Examples | None = None) -> Choice:
    """`choose`, from trials of few folds: for use inside each fold of a test."""
    trials = [out_of_fold(variant, examples, groups, _INNER_FOLDS) for variant in CANDIDATES]
    return choose(examples, trials, rested)
