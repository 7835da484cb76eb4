"""Eigenspace bootstrap (section 3.2): many averages from few trials, without the most and least typical."""

from dataclasses import dataclass

import numpy as np
from sklearn.decomposition import PCA

from monitor.datasets.epochs import Epochs
from monitor.model.load_inputs import log_band_powers

# The paper keeps the 75 of 176 components that cover nearly all variance. A share suits any trial length.
_EXPLAINED_VARIANCE = 0.99


@dataclass(frozen=True, eq=False)
class Samples:
    """Band powers of averages or of single trials: all that a topomap is made from."""

    powers: np.ndarray  # (n, bands, channels) log10 µV²/Hz
    levels: np.ndarray  # (n,) index into the study's classes
    people: np.ndarray  # (n,)

    def select(self, rows: np.ndarray) -> "Samples":
        return Samples(self.powers[rows], self.levels[rows], self.people[rows])


def fit_eigenspace(trials: np.ndarray) -> PCA:
    """Principal time courses of (n, channels, samples) single trials; a channel is one observation."""
    return PCA(_EXPLAINED_VARIANCE, svd_solver="covariance_eigh").fit(trials.reshape(-1, trials.shape[-1]))


def draw_weights(trials: int, draws: int, trials_per_average: int, random: np.random.Generator) -> np.ndarray:
    """(draws, trials): each trial's share in an average of trials drawn with replacement."""
    return random.multinomial(trials_per_average, np.full(trials, 1 / trials), draws) / trials_per_average


def reconstruction_errors(weights: np.ndarray, trials: np.ndarray, eigenspace: PCA) -> np.ndarray:
    """Mean squared error of each average after a round trip through the eigenspace.

    An average's residual is the average of its trials' residuals, so no average has to be formed.
    """
    centred = trials - eigenspace.mean_
    residuals = (centred - centred @ eigenspace.components_.T @ eigenspace.components_).reshape(
        len(trials), -1
    )
    return np.sum(weights @ (residuals @ residuals.T) * weights, axis=1) / residuals.shape[1]


def between_quartiles(errors: np.ndarray) -> np.ndarray:
    """Indices of the middle half, in their own order."""
    kept = len(errors) // 2
    return np.sort(np.argsort(errors, kind="stable")[(len(errors) - kept) // 2 :][:kept])


def bootstrap(
    trials: Epochs, eigenspace: PCA, per_group: int, trials_per_average: int, random: np.random.Generator
) -> Samples:
    """`per_group` averages for each person and level, kept from twice as many."""
    powers, levels, people = [], [], []
    for person in np.unique(trials.people):
        for level, label in enumerate(trials.classes):
            group = trials.data[(trials.people == person) & (trials.labels == label)]
            weights = draw_weights(len(group), 2 * per_group, trials_per_average, random)
            weights = weights[between_quartiles(reconstruction_errors(weights, group, eigenspace))]
            powers.append(log_band_powers(np.tensordot(weights, group, 1), trials.rate_hz))
            levels += [level] * per_group
            people += [person] * per_group
    return Samples(np.concatenate(powers), np.array(levels), np.array(people))
