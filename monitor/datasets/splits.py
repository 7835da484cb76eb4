"""Splits that keep each person wholly on one side."""

import numpy as np

from monitor.errors import InputError

Split = tuple[np.ndarray, np.ndarray]  # row indices: training, then test


def person_folds(people: np.ndarray, folds: int | None = None, seed: int = 0) -> list[Split]:
    """Everybody is tested exactly once. With `folds` None, or too few people, each person is a fold."""
    names = _distinct(people)
    if folds is not None and folds < 2:
        raise InputError(f"{folds} fold leaves nobody to train on. Choose 2 or more.")
    if folds is not None and folds < len(names):
        groups = np.array_split(np.random.default_rng(seed).permutation(names), folds)
    else:
        groups = np.array_split(names, len(names))
    return [_split(people, group) for group in groups]


def hold_out_people(people: np.ndarray, share: float, seed: int = 0) -> Split:
    """One split with about `share` of the people in the test part, and at least one on each side."""
    names = np.random.default_rng(seed).permutation(_distinct(people))
    return _split(people, names[: min(max(round(share * len(names)), 1), len(names) - 1)])


def _distinct(people: np.ndarray) -> np.ndarray:
    names = np.unique(people)
    if len(names) < 2:
        raise InputError(
            f"Testing on new people needs at least 2 people, and there is {len(names)}. "
            "Add recordings of more people to the study."
        )
    return names


def _split(people: np.ndarray, tested: np.ndarray) -> Split:
    in_test = np.isin(people, tested)
    return np.flatnonzero(~in_test), np.flatnonzero(in_test)
