"""The two orders of bootstrapping and splitting."""

import math
from dataclasses import dataclass

import numpy as np

from monitor.datasets.epochs import Epochs
from monitor.datasets.splits import Split, hold_out_people, person_folds
from monitor.model.load_inputs import log_band_powers
from monitor.research.load.bootstrap import Samples, bootstrap, fit_eigenspace
from monitor.research.load.settings import Settings
from monitor.research.load.trials import levels_of

_MIN_PER_GROUP = 4
_PAPER_SHARES = (0.60, 0.15, 0.25)  # training, validation and test, from section 4.1
VALIDATION_PEOPLE = 0.2


@dataclass(frozen=True, eq=False)
class Parts:
    train: Samples
    validation: Samples
    test: Samples


def paper_split(trials: Epochs, settings: Settings) -> Parts:
    """Bootstrap, then split the averages at random: all three parts are made of the same trials."""
    random = np.random.default_rng(settings.seed)
    eigenspace, per_group = fit_eigenspace(trials.data), _per_group(trials, settings)
    averages = bootstrap(trials, eigenspace, per_group, settings.trials_per_average, random)
    shuffled = random.permutation(len(averages.levels))
    # Dealt level by level, so that each part is balanced.
    by_level = np.stack(
        [shuffled[averages.levels[shuffled] == level] for level in np.unique(averages.levels)]
    )
    edges = np.round(np.cumsum(_PAPER_SHARES[:-1]) * by_level.shape[1]).astype(int)
    return Parts(*(averages.select(rows.ravel()) for rows in np.split(by_level, edges, axis=1)))


def new_person_folds(people: np.ndarray, settings: Settings) -> list[Split]:
    # Two folds of three people would leave one person to both train and validate on.
    return person_folds(people, settings.folds if len(set(people)) > 3 else None, settings.seed)


def split_people(people: np.ndarray, fold: Split, seed: int) -> list[np.ndarray]:
    """Rows of training, validation and test people."""
    known, test = fold
    train, validation = hold_out_people(people[known], VALIDATION_PEOPLE, seed)
    return [known[train], known[validation], test]


def new_person_split(trials: Epochs, fold: Split, settings: Settings) -> Parts:
    """Split the people, then bootstrap each part, in an eigenspace of the training people's trials."""
    parts = [trials.select(rows) for rows in split_people(trials.people, fold, settings.seed)]
    eigenspace, random = fit_eigenspace(parts[0].data), np.random.default_rng(settings.seed)
    per_group = _per_group(trials, settings)
    return Parts(
        *(bootstrap(part, eigenspace, per_group, settings.trials_per_average, random) for part in parts)
    )


def single_trial_split(trials: Epochs, fold: Split, settings: Settings) -> Parts:
    """The same people in each part as `new_person_split`, with no averaging."""
    singles = Samples(log_band_powers(trials.data, trials.rate_hz), levels_of(trials), trials.people)
    return Parts(*map(singles.select, split_people(trials.people, fold, settings.seed)))


def _per_group(trials: Epochs, settings: Settings) -> int:
    return max(math.ceil(settings.images / len(set(trials.people)) / len(trials.classes)), _MIN_PER_GROUP)
