"""Tests the whole training procedure on groups that had no part in it."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from monitor.datasets.splits import Split
from monitor.parallel import run_all
from monitor.training.examples import Examples
from monitor.training.selection import choose_quickly, testable_folds
from monitor.training.variants import CANDIDATES, window_scores


@dataclass(frozen=True, eq=False)
class HeldOut:
    """For each row, what a model chosen, fitted and given thresholds without its group made of it."""

    scores: np.ndarray  # single windows; NaN where the other groups lacked a label
    shown: np.ndarray  # smoothed
    caution: np.ndarray
    alarm: np.ndarray
    variant: np.ndarray  # position in CANDIDATES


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


def _test_fold(examples: Examples, groups: np.ndarray, rested: Examples | None, split: Split) -> np.ndarray:
    """Score, both thresholds and variant, for each test row."""
    training, test = examples.select(split[0]), examples.select(split[1])
    choice = choose_quickly(training, groups[split[0]], rested)
    settled = (choice.thresholds.caution, choice.thresholds.alarm, CANDIDATES.index(choice.variant))
    return np.array(np.broadcast_arrays(window_scores(choice.variant, choice.forest, test), *settled))
