"""Section 2.4's three ways to part training from test epochs, 70 to 30."""

import numpy as np

from monitor.datasets.epochs import Epochs
from monitor.datasets.splits import Split, person_folds
from monitor.errors import InputError

_TEST_SHARE = 0.3
_FEWEST_OF_A_CLASS = 4  # three to train on and one to test


def scenario_splits(epochs: Epochs, scenario: str, count: int, seed: int) -> list[Split]:
    """`count` splits, or for `per-person` that many for each person who has enough of every class."""
    if scenario == "new-people":
        splits = _new_people(epochs.people, count, seed)
    else:
        splits = [_within_people(epochs, np.random.default_rng([seed, number])) for number in range(count)]
    if scenario == "per-person":
        splits = [
            (train[epochs.people[train] == person], test[epochs.people[test] == person])
            for person in people_with_every_class(epochs)
            for train, test in splits
        ]
    scorable = np.isin(epochs.people, people_with_every_class(epochs))
    splits = [(train, test[scorable[test]]) for train, test in splits if scorable[test].any()]
    if not splits:
        raise InputError(
            f"Nobody tested in '{scenario}' has {_FEWEST_OF_A_CLASS} epochs of every class "
            f"({', '.join(epochs.classes[:20])}). Record more, or pick fewer classes with --classes."
        )
    for train, _ in splits:
        if missing := set(epochs.classes) - set(epochs.labels[train]):
            raise InputError(
                f"A split of '{scenario}' has no epochs of {', '.join(sorted(missing))} to train on. "
                "Add people who have that class, or leave the scenario out of --scenarios."
            )
    return splits


def people_with_every_class(epochs: Epochs) -> list[str]:
    """Those whose balanced accuracy means something. The others' epochs still serve for training."""
    classes = epochs.classes
    return [
        str(person)
        for person in np.unique(epochs.people)
        if all(np.sum(epochs.labels[epochs.people == person] == c) >= _FEWEST_OF_A_CLASS for c in classes)
    ]


def _within_people(epochs: Epochs, random: np.random.Generator) -> Split:
    """Stratified by person and class, so that everybody can be scored in every split."""
    tested = np.zeros(len(epochs), dtype=bool)
    for person in np.unique(epochs.people):
        for label in epochs.classes:
            rows = np.flatnonzero((epochs.people == person) & (epochs.labels == label))
            tested[random.permutation(rows)[: round(_TEST_SHARE * len(rows))]] = True
    return np.flatnonzero(~tested), np.flatnonzero(tested)


def _new_people(people: np.ndarray, count: int, seed: int) -> list[Split]:
    """People take turns, so that nobody is tested twice until everybody has been tested once."""
    if len(np.unique(people)) < 2:
        raise InputError(
            "Testing on new people needs at least 2 people, and the study has 1. "
            "Add people, or run with --scenarios per-person."
        )
    rows_of = [rows for _, rows in person_folds(people)]
    order = np.random.default_rng(seed).permutation(len(rows_of))
    turns = np.resize(order, (count, round(_TEST_SHARE * len(order))))
    tests = [np.sort(np.concatenate([rows_of[person] for person in turn])) for turn in turns]
    return [(np.setdiff1d(np.arange(len(people)), test), test) for test in tests]
