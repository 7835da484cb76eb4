"""Blink removal by independent component analysis: one fixed matrix, fitted once."""

import warnings

import numpy as np
from scipy import signal, stats

_MIN_SECONDS = 10
_MAX_FITTED_SAMPLES = 30_000
_MOVEMENT_UV = 600.0  # beyond any blink; such samples would take a component for themselves
_SLOW_HZ = 8.0
_MIN_SLOW_SHARE = 0.6
_MIN_KURTOSIS = 2.0
_MIN_BALANCE = 0.4
_MIRRORED = ((0, 3), (1, 2))  # TP9 and TP10, AF7 and AF8


def fit_blink_removal(samples: np.ndarray, rate_hz: float = 220.0) -> np.ndarray:
    """The (4, 4) matrix that drops the blink component of `samples`: (n, 4) µV, high-pass filtered.

    A blink component is slow, comes in bursts, and shows alike on both sides of the head. At most one goes,
    since four channels hold only four. With none, or too little signal to tell, this is the identity.
    Channels that are flat or mostly missing pass through unchanged and are mixed into no other.
    """
    samples = np.asarray(samples, dtype=float)
    matrix = np.eye(samples.shape[1])
    if len(samples) < _MIN_SECONDS * rate_hz:
        return matrix
    plausible = np.abs(samples) < _MOVEMENT_UV
    live = np.flatnonzero(
        (plausible.mean(axis=0) > 0.8) & (np.where(plausible, samples, 0).std(axis=0) > 0.1)
    )
    kept = samples[plausible[:, live].all(axis=1)][:, live]
    if len(live) < 2 or len(kept) < _MIN_SECONDS * rate_hz:
        return matrix
    unmixing, mixing = _separate(kept)
    patterns = np.zeros((samples.shape[1], len(unmixing)))
    patterns[live] = mixing
    # A percentile, so that frequent blinks outweigh one great jolt of the headset.
    sizes = {
        component: np.linalg.norm(mixing[:, component]) * np.percentile(np.abs(source), 95)
        for component, source in enumerate(unmixing @ kept.T)
        if _is_mirrored(patterns[:, component]) and _is_slow_and_bursty(source, rate_hz)
    }
    if sizes:
        largest = max(sizes, key=sizes.__getitem__)
        matrix[np.ix_(live, live)] -= np.outer(mixing[:, largest], unmixing[largest])
    return matrix


def remove_blinks(samples: np.ndarray, matrix: np.ndarray) -> np.ndarray:
    """(n, 4) in, the same shape out. A missing value stays missing, and spreads to no other channel."""
    finite = np.isfinite(samples)
    return np.where(finite, np.where(finite, samples, 0.0) @ matrix.T, np.nan)


def _separate(samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    from sklearn.decomposition import FastICA  # here, so that the monitor starts without scikit-learn
    from sklearn.exceptions import ConvergenceWarning

    thinned = samples[:: -(-len(samples) // _MAX_FITTED_SAMPLES)]
    rank = np.linalg.matrix_rank(np.cov(thinned.T), rtol=1e-8)  # bridged electrodes carry one signal
    # Near-Gaussian background components have no one best rotation, and need none.
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        ica = FastICA(int(rank), whiten="unit-variance", random_state=0).fit(thinned)
    return ica.components_, ica.mixing_


def _is_mirrored(pattern: np.ndarray) -> bool:
    """Whether the left and right electrodes of the pair that sees it most see it alike."""
    left, right = max((pattern[list(pair)] for pair in _MIRRORED), key=lambda pair: np.abs(pair).max())
    return left * right > _MIN_BALANCE * max(left**2, right**2)


def _is_slow_and_bursty(source: np.ndarray, rate_hz: float) -> bool:
    hz, power = signal.welch(source, rate_hz, nperseg=round(2 * rate_hz))
    return (
        power[hz < _SLOW_HZ].sum() > _MIN_SLOW_SHARE * power.sum() and stats.kurtosis(source) > _MIN_KURTOSIS
    )
