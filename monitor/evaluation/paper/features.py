"""Features of the paper's windows."""

from collections.abc import Callable
from functools import partial

import numpy as np

from monitor.dsp.spectrum import power_spectrum
from monitor.evaluation.paper.cache import cached
from monitor.evaluation.paper.effort import PAPER_DIMENSION
from monitor.features.conventional import conventional_features
from monitor.features.extract import IS_TOPOLOGICAL
from monitor.features.persistence import total_persistence, warm_up

_WINDOWS_A_TASK = 50

Runner = Callable[..., list]  # parallel.run_all, with where to run already chosen


def all_features(windows: np.ndarray, run: Runner) -> np.ndarray:
    """(n, 88) in the order of FEATURE_NAMES, from (n, 4, 880)."""
    features = np.empty((len(windows), len(IS_TOPOLOGICAL)))
    features[:, IS_TOPOLOGICAL] = topological_features(windows, PAPER_DIMENSION, run)
    features[:, ~IS_TOPOLOGICAL] = [
        conventional_features(each, power_spectrum(each)).ravel() for each in windows
    ]
    return features


def topological_features(windows: np.ndarray, dimension: int, run: Runner) -> np.ndarray:
    """(n, 8): TP0 and TP1 of each channel."""
    warm_up()  # once here, rather than in every worker at the same time
    batches = [windows[start : start + _WINDOWS_A_TASK] for start in range(0, len(windows), _WINDOWS_A_TASK)]
    task = partial(_totals, dimension=dimension)
    return np.vstack(run(task, batches, description=f"Persistence at dimension {dimension}"))


def _totals(windows: np.ndarray, dimension: int) -> np.ndarray:
    def compute() -> np.ndarray:
        return np.array([[total_persistence(channel, dimension) for channel in each] for each in windows])

    return cached(compute, "persistence", windows, dimension).reshape(len(windows), -1)
